# The centre of gravity: the least sum of squared distances.
points: ../../instances/instance.csv
problem: centroid
