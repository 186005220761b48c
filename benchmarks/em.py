"""Magnetics

One Newton iteration is the residual, the tangent, its factorisation and a solve. It is timed on one thread, on the same
first-order mesh of the U-core in saturation, as the median of five interleaved rounds of 0.3 s or more. The corrections
must agree within 0.1 %. Memory is what set-up and one iteration add to the peak of a new process. The coupled bench
is all of `ucore_bench.yaml` for 10 s, meshing included, at the accuracy in [Verification](verification.md#magnetics).
"""

import multiprocessing
import os
import tempfile
import time
from functools import partial
from pathlib import Path

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
import psutil
import timing

import em_peers
import gustloom as gl
from figures import record
from gustloom_plugins.em.components.bench import UCoreStatic
from gustloom_plugins.em.geometry.drawing import as_rows
from gustloom_plugins.em.solver.domain import Domain
from gustloom_plugins.em.solver.equations import Instant
from gustloom_plugins.em.solver.meshes import Meshes

PEERS = "NGSolve", "scikit-fem"
CURRENT = 40.0  # enough to saturate the yoke


def domain_of(triangles):
    device, refinement = UCoreStatic().device(), 1.0
    for _ in range(6):
        domain = Meshes(device, 1, refinement, 0, False).at(0)
        if abs(len(domain.elements) / triangles - 1) < 0.03:
            break
        refinement *= (triangles / len(domain.elements)) ** 0.52
    return domain


def ours(device, mesh):
    instant = Instant(Domain(device, mesh, 0, False), np.array([CURRENT]), np.array([False]))
    return lambda potential: instant.inverse(potential)(instant.residual(potential))


def builders(domain):
    is_steel = domain.assembly.curve_numbers >= 0
    load = CURRENT * domain.conductors.coils[0] / domain.device.depth
    given = as_rows(domain.nodes), domain.elements, is_steel, domain.unknowns.numbers >= 0, load
    return {
        "Gustloom": (ours, domain.device, domain.mesh),
        "NGSolve": (em_peers.ngsolve, *given),
        "scikit-fem": (em_peers.scikit_fem, *given),
    }


def added_memory(small, large, potential):
    """The MiB by which set-up and an iteration raise the peak of a new process, once a small case has loaded all."""
    small[0](*small[1:])(np.zeros(len(small[-1].nodes if small[0] is ours else small[-1])))
    Path("/proc/self/clear_refs").write_text("5")
    before = psutil.Process().memory_info().rss
    large[0](*large[1:])(potential)
    peak = next(line for line in Path("/proc/self/status").read_text().splitlines() if line.startswith("VmHWM"))
    return (1024 * int(peak.split()[1]) - before) / 2**20


def seconds_of(solve, potential):
    """Each solver runs for as long, so that a noisy spell weighs alike on all."""
    began, count = time.process_time(), 0
    while (spent := time.process_time() - began) < 0.3:
        solve(potential)
        count += 1
    return spent / count


def iterations():
    smallest = None
    for triangles in (2300, 20_000, 200_000):
        domain = domain_of(triangles)
        potential = 0.9 * Instant(domain, np.array([CURRENT]), np.array([False])).solve()
        recipes = builders(domain)
        smallest = smallest or recipes
        solvers = {name: build(*given) for name, (build, *given) in recipes.items()}
        corrections = {name: solve(potential).copy() for name, solve in solvers.items()}

        seconds = timing.medians({name: partial(seconds_of, solve, potential) for name, solve in solvers.items()})
        case, own = f"{len(domain.elements):,} triangles", corrections["Gustloom"]
        for peer in PEERS:
            assert abs(corrections[peer] - own).max() < 1e-3 * abs(own).max(), peer
            record(f"An iteration, {case}", 1e3 * seconds["Gustloom"], "ms", peer, 1e3 * seconds[peer])
    memory = {}
    for name, recipe in recipes.items():
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            memory[name] = pool.apply(added_memory, (smallest[name], recipe, potential))
    for peer in PEERS:
        record(f"Memory, {case}", memory["Gustloom"], "MiB", peer, memory[peer])


def bench():
    workflow, stop = Path(__file__).parents[1] / "workflows" / "ucore_bench.yaml", 10
    for current, gap in ((2, 0.023), (3, 0.023), (4, 0.0425)):

        def run(params={"current": current, "gap": gap, "stop": stop}):  # noqa: B006
            with tempfile.TemporaryDirectory() as folder:
                assert gl.run(workflow, params, out=folder, report=False, cache=False).stages["bench"].status == "ok"

        seconds = timing.medians({"": lambda run=run: timing.cpu_seconds(run)}, 3)[""]
        record(f"A second of the bench, {current} A at 2 Hz, {1e3 * gap:g} mm", seconds / stop, "s")


if __name__ == "__main__":
    iterations()
    bench()
