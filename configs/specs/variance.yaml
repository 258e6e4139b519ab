# The site whose distances to the customers vary least, within given bounds.
points: [[0, 0], [6, 0], [7, 8], [0, 6], [3, 9]]
problem: variance
bounds: [-20:20, -20:20]
