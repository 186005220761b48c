"""Memory, set-up and start-up

Peak memory is that of the process `gustloom run`, on two C FMUs with every step recorded. Set-up is the wall time from
a YAML file to the end of one step, for each model of a chain. The trivial run writes its report, with its code compiled
already; beside it is a Python that only imports the libraries that Gustloom depends on. Times are medians of five
interleaved rounds.
"""

import itertools
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import peers
from timing import medians

import c_fmus
import gustloom as gl
from c_fmus.sources import LAG
from figures import record

# What a run imports, with numba, which a warm run does without.
DEPENDENCIES = "numba, numpy, networkx, pluggy, ruamel.yaml, typer, jinja2, pint, polars, fmpy"


def chain(use: object, count: int, output: str, sink: str) -> peers.System:
    names = [f"m{index}" for index in range(count)]
    wires = [(f"{source}.{output}", f"{target}.{sink}") for source, target in itertools.pairwise(names)]
    return peers.System(dict.fromkeys(names, use), wires, [f"{name}.{output}" for name in names])


def child(*arguments: object) -> tuple[float, float]:
    """The wall seconds and the peak mebibytes of a Python process."""
    began = time.perf_counter()
    _, status, usage = os.wait4(subprocess.Popen([sys.executable, *map(str, arguments)]).pid, 0)
    assert status == 0
    return time.perf_counter() - began, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def saved(workflow: dict, folder: Path) -> Path:
    (folder / "flow.yaml").write_text(json.dumps(workflow, indent=1))
    return folder / "flow.yaml"


def command(workflow: dict, folder: Path) -> tuple[float, float]:
    return child("-m", "gustloom", "run", saved(workflow, folder), "--quiet", "--no-cache", "--out", folder / "out")


def memory(fmu: Path, folder: Path) -> None:
    system = chain(fmu, 2, "y", "u")
    _, short, long = (command(system.workflow(1e-6, steps), folder)[1] for steps in (10, 10**6, 10**7))
    record("Peak memory, a million steps", short, "MiB")
    record("Peak memory, ten million steps", long, "MiB")


def set_up(fmu: Path, folder: Path) -> None:
    def one_step(system: peers.System) -> float:
        path, began = saved(system.workflow(1, 1), folder), time.perf_counter()
        assert gl.run(path, out=folder / "out", report=False, cache=False).ok
        return (time.perf_counter() - began) / len(system.fmus) * 1e3

    for title, *model in (("FMUs", fmu, "y", "u"), ("kernels", "signal.gain", "output", "input")):
        sizes = {f"{count:,}": lambda s=chain(model[0], count, *model[1:]): one_step(s) for count in (100, 1000)}  # noqa: B008
        for count, cost in medians(sizes).items():
            record(f"Set-up, for each of {count} {title}", cost, "ms")


def start_up(folder: Path) -> None:
    trivial = chain("signal.gain", 1, "output", "input").workflow(0.1, 10)
    command(trivial, folder)
    times = medians(
        {"run": lambda: command(trivial, folder)[0], "import": lambda: child("-c", f"import {DEPENDENCIES}")[0]}
    )
    record("A trivial run", times["run"], "s", "The imports alone", times["import"])


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        fmu = c_fmus.build(LAG, folder)
        memory(fmu, folder)
        start_up(folder)
        set_up(fmu, folder)


if __name__ == "__main__":
    main()
