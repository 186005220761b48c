"""Timing that the benchmarks share."""

import platform
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Mapping
from pathlib import Path

import gustloom as gl

# The benchmarks use the tests' C FMUs.
sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))


def cpu_seconds(work: Callable[[], object]) -> float:
    began = time.process_time()
    work()
    return time.process_time() - began


def ours(workflow: dict) -> tuple[float, gl.StageResult]:
    """The CPU seconds from a simulation's first row to its last, with the rows written, and its result."""
    moments = []
    with tempfile.TemporaryDirectory() as folder:
        result = gl.run(
            workflow, out=folder, report=False, cache=False, progress=lambda *_: moments.append(time.process_time())
        )
    assert result.ok, result.error
    # The first call is before the models are set up, and the last after they are closed.
    return moments[-2] - moments[1], result.stages["s"]


def medians(contenders: Mapping[str, Callable[[], float]], rounds: int = 5) -> dict[str, float]:
    """Each contender's median, with the rounds interleaved so that a noisy spell hits all alike."""
    samples = [{name: measure() for name, measure in contenders.items()} for _ in range(rounds)]
    return {name: statistics.median(sample[name] for sample in samples) for name in contenders}


def machine() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines() if Path("/proc/cpuinfo").exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    processor = f"{len(names)} x {names[0]}" if names else platform.processor()
    return f"{processor}, {platform.system()}, Python {platform.python_version()}"
