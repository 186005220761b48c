import functools
import os
import sys

import pytest

import gustloom as gl

PLATFORM = (
    "windows"
    if os.environ.get("GUSTLOOM_TEST_WINE")
    else {"darwin": "macos", "win32": "windows"}.get(sys.platform, "linux")
)


@pytest.fixture(scope="session")
def exported(tmp_path_factory):
    """Exports for one platform, once, to a folder with a space in its name."""

    @functools.cache
    def exported(target, runtime=None, fmi=2, **values):
        path = tmp_path_factory.mktemp("an export") / "model.fmu"
        gl.export(target, path, values, fmi=fmi, runtime=runtime, platforms=[PLATFORM])
        return str(path)

    return exported
