"""Finds all that a compiled program is made from, so that its cache key changes whenever its behaviour could."""

from __future__ import annotations

import dis
import enum
import hashlib
import sys
from collections.abc import Iterator, Mapping
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from gustloom.native import machine
from gustloom.native.structs import Layout, Storage, is_subclass, layout_of

# numba brings its own implementations of these, and their versions are part of the key.
_KNOWN_TO_NUMBA = {"numpy", "numba", *sys.stdlib_module_names}


def python_function(value: Any) -> FunctionType | None:
    """The function to compile in place of `value`, if it is the user's own, be it plain or under `numba.njit`."""
    function = getattr(value, "py_func", None) if type(value).__module__.startswith("numba") else value
    if isinstance(function, FunctionType) and function.__module__ != machine.__name__:
        return function if is_users(function.__module__ or "") else None
    return None


def is_users(module_name: str) -> bool:
    return module_name.partition(".")[0] not in _KNOWN_TO_NUMBA


def _nested_code(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested_code(constant)


def names_in(function: FunctionType) -> list[str]:
    """The global and attribute names that a function mentions."""
    return sorted({name for code in _nested_code(function.__code__) for name in code.co_names})


def globals_of(function: FunctionType) -> dict[str, Any]:
    loaded = {
        instruction.argval
        for code in _nested_code(function.__code__)
        for instruction in dis.get_instructions(code)
        if instruction.opname == "LOAD_GLOBAL"
    }
    return {name: function.__globals__[name] for name in sorted(loaded) if name in function.__globals__}


def attributes_of(module: ModuleType, names: list[str]) -> dict[str, Any]:
    return {name: getattr(module, name) for name in names if hasattr(module, name)}


class Sources:
    """The functions, constants and layouts that some entry points reach."""

    def __init__(self, layout: Layout, entries: Mapping[str, Any]) -> None:
        self.methods: set[str] = set()
        self._hash = hashlib.sha256()
        self._seen: dict[Any, int] = {}
        self._layouts: list[Layout] = []
        self._names: set[str] = set()
        self._add_layout(layout)
        for name, function in entries.items():
            self._note(name)
            self._add(function, [])
        self._add_methods()
        self.fingerprint = self._hash.hexdigest()

    def _note(self, *facts: Any) -> None:
        self._hash.update(repr(facts).encode())

    def _is_new(self, thing: Any) -> bool:
        new = thing not in self._seen
        self._note(self._seen.setdefault(thing, len(self._seen)))
        return new

    def _add_layout(self, layout: Layout) -> None:
        if not self._is_new(layout):
            return
        self._layouts.append(layout)
        for member in layout.members.values():
            self._note(member.name, member.storage.name, member.dtype, member.shape)
            if member.storage in (Storage.STRUCT, Storage.ROWS):
                self._add_layout(layout_of(member.target))
            else:
                self._add(member.target, [])

    def _add_methods(self) -> None:
        """Any attribute name may be a method of any struct in reach, and that method may mention more."""
        done: set[str] = set()
        while names := sorted(self._names - done):
            done.update(names)
            for index, layout in enumerate(self._layouts):
                for name in names:
                    if method := python_function(getattr(layout.owner, name, None)):
                        self.methods.add(name)
                        self._note(index, name)
                        self._add(method, [])

    def _add_function(self, function: FunctionType) -> None:
        if not self._is_new(function):
            return
        names = names_in(function)
        self._names.update(names)
        cells = tuple(cell.cell_contents for cell in function.__closure__ or ())
        self._add((function.__code__, function.__defaults__, cells, tuple(globals_of(function).items())), names)

    def _add(self, value: Any, names: list[str]) -> None:
        if function := python_function(value):
            self._add_function(function)
        elif isinstance(value, CodeType):
            self._note(value.co_code, value.co_names, value.co_varnames, value.co_argcount, value.co_exceptiontable)
            self._add(value.co_consts, names)
        elif isinstance(value, ModuleType):
            self._note(value.__name__)
            if is_users(value.__name__) and self._is_new((value, tuple(names))):
                self._add(tuple(attributes_of(value, names).items()), names)
        elif isinstance(value, tuple | frozenset):
            self._note(len(value), getattr(value, "_fields", ()))
            for element in value if isinstance(value, tuple) else sorted(value, key=repr):
                self._add(element, names)
        elif isinstance(value, np.ndarray):
            self._note(value.dtype.descr, value.shape)
            self._hash.update(value.tobytes())
        elif is_subclass(value, enum.Enum):
            self._note([(name, member.value) for name, member in value.__members__.items()])
        elif callable(value) and hasattr(value, "__qualname__"):
            bases = [base.__name__ for base in getattr(value, "__mro__", ())]
            self._note(value.__module__, value.__qualname__, bases, getattr(value, "_fields", ()))
            self._add(tuple(getattr(value, "_field_defaults", {}).values()), names)
        else:
            self._note(value)
