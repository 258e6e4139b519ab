"""Speed and memory, as ratios to a peer in the same run. Start with `make bench`."""
