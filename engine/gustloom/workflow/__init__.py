"""Workflows: read, check, order and run."""
