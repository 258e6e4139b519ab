points: ../../instances/customers.csv
within: hull
avoid: ../../instances/no-build.geojson
units: mi
