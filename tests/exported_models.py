"""Components for the export tests. A worker imports this file by itself, so it needs nothing of the tests."""

import enum
import math
import os
from pathlib import Path

import numpy as np

import gustloom as gl


class Lag(gl.Model):
    """A first-order lag that goes wrong on certain inputs."""

    time_constant: float = gl.parameter(0.5, "s", above=0)
    u: gl.Signal = gl.input("V", default=1.0)
    y: float = gl.output("V")

    @gl.kernel
    def step(self, time, dt):
        if self.u.value == -1:
            raise gl.ModelError('the "valve" is 100% shut')
        if self.u.value == -2:
            raise gl.StepTooLong("too long")
        self.y += (1 - math.exp(-dt / self.time_constant)) * (self.u.mean(dt) - self.y)
        if self.u.value == -3:
            raise gl.EndSimulation("done")


class Diary(gl.Model):
    """A Python model that remembers more than its fields, and reads a file."""

    offset_file: Path | None = gl.parameter(None)
    gain: float = gl.parameter(1.0, "1")
    u: gl.Signal = gl.input("V", default=1.0)
    y: float = gl.output("V")

    def prepare(self):
        self.seen = np.array([self.gain * float(self.offset_file.read_text() if self.offset_file else 0)])

    def step(self, time, dt):
        print("a model may print")
        if self.u.value == -1:
            raise gl.ModelError('the "valve" is 100% shut')
        if self.u.value == -9:
            os._exit(9)
        self.seen = np.append(self.seen, self.gain * self.u.mean(dt) * dt)
        self.y = self.seen.sum()

    def save(self):
        return {"seen": (self.seen,)}

    def restore(self, saved):
        (self.seen,) = saved["seen"]


class Mode(enum.IntEnum):
    PLAIN = 1
    DOUBLED = 4


class Mixed(gl.Model):
    """Has a field of every kind <&>."""

    label: str = gl.parameter('a "b" \\ ü')
    count: int = gl.parameter(2, min=1)
    size: int = gl.parameter(3, help="Read by prepare.")
    mode: Mode = gl.parameter(Mode.PLAIN)
    weights: gl.Array = gl.parameter(1.0, "1", shape="count")
    squares: gl.Array = gl.table()
    loads: gl.Array = gl.input("N", shape="count", default=1.0)
    on: bool = gl.input(default=True)
    stride: int = gl.input(default=1)
    impulses: gl.Array = gl.output("N*s", shape="count", depends_on=())
    ticks: int = gl.output(depends_on=())
    scaled: float = gl.output("N", depends_on=["loads", "on"])

    def prepare(self):
        self.squares = np.arange(self.size) ** 2

    @gl.kernel
    def step(self, time, dt):
        self.ticks += self.stride
        for index in range(len(self.loads)):
            self.impulses[index] += self.weights[index] * self.loads[index] * dt

    @gl.kernel
    def update(self, time):
        self.scaled = self.on * self.squares.sum() * self.loads[0] * (2 if self.mode == Mode.DOUBLED else 1)


class Beam(gl.Task):
    """A cantilever's deflection."""

    length: float = gl.parameter(2.0, "m", above=0)
    load: float = gl.parameter(3.0, "N")
    deflection: float = gl.output("m")
    sags: bool = gl.output()

    @gl.kernel
    def run(self):
        self.deflection += self.load * self.length**3 / 3
        self.sags = self.deflection > 10


class PythonBeam(Beam):
    """The same, in Python."""

    remark: str = gl.output()

    def run(self):
        Beam.run(self)


class Homebound(gl.Model):
    """It depends on the process that it runs in."""

    y: float = gl.output()

    def step(self, time, dt):
        self.y = os.getpid()
