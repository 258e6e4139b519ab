# On a curve.
points: ../../instances/instance.csv
problem: center
constraint: (x1 - 50)^2/4 + (x2 - 45)^2 == 400
