"""The polynomials and fractions that users write."""
