"""Objects whose fields live in C memory, so that Python and compiled code share them.

Every member takes whole 8-byte words. Scalars and arrays of a fixed shape lie in the struct itself. Tables, other
structs and lists of structs lie outside it, and the struct holds their address.
"""

from __future__ import annotations

import ctypes
import enum
import functools
import math
import typing
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

WORD = 8

Address: TypeAlias = Annotated[int, "address"]
Reals: TypeAlias = Annotated[NDArray[np.float64], "float64", 1]
Matrix: TypeAlias = Annotated[NDArray[np.float64], "float64", 2]
Integers: TypeAlias = Annotated[NDArray[np.int64], "int64", 1]
IntegerMatrix: TypeAlias = Annotated[NDArray[np.int64], "int64", 2]
Addresses: TypeAlias = Annotated[NDArray[np.int64], "address", 1]
Bytes: TypeAlias = Annotated[NDArray[np.uint8], "uint8", 1]


class Storage(enum.Enum):
    SCALAR = enum.auto()
    ARRAY = enum.auto()  # the elements
    TABLE = enum.auto()  # an address, then each dimension
    STRUCT = enum.auto()  # an address
    ROWS = enum.auto()  # the address of a list of addresses, then its length


@dataclass(frozen=True)
class Member:
    name: str
    storage: Storage
    dtype: str = "int64"
    shape: tuple[int, ...] = ()  # of a table, only the number of dimensions counts
    target: Any = None  # the class of a struct or of its rows, or the enumeration of a scalar
    holds_addresses: bool = False

    @property
    def words(self) -> int:
        if self.storage is Storage.ARRAY:
            return math.prod(self.shape)
        if self.storage is Storage.TABLE:
            return 1 + len(self.shape)
        return 2 if self.storage is Storage.ROWS else 1


class Layout:
    """The members of a struct, their offsets, and the Python class that reads and writes them."""

    def __init__(self, owner: type, members: tuple[Member, ...]) -> None:
        self.owner = owner
        self.members = {member.name: member for member in members}
        self.offsets: dict[str, int] = {}
        self.size = 0
        fields: list[tuple[str, Any]] = []
        namespace: dict[str, Any] = {"_layout": self, "__module__": owner.__module__, "__doc__": owner.__doc__}
        for member in members:
            self.offsets[member.name] = self.size
            self.size += WORD * member.words
            if member.storage is not Storage.SCALAR:
                fields.append((f"_{member.name}_words", ctypes.c_int64 * member.words))
                namespace[member.name] = _Setter(member)
            elif member.target:
                fields.append((f"_{member.name}_number", ctypes.c_int64))
                namespace[member.name] = _enumeration(member)
            elif member.dtype == "bool":
                fields += [(member.name, ctypes.c_bool), (f"_{member.name}_padding", ctypes.c_byte * (WORD - 1))]
            else:
                fields.append((member.name, ctypes.c_double if member.dtype == "float64" else ctypes.c_int64))
        namespace |= {"_fields_": fields or [("_empty", ctypes.c_int64)], "__hash__": object.__hash__}
        self.python_class: Any = type(owner.__name__, (owner, ctypes.Structure), namespace)

    def allocate(self) -> Any:
        struct = ctypes.Structure.__new__(self.python_class)
        for name, member in self.members.items():
            if member.storage is Storage.ARRAY:
                words = getattr(struct, f"_{name}_words")
                struct.__dict__[name] = np.frombuffer(words, member.dtype).reshape(member.shape)
            elif member.storage is Storage.TABLE:
                struct.__dict__[name] = np.empty([0] * len(member.shape), member.dtype)
            elif member.storage is Storage.ROWS:
                struct.__dict__[name] = ()
        return struct


class _Setter:
    """Keeps the C view of a member in step with assignments. With no `__get__`, reading is a plain lookup."""

    def __init__(self, member: Member) -> None:
        self.member = member

    def __set__(self, struct: Any, value: Any) -> None:
        name, storage = self.member.name, self.member.storage
        if storage is Storage.ARRAY:
            struct.__dict__[name][...] = value
            return
        words = getattr(struct, f"_{name}_words")
        if storage is Storage.TABLE:
            value = np.ascontiguousarray(value, self.member.dtype)
            value = value.reshape((0,) * len(self.member.shape)) if value.shape == (0,) else value
            if value.ndim != len(self.member.shape):
                raise ValueError(f"{name} is declared with {len(self.member.shape)} dimensions, not {value.ndim}")
            words[:] = (value.ctypes.data, *value.shape)
        elif storage is Storage.STRUCT:
            words[0] = address_of(value)
        else:
            value = tuple(value)
            addresses = (ctypes.c_int64 * len(value))(*map(address_of, value))
            struct.__dict__[f"_{name}_addresses"] = addresses
            words[:] = (ctypes.addressof(addresses), len(value))
        struct.__dict__[name] = value


def _enumeration(member: Member) -> property:
    number = f"_{member.name}_number"
    return property(
        lambda struct: member.target(getattr(struct, number)), lambda struct, value: setattr(struct, number, value)
    )


class Struct:
    """A record that compiled functions can take. Its annotations are its members, and all start as zero.

    A member is a `float`, `int`, `bool`, `IntEnum`, `Address`, table (`Reals`, `Integers`, ...), another struct, or a
    `Sequence` of structs. Anything else is an ordinary attribute that only Python sees.
    """

    _layout: ClassVar[Layout]

    def __new__(cls, *arguments: Any, **values: Any) -> Self:
        return typing.cast(Self, layout_of(cls).allocate())

    def __init__(self, **values: Any) -> None:
        for name, value in values.items():
            if name not in self._layout.members:
                raise TypeError(f"{type(self).__name__} has no member {name}")
            setattr(self, name, value)

    def __reduce__(self) -> tuple[Any, ...]:
        return functools.partial(self._layout.owner, **{name: getattr(self, name) for name in self._layout.members}), ()

    @classmethod
    def _members(cls) -> tuple[Member, ...]:
        hints = typing.get_type_hints(cls, include_extras=True)
        return tuple(filter(None, (member_for(name, hint) for name, hint in hints.items())))


def member_for(name: str, hint: Any) -> Member | None:
    """How a member with this annotation is stored, or None if it is not."""
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if hint in (float, int, bool):
        return Member(name, Storage.SCALAR, np.dtype(hint).name)
    if hint == Address:
        return Member(name, Storage.SCALAR, holds_addresses=True)
    if hint == Addresses:
        return Member(name, Storage.TABLE, shape=(0,), holds_addresses=True)
    if origin is Annotated:
        return Member(name, Storage.TABLE, arguments[1], (0,) * arguments[2])
    if is_subclass(hint, enum.IntEnum):
        return Member(name, Storage.SCALAR, target=hint)
    if is_subclass(hint, Struct):
        return Member(name, Storage.STRUCT, target=hint)
    if is_subclass(origin, typing.Sequence) and is_subclass(arguments[0], Struct):
        return Member(name, Storage.ROWS, target=arguments[0])
    return None


def is_subclass(candidate: Any, base: Any) -> bool:
    return isinstance(candidate, type) and issubclass(candidate, base)


def layout_of(struct_class: type[Struct]) -> Layout:
    if "_layout" not in vars(struct_class):
        struct_class._layout = Layout(struct_class, struct_class._members())
    return struct_class._layout


def address_of(struct: Any, member: str | None = None) -> int:
    """The address of a struct, or of one of its members."""
    offset: int = struct._layout.offsets[member] if member else 0
    return ctypes.addressof(struct) + offset
