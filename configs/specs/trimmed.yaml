# Ignore the farthest and the nearest fifth.
points: ../../instances/instance.csv
problem: trimmed
k1: 20%
k2: 20%
