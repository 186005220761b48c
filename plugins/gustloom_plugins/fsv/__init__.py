"""Validation of a simulation against measurements."""
