"""Writes components and simulations as FMUs."""
