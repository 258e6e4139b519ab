# A symmetric instance: the rank test holds, and both optima are extracted.
points: [[-1, 0], [0, 0], [1, 0]]
constraint: x2^2 >= 1
method: sdp
