"""Compiles Python functions over a struct into a self-contained LLVM module with C entry points."""

from __future__ import annotations

import builtins
import pickle
import re
from collections.abc import Mapping
from dataclasses import dataclass
from types import CellType, FunctionType, ModuleType
from typing import Any

import llvmlite.binding as llvm
import numba
from numba import types
from numba.core.errors import NumbaError

from gustloom.errors import EndSimulation, ModelError, StepTooLong
from gustloom.native import sources
from gustloom.native.intrinsics import TWINS
from gustloom.native.lowering import StructType, allow_method
from gustloom.native.machine import STATUS_BITS, Status
from gustloom.native.pipeline import OPTIONS
from gustloom.native.structs import Layout

# numba keeps each address of this process in such a global. It is left for the optimiser to drop if it is unused.
DYNAMIC = "numba.dynamic.globals"


@dataclass
class Lowered:
    module: Any
    messages: list[str]


class _Cloner:
    """Makes a compiled twin of a function and of all that it calls, leaving the originals plain Python."""

    def __init__(self, checked: bool) -> None:
        self._twins: dict[Any, Any] = dict(TWINS)
        self._checks = {"error_model": "python" if checked else "numpy", "boundscheck": checked}

    def twin(self, value: Any, names: list[str] | None = None) -> Any:
        if isinstance(value, FunctionType) and value in self._twins:
            return self._twins[value]
        if function := sources.python_function(value):
            return self._twins.get(function) or self._clone(function)
        if isinstance(value, ModuleType) and names and sources.is_users(value.__name__):
            module = ModuleType(value.__name__)
            for name, attribute in sources.attributes_of(value, names).items():
                setattr(module, name, self.twin(attribute, [other for other in names if other != name]))
            return module
        return value

    def _clone(self, function: FunctionType) -> Any:
        names = sources.names_in(function)
        scope = {"__name__": function.__module__, "__builtins__": builtins}
        cells = tuple(CellType() for _ in function.__closure__ or ())
        clone = FunctionType(function.__code__, scope, function.__name__, function.__defaults__, cells)
        twin = self._twins[function] = numba.njit(clone, **OPTIONS, **self._checks)
        scope.update({name: self.twin(value, names) for name, value in sources.globals_of(function).items()})
        for cell, original in zip(cells, function.__closure__ or (), strict=True):
            cell.cell_contents = self.twin(original.cell_contents, names)
        return twin


def lower(layout: Layout, entries: Mapping[str, Any], checked: bool) -> Lowered:
    """One module that exports `int gustloom_NAME(void *struct, double, double)` for each entry."""
    found, cloner = sources.Sources(layout, entries), _Cloner(checked)
    for name in sorted(found.methods):
        allow_method(name)
    struct = StructType(layout, f"{found.fingerprint}{checked}", cloner.twin)
    lowered = Lowered(None, ["raised an exception"])  # a status with no number of its own
    for name, function in entries.items():
        signature = (struct, *[types.float64] * (function.__code__.co_argcount - 1))
        twin = cloner.twin(function)
        try:
            twin.compile(signature)
        except Exception as error:
            raise ModelError(_explain(function, error)) from error
        compiled = twin.overloads[signature]
        module = _with_entry(compiled, f"gustloom_{name}", lowered.messages)
        if lowered.module is None:
            lowered.module = module
        else:
            lowered.module.link_in(module)
    return lowered


def _with_entry(compiled: Any, symbol: str, messages: list[str]) -> Any:
    """Wrap numba's calling convention in C's, and turn each `raise` into a status that numbers its message."""
    code = compiled.library.get_llvm_str()
    passed = ["ptr %result", "ptr %slot", "ptr %struct", "double %time", "double %dt"]
    passed = passed[: 2 + len(compiled.signature.args)]
    returns_status = isinstance(compiled.signature.return_type, types.Integer | types.IntEnumMember)
    choices, chosen = [], str(int(Status.FAILED))
    for index, (record, status, message) in enumerate(_exceptions(code)):
        if message not in messages[1:]:
            messages.append(message)
        number = status | messages.index(message, 1) << STATUS_BITS
        choices.append(f"%is{index} = icmp eq ptr %exception, {record}")
        choices.append(f"%choice{index} = select i1 %is{index}, i32 {number}, i32 {chosen}")
        chosen = f"%choice{index}"
    choose = "\n".join(choices)
    # numba returns 0 for a value and -2 for None.
    module = llvm.parse_assembly(f"""{code}
        define i32 @{symbol}(ptr %struct, double %time, double %dt) {{
          %result = alloca [64 x i64]
          %slot = alloca ptr
          store i64 0, ptr %result
          store ptr null, ptr %slot
          %code = call i32 @"{compiled.fndesc.mangled_name}"({", ".join(passed)})
          switch i32 %code, label %raised [i32 0, label %returned  i32 -2, label %returned]
        returned:
          %word = load i64, ptr %result
          %status = trunc i64 %word to i32
          ret i32 {"%status" if returns_status else 0}
        raised:
          %exception = load ptr, ptr %slot
          {choose}
          ret i32 {chosen}
        }}""")
    for value in [*module.functions, *module.global_variables]:
        if not value.is_declaration and value.name != symbol and not value.name.startswith(("llvm.", DYNAMIC)):
            value.linkage = "internal"
    return module


def _exceptions(code: str) -> list[tuple[str, Status, str]]:
    """numba keeps each constant exception as a pickle in the code. Read them now, so that running needs no Python."""
    data = dict(re.findall(r'^(@\S*pickledata\S*) = .*? c"(.*)"', code, re.MULTILINE))
    found = []
    for record, name in re.findall(r"^(@\S*picklebuf\S*) = .*?(@[^\s,]*pickledata[^\s,]*)", code, re.MULTILINE):
        raised = pickle.loads(re.sub(rb"\\(\\|..)", _unescape, data[name].encode()))
        if not (isinstance(raised, tuple) and isinstance(raised[0], type)):
            continue
        kind, text = raised[0], " ".join(map(str, raised[1] or ()))
        if issubclass(kind, EndSimulation):
            found.append((record, Status.ENDED, text))
        elif issubclass(kind, StepTooLong):
            found.append((record, Status.TOO_LONG, text))
        else:
            found.append((record, Status.FAILED, text if issubclass(kind, ModelError) else f"{kind.__name__}: {text}"))
    return found


def _unescape(match: re.Match[bytes]) -> bytes:
    return b"\\" if match[1] == b"\\" else bytes.fromhex(match[1].decode())


def _explain(function: FunctionType, error: Exception) -> str:
    text = re.sub(r"\x1b\[[0-9;]*m", "", str(error))
    if "NRT required but not enabled" in text or "Only accept returning of array" in text:
        reason = "it allocates memory. Build arrays in `prepare`, loop over their elements, and raise constant messages"
    else:
        lines = [line for line in text.splitlines() if line.strip() and not line.startswith(("Failed in", "During:"))]
        reason = "\n  ".join(lines[:14]) if isinstance(error, NumbaError) else f"{type(error).__name__}: {text}"
    code = function.__code__
    return (
        f"{code.co_qualname} ({code.co_filename}:{code.co_firstlineno}) does not compile: {reason}\n"
        "  without @gl.kernel it runs as ordinary Python"
    )
