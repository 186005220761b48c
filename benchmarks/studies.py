"""What sweeps cost: beside a bare process pool and OpenMDAO's DOE driver, over many cases, and in memory.

Run it as `python benchmarks/studies.py [FILE.fmu]`. Without an FMU it builds the tests' smallest.
"""

import contextlib
import os
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import psutil
from timing import describe_machine, medians

import c_fmus
import gustloom as gl
import study_tasks
from c_fmus.sources import LAG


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


def speed_up(count: int = 16, rounds: int = 3) -> None:
    began = time.perf_counter()
    study_tasks.spin(2_000_000)
    turns = int(2_000_000 / (time.perf_counter() - began))

    def pool(workers: int) -> float:
        began = time.perf_counter()
        with ProcessPoolExecutor(workers) as executor:
            list(executor.map(study_tasks.spin, [turns] * count))
        return time.perf_counter() - began

    contenders = {f"pool {jobs}": lambda jobs=jobs: pool(jobs) for jobs in (1, 2)}
    contenders |= {f"ours {n}": lambda n=n: ours("study.busy", count, {"turns": turns}, jobs=n) for n in (1, 2)}
    times = medians(contenders, rounds=rounds)
    mine, bare = (times[f"{name} 1"] / times[f"{name} 2"] for name in ("ours", "pool"))
    print(f"{count} cases of a second:", ", ".join(f"{name}: {seconds:.2f} s" for name, seconds in times.items()))
    print(f"Speed-up on two jobs: {mine:.2f}; a bare pool's: {bare:.2f} ({mine / bare:.0%})")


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
        "OpenMDAO, 1,000": lambda: openmdao(1000) / 1000,
        **{
            f"ours, {count:,}": lambda count=count: ours("study.square", count) / count
            for count in (1000, 3000, 10_000)
        },
        "ours with --jobs 0, 1,000": lambda: ours("study.square", 1000, jobs=0) / 1000,
    }
    times = medians(contenders, rounds=3)
    for name, seconds in times.items():
        print(f"{name} trivial cases: {seconds * 1e3:.3f} ms a case ({seconds / times['OpenMDAO, 1,000']:.2f})")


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
    course = ", ".join(f"{sizes[at]:.1f} MiB after {at:,}" for at in (count // 10, count // 2, count))
    print(f"{count:,} cases of {fmu.name} in this process, in {seconds:.1f} s: {course}; {left} files left or open")


def main() -> None:
    describe_machine()
    with installed_plugin():
        memory(Path(sys.argv[1]).absolute() if len(sys.argv) > 1 else None)
        overhead()
        speed_up()


if __name__ == "__main__":
    main()
