"""The master's step

A chain of ten trivial C FMUs, with held inputs unless said otherwise. Each figure is CPU time for one step of one FMU,
without set-up: the median of five interleaved rounds, in which every master's answer is checked. The peers are ecospy
0.7.2, libcosimpy 0.0.6 and a Python loop on FMPy 0.3.32. The bare C loop is the floor; it writes its CSV with
`fprintf`. libcosimpy's file observer cannot leave out the inputs. It needs a C compiler, and ecospy needs libtbb12.
"""

import csv
import ctypes
import itertools
import subprocess
import tempfile
from pathlib import Path

import fmpy
import numpy as np
import peers
from timing import cpu_seconds, medians, ours

import c_fmus
import gustloom as gl
from c_fmus.sources import LAG
from figures import record

COUNT, STOP = 10, 2.0
EXPECTED = 1 - np.exp(-STOP)  # the first lag's answer to a unit step


def checked(seconds: float, steps: int, first_output: float) -> float:
    """Nanoseconds an FMU step, once the contender has shown that it did the work."""
    assert abs(first_output - EXPECTED) < 1e-3, first_output
    return seconds / steps / COUNT * 1e9


def instances(path: Path, folder: Path) -> list:
    description, unpacked = fmpy.read_model_description(path), fmpy.extract(path, tempfile.mkdtemp(dir=folder))
    slaves = [fmpy.instantiate_fmu(unpacked, description, "CoSimulation") for _ in range(COUNT)]
    for slave in slaves:
        slave.setupExperiment(startTime=0.0)
        slave.enterInitializationMode()
        slave.exitInitializationMode()
    return slaves


def fmpy_loop(slaves: list, folder: Path, output: bool, steps: int = 10_000) -> float:
    dt = STOP / steps

    def loop() -> None:
        with (folder / "fmpy.csv").open("w", newline="") as file:
            writer = csv.writer(file)
            for count in range(steps):
                row, value = [(count + 1) * dt], None
                for slave in slaves:
                    if value:
                        slave.setReal([0], value)
                    slave.doStep(count * dt, dt)
                    value = slave.getReal([1])
                    row += value
                if output:
                    writer.writerow(row)

    return checked(cpu_seconds(loop), steps, slaves[0].getReal([1])[0])


def bare_loop(slaves: list, folder: Path, output: str, steps: int = 200_000) -> float:
    library, pointer = ctypes.CDLL(folder / "bare.so"), ctypes.c_void_p
    rows = np.empty(steps * COUNT)
    arguments = (
        (pointer * COUNT)(*(slave.component for slave in slaves)), COUNT,
        *(getattr(slaves[0].dll, f"fmi2{name}") for name in ("SetReal", "DoStep", "GetReal")),
        ctypes.c_long(steps), ctypes.c_double(STOP / steps),
        pointer(rows.ctypes.data if output == "memory" else None), bytes(folder / "c.csv") if output == "csv" else None,
    )  # fmt: skip
    return checked(cpu_seconds(lambda: library.run(*arguments)), steps, slaves[0].getReal([1])[0])


def gustloom(system: peers.System, output: bool, order: object = 0, steps: int = 500_000) -> float:
    seconds, stage = ours(
        system.workflow(STOP / steps, steps, order=order, **({} if output else {"record_every": STOP}))
    )
    return checked(seconds, steps, stage.values["m0.y"])


def peer(master, system: peers.System, output: bool, steps: int) -> float:
    with master(system, STOP / steps, output) as running:
        return checked(cpu_seconds(lambda: running.step(steps)), steps, running.read("m0.y"))


class PythonLag(gl.Model):
    u: float = gl.input(default=1.0)
    y: float = gl.output()

    def step(self, time: float, dt: float) -> None:
        self.y += dt * (self.u - self.y)


def python_models(system: peers.System, steps: int = 50_000) -> None:
    workflow = system.workflow(STOP / steps, steps, order=0)
    workflow["stages"]["s"]["simulate"]["models"] = {name: {"use": PythonLag} for name in system.fmus}

    def under_master() -> float:
        seconds, stage = ours(workflow)
        return checked(seconds, steps, stage.values["m0.y"])

    def alone() -> float:
        model, dt = PythonLag(), STOP / (steps * COUNT)
        calls = map(model.step, itertools.repeat(0.0, steps * COUNT), itertools.repeat(dt))
        return checked(cpu_seconds(lambda: any(calls)), steps, model.y)

    times = medians({"master": under_master, "alone": alone})
    record("A Python model, recorded, beyond its own method", times["master"] - times["alone"], "ns")


def compare(case: str, system: peers.System, path: Path, folder: Path, output: bool) -> None:
    contenders = {
        "held": lambda: gustloom(system, output),
        "cubic": lambda: gustloom(system, output, "auto", 100_000),
        "ecospy": lambda: peer(peers.ecos, system, output, 50_000),
        "libcosimpy": lambda: peer(peers.cosim, system, output, 10_000),
        "A Python loop on FMPy": lambda: fmpy_loop(instances(path, folder), folder, output),
        "A bare C loop": lambda: bare_loop(instances(path, folder), folder, "csv" if output else ""),
    }
    if output:
        contenders["A bare C loop, to memory only"] = lambda: bare_loop(instances(path, folder), folder, "memory")
    times = medians(contenders)
    held, cubic = times.pop("held"), times.pop("cubic")
    for name, theirs in times.items():
        record(case, held, "ns", name, theirs)
    record(f"{case}, with cubic inputs", cubic, "ns")


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        source = Path(__file__).with_name("bare_loop.c")
        subprocess.run(["cc", "-O2", "-shared", "-fPIC", source, "-o", folder / "bare.so"], check=True)
        path, names = c_fmus.build(LAG, folder, strict=False), [f"m{index}" for index in range(COUNT)]
        wires = [(f"{source}.y", f"{target}.u") for source, target in itertools.pairwise(names)]
        system = peers.System(dict.fromkeys(names, path), wires, [f"{name}.y" for name in names])
        compare("Every output to CSV", system, path, folder, output=True)
        compare("No rows", system, path, folder, output=False)
        python_models(system)


if __name__ == "__main__":
    main()
