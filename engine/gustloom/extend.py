"""For plugins that bring a new kind of component or of export, as `gustloom_fmi` does. See docs/architecture.md."""

from gustloom.component.definition import (
    Abilities,
    Definition,
    Entries,
    ModelDefinition,
    Port,
    Setup,
    Simulator,
    TaskDefinition,
    Variant,
)
from gustloom.component.units import Unit, dimension_of, parse_unit
from gustloom.component.variables import Bounds, Kind, Role, Variable
from gustloom.data.scratch import kept_for_run, scratch_folder
from gustloom.data.text import existing_file, read_text, shown
from gustloom.errors import Place, listing, log, suggest
from gustloom.exporting.package import Exposed, NativeModel, Options, Package
from gustloom.exporting.recipe import Recipe
from gustloom.exporting.session import Session
from gustloom.exporting.system import Part, System, Wire
from gustloom.native import cache as code_cache
from gustloom.native import machine
from gustloom.native.machine import Status
from gustloom.native.portable import object_code, symbol_of
from gustloom.native.program import Program, compile_program
from gustloom.native.structs import Address, IntegerMatrix, Integers, Matrix, Reals, Struct, address_of

__all__ = [
    "Abilities", "Address", "Bounds", "Definition", "Entries", "Exposed", "IntegerMatrix", "Integers", "Kind", "Matrix",
    "ModelDefinition", "NativeModel", "Options", "Package", "Part", "Place", "Port", "Program", "Reals", "Recipe",
    "Role", "Session", "Setup", "Simulator", "Status", "Struct", "System", "TaskDefinition", "Unit", "Variable",
    "Variant", "Wire", "address_of", "code_cache", "compile_program", "dimension_of", "existing_file", "kept_for_run",
    "listing", "log", "machine", "object_code", "parse_unit", "read_text", "scratch_folder", "shown", "suggest",
    "symbol_of",
]  # fmt: skip
