# The smallest enclosing circle.
points: ../../instances/instance.csv
problem: center
weight: none
