"""A reference simplex in pure Python."""
