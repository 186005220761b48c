"""The cost of an exported model's step, by each runtime, beside the kernel's in process. A C loop drives them all."""

import ctypes
import itertools
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import fmpy
from timing import describe_machine, medians

import gustloom as gl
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
    describe_machine()
    print(
        f"{'ns a step':22} {'in process':>10} {'native':>8} {'worker':>8} {'pythonfmu':>10}",
        "  native/in process  pythonfmu/native",
    )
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
                own, native, worker, hosted = medians(contenders, rounds=11).values()
            print(
                f"{name:22} {own:10.1f} {native:8.1f} {worker:8.0f} {hosted:10.0f}",
                f"{native / own:19.2f} {hosted / native:17.0f}",
            )
            for slave in slaves.values():
                slave.freeInstance()


if __name__ == "__main__":
    main()
