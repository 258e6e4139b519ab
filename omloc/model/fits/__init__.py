"""Fitted circles and spheres: what is asked, what is answered, and each point's deviation."""
