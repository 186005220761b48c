"""The `connect` and `record` of a simulation: from names to the scalars of models."""

from __future__ import annotations

import re
from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import dataclass

from gustloom.component.units import are_compatible, conversion, mismatch_advice, parse_unit
from gustloom.component.variables import Kind, Role, Variable
from gustloom.errors import listing, suggest, warn
from gustloom.master.simulation import Bond, Connection, Terminal
from gustloom.workflow import keys
from gustloom.workflow.binding import Binding
from gustloom.workflow.coupling_settings import read_connection_options, read_transformation
from gustloom.workflow.document import Item
from gustloom.workflow.scope import AlreadyReported, Scope
from gustloom.workflow.values import Values, fits


@dataclass(frozen=True)
class End:
    """A variable, or one element of it, as the user named it."""

    label: str
    model: str
    variable: Variable
    reader: Values
    terminals: list[Terminal]

    @property
    def shape(self) -> tuple[object, ...]:
        return self.variable.shape if len(self.terminals) > 1 else ()


def terminals_of(model: str, variable: Variable) -> list[Terminal]:
    return [Terminal(model, variable.name, at, f"{model}.{name}") for at, name in enumerate(variable.elements())]


class Wiring:
    def __init__(self, scope: Scope, models: dict[str, Binding | None]) -> None:
        self.scope, self.models = scope, models  # None stands for a model that is too faulty to know

    def end(self, label: str, item: Item, role: Role | None = None) -> End:
        model, _, name = label.partition(".")
        if model not in self.models:
            raise item.error(f"there is no model {model}", suggest(model, self.models, "the models"))
        if (binding := self.models[model]) is None:
            raise AlreadyReported
        variables, element = binding.reader.variables, re.fullmatch(r"(.+)\[([\d, ]+)\]", name)
        variable = variables.get(name) or (variables.get(element[1]) if element else None)
        candidates = [each.name for each in variables.values() if role in (None, each.role) and each.is_port]
        known = f"{model}'s {role or 'variable'}s"
        if variable is None:
            raise item.error(f"{model} has no {role or 'variable'} {name}".strip(), suggest(name, candidates, known))
        if role and variable.role is not role:
            raise item.error(f"{label} is no {role}; it is a{'n' * (variable.role[0] in 'io')} {variable.role}",
                             f"{known}: {listing(candidates)}")  # fmt: skip
        if not variable.is_port:
            raise item.error(f"{label} is {variable.kind}", "only numbers and booleans are connected and recorded")
        terminals = terminals_of(model, variable)
        if name != variable.name:
            terminals = [terminal for terminal in terminals if terminal.label == label.replace(" ", "")]
            if not terminals:
                raise item.error(f"there is no element {label}", f"it has {listing(variable.elements())}")
        return End(label, model, variable, binding.reader, terminals)

    def connections(self, items: list[Item]) -> list[Connection]:
        pairs = []
        for item in items:
            with self.scope.at(item):
                pairs.append((*self._ends(item), item))
        _spread_units(pairs)
        connections: list[Connection] = []
        fed: dict[Terminal, tuple[End, Item]] = {}
        for source, target, item in pairs:
            with self.scope.at(item):
                self._check_free(source, target, item, fed)
                connections += self._scalars(source, target, item)
        return connections

    def _scalars(self, source: End, target: End, item: Item) -> list[Connection]:
        given, unit = self.scope.resolved(item).value, target.reader.unit_of(target.variable)
        given = given if isinstance(given, dict) else {}
        converts, factor, shift = read_transformation(self.scope, given, unit)
        if (factor, shift) != (1, 0) and target.variable.kind is not Kind.REAL:
            raise item.error(f"{target.label} is no real, so it takes no factor or offset", "remove them")
        scale, offset = self._conversion(source, target, item, converts)
        scale, offset = factor * scale, factor * offset + shift
        options = read_connection_options(self.scope, given, unit)
        rates, rate_scale = self._rates(source, given.get("derivative"))
        return [
            Connection(start, end, scale, offset, rate, rate_scale * scale, **options)
            for start, end, rate in zip(source.terminals, target.terminals, rates, strict=True)
        ]

    def _rates(self, source: End, item: Item | None) -> tuple[Sequence[Terminal | None], float]:
        """The source's derivative, if it is named or declared, and what turns that into the source's unit a second."""
        if item is None:
            variables = source.reader.variables.values()
            declared = [each for each in variables if each.derivative_of == source.variable.name]
            if not declared:
                return [None] * len(source.terminals), 1.0
            whole, variable = terminals_of(source.model, declared[0]), declared[0]
            terminals = [whole[terminal.element] for terminal in source.terminals]
        else:
            label = self.scope.text(item, "derivative")
            rate = self.end(label if label.startswith(f"{source.model}.") else f"{source.model}.{label}", item)
            if rate.variable.kind is not Kind.REAL or rate.shape != source.shape or not source.variable.is_continuous:
                cause = f"{rate.label} cannot be the derivative of {source.label}"
                raise item.error(cause, "both must be continuous reals of one shape")
            terminals, variable = rate.terminals, rate.variable
        unit, rate_unit = source.reader.unit_of(source.variable), source.reader.unit_of(variable)
        if not (unit and rate_unit and unit.dimension):
            return terminals, 1.0
        wanted = unit.per_second()
        if item and not are_compatible(rate_unit, wanted):
            raise item.error(f"the derivative of {source.label} is in {wanted}, but {variable.name} is in {rate_unit}")
        return terminals, float(rate_unit.scale / wanted.scale)

    def bonds(self, items: list[Item], connections: list[Connection]) -> list[Bond]:
        bonds = []
        for item in items:
            with self.scope.at(item):
                given = self.scope.section(item, keys.BOND, "a bond")
                if len(given) == 2:
                    ends = [self.end(self.scope.text(given[key], key), given[key], Role.OUTPUT) for key in keys.BOND]
                    bonds += self._bond(ends[0], ends[1], connections, item)
        return bonds

    def _bond(self, effort: End, flow: End, connections: list[Connection], item: Item) -> list[Bond]:
        routes = {(each.source, each.target.model): each for each in connections}
        if effort.shape != flow.shape or not (effort.variable.is_continuous and flow.variable.is_continuous):
            raise item.error("a bond's effort and flow are continuous reals of one shape")
        bonds = []
        for pushing, moving in zip(effort.terminals, flow.terminals, strict=True):
            there, back = routes.get((pushing, flow.model)), routes.get((moving, effort.model))
            if not (there and back):
                fix = f"connect {effort.label} to {flow.model}, and {flow.label} to {effort.model}"
                raise item.error(f"{effort.label} and {flow.label} do not run between the same two models", fix)
            units = [end.reader.unit_of(end.variable) for end in (effort, flow)]
            product = parse_unit(f"({units[0]})*({units[1]})") if all(units) else None
            if product and not any(are_compatible(product, parse_unit(name)) for name in ("W", "W*rad")):
                raise item.error(f"{units[0]} times {units[1]} is no power", "pair a force with a velocity, and so on")
            if not there.scale * back.scale:
                raise item.error("a bond's connection has a factor of zero", "remove the bond")
            sources_watts = float(product.scale) if product else 1.0
            bonds.append(Bond(there, back, sources_watts / (there.scale * back.scale)))
        return bonds

    def _ends(self, item: Item) -> tuple[End, End]:
        scope, faults = self.scope, self.scope.faults
        if isinstance(scope.resolved(item).value, dict):
            given = scope.section(item, keys.CONNECTION, "a connection")
            if scope.faults > faults:
                raise AlreadyReported
            labels = [scope.text(given[key], key) for key in ("from", "to")]
        else:
            labels = re.split("->|→", scope.text(item, "a connection"))
        if len(labels) != 2:
            raise item.error("a connection has one arrow", "write it as source.output -> target.input")
        ends = []
        for label, role in zip(labels, (Role.OUTPUT, Role.INPUT), strict=True):
            with scope.at(item):
                ends.append(self.end(label.strip(), item, role))
        if scope.faults > faults:
            raise AlreadyReported
        return ends[0], ends[1]

    def _check_free(self, source: End, target: End, item: Item, fed: dict[Terminal, tuple[End, Item]]) -> None:
        binding = self.models[target.model]
        if binding and target.variable.name in binding.played:
            fix = f"remove the series at {binding.given[target.variable.name].place}, or this connection"
            raise item.error(f"{target.label} has two sources: a series, and {source.label}", fix)
        for terminal in target.terminals:
            if terminal in fed:
                other, where = fed[terminal]
                cause = f"{terminal.label} has two sources: {other.label} ({where.place}), and {source.label}"
                raise item.error(cause, "keep one, or add them with signal.sum")
        fed.update(dict.fromkeys(target.terminals, (source, item)))

    def _conversion(self, source: End, target: End, item: Item, converts: bool) -> tuple[float, float]:
        have, want = (end.reader.unit_of(end.variable) if converts else None for end in (source, target))

        def refusal(of_source: object, of_target: object) -> str:
            return f"cannot connect {source.label} ({of_source}) to {target.label} ({of_target})"

        if source.shape != target.shape:
            sizes = (" by ".join(map(str, end.shape)) or "a scalar" for end in (source, target))
            raise item.error(refusal(*sizes), "connect single elements, such as x[1]")
        kinds = source.variable.kind, target.variable.kind
        if not fits(*kinds) and kinds != (Kind.INTEGER, Kind.CHOICE):
            raise item.error(refusal(*kinds), "a boolean goes into an integer, and an integer into a real, not back")
        if have and want and not are_compatible(have, want):
            outputs = [each for each in source.reader.with_units().values() if each.role is Role.OUTPUT]
            fitting = listing(each.name for each in outputs if each.unit and each.unit.dimension == want.dimension)
            fix = mismatch_advice(have, want) or f"{source.model}'s outputs in {want}: {fitting}"
            raise item.error(refusal(have, want), fix)
        if have and want and have.name != want.name and None in (have.dimension, want.dimension):
            unknown = have if have.dimension is None else want
            warn(f"{item.place}: the unit {unknown} is unknown, so {source.label} reaches {target.label} unconverted")
        if have and not want and not have.is_coherent:
            warn(f"{item.place}: {target.label} has no unit, so it gets {source.label} as a number of {have}")
        if target.variable.kind is not Kind.REAL:
            return 1.0, 0.0
        if have and want and (source.variable.difference or target.variable.difference):
            return conversion(have.as_difference(), want.as_difference())
        return conversion(have, want)

    def recorded(self, items: list[Item] | None) -> list[Terminal]:
        """The columns, in the order asked for. With no `record`, they are all the outputs."""
        if items is None:
            return [each for each, variable in self._ports(self.models) if variable.role is Role.OUTPUT]
        terminals: list[Terminal] = []
        for item in items:
            with self.scope.at(item):
                label = self.scope.text(item, "a variable in record").strip()
                terminals += self._matching(label, item) if "*" in label else self.end(label, item).terminals
        return list(dict.fromkeys(terminals))

    def _ports(self, models: dict[str, Binding | None]) -> list[tuple[Terminal, Variable]]:
        return [
            (terminal, variable)
            for model, binding in models.items()
            for variable in (binding.reader.variables.values() if binding else ())
            if variable.is_port and variable.role is not Role.PARAMETER and not variable.hidden
            for terminal in terminals_of(model, variable)
        ]

    def _matching(self, pattern: str, item: Item) -> list[Terminal]:
        model = pattern.partition(".")[0]
        if "*" not in model and model not in self.models:
            raise item.error(f"there is no model {model}", suggest(model, self.models, "the models"))
        models = self.models if "*" in model else {model: self.models[model]}
        ports = [terminal for terminal, _ in self._ports(models)]
        found = [terminal for terminal in ports if _matches(pattern, terminal.label)]
        if not found and None not in models.values():
            raise item.error(
                f"{pattern} matches no variable", suggest(pattern, (each.label for each in ports), "there are")
            )
        return found


def _matches(pattern: str, label: str) -> bool:
    first, *middle, last = pattern.split("*")
    position = len(first)
    for part in middle:
        if (position := label.find(part, position)) < 0:
            return False
        position += len(part)
    return label.startswith(first) and label.endswith(last) and position <= len(label) - len(last)


def _spread_units(pairs: list[tuple[End, End, Item]]) -> None:
    """Ports that share a unit and have none yet take it from what feeds them, and pass it on."""
    leaving = defaultdict(list)
    for source, target, _ in pairs:
        leaving[source.model].append((source, target))
    waiting = deque((source, target) for source, target, _ in pairs)
    while waiting:
        source, target = waiting.popleft()
        is_open = target.reader.shares_unit(target.variable) and not target.reader.unit_of(target.variable)
        if is_open and target.reader.adopt(target.variable, source.reader.unit_of(source.variable)):
            waiting.extend(leaving[target.model])
