"""Short ways to run one stage."""

import tempfile
from pathlib import Path

import pytest

import gustloom as gl

WORKFLOWS = Path(__file__).parents[1] / "workflows"


def model(use, **values):
    return {"use": use, "with": values}


def workflow(models, connect=(), stop=1, step=0.1, **settings):
    models = {name: each if isinstance(each, dict) else {"use": each} for name, each in models.items()}
    return {
        "stages": {"s": {"simulate": {"stop": stop, "step": step, "models": models, "connect": connect, **settings}}}
    }


def attempt(*arguments, **settings):
    """The result of a simulation, as the stage `s`, whether or not it failed."""
    return gl.run(workflow(*arguments, **settings), report=False, out=tempfile.mkdtemp(dir="."), cache=False)


def simulate(*arguments, **settings):
    result = attempt(*arguments, **settings)
    assert result.ok, result.error
    return result.stages["s"]


def column(stage, name):
    return stage.table()[name].to_list()


def run_task(use, **values):
    result = gl.run({"stages": {"t": model(use, **values)}}, report=False)
    assert result.ok, result.error
    return result.stages["t"]


def mistakes(source, params=None):
    """What checking a faulty workflow says."""
    with pytest.raises(gl.InputError) as raised:
        gl.check(source, params)
    return str(raised.value)
