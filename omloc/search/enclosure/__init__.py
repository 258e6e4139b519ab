"""A finite box that holds an optimum, which both engines need."""
