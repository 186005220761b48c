"""A power curve against the same method in vectorised NumPy, and the cost of the rotor in time."""

import numpy as np
from timing import cpu_seconds, describe_machine, medians, ours

import vawt_numpy
from gustloom_plugins.vawt.components.power_curve import PowerCurve

DARRIEUS = {"blades": 2, "radius": 17.1, "height": 41.9, "chord": 1.0, "shape": "troposkien"}
SHEAR = {"shear_exponent": 0.16, "hub_height": 29.0}
ROTORS = {
    "34 m Darrieus in shear": DARRIEUS | SHEAR | {"speed": 3.56},
    "Tapered H-rotor in shear": {"tip_chord": 0.12, "speed": 17.5} | SHEAR,
    "34 m Darrieus, fine": DARRIEUS | SHEAR | {"speed": 3.56, "slices": 40, "tubes": 72, "points": 97},
}


class NumpyPowerCurve(PowerCurve):
    solve = vawt_numpy.loads


def whole_task(owner, values):
    task = owner(**values)
    task.check()
    task.prepare()
    task.run()
    return task


def power_curves() -> None:
    print("| Rotor | Ratios x slices x tubes | Gustloom | NumPy | Ratio | With the tables built | Largest gap in Cp |")
    print("|---|---|---|---|---|---|---|")
    for name, values in ROTORS.items():
        own, peer = whole_task(PowerCurve, values), whole_task(NumpyPowerCurve, values)
        works = {
            "own": own.run,
            "peer": peer.run,
            "own whole": lambda values=values: whole_task(PowerCurve, values),
            "peer whole": lambda values=values: whole_task(NumpyPowerCurve, values),
        }
        took = medians({key: lambda work=work: cpu_seconds(work) for key, work in works.items()}, rounds=11)
        print(
            f"| {name} | {own.points} x {len(own.slice_table)} x {own.tubes} | {took['own'] * 1e3:.2f} ms "
            f"| {took['peer'] * 1e3:.1f} ms | {took['peer'] / took['own']:.1f} "
            f"| {took['peer whole'] / took['own whole']:.1f} | {np.abs(own.cp - peer.cp).max():.0e} |"
        )


def rotor_in_time() -> None:
    print("\n| vawt.bladed_rotor in turbulence, in steps of 10 ms | A step | Times real time |\n|---|---|---|")
    rotors = {"34 m Darrieus": {}, "In shear": SHEAR, "In shear, with dynamic stall": SHEAR | {"dynamic_stall": True}}
    for name, more in rotors.items():
        models = {
            "wind": {"use": "vawt.kaimal_wind"},
            "rotor": {"use": "vawt.bladed_rotor", "with": DARRIEUS | more | {"speed": 3.56}},
        }
        stage = {"stop": 600, "step": 0.01, "record_every": 10, "models": models}
        workflow = {"stages": {"s": {"simulate": stage | {"connect": ["wind.speed -> rotor.wind_speed"]}}}}
        seconds = medians({name: lambda workflow=workflow: ours(workflow)[0]}, rounds=3)[name]
        print(f"| {name} | {seconds / 60_000 * 1e6:.1f} µs | {600 / seconds:,.0f} |")


if __name__ == "__main__":
    describe_machine()
    power_curves()
    rotor_in_time()
