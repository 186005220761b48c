"""Sweeps

Times are wall times, the median of interleaved rounds: three, and two for the long cases. Ours include starting the
workers, about half a second, and storing every case in an empty cache. The pool's workers are forked, and ours start a
new Python. OpenMDAO 3.45 runs its `DOEDriver` with a `SqliteRecorder`. The memory is that of one process that runs
every case of an FMU, and must leave no temporary or open file. That FMU is the tests' smallest, unless the script is
given another.
"""

import contextlib
import os
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import psutil
from timing import medians

import c_fmus
import gustloom as gl
import study_tasks
from c_fmus.sources import LAG
from figures import record


@contextlib.contextmanager
def new_folder():
    """A working folder with an empty result cache, so that every case is computed and stored."""
    with tempfile.TemporaryDirectory() as name, contextlib.chdir(name):
        os.environ["GUSTLOOM_RESULT_CACHE"] = str(Path(name, "cache"))
        yield Path(name)


@contextlib.contextmanager
def installed_plugin():
    """Give the tasks an entry point, so that their cases take the path that a user's do."""
    with tempfile.TemporaryDirectory() as name:
        record = Path(name, "study-1.dist-info")
        record.mkdir()
        (record / "METADATA").write_text("Metadata-Version: 2.1\nName: study\nVersion: 1\n")
        (record / "entry_points.txt").write_text("[gustloom]\nstudy = study_tasks\n")
        sys.path.append(name)
        yield


def sweep(use: str, count: int, fixed: dict | None = None, **options: object) -> float:
    study = {"use": use, "with": fixed, "over": {"x": {"from": 1, "to": 2, "count": count}}}
    began = time.perf_counter()
    result = gl.run({"stages": {"cases": {"sweep": study}}}, report=False, **options)
    assert result.ok, result.error
    assert result.stages["cases"].stats["cached_cases"] == 0
    return time.perf_counter() - began


def ours(use: str, count: int, fixed: dict | None = None, **options: object) -> float:
    with new_folder():
        seconds = sweep(use, count, fixed, **options)
        assert len(list(Path("cache").glob("*/*/*"))) == count
        return seconds


def long_cases(count: int = 16) -> None:
    began = time.perf_counter()
    study_tasks.spin(2_000_000)
    turns = int(2_000_000 / (time.perf_counter() - began))

    def pool() -> float:
        began = time.perf_counter()
        with ProcessPoolExecutor(2) as executor:
            list(executor.map(study_tasks.spin, [turns] * count))
        return time.perf_counter() - began

    times = medians({"pool": pool, "ours": lambda: ours("study.busy", count, {"turns": turns}, jobs=2)}, rounds=2)
    record(f"{count} cases of about a second, `--jobs 2`", times["ours"], "s", "`ProcessPoolExecutor`", times["pool"])


def openmdao(count: int) -> float:
    import openmdao.api as om

    class Square(om.ExplicitComponent):
        def setup(self):
            self.add_input("x")
            self.add_output("y")
            self.declare_partials("y", "x", method="fd")

        def compute(self, inputs, outputs):
            outputs["y"] = inputs["x"] ** 2

    with new_folder():
        began, problem = time.perf_counter(), om.Problem(reports=False)
        problem.model.add_subsystem("square", Square(), promotes=["*"])
        problem.model.add_design_var("x", lower=1, upper=2)
        problem.model.add_objective("y")
        problem.driver = om.DOEDriver(om.ListGenerator([[("x", 1 + at / count)] for at in range(count)]))
        problem.driver.add_recorder(om.SqliteRecorder("cases.sql"))
        problem.setup()
        problem.run_driver()
        problem.cleanup()
        return time.perf_counter() - began


def overhead() -> None:
    contenders = {
        "OpenMDAO": lambda: openmdao(1000) / 1000,
        "1,000": lambda: ours("study.square", 1000) / 1000,
        "1,000, with `--jobs 0`": lambda: ours("study.square", 1000, jobs=0) / 1000,
        "5,000": lambda: ours("study.square", 5000) / 5000,
    }
    times = {name: seconds * 1e3 for name, seconds in medians(contenders, rounds=3).items()}
    theirs = times.pop("OpenMDAO")
    for name, cost in times.items():
        record(f"A trivial case of {name}", cost, "ms", *(("OpenMDAO", theirs) if name.startswith("1,000") else ()))


def memory(given: Path | None, count: int = 2000) -> None:
    process, sizes = psutil.Process(), []
    with new_folder() as folder:
        fmu = given or c_fmus.build(LAG, folder)
        simulation = f"{{stop: $x, step: 0.1, models: {{m: {{use: '{fmu}'}}}}}}"
        Path("case.yaml").write_text(f"params: {{x: 1}}\nstages: {{s: {{simulate: {simulation}}}}}")
        Path("scratch").mkdir()
        tempfile.tempdir, opened = str(folder / "scratch"), len(process.open_files())
        seconds = sweep("case.yaml", count, jobs=0, progress=lambda *_: sizes.append(process.memory_info().rss / 2**20))
        left, tempfile.tempdir = len(list(Path("scratch").iterdir())) + len(process.open_files()) - opened, None
    assert left == 0, f"{left} files are left or open"
    record(f"A case of {fmu.name}, of {count:,}", seconds / count * 1e3, "ms")
    for at in (count // 10, count):
        record(f"Memory after {at:,} of them", sizes[at], "MiB")


def main() -> None:
    with installed_plugin():
        memory(Path(sys.argv[1]).absolute() if len(sys.argv) > 1 else None)
        overhead()
        long_cases()


if __name__ == "__main__":
    main()
