# Section 3 of the paper: no points, three rational functions and a lambda that is not monotone.
function:
  - (x1^2 + x2)/(1 + x1^2)
  - (1 - x1*x2)/(2 + x2)
  - (x1 - x2^2 + 1)/(3 + x1 + x2) + x1^2
lambda: [1, -1, 2]
bounds: [-1:1, -1:1]
method: sdp
tol: 1e-6
