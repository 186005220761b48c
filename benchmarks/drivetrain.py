"""Drivetrains

CPU time for one Newmark step of 0.1 ms of `drivetrain.gearbox`, beside the paper's equations in plain NumPy, as the
median of five interleaved rounds. After 10,000 steps their mesh forces must agree within 1e-3. Unless a row says
otherwise, the model has the 36 coordinates, and gives its outputs every 100 steps.
"""

import math

import numpy as np
from timing import cpu_seconds, medians, ours

from figures import record
from numpy_gearbox import RATIO, NumpyGearbox

TORQUE, SPEED, INNER = 15000, math.pi / 5, 1e-4
NUMPY_STEPS = 10_000


def simulation(stop: float, step: float = 0.01, **values: object) -> dict:
    given = {"rotor_torque": TORQUE, "generator_torque": TORQUE / RATIO, "initial_speed": SPEED, **values}
    models = {"g": {"use": "drivetrain.gearbox", "with": given | {"settled": False, "inner_step": INNER}}}
    return {"stages": {"s": {"simulate": {"stop": stop, "step": step, "record_every": 0.1, "models": models}}}}


def main() -> None:
    peer = NumpyGearbox()
    values = ours(simulation(NUMPY_STEPS * INNER))[1].values
    forces = np.array([values[f"g.mesh_force[{number}]"] for number in range(1, 5)])
    difference = np.abs(forces / peer.run(TORQUE, SPEED, INNER, NUMPY_STEPS) - 1).max()
    assert difference < 1e-3, difference

    def in_numpy(low_rank: bool):
        return lambda: cpu_seconds(lambda: peer.run(TORQUE, SPEED, INNER, NUMPY_STEPS, low_rank)) / NUMPY_STEPS

    def in_gustloom(stop: float, **settings):
        return lambda: ours(simulation(stop, **settings))[0] / (stop / INNER)

    times = medians(
        {
            "NumPy, a full solve": in_numpy(False),
            "NumPy, a fixed inverse and an update of rank 4": in_numpy(True),
            "36 coordinates": in_gustloom(40),
            "With all outputs at every step": in_gustloom(10, step=INNER),
            "With backlash": in_gustloom(40, backlash=2e-4),
            "`park_full`, 59 coordinates": in_gustloom(10, preset="park_full"),
            "`direct_drive`, 30 coordinates": in_gustloom(200, preset="direct_drive", generator_torque=TORQUE),
        }
    )
    full, updated, plain, sensed, *others = ((name, 1e6 * seconds) for name, seconds in times.items())
    for own, peer in ((plain, full), (plain, updated), (sensed, full)):
        record(*own, "µs", *peer)
    for own in others:
        record(*own, "µs")


if __name__ == "__main__":
    main()
