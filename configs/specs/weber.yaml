# The least total weighted distance.
points: ../../instances/instance.csv
