"""Plain data, tuples and NumPy arrays as JSON, exactly and with no pickle."""

from __future__ import annotations

import base64
from collections.abc import Mapping
from typing import Any

import numpy as np


def encode(value: Any) -> Any:
    """Anything that is not such data is a TypeError."""
    if isinstance(value, np.ndarray | np.generic) and value.dtype.kind in "biufc":
        return {"array": [value.dtype.str, value.shape, base64.b64encode(value.tobytes()).decode()]}
    if isinstance(value, Mapping):
        return {"mapping": [[encode(key), encode(each)] for key, each in value.items()]}
    if isinstance(value, tuple):
        return {"tuple": list(map(encode, value))}
    if isinstance(value, list):
        return list(map(encode, value))
    if value is None or type(value) in (bool, int, float, str):
        return value
    raise TypeError(f"a {type(value).__name__} cannot be stored")


def decode(stored: Any) -> Any:
    if not isinstance(stored, dict):
        return list(map(decode, stored)) if isinstance(stored, list) else stored
    if "array" in stored:
        dtype, shape, data = stored["array"]
        return np.frombuffer(base64.b64decode(data), dtype).reshape(shape).copy()[()]
    return (
        tuple(decode(stored["tuple"]))
        if "tuple" in stored
        else {decode(key): decode(each) for key, each in stored["mapping"]}
    )
