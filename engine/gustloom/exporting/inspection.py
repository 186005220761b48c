"""Finds out, by trying, which of a class's fields could still be set after export."""

from __future__ import annotations

import contextlib
import dis
import math
from collections.abc import Mapping
from typing import Any, Literal

import numpy as np

from gustloom.component.fields import declared_in
from gustloom.component.variables import Kind, Role, Variable
from gustloom.native.sources import names_in, python_function
from gustloom.workflow.transcript import overheard

Initial = Literal["exact", "approx", "calculated"]


def sizing_parameters(owner: type) -> frozenset[str]:
    variables = declared_in(owner).variables.values()
    return frozenset(length for variable in variables for length in variable.shape if isinstance(length, str))


def used_by_prepare(owner: Any, values: Mapping[str, Any]) -> frozenset[str]:
    """The fields that `prepare` reads or sets. Without Python it cannot run again, so they are baked in."""
    instance, used = owner(**values), set()
    python_class, read, write = type(instance), type(instance).__getattribute__, type(instance).__setattr__

    def noting(access: Any) -> Any:
        return lambda struct, name, *value: (used.add(name), access(struct, name, *value))[1]  # type: ignore[func-returns-value]

    python_class.__getattribute__, python_class.__setattr__ = noting(read), noting(write)
    try:
        instance.prepare()
    finally:
        del python_class.__getattribute__, python_class.__setattr__
    getattr(instance, "close", lambda: None)()
    return frozenset(used & declared_in(owner).variables.keys())


def _assigned_at_start(owner: type) -> set[str]:
    """The attributes that `start` and `update` may assign, themselves or through other methods."""
    assigned: set[str] = set()
    waiting, seen = ["start", "update"], set()
    while waiting:
        name = waiting.pop()
        if name not in seen and (method := python_function(getattr(owner, name, None))):
            assigned |= {each.argval for each in dis.get_instructions(method) if each.opname == "STORE_ATTR"}
            waiting += names_in(method)
        seen.add(name)
    return assigned


def initial_kinds(owner: Any, values: Mapping[str, Any], variables: Mapping[str, Variable]) -> dict[str, Initial]:
    """For each output and state, whether a start value given to it stands, may be replaced, or has no effect."""
    model, assigned = owner(**values), _assigned_at_start(owner)
    own = {name: each for name, each in variables.items() if each.role in (Role.OUTPUT, Role.STATE)}
    reals = [name for name, each in own.items() if each.kind is Kind.REAL]
    # Each gets a mark of its own, or one that is copied from another would seem to have survived.
    marked = {
        name: np.array(getattr(model, name)) * 1.0009765 + 1.2345e-7 * math.sqrt(2 + at)
        for at, name in enumerate(reals)
    }
    model = owner(**{**values, **{name: value.tolist() for name, value in marked.items()}})
    # These values are not the user's, so it may warn or fail. What it has not overwritten is judged by its code.
    with overheard(shown=False), contextlib.closing(model), contextlib.suppress(Exception):
        model.prepare()
        for method in ("start", "update"):
            getattr(model, method, lambda time: None)(0.0)

    def kind(name: str) -> Initial:
        if name in marked:
            survived = np.array_equal(getattr(model, name), marked[name]) and np.isfinite(marked[name]).all()
            return "calculated" if not survived else "approx" if name in assigned else "exact"
        may_be_filled = bool(own[name].shape) and (hasattr(owner, "start") or hasattr(owner, "update"))
        return "calculated" if name in assigned or may_be_filled else "exact"

    return {name: kind(name) for name in own}
