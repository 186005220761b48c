"""The oscillator of the preCICE tutorials: two masses of 1 kg between springs of 4, 16 and 4 pi^2 N/m."""

import math

import numpy as np

import gustloom as gl
from simulating import model, simulate

OUTER, MIDDLE = 4 * math.pi**2, 16 * math.pi**2


class Half(gl.Model):
    other: gl.Signal = gl.input()
    x: float = gl.output()
    v: float = gl.output()

    def rates(self, elapsed, state):
        return state[1], MIDDLE * self.other.at(elapsed) - (OUTER + MIDDLE) * state[0]

    @gl.kernel
    def step(self, time, dt):
        self.x, self.v = gl.integrate(self, (self.x, self.v), dt, dt / 8)


def exact(time):
    return (np.cos(2 * np.pi * time) + np.cos(6 * np.pi * time)) / 2


def wires(hermite):
    pairs = (("left", "right"), ("right", "left"))
    return [{"from": f"{a}.x", "to": f"{b}.other"} | ({"derivative": "v"} if hermite else {}) for a, b in pairs]


def run(step, left=Half, right=Half, hermite=False, **settings):
    return simulate({"left": model(left, x=1), "right": model(right, x=0)}, wires(hermite), step=step, **settings)


def error_of(stage):
    table = stage.table()
    return np.abs(table["left.x"].to_numpy() - exact(table["time"].to_numpy())).max()


def error(step, *halves, **settings):
    return error_of(run(step, *halves, **settings))
