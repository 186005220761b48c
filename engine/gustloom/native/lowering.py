"""Teaches numba to read and write structs, and to call their methods."""

from __future__ import annotations

import functools
import operator
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import RefType, iternext_impl
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr, infer_global
from numba.extending import (
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    overload_method,
    register_model,
)

from gustloom.native.pipeline import OPTIONS
from gustloom.native.structs import WORD, Layout, Storage, layout_of

_WORD = ir.IntType(64)


class StructType(types.Type):
    """A pointer to a struct. `program` keeps apart programs whose methods differ; `compile` compiles a method."""

    def __init__(self, layout: Layout, program: str, compile: Callable[[Any], Any]) -> None:
        self.layout, self.program, self.compile = layout, program, compile
        super().__init__(layout.owner.__name__)

    @property
    def key(self) -> Any:
        return self.layout, self.program

    @property
    def mangling_args(self) -> Any:
        return f"{self.name}_{id(self.layout):x}_{self.program[:12]}", ()

    def member_type(self, name: str) -> Any:
        member = self.layout.members[name]
        if member.storage in (Storage.STRUCT, Storage.ROWS):
            struct = StructType(layout_of(member.target), self.program, self.compile)
            return struct if member.storage is Storage.STRUCT else RowsType(struct)
        number = numba.from_dtype(np.dtype(member.dtype))
        if member.storage is Storage.SCALAR:
            return types.IntEnumMember(member.target, number) if member.target else number
        return types.Array(number, len(member.shape), "C")


class RowsType(types.IterableType):
    """A list of structs."""

    def __init__(self, row: StructType) -> None:
        self.row = row
        super().__init__(f"list of {row}")

    @property
    def key(self) -> Any:
        return self.row

    @property
    def mangling_args(self) -> Any:
        return "Rows", (self.row,)

    @property
    def iterator_type(self) -> Any:
        return RowsIterator(self.row)


class RowsIterator(types.SimpleIteratorType):
    def __init__(self, row: StructType) -> None:
        super().__init__(f"iterator over {row}", row)

    @property
    def key(self) -> Any:
        return self.yield_type


register_model(StructType)(models.OpaqueModel)


@register_model(RowsType)
class _RowsModel(models.StructModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, [("addresses", types.CPointer(types.voidptr)), ("length", types.int64)])


@register_model(RowsIterator)
class _RowsIteratorModel(models.StructModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        members = [("rows", RowsType(kind.yield_type)), ("index", types.EphemeralPointer(types.int64))]
        super().__init__(manager, kind, members)


@infer_getattr
class _Members(AttributeTemplate):
    key = StructType

    def generic_resolve(self, struct: StructType, name: str) -> Any:
        return struct.member_type(name) if name in struct.layout.members else None


def _word(builder: Any, struct: Any, offset: int, kind: Any) -> Any:
    return builder.bitcast(builder.gep(struct, [_WORD(offset)], inbounds=True), kind.as_pointer())


@lower_getattr_generic(StructType)
def _read_member(context: Any, builder: Any, kind: StructType, struct: Any, name: str) -> Any:
    member, offset, result = kind.layout.members[name], kind.layout.offsets[name], kind.member_type(name)
    if member.storage not in (Storage.ARRAY, Storage.TABLE):
        return context.unpack_value(builder, result, _word(builder, struct, offset, context.get_data_type(result)))
    element = context.get_data_type(result.dtype)
    if member.storage is Storage.ARRAY:
        data, shape = _word(builder, struct, offset, element), [_WORD(length) for length in member.shape]
    else:
        data = builder.load(_word(builder, struct, offset, element.as_pointer()))
        shape = [builder.load(_word(builder, struct, offset + WORD * (axis + 1), _WORD)) for axis in range(result.ndim)]
    strides = [_WORD(context.get_abi_sizeof(element))]
    for length in reversed(shape[1:]):
        strides.insert(0, builder.mul(strides[0], length))
    array = context.make_array(result)(context, builder)
    context.populate_array(array, data=data, shape=shape, strides=strides, itemsize=strides[-1], meminfo=None)
    return array._getvalue()


@lower_setattr_generic(StructType)
def _write_member(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    (kind, given), (struct, value) = signature.args, arguments
    if kind.layout.members[name].storage is not Storage.SCALAR:
        raise numba.TypingError(f"compiled code cannot replace {name}; assign to its elements")
    wanted = kind.member_type(name)
    if isinstance(given, types.Float) and not isinstance(wanted, types.Float):
        raise numba.TypingError(f"{name} is not declared as a float, but is assigned one")
    pointer = _word(builder, struct, kind.layout.offsets[name], context.get_data_type(wanted))
    context.pack_value(builder, wanted, context.cast(builder, value, given, wanted), pointer)


@infer_global(len)
class _Length(AbstractTemplate):
    def generic(self, arguments: Any, keywords: Any) -> Any:
        return types.int64(*arguments) if isinstance(arguments[0], RowsType) else None


@lower_builtin(len, RowsType)
def _length(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return context.make_helper(builder, signature.args[0], arguments[0]).length


@infer_global(operator.getitem)
class _Row(AbstractTemplate):
    def generic(self, arguments: Any, keywords: Any) -> Any:
        rows, index = arguments
        return rows.row(rows, types.int64) if isinstance(rows, RowsType) and isinstance(index, types.Integer) else None


@lower_builtin(operator.getitem, RowsType, types.int64)
def _row(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    rows, index = context.make_helper(builder, signature.args[0], arguments[0]), arguments[1]
    index = builder.select(cgutils.is_neg_int(builder, index), builder.add(index, rows.length), index)
    return builder.load(builder.gep(rows.addresses, [index]))


@lower_builtin("getiter", RowsType)
def _iterate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    iterator = context.make_helper(builder, signature.return_type)
    iterator.rows = arguments[0]
    iterator.index = cgutils.alloca_once_value(builder, _WORD(0))
    return iterator._getvalue()


@lower_builtin("iternext", RowsIterator)
@iternext_impl(RefType.UNTRACKED)
def _next_row(context: Any, builder: Any, signature: Any, arguments: Any, result: Any) -> None:
    iterator = context.make_helper(builder, signature.args[0], arguments[0])
    rows = context.make_helper(builder, RowsType(signature.args[0].yield_type), iterator.rows)
    index = builder.load(iterator.index)
    more = builder.icmp_signed("<", index, rows.length)
    result.set_valid(more)
    with builder.if_then(more):
        result.yield_(builder.load(builder.gep(rows.addresses, [index])))
        builder.store(cgutils.increment_index(builder, index), iterator.index)


@functools.cache
def allow_method(name: str) -> None:
    """Let compiled code call the method `name` of any struct that has one."""

    @overload_method(StructType, name, jit_options=OPTIONS)
    def choose(struct: Any, *arguments: Any) -> Any:
        if not hasattr(struct.layout.owner, name):
            return None
        method = struct.compile(getattr(struct.layout.owner, name))

        def forward(struct: Any, *arguments: Any) -> Any:
            return method(struct, *arguments)

        return forward
