# Serve the worse-off half of the customers as well as possible.
points: ../../instances/instance.csv
problem: kcentrum
k: 0.5n
