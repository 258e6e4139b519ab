# Three new depots beside the two that exist.
points: ../../instances/customers.csv
existing: ../../instances/depots.csv
facilities: 3
