"""Sampling, optimisation, fixed points and executors. Nothing here knows what a workflow is."""
