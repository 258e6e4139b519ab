# The relaxation as printed, beside the true optimum.
points: ../../instances/instance.csv
formulation: paper
order: 2
