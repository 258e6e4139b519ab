# The minimum-zone roundness of a probed bore: the thinnest annulus that holds every point.
points: ../../instances/probe.txt
criterion: zone
