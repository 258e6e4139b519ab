# The site at which the farthest and the nearest customer differ least.
points: [[0, 0], [6, 0], [7, 8], [0, 6], [3, 9]]
problem: range
