# The paper's five problems in three ways: its relaxation as printed, the tight one alone, and the default.
n: [10, 100, 500]
dim: [2, 3]
seed: 1..3

problem: [weber, center, kcentrum, range, trimmed]
k: 0.5n
k1: 0.2n
k2: 0.2n

variant:
  - {name: paper, formulation: paper}
  - {name: tight, formulation: tight, order: 2, presolve: false}
  - default
