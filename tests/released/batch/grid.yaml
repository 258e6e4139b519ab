# The config of this folder, which commit f0e443d wrote: each kind of option that goes into a job's key.
method: direct
grids:
  - n: 6
    problem:
      - weber
      - center
      - range
      - envy
      - variance
      - obnoxious
      - huff
      - {name: kcentrum, k: 50%}
      - {name: trimmed, k1: 1, k2: 0.2n}
      - {name: centdian, alpha: 0.3}
      - {name: ordered, lambda: six.txt}
      - {name: huff, attraction: [1, 2, 3, 4, 5, 6], decay: 1.5}
      - {name: rational, function: w*u^2 / (1 + u^2)}
  - {n: 5, dim: 3, seed: 4, distribution: [gaussian, clustered], norm: 1.4}
  - {n: 5, norm: [1, inf]}
  - {n: 101, problem: huff, attraction: 2, tol: 1e-3, time-limit: 60}
  - {n: 101, problem: ordered, lambda: long.txt}
  - {points: sites.csv, weight: [demand, none]}
  - {points: sites.csv, group-by: zone, coords: [y, x]}
  - {points: sites.csv, weights: six.txt}
  - {points: towns.csv, metric: [null, planar]}
  - {points: towns.csv, bounds: [170:-2, 30:40]}
  - points: [[0, 0], [4, 0], [0, 3]]
    variant:
      - {name: open, bounds: [1:inf, -inf:0.5]}
      - {name: curved, constraint: [x1^2 + 0.1 * x2 >= 2, x1 == 2*x2]}
      - {name: ball, ball: {center: [3, 3], radius: 1}}
      - {name: halfspace, halfspaces: [{normal: [1, 0.5], offset: -1}]}
      - {name: forbidden, forbidden: [{Center: [1, 1], radius: 1}, {center: [0, 0], radius: 0.5}]}
      - {name: empty, bounds: [0:1, 0:1], constraints: x1 >= 2}
      - {name: distances, function: [u1^2 + x1, u2 + u3], lambda: [2, 1]}
      - {name: default, method: auto}
      - {name: alone, method: sdp, solver: clarabel, no-presolve: true, tol: 1e-6}
      - {name: printed, method: auto, formulation: paper, order: 2, solver: clarabel}
  - {function: [x1/(2 + x2), x2^2], lambda: [1 + x1^2, 1], bounds: [-1:1, -1:1], dimension: 2}
