# The config of this folder, which the first release wrote. Never write the folder again.
solver: clarabel
grids:
  - {n: [6, 9], seed: 1..2, problem: kcentrum, k: 0.5n, formulation: paper, variant: paper}
  - {points: [[0, 0], [4, 0], [0, 3]], problem: ordered, lambda: [3, 2, 1], norm: 1.5, bounds: [0:1, 0:1]}
  - {function: x1^6 - x1, bounds: -1:1, order: 1}
