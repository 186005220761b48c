"""Two-dimensional finite-element magnetics."""
