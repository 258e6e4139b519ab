# The paper's worked example: l_3 in space, within a double cone. It prints 10.109333.
points: ../../instances/paper-example.csv
norm: 3
constraint: x1^2 - 2*x2^2 - 2*x3^2 >= 0
