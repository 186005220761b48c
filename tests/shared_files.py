"""Reference data that is no part of the project. Tests that need it are skipped where it is absent."""

import os
from pathlib import Path

import pytest

FOLDER = Path(os.environ.get("GUSTLOOM_TEST_SHARED") or Path(__file__).parents[2] / "shared")


def shared(name):
    """The path of a file in the shared folder."""
    path = FOLDER / name
    if not path.exists():
        pytest.skip(f"needs {name} in ../shared, or in the folder that GUSTLOOM_TEST_SHARED names")
    return path
