# Between center and Weber, on a street grid.
points: ../../instances/instance.csv
problem: centdian
alpha: 0.1
norm: 1
