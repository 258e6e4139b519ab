# Any lambda, farthest point first, under a norm that fits road distances.
points: [[0, 0], [4, 1], [1, 5], [6, 6], [3, 2]]
problem: ordered
lambda: [3, -1, 2, 0, 1]
norm: 7/5
