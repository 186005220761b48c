"""Generator sizing

An evaluation is one call of a machine's kernel on its 5 MW design, beside the same method as plain Python, with every
value equal to 1e-12. A sizing is `generator.design` for the least cost at the report's 5 MW rating, from no guess,
with its sheet and drawing and with the kernel already compiled. Times are CPU times, and medians.
"""

import sys
from collections.abc import Callable
from functools import partial

from timing import cpu_seconds, medians

from figures import record
from gustloom_plugins.generator.components.design import Design
from gustloom_plugins.generator.machines.catalogue import CLASSES, Type, outputs_of, runner
from gustloom_plugins.generator.machines.fields import RPM
from gustloom_plugins.generator.machines.limits import Equations
from gustloom_plugins.generator.sizing.space import is_geared

DIRECT = {"rated_speed": 12.1 * RPM, "rated_torque": 4143289.8, "shaft_radius": 0.43}
GEARED = {"rated_speed": 1200 * RPM}


def microseconds_a_call(run: Callable[[], None], calls: int) -> float:
    def repeat() -> None:
        for _ in range(calls):
            run()

    return 1e6 * cpu_seconds(repeat) / calls


def evaluation(kind: Type) -> None:
    compiled, plain = CLASSES[kind](), CLASSES[kind]()
    took = medians(
        {
            "compiled": partial(microseconds_a_call, runner(compiled), 20_000),
            "plain": partial(microseconds_a_call, plain.run, 500),
        }
    )
    for name in outputs_of(kind):
        assert abs(getattr(compiled, name) - getattr(plain, name)) <= 1e-12 * abs(getattr(plain, name)) + 1e-12
    record(f"Evaluating `{kind.name.lower()}`", took["compiled"], "µs", "The same code, uncompiled", took["plain"])


def sizing(kind: Type, equations: Equations) -> None:
    task = Design(machine=kind, equations=equations, rated_power=5e6, **GEARED if is_geared(kind) else DIRECT)
    seconds = medians({"it": partial(cpu_seconds, task.run)}, rounds=3)["it"]
    assert task.feasible
    print(f"{kind.name.lower()}, {equations.name.lower()}: {task.material_cost:.0f} USD", file=sys.stderr)
    record(f"Sizing `{kind.name.lower()}`, {equations.name.lower()}: {task.evaluations:,} designs", seconds, "s")


if __name__ == "__main__":
    for kind in Type:
        evaluation(kind)
    for kind in Type:
        for equations in (Equations.PUBLISHED, Equations.CORRECTED):
            sizing(kind, equations)
