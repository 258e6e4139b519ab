# The least-squares circle of a short arc, whose centre lies outside the points' bounding box.
points: [[10, 0], [9.81, 1.95], [9.23, 3.83], [8.32, 5.56], [7.07, 7.07]]
criterion: least-squares
