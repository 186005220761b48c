"""The task that sizes a machine for a rating."""

from math import isfinite
from typing import Any

import gustloom as gl
from gustloom.extend import suggest
from gustloom_plugins.generator import union
from gustloom_plugins.generator.components.sheet import workbook_of
from gustloom_plugins.generator.drawing import svg_of
from gustloom_plugins.generator.machines.catalogue import CLASSES, Type, evaluated, outputs_of, parameters_of
from gustloom_plugins.generator.machines.limits import Equations
from gustloom_plugins.generator.scaling import scaling_law_mass
from gustloom_plugins.generator.sizing import space
from gustloom_plugins.generator.sizing.problem import Problem, Region
from gustloom_plugins.generator.sizing.search import search

OBJECTIVES = ("cost", "mass", "efficiency", "aspect_ratio")


class _Request(gl.Task):
    machine: Type = gl.parameter(help="The type to size.")
    rated_power: float = gl.parameter(unit="W", min=1, max=1e10, help="Electrical, at the terminals.")
    rated_speed: float = gl.parameter(unit="rad/s", min=1e-3, max=1e5, help="An induction machine's synchronous speed.")
    objective: Any = gl.parameter(
        "cost", help="cost, mass, efficiency or aspect_ratio; or weights, as {cost: 2, mass: 1}."
    )
    equations: Equations = gl.parameter(
        Equations.CORRECTED, help="As behind the report's tables, or with faults mended."
    )
    loss_price: float = gl.parameter(
        0.0, "USD/W", min=0, help="What a watt lost at the rating adds to the cost objective."
    )
    bounds: union.Bounds | None = gl.parameter(None, help="A dimension's [min, max], or the one value to fix it at.")


class Design(union.Values, union.Constants, _Request):
    """Finds the best feasible generator of one type for a rating, with no starting guess.

    It takes the prices, materials and limits of that machine's task, and gives its dimensions and all of its values.
    If no design is feasible, it gives the nearest, and says which constraints conflict.
    """

    conflict: str = gl.output(help="If no design is feasible, the constraints and bounds that cannot hold together.")
    active: str = gl.output(help="The constraints that the design rests on.")
    scaling_law_mass: float = gl.output("kg", help="By the law that section 2.6 of the report compares this type with.")
    evaluations: int = gl.output(help="How many designs the search tried.")
    design: dict[str, Any] = gl.output(help="The machine and its parameters, for the tasks that take a `design`.")
    sheet: bytes = gl.attachment(".xlsx", help="Its dimensions, values and margins.")
    drawing: bytes = gl.attachment(".svg", help="Its cross-section.")

    def check(self) -> None:
        self.weights()
        values = self.constants()
        self.region(values)
        machine = CLASSES[self.machine](**values)
        machine.check()
        for name in parameters_of(self.machine):
            other = name.replace("min_", "max_", 1)
            if name.startswith("min_") and getattr(machine, name) > getattr(machine, other, float("inf")):
                cause = f"{name} is {getattr(machine, name):g}, above {other}, which is {getattr(machine, other):g}"
                raise gl.InputError(cause, "set both")

    def weights(self) -> dict[str, float]:
        asked = self.objective if isinstance(self.objective, dict) else {str(self.objective): 1}
        weights = {}
        for word, weight in asked.items():
            if (name := word.lower().replace(" ", "_").replace("-", "_")) not in OBJECTIVES:
                raise gl.InputError(f"there is no objective {word}", suggest(word, OBJECTIVES, "the objectives"))
            if (
                isinstance(weight, bool)
                or not isinstance(weight, int | float)
                or not (isfinite(weight) and weight >= 0)
            ):
                raise gl.InputError(f"the weight of {word} is {weight}", "give a number that is not negative")
            weights[name] = float(weight)
        if not any(weights.values()):
            raise gl.InputError("the objective has no weight above zero", "write one such as {cost: 2, mass: 1}")
        return weights

    def constants(self) -> dict[str, Any]:
        """The machine's parameters that the search leaves alone."""
        asked = union.given(self, union.CONSTANTS)
        values = {"equations": self.equations, **space.rating(self.machine, self.rated_power, self.rated_speed)}
        if self.machine is Type.DFIG and self.equations is Equations.PUBLISHED:
            values["mend_end_winding"] = True
        return values | {name: value for name, value in asked.items() if name in parameters_of(self.machine)}

    def region(self, values: dict[str, Any]) -> Region:
        bounds = space.default_bounds(self.machine, values)
        for name, (low, high) in union.given(self.bounds, list(bounds)).items():
            if low > high:
                raise gl.InputError(f"the bounds of {name} are the wrong way round", "write the lower one first")
            if name in space.COUNTS and (low % 1 or high % 1):
                raise gl.InputError(f"{name} is a count, and its bounds are not", "write whole numbers")
            bounds[name] = (float(low), float(high))
        return Region(bounds)

    def run(self) -> None:
        kind, values = self.machine, self.constants()
        # A sweep over the types gives each the same parameters, so one that does not apply is no error.
        asked = [*union.given(self, union.CONSTANTS)]
        unused = [name for name in asked if name not in parameters_of(kind)]
        unused += [
            f"bounds on {name}"
            for name in union.given(self.bounds, union.DIMENSIONS)
            if name not in space.REPORTED[kind]
        ]
        if unused:
            gl.warn(f"generator.{kind.name.lower()} has no use for {', '.join(unused)}")
        if values.get("mend_end_winding"):
            gl.warn("the published DFIG's end winding has a negative length, which a search exploits, so it is mended")

        problem = Problem(kind, values, self.weights(), self.loss_price)
        problem.machine.prepare()
        outcome = search(problem, self.region(values), space.first_guess(kind, values))
        dimensions = {name: round(size) if name in space.COUNTS else size for name, size in outcome.dimensions.items()}
        machine = evaluated(kind, values | dimensions)
        for name in outputs_of(kind):
            setattr(self, name, getattr(machine, name))
        for name, size in dimensions.items():
            setattr(self, name, size)
        if not machine.feasible:
            self.conflict = outcome.conflict
            gl.warn(f"no feasible {kind.name.lower()} was found, so the nearest is given: {outcome.conflict}")
        self.active = ", ".join(
            name.removeprefix("margin_") for name in problem.margins if abs(getattr(machine, name)) < 1e-4
        )
        self.scaling_law_mass = scaling_law_mass(kind, self.rated_power, self.rated_speed)
        self.evaluations, self.design = problem.evaluations, {"machine": kind, **values, **dimensions}
        self.sheet, self.drawing = workbook_of(machine), svg_of(machine)
