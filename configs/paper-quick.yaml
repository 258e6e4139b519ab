# A taste of paper.yaml: its five problems at small sizes, as printed and as omloc solves them by default.
n: [10, 50, 100]
dim: 2
seed: 1..2

problem: [weber, center, kcentrum, range, trimmed]
k: 0.5n
k1: 0.2n
k2: 0.2n

variant:
  - {name: paper, formulation: paper}
  - default
