"""What each column is for, and the arrays that come of it."""
