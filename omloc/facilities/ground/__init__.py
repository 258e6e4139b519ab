"""What every engine works on: the points, the space and the region."""
