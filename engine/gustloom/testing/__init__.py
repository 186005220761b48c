"""Checks for plugin authors. Call `check_component` in a test, once for each task and model."""

from gustloom.testing.checks import check_component

__all__ = ["check_component"]
