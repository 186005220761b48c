"""The cost of a Newmark step of drivetrain.gearbox, beside the same method in NumPy."""

import math

import numpy as np
from timing import cpu_seconds, describe_machine, medians, ours

from numpy_gearbox import RATIO, NumpyGearbox

TORQUE, SPEED, INNER = 15000, math.pi / 5, 1e-4
NUMPY_STEPS = 10_000


def simulation(stop: float, step: float = 0.01, **values: object) -> dict:
    given = {"rotor_torque": TORQUE, "generator_torque": TORQUE / RATIO, "initial_speed": SPEED, **values}
    models = {"g": {"use": "drivetrain.gearbox", "with": given | {"settled": False, "inner_step": INNER}}}
    return {"stages": {"s": {"simulate": {"stop": stop, "step": step, "record_every": 0.1, "models": models}}}}


def main() -> None:
    describe_machine()
    peer = NumpyGearbox()
    values = ours(simulation(NUMPY_STEPS * INNER))[1].values
    forces = np.array([values[f"g.mesh_force[{number}]"] for number in range(1, 5)])
    difference = np.abs(forces / peer.run(TORQUE, SPEED, INNER, NUMPY_STEPS) - 1).max()
    print(f"After {NUMPY_STEPS:,} steps the mesh forces differ from NumPy's by {difference:.1e}.\n")

    def in_numpy(low_rank: bool):
        return lambda: cpu_seconds(lambda: peer.run(TORQUE, SPEED, INNER, NUMPY_STEPS, low_rank)) / NUMPY_STEPS

    def in_gustloom(stop: float, **settings):
        return lambda: ours(simulation(stop, **settings))[0] / (stop / INNER)

    times = medians(
        {
            "NumPy, a full solve": in_numpy(False),
            "NumPy, a fixed inverse and an update of rank 4": in_numpy(True),
            "Gustloom": in_gustloom(40),
            "Gustloom, with all outputs at every inner step": in_gustloom(10, step=INNER),
            "Gustloom, with backlash": in_gustloom(40, backlash=2e-4),
            "Gustloom, `park_full` (59 coordinates)": in_gustloom(10, preset="park_full"),
            "Gustloom, `direct_drive` (30 coordinates)": in_gustloom(
                200, preset="direct_drive", generator_torque=TORQUE
            ),
        }
    )
    print("| Model | µs a step | Times real time | NumPy's time over it |\n|---|---|---|---|")
    for name, seconds in times.items():
        ratio = "" if "coordinates" in name else f"{times['NumPy, a full solve'] / seconds:.1f}"
        print(f"| {name} | {1e6 * seconds:.3g} | {INNER / seconds:.0f} | {ratio} |")


if __name__ == "__main__":
    main()
