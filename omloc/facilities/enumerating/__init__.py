"""A few points: going through their partitions, where the other bounds leave a gap."""
