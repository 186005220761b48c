import os
import random
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import gustloom as gl
from exported_models import Diary, Homebound, PythonBeam
from gustloom.testing import check_component


def test_a_new_plugin_passes_its_tests_runs_and_exports_with_no_edit(command, write):
    assert command("new", "My-Rig")[0] == 0
    # What pip would install, without the network that it would ask for.
    project = tomllib.loads(Path("My-Rig/pyproject.toml").read_text())["project"]
    ((name, module),) = project["entry-points"]["gustloom"].items()
    write(f"Metadata-Version: 2.1\nName: {project['name']}\nVersion: 0.1\n", "My-Rig/src/rig-0.1.dist-info/METADATA")
    write(f"[gustloom]\n{name} = {module}\n", "My-Rig/src/rig-0.1.dist-info/entry_points.txt")
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join([str(Path("My-Rig/src").absolute()), os.environ.get("PYTHONPATH", "")])
    }
    exports = [
        ["gustloom", "export", each, "-o", "m.fmu", "--platform", "linux"]
        for each in ("my_rig.flywheel", "workflow.yaml")
    ]
    for arguments in (["pytest", "-q"], ["gustloom", "run", "workflow.yaml"], *exports):
        done = subprocess.run(
            [sys.executable, "-m", *arguments], cwd="My-Rig", env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize(
    ("name", "message"), [("signal", "already installed"), ("9 lives", "cannot be the name"), ("full", "not empty")]
)
def test_new_refuses_a_name_that_would_do_harm(command, write, name, message):
    write("mine", "full/notes.txt")
    code, printed = command("new", name)
    assert (code, message in printed) == (2, True)


@pytest.mark.parametrize("component", [Diary, PythonBeam])
def test_sound_python_components_pass(component):
    check_component(component)


class Sound(gl.Model):
    """An integrator."""

    u: gl.Signal = gl.input("m/s")
    y: float = gl.output("m", depends_on=())

    def step(self, time, dt):
        self.y += dt * self.u.mean(dt)


class Undocumented(Sound):
    pass


class Imperial(Sound):
    """It is not in SI."""

    length: float = gl.parameter(1.0, "ft")


class Bare(Sound):
    """It lacks a unit."""

    length: float = gl.parameter(1.0)


class Random(Sound):
    """It is not seeded."""

    def step(self, time, dt):
        self.y = random.random()


class Sharing(Sound):
    """Its instances share a list."""

    levels = [0.0]  # noqa: RUF012

    def prepare(self):
        self.levels[0] = 0.0

    def step(self, time, dt):
        self.y = self.levels[0] = self.levels[0] + self.u.value


class Secretive(Sound):
    """It remembers what it has not declared."""

    level = 0.0

    def step(self, time, dt):
        self.y = self.level = self.level + self.u.value


class Creeping(Sound):
    """It advances in update."""

    def update(self, time):
        self.y += 1


@pytest.mark.parametrize(
    ("component", "fault"),
    [
        (Undocumented, "no docstring"),
        (Imperial, "length is in ft; declare it in m"),
        (Bare, "length has no unit"),
        (Random, "y differs between two runs"),
        (Sharing, "y changes when another instance runs"),
        (Secretive, "y differs after a rollback"),
        (Creeping, "y changes when `update` is called again"),
    ],
)
def test_each_check_finds_its_fault(component, fault):
    with pytest.raises(AssertionError, match=f"{component.__name__}: .*{fault}"):
        check_component(component, exported=False)


def test_a_difference_after_export_is_found():
    with pytest.raises(AssertionError, match="y differs after export"):
        check_component(Homebound)
