"""FMI's numeric types."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gustloom.extend import Kind


@dataclass(frozen=True)
class Scalar:
    kind: Kind
    dtype: str

    @property
    def lowest(self) -> int | None:
        return None if self.kind is Kind.REAL else int(np.iinfo(self.dtype).min)

    @property
    def highest(self) -> int | None:
        return None if self.kind is Kind.REAL else min(int(np.iinfo(self.dtype).max), 2**63 - 1)


SCALARS = {
    "Real": Scalar(Kind.REAL, "float64"),
    "Float64": Scalar(Kind.REAL, "float64"),
    "Float32": Scalar(Kind.REAL, "float32"),
    "Integer": Scalar(Kind.INTEGER, "int32"),
    "Enumeration": Scalar(Kind.CHOICE, "int64"),
    "Boolean": Scalar(Kind.BOOLEAN, "uint8"),
    **{
        f"{sign}Int{bits}": Scalar(Kind.INTEGER, f"{sign.lower()}int{bits}")
        for sign in ("", "U")
        for bits in (8, 16, 32, 64)
    },
}


def accessor(type_name: str, version: int) -> tuple[str, str]:
    """How the functions that get and set this type end, and the C type that they take."""
    if type_name == "Enumeration":
        return ("Integer", "int32") if version == 2 else ("Int64", "int64")
    if type_name == "Boolean" and version == 2:
        return "Boolean", "int32"
    return type_name, SCALARS[type_name].dtype
