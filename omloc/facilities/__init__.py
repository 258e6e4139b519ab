"""Several facilities: each point uses its nearest, and the answer comes with a bound."""
