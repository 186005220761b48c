"""What threads gain in a Jacobi step, for two FMUs of growing weight."""

import tempfile
from pathlib import Path

import peers
from timing import describe_machine, medians

import c_fmus
import gustloom as gl
from c_fmus.sources import HEAVY


def main() -> None:
    describe_machine()
    with tempfile.TemporaryDirectory() as folder:
        path = c_fmus.build(HEAVY, Path(folder))
        system = peers.System({"a": path, "b": path}, [("a.y", "b.u"), ("b.y", "a.u")], ["a.y"])
        for work in (100, 1_000, 10_000, 100_000):
            steps, used = 30_000_000 // work, {}

            def microseconds(threads: int, work: int = work, steps: int = steps, used: dict = used) -> float:
                models = {name: {"use": str(path), "with": {"work": work}} for name in system.fmus}
                workflow = system.workflow(1 / steps, steps, scheme="jacobi", order=0, threads=threads, models=models)
                stats = gl.run(workflow, out=f"{folder}/out", report=False, cache=False).stages["s"].stats
                used[threads] = stats["threads"]
                return stats["stepping_seconds"] / steps * 1e6

            times = medians({"one": lambda: microseconds(1), "two": lambda: microseconds(2)}, rounds=3)
            print(f"{times['one']:7.0f} us a step: {used[2]} threads, {times['one'] / times['two']:.2f} times as fast")


if __name__ == "__main__":
    main()
