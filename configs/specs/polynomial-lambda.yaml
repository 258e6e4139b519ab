# Lambda may depend on the position.
function: [x1/(2 + x2), x2^2, 1 - x1*x2]
lambda: [1 + x1^2, x2, 1]
ball: {center: [0, 0], radius: 1}
