# The larger of x1^2 and the lesser of two other squares: an ordered median inside another.
function:
  - x1^2
  - {lambda: [0, 1], function: [(x1 - 1)^2, (x1 + 2)^2]}
lambda: [1, 0]
bounds: [-3:3]
