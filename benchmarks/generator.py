"""An evaluation of each generator, compiled and as plain Python, and the time that each sizing takes.

python benchmarks/generator.py
"""

from collections.abc import Callable
from functools import partial

from timing import cpu_seconds, describe_machine, medians

from gustloom_plugins.generator.design import Design
from gustloom_plugins.generator.machines.catalogue import CLASSES, Type, outputs_of, runner
from gustloom_plugins.generator.machines.fields import RPM
from gustloom_plugins.generator.machines.limits import Equations
from gustloom_plugins.generator.sizing.space import is_geared

REPORTED_COSTS = dict(zip(Type, (257.61, 249.42, 168.5, 16.86, 17.67), strict=True))  # thousand dollars, at 5 MW


def microseconds_a_call(run: Callable[[], None], calls: int) -> float:
    def repeat() -> None:
        for _ in range(calls):
            run()

    return 1e6 * cpu_seconds(repeat) / calls


def evaluations() -> None:
    print("\n| Machine | Compiled, µs | Python, µs | Ratio |\n|---|---|---|---|")
    for kind in Type:
        compiled, plain = CLASSES[kind](), CLASSES[kind]()
        contenders = {
            "compiled": partial(microseconds_a_call, runner(compiled), 20_000),
            "plain": partial(microseconds_a_call, plain.run, 1_000),
        }
        took = medians(contenders)
        for name in outputs_of(kind):
            assert abs(getattr(compiled, name) - getattr(plain, name)) <= 1e-12 * abs(getattr(plain, name)) + 1e-12
        ratio = took["plain"] / took["compiled"]
        print(f"| {kind.name.lower()} | {took['compiled']:.2f} | {took['plain']:.0f} | {ratio:.0f} |")


def sizings() -> None:
    print("\n| Machine | Equations | Cost, k$ | The report's | Designs tried | CPU s |\n|---|---|---|---|---|---|")
    for kind in Type:
        for equations in (Equations.PUBLISHED, Equations.CORRECTED):
            rating = {"rated_speed": 12.1 * RPM, "rated_torque": 4143289.8, "shaft_radius": 0.43}
            rating = {"rated_speed": 1200 * RPM} if is_geared(kind) else rating
            task = Design(machine=kind, equations=equations, rated_power=5e6, **rating)
            seconds = medians({"it": partial(cpu_seconds, task.run)}, rounds=3)["it"]
            assert task.feasible
            reported = f"{REPORTED_COSTS[kind]:g}" if equations is Equations.PUBLISHED else ""
            cells = (kind.name.lower(), equations.name.lower(), f"{task.material_cost / 1e3:.4g}", reported)
            print(f"| {' | '.join(cells)} | {task.evaluations:,} | {seconds:.2f} |")


if __name__ == "__main__":
    describe_machine()
    evaluations()
    sizings()
