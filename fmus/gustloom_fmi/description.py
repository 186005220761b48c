"""An FMU's modelDescription.xml, as the engine's variables."""

from __future__ import annotations

import io
import zipfile
from typing import Any

from fmpy.model_description import ValidationError, read_model_description

import gustloom as gl
from gustloom.extend import Bounds, Kind, Role, Unit, Variable
from gustloom_fmi.archive import DESCRIPTION, Archive
from gustloom_fmi.direct import read_offer
from gustloom_fmi.scalars import SCALARS
from gustloom_fmi.units import BASES, defined_unit
from gustloom_fmi.xml_files import parse_xml

_ROLES = {"input": Role.INPUT, "output": Role.OUTPUT, "local": Role.STATE, "independent": Role.STATE}


class Description:
    """`model` is FMPy's reading of the XML. `declared` and `variables` have an entry for each name and alias."""

    def __init__(self, archive: Archive) -> None:
        xml = archive.read_xml(DESCRIPTION)
        try:
            root = _parse(xml, archive.name)
            self.model = _read(xml, archive.name)
            self.version = 2 if self.model.fmiVersion == "2.0" else 3
            self._units = {unit.name: unit for unit in self.model.unitDefinitions}
            self._differences = set(root.xpath("//*[@relativeQuantity='true']/ancestor-or-self::*[@name][1]/@name"))
            self.offer = read_offer(root)
            # FMPy reads these flags of FMI 3 wrongly, or not at all.
            self.flags = {
                each.tag: {name for name, value in each.attrib.items() if value in ("true", "1")}
                for each in root.xpath("CoSimulation | ModelExchange")
            }
            self._read_variables()
        except gl.InputError:
            raise
        except Exception as error:
            raise gl.InputError(
                f"cannot read the {DESCRIPTION} of {archive.name}: {error}", "export it again"
            ) from error

    def _read_variables(self) -> None:
        self.clocks = [each.name for each in self.model.modelVariables if each.type == "Clock"]
        usable = [each for each in self.model.modelVariables if each.type != "Clock"]
        self.declared: dict[str, Any] = {
            name: each for each in usable for name in (each.name, *(alias.name for alias in each.aliases))
        }
        self._inputs = frozenset(name for name, each in self.declared.items() if each.causality == "input")
        self._dependencies = {unknown.variable.name: unknown.dependencies for unknown in self.model.outputs}
        self.variables = {name: self._variable(name, each) for name, each in self.declared.items()}

    def _variable(self, name: str, declared: Any) -> Variable:
        kind = SCALARS[declared.type].kind if declared.type in SCALARS else Kind.TEXT
        role = _ROLES.get(declared.causality, Role.PARAMETER)
        items = getattr(declared.declaredType, "items", None) or ()
        choices = {item.name: int(item.value) for item in items}
        base = self.declared.get(self.offer.derivatives.get(name, "")) if self.offer else declared.derivative
        has_start = role is Role.INPUT or declared.initial in ("exact", "approx")
        return Variable(
            name=name,
            role=role,
            kind=Kind.INTEGER if kind is Kind.CHOICE and not choices else kind,
            unit=self._unit(_attribute(declared, "unit")),
            help=declared.description or "",
            default=_start(declared, kind),
            settable=has_start and declared.variability != "constant",
            bounds=_bounds(declared),
            shape=tuple(each.variable.name if each.variable else int(each.start) for each in declared.dimensions),
            choices=choices,
            difference=bool({declared.name, getattr(declared.declaredType, "name", None)} & self._differences),
            discrete=declared.variability != "continuous",
            derivative_of=base.name if role is Role.OUTPUT and base and base.causality == "output" else None,
            hidden=self.offer is not None and name == self.offer.next_jump,
            depends_on=self._depends_on(declared) if role is Role.OUTPUT else frozenset(),
        )

    def _depends_on(self, output: Any) -> frozenset[str]:
        """An output that lists no dependencies may depend on every input."""
        listed = self._dependencies.get(output.name)
        if listed is None:
            return self._inputs
        return self._inputs & {name for each in listed for name in (each.name, *(alias.name for alias in each.aliases))}

    def _unit(self, name: str | None) -> Unit | None:
        base = getattr(self._units.get(name), "baseUnit", None)
        return defined_unit(name, base and {key: getattr(base, key) for key in (*BASES, "factor", "offset")})


def _parse(xml: bytes, name: str) -> Any:
    root = parse_xml(xml, f"the {DESCRIPTION} of {name}")
    version = root.get("fmiVersion", "unknown")
    if version != "2.0" and not version.startswith("3."):
        raise gl.InputError(f"{name} is of FMI {version}", "export it for FMI 2 or FMI 3")
    return root


def _read(xml: bytes, name: str) -> Any:
    # FMPy wants a file; this one holds exactly the bytes that were checked.
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr(DESCRIPTION, xml)
    try:
        return read_model_description(packed, validate=True)
    except ValidationError as error:
        model = read_model_description(packed, validate=False)
        more = f" (and {len(error.problems) - 1} more)" if len(error.problems) > 1 else ""
        gl.warn(f"{name} fails XML validation, and is used as it is: {error.problems[0][:200]}{more}")
        return model


def _attribute(declared: Any, name: str) -> Any:
    own = getattr(declared, name, None)
    return getattr(declared.declaredType, name, None) if own is None else own


def _bounds(declared: Any) -> Bounds:
    """The declared range, within that of the type."""
    scalar = SCALARS.get(declared.type)
    if scalar is None or scalar.kind is Kind.BOOLEAN:
        return Bounds()
    number = float if scalar.kind is Kind.REAL else int
    low, high = (_attribute(declared, name) for name in ("min", "max"))
    return Bounds(scalar.lowest if low is None else number(low), scalar.highest if high is None else number(high))


def _start(declared: Any, kind: Kind) -> Any:
    if declared.start is None or kind is Kind.TEXT:
        return declared.start
    number = float if kind is Kind.REAL else int
    try:
        values = [text in ("true", "1") if kind is Kind.BOOLEAN else number(text) for text in declared.start.split()]
    except ValueError:
        return None
    return values[0] if len(values) == 1 else values or None
