# The whole experiment of Blanco, El-Haj-Ben-Ali and Puerto: the 298 entries of its tables, with ten
# random instances each, in the unit square and cube. The paper's own instances are not published.
formulation: paper
order: 2
n: [10..100 by 10, 150..500 by 50]
dim: [2, 3]
seed: 1..10

grids:
  - problem: weber
    order: [2, 3]
  - problem: weber
    order: [2, 3]
    dim: 2
    n: 600..1000 by 100
  - problem: [center, kcentrum, range, trimmed]
    k: [0.1n, 0.5n, 0.9n]
    k1: 0.2n
    k2: 0.2n
