"""Draws vawt_measured.svg and prints the table beside it in vawt.md. It needs matplotlib and the reference data."""

import io
import re
import sys
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import gustloom as gl

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import measured_rotors
from shared_files import FOLDER

DATA = FOLDER / "reference/vawt/data"
REACH = {"max_tip_speed_ratio": 16, "points": 65}  # beyond every measurement
# Each curve's name, whether it takes the shipped polars, whether stall is dynamic, and its line.
CURVES = (
    ("tabulated polars", False, False, {"color": "#0072b2"}),
    ("with dynamic stall", False, True, {"color": "#009e73", "linestyle": ":"}),
    ("shipped polars", True, False, {"color": "#d55e00", "linestyle": "--"}),
)


def computed(values: dict) -> dict:
    with tempfile.TemporaryDirectory() as folder:
        result = gl.run({"stages": {"t": {"use": "vawt.power_curve", "with": values}}}, out=folder, report=False)
    return result.stages["t"].values


def draw(panel: plt.Axes, name: str, title: str) -> None:
    ratios, cp = measured_rotors.measurement(DATA, name)
    panel.plot(ratios, cp, "o", color="black", markersize=2.5, label="measured", zorder=3)
    cells = [title, f"{cp.max():.3f} at {ratios[cp.argmax()]:.1f}"]
    for label, is_shipped, is_dynamic, style in CURVES:
        values = computed(measured_rotors.rotor(DATA, name, is_shipped) | {"dynamic_stall": is_dynamic} | REACH)
        panel.plot(values["tip_speed_ratios"], values["cp"], label=label, **style)
        error = np.sqrt(np.mean((np.interp(ratios, values["tip_speed_ratios"], values["cp"]) - cp) ** 2))
        cells.append(
            f"{100 * (values['peak_cp'] / cp.max() - 1):+.1f} % at {values['best_tip_speed_ratio']:.1f}; {error:.2f}"
        )
    print(f"| {' | '.join(cells)} |")
    panel.set(xlim=(0, 1.15 * ratios.max()), ylim=(-0.15, 0.5), xlabel="tip speed ratio")
    panel.set_title(title, fontsize="medium")
    panel.grid(alpha=0.25)


def main() -> None:
    plt.rcParams.update(
        {"svg.fonttype": "none", "svg.hashsalt": "", "font.sans-serif": ["DejaVu Sans"], "font.size": 9}
    )
    figure, panels = plt.subplots(2, 4, figsize=(10, 5.2), sharey=True, layout="constrained")
    for panel, (name, title) in zip(panels.flat, measured_rotors.TITLES.items(), strict=False):
        draw(panel, name, title)
    for panel in panels[:, 0]:
        panel.set_ylabel("power coefficient")
    panels[-1, -1].legend(*panels[0, 0].get_legend_handles_labels(), loc="center", frameon=False)
    panels[-1, -1].axis("off")
    figure.savefig(text := io.StringIO(), format="svg", metadata={"Date": None, "Creator": None})
    # Hundredths of a point are enough, and nothing refers to the groups' names.
    short = re.sub(r'(?<=\.\d\d)\d+|(?<=<g) id="\w+\.?\w*"|\s+(?=<)', "", text.getvalue())
    Path(__file__).with_suffix(".svg").write_text(re.sub(r"\s+", " ", short) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
