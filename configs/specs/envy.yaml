# The least sum of differences between any two distances.
points: ../../instances/instance.csv
problem: envy
weight: none
