# The most captured demand. A customer gives half at a distance of 100^(1/2) = 10.
points: ../../instances/instance.csv
problem: huff
attraction: 100
decay: 2
