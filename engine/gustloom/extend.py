"""For plugins that bring a new kind of component, as `gustloom_fmi` brings FMUs. See docs/extending.md."""

from gustloom.component.definition import (
    Abilities,
    Definition,
    Entries,
    ModelDefinition,
    Port,
    Setup,
    Simulator,
    TaskDefinition,
)
from gustloom.component.units import Unit, dimension_of, parse_unit
from gustloom.component.variables import Bounds, Kind, Role, Variable
from gustloom.data.text import existing_file
from gustloom.errors import log
from gustloom.native import machine
from gustloom.native.machine import Status
from gustloom.native.program import Program, compile_program
from gustloom.native.structs import Address, Struct, address_of

__all__ = [
    "Abilities", "Address", "Bounds", "Definition", "Entries", "Kind", "ModelDefinition", "Port", "Program", "Role",
    "Setup", "Simulator", "Status", "Struct", "TaskDefinition", "Unit", "Variable", "address_of", "compile_program",
    "dimension_of", "existing_file", "log", "machine", "parse_unit",
]  # fmt: skip
