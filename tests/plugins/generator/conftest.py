import pytest

import gustloom as gl


@pytest.fixture
def task():
    """Runs one of the plugin's tasks as a workflow would, and gives the result."""

    def run(name, **values):
        result = gl.run({"stages": {"it": {"use": f"generator.{name}", "with": values}}}, report=False, cache=False)
        assert result.ok, result.error
        return result

    return run


@pytest.fixture
def values_of(task):
    return lambda name, **values: task(name, **values).stages["it"].values
