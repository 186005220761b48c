"""A machine as an Excel workbook, with the contents of the report's appendix tables."""

import enum
import io
from collections.abc import Iterable
from datetime import datetime
from typing import Any

import gustloom as gl
from gustloom.extend import Variable
from gustloom_plugins.generator import union
from gustloom_plugins.generator.machines.catalogue import outputs_of, parameters_of, type_of
from gustloom_plugins.generator.machines.fields import RPM
from gustloom_plugins.generator.machines.limits import TOLERANCE

# The units that the report prints, as multiples of ours.
_SHOWN = {
    "rad/s": ("rpm", RPM),
    "A/m^2": ("A/mm^2", 1e6),
    "A/m": ("kA/m", 1e3),
    "m^2": ("mm^2", 1e-6),
    "W": ("kW", 1e3),
}
_RATING = ("equations", "rated_power", "rated_speed", "rated_torque", "shaft_radius", "gearbox_efficiency", "poles")
_SHARED_LIMITS = {"current_density": "max_current_density", "flux_density": "max_iron_flux_density"}


class Sheet(gl.Task):
    """Writes a generator's dimensions, values and margins to an Excel workbook."""

    design: union.Described = union.design_parameter()
    workbook: bytes = gl.attachment(".xlsx")

    def run(self) -> None:
        self.workbook = workbook_of(self.design.evaluated())


def _limits(machine: Any, name: str) -> list[float | None]:
    """The least and the greatest that a value may be."""
    if name.startswith("margin_"):
        return [0.0, None]
    if name in ("efficiency", "drivetrain_efficiency"):
        is_held = hasattr(machine, "drivetrain_efficiency") == (name != "efficiency")
        return [machine.min_efficiency if is_held else None, None]
    if name.endswith("_deflection"):
        return [None, getattr(machine, "axial_limit" if "axial" in name else name.replace("deflection", "limit"))]
    own = "slot_aspect_ratio" if name == "stator_slot_aspect_ratio" else name
    least, most = (getattr(machine, f"{side}_{own}", None) for side in ("min", "max"))
    for ending, limit in _SHARED_LIMITS.items():
        if name.endswith(ending) and hasattr(machine, f"margin_{name}") and name != "armature_flux_density":
            most = getattr(machine, limit)
    return [least, most]


def _row(machine: Any, variable: Variable) -> list[Any]:
    value, unit = getattr(machine, variable.name), str(variable.unit or "")
    unit, scale = _SHOWN.get(unit, ("" if unit == "1" else unit, 1))
    if isinstance(value, enum.Enum):
        value = value.name.lower()
    numbers = [each / scale if isinstance(each, float) else each for each in (value, *_limits(machine, variable.name))]
    return [variable.name, numbers[0], unit, *numbers[1:], variable.help]


def workbook_of(machine: Any) -> bytes:
    import xlsxwriter

    kind, content = type_of(machine), io.BytesIO()
    parameters, outputs, dimensions = parameters_of(kind), outputs_of(kind), union.dimensions_of(kind)
    groups: dict[str, Iterable[Variable]] = {
        "Rating": [parameters[name] for name in _RATING if name in parameters],
        "Dimensions": dimensions.values(),
        "Values": [each for name, each in outputs.items() if not name.startswith("margin_")],
        "Margins (negative if missed)": [each for name, each in outputs.items() if name.startswith("margin_")],
        "Materials and limits": [each for name, each in parameters.items() if name not in (*_RATING, *dimensions)],
    }
    with xlsxwriter.Workbook(
        content, {"in_memory": True, "strings_to_formulas": False, "nan_inf_to_errors": True}
    ) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})  # so that one design always gives the same bytes
        sheet = book.add_worksheet(kind.name.lower())
        bold, missed = book.add_format({"bold": True}), book.add_format({"font_color": "#9c1c12", "bold": True})
        sheet.write_row(0, 0, ["Quantity", "Value", "Unit", "At least", "At most", "Note"], bold)
        sheet.freeze_panes(1, 1)
        for column, width in enumerate((38, 16, 9, 11, 11, 80)):
            sheet.set_column(column, column, width)
        line = 1
        for title, variables in groups.items():
            sheet.write(line + 1, 0, title, bold)
            line += 2
            for variable in variables:
                row = _row(machine, variable)
                sheet.write_row(line, 0, row, missed if row[0].startswith("margin_") and row[1] < -TOLERANCE else None)
                line += 1
    return content.getvalue()
