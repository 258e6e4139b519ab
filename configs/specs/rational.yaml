# A cost of your own, summed over the points: it levels off far away.
points: ../../instances/instance.csv
function: w*u^2/(400 + u^2)
