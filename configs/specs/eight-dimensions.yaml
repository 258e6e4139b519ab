# Weber outside a ball in R^8. Boxes cannot close the gap; the relaxation does at order 2.
points:
  - [8, 0, 1, 2, 1, 8, 8, 5]
  - [0, 0, 3, 4, 6, 4, 2, 1]
  - [6, 7, 0, 1, 4, 3, 8, 5]
  - [4, 4, 6, 5, 1, 7, 7, 9]
  - [7, 2, 3, 6, 6, 6, 8, 2]
  - [9, 0, 0, 9, 9, 2, 1, 3]
  - [0, 8, 6, 5, 2, 4, 1, 7]
  - [4, 0, 2, 7, 5, 3, 2, 0]
forbidden: {center: [4.5, 4.5, 4.5, 4.5, 4.5, 4.5, 4.5, 4.5], radius: 6}
