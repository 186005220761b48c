"""Settles how a simulation is coupled: what `auto` means for these models, and why."""

from __future__ import annotations

from dataclasses import dataclass, field

from gustloom.component.variables import Role
from gustloom.errors import listing
from gustloom.master import ordering
from gustloom.master.simulation import Connection, Simulation


@dataclass
class Lessons:
    """What earlier tries at this run have shown."""

    distrusted: dict[str, str] = field(default_factory=dict)  # models whose rollback does not work, and how not
    rigid: set[str] = field(default_factory=set)  # models that turned out to take only the master's step
    untried: bool = False  # the trial of rollback failed for another reason, so it is skipped
    careful: bool = False  # a step had to be rejected


class Strategy:
    def __init__(self, simulation: Simulation, lessons: Lessons) -> None:
        self.simulation, self.lessons = simulation, lessons
        abilities = {name: model.definition.abilities for name, model in simulation.models.items()}
        self.groups = ordering.coupled_groups(simulation)
        self.group_of = {name: index for index, group in enumerate(self.groups) for name in group}
        self.position = {name: index for index, name in enumerate(self.group_of)}
        self.inner = [each for each in simulation.connections if self.is_inner(each)]
        self.coupled = {self.group_of[each.target.model] for each in self.inner}
        self.loops = ordering.algebraic_loops(simulation)
        self.irreversible = [name for name in abilities if not abilities[name].rollback or name in lessons.distrusted]
        self.rigid = {name for name in abilities if not abilities[name].variable_step} | lessons.rigid
        self.jacobi = simulation.scheme == "jacobi"
        blocked = {self.group_of[name] for name in self.irreversible}
        self.iterated = self.coupled - blocked if simulation.scheme in ("auto", "iterative") else set()
        self.scheme = simulation.scheme
        if self.scheme == "auto":
            self.scheme = "iterative" if self.iterated else "gauss-seidel"
        has_curves = any(simulation.is_continuous(each) or self.is_doubted(each) for each in simulation.connections)
        self.order = (3 if has_curves else 0) if simulation.order is None else simulation.order
        self.highest_order = max(map(self.order_of, simulation.connections), default=0)
        # Saving costs next to nothing for kernels. Other models are saved only once a run is known to need it.
        saved_anyway = all(each.exact or self.group_of[name] in self.iterated for name, each in abilities.items())
        simple = not (self.highest_order or self.iterated or self.loops or simulation.adaptive or simulation.bonds)
        self.plain = simple and not lessons.careful and not any(model.step for model in simulation.models.values())
        wanted = lessons.careful or simulation.adaptive or (saved_anyway and not self.plain)
        self.careful = bool(wanted) and not self.irreversible and not self.rigid
        self.to_try = [
            name
            for name, each in abilities.items()
            if not each.exact and not lessons.untried and (self.careful or self.group_of[name] in self.iterated)
        ]

    def is_inner(self, connection: Connection) -> bool:
        return self.group_of[connection.source.model] == self.group_of[connection.target.model]

    def is_doubted(self, connection: Connection) -> bool:
        """Whether a real that goes round a loop is discrete only by the word of an FMU whose real outputs all are."""
        simulation, source = self.simulation, connection.source
        if simulation.is_continuous(connection) or not simulation.is_real(connection) or not self.is_inner(connection):
            return False
        model, at_one_rate = (
            simulation.models[source.model],
            self.every(source.model) == self.every(connection.target.model) == 1,
        )
        all_discrete = not any(each.is_continuous and each.role is Role.OUTPUT for each in model.variables.values())
        return model.definition.abilities.input_degree < 3 and all_discrete and at_one_rate and not self.rigid

    def is_backward(self, connection: Connection) -> bool:
        return self.position[connection.source.model] >= self.position[connection.target.model]

    def order_of(self, connection: Connection) -> int:
        if connection.timed:
            return 1  # at order 0, a model may get the value at the end of a step for the whole of it
        return self.order if connection.order is None else connection.order

    def every(self, name: str) -> int:
        """How many master steps make one of a model's own."""
        own = self.simulation.models[name].step
        return max(round(own / self.simulation.step), 1) if own and not self.simulation.adaptive else 1

    def meets_jumps(self, name: str) -> bool:
        """Whether steps end exactly where this model says that its outputs jump."""
        return bool(self.highest_order or self.simulation.adaptive) and not self.rigid and self.every(name) == 1

    def why(self) -> str:
        """The reason for the scheme, where the user left it to us."""
        if not self.coupled:
            return "no model feeds back, so one pass in order is exact"
        held_back = [name for name in self.irreversible if self.group_of[name] in self.coupled]
        if not held_back:
            return "every coupled model can roll back"
        reasons = (f"{name} {self.lessons.distrusted.get(name, 'cannot roll back')}" for name in held_back)
        return listing(reasons, 4) + (", so only the other loops are iterated" if self.iterated else "")
