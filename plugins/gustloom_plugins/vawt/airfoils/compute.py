"""Computes the tables beside this file. Run it in an environment of its own: `pip install neuralfoil==0.3.3`.

NeuralFoil (Sharpe; MIT licence) is a neural network that was trained on XFOIL. The tables are computed, not measured.
"""

from pathlib import Path

import numpy as np

NAMES = ("naca0012", "naca0015", "naca0018", "naca0021")
REYNOLDS_NUMBERS = 1e4 * 2.0 ** np.arange(11)
# The sections are symmetric, and XFOIL knows little of deep stall. The reader fills in the other angles.
DEGREES = np.arange(26.0)
# Assumed. A blade meets the wind's turbulence and its own wake; a quiet tunnel would have 9.
AMPLIFICATION = 3


def table(name: str) -> str:
    import aerosandbox  # type: ignore[import-not-found]
    import neuralfoil  # type: ignore[import-not-found]

    lines = [f"# {name}, computed by compute.py with NeuralFoil, n_crit = {AMPLIFICATION}", "re,alpha_deg,cl,cd"]
    for reynolds in REYNOLDS_NUMBERS:
        both_sides = np.concatenate([DEGREES, -DEGREES])
        found = neuralfoil.get_aero_from_airfoil(
            aerosandbox.Airfoil(name), alpha=both_sides, Re=reynolds, n_crit=AMPLIFICATION, model_size="xxxlarge"
        )
        lift, drag = found["CL"].reshape(2, -1), found["CD"].reshape(2, -1)
        rows = zip(DEGREES, (lift[0] - lift[1]) / 2, drag.mean(axis=0), strict=True)
        lines += [f"{reynolds:.0f},{angle:g},{cl:.3f},{cd:.5f}" for angle, cl, cd in rows]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    for each in NAMES:
        Path(__file__).with_name(f"{each}.csv").write_text(table(each), encoding="utf-8")
