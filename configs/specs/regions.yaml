# Within reach of the motorway junction, south of the river, and not in either nature reserve.
points: ../../instances/instance.csv
ball: {center: [45, 30], radius: 25}
halfspace: {normal: [0.2, 1], offset: 48}
forbidden:
  - {center: [38, 33], radius: 9}
  - {center: [52, 36], radius: 7}
