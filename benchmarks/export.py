"""Exported FMUs

A C loop steps each model through `fmi2DoStep` of its export, and through its entry points in process. Each figure is
the wall time of a step, the median of eleven interleaved rounds. Gustloom's column is the `native` runtime, which adds
one more call and the check of its mode. Under `pythonfmu` and `worker` the kernels are compiled too; their cost is that
of Python round them, and of waking another process.
"""

import ctypes
import itertools
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import fmpy
from timing import medians

import gustloom as gl
from figures import record
from gustloom.exporting.targets import package_of

DT = 1e-3
MODELS = {
    "generator.pmsg_dq": {"speed": 17, "torque_demand": 500},
    "drivetrain.two_mass": {"rotor_torque": 100},
    "vawt.rotor": {"wind_speed": 8, "speed": 12},
    "signal.pi": {"setpoint": 1, "integral_gain": 1},
}


def timed(function: Callable[..., int], arguments: list[int], steps: int) -> Callable[[], float]:
    """Nanoseconds of wall time a step, since a worker's are spent in another process."""
    firsts, pointers = itertools.count(0, steps), [ctypes.c_void_p(each) for each in arguments]

    def measure() -> float:
        began = time.perf_counter()
        assert function(*pointers, ctypes.c_long(next(firsts)), ctypes.c_long(steps), ctypes.c_double(DT)) == 0
        return (time.perf_counter() - began) / steps * 1e9

    return measure


def instantiated(name: str, runtime: str, folder: Path) -> object:
    path = folder / f"{name}-{runtime}.fmu"
    gl.export(name, path, MODELS[name], runtime=runtime, platforms=["linux"])
    slave = fmpy.instantiate_fmu(fmpy.extract(path, path.with_suffix(".d")), fmpy.read_model_description(path))
    slave.setupExperiment()
    slave.enterInitializationMode()
    slave.exitInitializationMode()
    return slave


def main() -> None:
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        subprocess.run(
            ["cc", "-O2", "-shared", "-fPIC", Path(__file__).with_name("step_loop.c"), "-o", folder / "loop.so"],
            check=True,
        )
        loop = ctypes.CDLL(folder / "loop.so")
        for name, values in MODELS.items():
            slaves = {runtime: instantiated(name, runtime, folder) for runtime in ("native", "worker", "pythonfmu")}
            with package_of(name, values) as package, package.running(package.definition) as simulator:
                entries = simulator.entries
                contenders = {
                    "in process": timed(loop.in_process, [entries.context, entries.step, entries.update], 200_000)
                }
                for runtime, slave in slaves.items():
                    arguments = [slave.component, ctypes.cast(slave.dll.fmi2DoStep, ctypes.c_void_p).value]
                    contenders[runtime] = timed(loop.through_fmi, arguments, 200_000 if runtime == "native" else 2000)
                times = medians(contenders, rounds=11)
            for other in ("in process", "pythonfmu", "worker"):
                record(f"`{name}`", times["native"], "ns", other, times[other])
            for slave in slaves.values():
                slave.freeInstance()


if __name__ == "__main__":
    main()
