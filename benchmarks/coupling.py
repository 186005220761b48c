"""Accuracy for the work

Two C FMUs are coupled into the two-mass oscillator of the preCICE tutorials. Each row is what a master needs for an
error of 1e-4 m, the largest at ten times in one second, interpolated between runs on either side of it. Times are CPU
time of stepping, without set-up. Gustloom's `gauss-seidel` needs no rollback. The peers are cofmupy 1.0.0, ecospy 0.7.2
and libcosimpy 0.0.6, which hold their inputs; where only one is named, it is the best of them. Given a file's name, the
script draws the plot of [Choosing a scheme](coupling.md) there.
"""

import functools
import statistics
import sys
import tempfile
from pathlib import Path

import numpy as np
import peers
from timing import cpu_seconds, ours

import c_fmus
import gustloom as gl
import oscillator
from c_fmus.sources import LEFT, RIGHT
from figures import record

TARGET = 1e-4
STEPS = (20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000, 25_000, 100_000, 250_000, 1_000_000)
SAMPLES = 10  # the error is the largest at these times, which every master lands on
TIMES = np.arange(1, SAMPLES + 1) / SAMPLES

Point = tuple[int, float, float]  # steps, CPU seconds, error


def gustloom(system: peers.System, steps: int, hermite: bool = False, **settings: object) -> Point:
    workflow = system.workflow(
        1 / steps, steps, record_every=1 / SAMPLES, connect=oscillator.wires(hermite), **settings
    )
    seconds = statistics.median(ours(workflow)[0] for _ in range(9))
    with tempfile.TemporaryDirectory() as folder:
        stage = gl.run(workflow, out=folder, report=False, cache=False).stages["s"]
        return stage.stats["steps"] + stage.stats["start_steps"], seconds, oscillator.error_of(stage)


def peer(master, system: peers.System, steps: int) -> Point:
    seconds, positions = 0.0, []
    with master(system, 1 / steps) as running:
        for _ in TIMES:
            seconds += cpu_seconds(lambda: running.step(steps // SAMPLES))
            positions.append(running.read("left.x"))
    return steps, seconds, np.abs(positions - oscillator.exact(TIMES)).max()


def until_accurate(measure) -> np.ndarray:
    """Points with ever more steps, until one is well past the target."""
    points = []
    for steps in STEPS:
        points.append(measure(steps))
        if points[-1][2] < (TARGET if points[-1][0] > 5000 else TARGET / 1000):
            break
    return np.array(points)


def at_target(points: np.ndarray) -> np.ndarray:
    """The steps and seconds at the target error, between the two points that enclose it."""
    after = np.flatnonzero(points[:, 2] < TARGET)[0]
    logs = np.log(points[[after, after - 1]])
    return np.exp([np.interp(np.log(TARGET), logs[:, 2], logs[:, column]) for column in (0, 1)])


def draw(curves: dict[str, np.ndarray], path: str) -> None:
    import matplotlib.pyplot as plt

    plt.rcParams |= {"svg.fonttype": "none", "svg.hashsalt": "gustloom", "font.size": 9}
    figure, axes = plt.subplots(1, 2, figsize=(10, 4.2), sharey=True, layout="constrained")
    for column, (axis, label) in enumerate(zip(axes, ("steps", "CPU seconds of stepping"), strict=True)):
        for name, points in curves.items():
            axis.loglog(
                points[:, column], points[:, 2], "o-" if name.startswith("Gustloom") else "s--", ms=3, label=name
            )
        axis.axhline(TARGET, color="grey", linewidth=0.7)
        axis.set(xlabel=label, ylim=(1e-8, 10))
        axis.grid(alpha=0.25)
    axes[0].set_ylabel("largest error in position (m)")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside right center", frameon=False)
    figure.savefig(path, metadata={"Date": None, "Creator": None} if path.endswith(".svg") else {})


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        fmus = {
            each.name.lower(): c_fmus.build(each, Path(folder), interpolates=True, strict=False)
            for each in (LEFT, RIGHT)
        }
        system = peers.System(fmus, [("left.x", "right.other"), ("right.x", "left.other")], ["left.x"])
        own, other = functools.partial(gustloom, system), lambda master: functools.partial(peer, master, system)
        contenders = {
            "Gustloom: auto, with derivatives": functools.partial(own, hermite=True),
            "Gustloom: auto": own,
            "Gustloom: gauss-seidel, cubic": functools.partial(own, scheme="gauss-seidel"),
            "Gustloom: iterative, linear": functools.partial(own, order=1),
            "Gustloom: gauss-seidel, held": functools.partial(own, scheme="gauss-seidel", order=0),
            "ecospy": other(peers.ecos),
            "libcosimpy": other(peers.cosim),
            "cofmupy: Gauss-Seidel": other(peers.cofmupy),
        }
        curves = {name: until_accurate(measure) for name, measure in contenders.items()}
    costs = {name: at_target(points) * (1, 1e3) for name, points in curves.items()}
    others = [name for name in costs if not name.startswith("Gustloom")]
    for column, unit in enumerate(("steps", "ms")):
        ranked = sorted(others, key=lambda name: costs[name][column])
        for name in (name for name in costs if name not in others):
            for other in ranked if name == "Gustloom: auto" else ranked[:1]:
                record(name.removeprefix("Gustloom: "), costs[name][column], unit, other, costs[other][column])
    for path in sys.argv[1:]:
        draw(curves, path)


if __name__ == "__main__":
    main()
