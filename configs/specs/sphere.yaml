# One depot per region, by great-circle kilometres.
points: ../../instances/customers.csv
group-by: region
