"""Rotor aerodynamics

`vawt.power_curve` beside the same method in vectorised NumPy (`benchmarks/vawt_numpy.py`), which solves all ratios,
slices and tubes as one array, by the same secant search, and drops those that have settled. The curves agree
within 1e-5 in Cp. The sizes are ratios, slices and tubes. Both sides build the tables of the blade and its airfoil with
the same Python code, so each case is given without and with that. Times are CPU times, and medians of seven
interleaved rounds of three in a row. `vawt.bladed_rotor` turns in a turbulent wind, in steps of 10 ms.
"""

import functools

import numpy as np
from timing import cpu_seconds, medians, ours

import vawt_numpy
from figures import record
from gustloom_plugins.vawt.components.power_curve import PowerCurve

IN_A_ROW = 3
DARRIEUS = {"blades": 2, "radius": 17.1, "height": 41.9, "chord": 1.0, "shape": "troposkien"}
SHEAR = {"shear_exponent": 0.16, "hub_height": 29.0}
ROTORS = {
    "34 m Darrieus in shear": DARRIEUS | SHEAR | {"speed": 3.56},
    "Tapered H-rotor in shear": {"tip_chord": 0.12, "speed": 17.5} | SHEAR,
    "34 m Darrieus in shear, finer": DARRIEUS | SHEAR | {"speed": 3.56, "slices": 40, "tubes": 72, "points": 97},
}


class NumpyPowerCurve(PowerCurve):
    solve = vawt_numpy.loads


def whole_task(owner, values):
    task = owner(**values)
    task.check()
    task.prepare()
    task.run()
    return task


def milliseconds(work) -> float:
    return 1e3 * cpu_seconds(lambda: [work() for _ in range(IN_A_ROW)]) / IN_A_ROW


def power_curve(name: str, values: dict) -> None:
    own, peer = whole_task(PowerCurve, values), whole_task(NumpyPowerCurve, values)
    np.testing.assert_allclose(own.cp, peer.cp, rtol=0, atol=1e-5)
    works = {
        "own": own.run,
        "peer": peer.run,
        "own whole": lambda: whole_task(PowerCurve, values),
        "peer whole": lambda: whole_task(NumpyPowerCurve, values),
    }
    took = medians({key: functools.partial(milliseconds, work) for key, work in works.items()}, rounds=7)
    case = f"Power curve: {name} ({own.points}, {len(own.slice_table)}, {own.tubes})"
    record(case, took["own"], "ms", "NumPy", took["peer"])
    record("The same, with its tables", took["own whole"], "ms", "NumPy", took["peer whole"])


def rotor_in_time() -> None:
    rotors = {"": {}, " in shear": SHEAR, " in shear, with dynamic stall": SHEAR | {"dynamic_stall": True}}
    for name, more in rotors.items():
        models = {
            "wind": {"use": "vawt.kaimal_wind"},
            "rotor": {"use": "vawt.bladed_rotor", "with": DARRIEUS | more | {"speed": 3.56}},
        }
        stage = {"stop": 600, "step": 0.01, "record_every": 10, "models": models}
        workflow = {"stages": {"s": {"simulate": stage | {"connect": ["wind.speed -> rotor.wind_speed"]}}}}
        seconds = medians({name: lambda workflow=workflow: ours(workflow)[0]}, rounds=3)[name]
        record(f"A step in time: 34 m Darrieus{name}", seconds / 60_000 * 1e6, "µs")


if __name__ == "__main__":
    for each in ROTORS.items():
        power_curve(*each)
    rotor_in_time()
