"""Threads

Two C FMUs of growing weight step under `jacobi`, with up to two threads allowed. Each figure is the wall time of a
step, the median of three interleaved rounds. The master decides by itself whether threads pay, and the row says what it
used.
"""

import tempfile
from pathlib import Path

import peers
from timing import medians

import c_fmus
import gustloom as gl
from c_fmus.sources import HEAVY
from figures import record


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = c_fmus.build(HEAVY, Path(folder))
        system = peers.System({"a": path, "b": path}, [("a.y", "b.u"), ("b.y", "a.u")], ["a.y"])
        for work in (1_000, 10_000, 100_000):
            steps, used = 30_000_000 // work, {}

            def microseconds(threads: int, work: int = work, steps: int = steps, used: dict = used) -> float:
                models = {name: {"use": str(path), "with": {"work": work}} for name in system.fmus}
                workflow = system.workflow(1 / steps, steps, scheme="jacobi", order=0, threads=threads, models=models)
                stats = gl.run(workflow, out=f"{folder}/out", report=False, cache=False).stages["s"].stats
                used[threads] = stats["threads"]
                return stats["stepping_seconds"] / steps * 1e6

            times = medians({"one": lambda: microseconds(1), "two": lambda: microseconds(2)}, rounds=3)
            case = f"{work:,} turns of work, on {('one thread', 'two threads')[used[2] - 1]}"
            record(case, times["two"], "µs", "`threads: 1`", times["one"])


if __name__ == "__main__":
    main()
