# The least nuisance, weight / distance^2, within a plot of land.
points: ../../instances/instance.csv
problem: obnoxious
bounds: [20:80, 20:80]
