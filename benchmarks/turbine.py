"""The flagship

Wall time of `workflows/turbine.yaml` once its kernels are compiled, with no results kept, as the median of three runs.
The coupled stage is timed whole, with its set-up and its rows.
"""

import statistics
import tempfile
from pathlib import Path

import gustloom as gl
from figures import record


def seconds_of_stages() -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        result = gl.run(Path(__file__).parents[1] / "workflows/turbine.yaml", out=folder, report=False, cache=False)
    assert result.ok, result.error
    seconds = {name: stage.stats["seconds"] for name, stage in result.stages.items()}
    return seconds | {"all": sum(seconds.values()), "simulated": result.stages["two_way"].stats["time"]}


if __name__ == "__main__":
    runs = [seconds_of_stages() for _ in range(3)]
    seconds = {name: statistics.median(run[name] for run in runs) for name in runs[0]}
    record("The stage that is coupled both ways", seconds["two_way"], "s", "Real time", seconds["simulated"])
    record("The table by finite elements", seconds["magnetics"], "s")
    record("All stages", seconds["all"], "s")
