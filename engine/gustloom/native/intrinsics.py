"""The compiled twins of the functions in `machine`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.cpython.unsafe.tuple import tuple_setitem
from numba.extending import intrinsic, models, register_model

from gustloom.native import machine

_WORD, _DOUBLE, _SINGLE = ir.IntType(64), ir.DoubleType(), ir.FloatType()
_VECTOR = ir.VectorType(_DOUBLE, machine.LANES)


class _LanesType(types.Type):
    pass


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def _twin(signature: Any, emit: Callable[..., Any]) -> Any:
    """An intrinsic with a fixed signature, whose body is `emit(builder, *arguments)`."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        result = emit(builder, *arguments)
        return context.get_dummy_value() if signature.return_type == types.none else result

    typers: dict[int, Callable[..., Any]] = {
        0: lambda typing: (signature, generate),
        1: lambda typing, first: (signature, generate),
        2: lambda typing, first, second: (signature, generate),
        3: lambda typing, first, second, third: (signature, generate),
    }
    return intrinsic(typers[len(signature.args)])


def _pointer(builder: Any, address: Any, kind: Any) -> Any:
    return builder.inttoptr(address, kind.as_pointer())


def _load(kind: Any) -> Callable[..., Any]:
    return lambda builder, address: builder.load(_pointer(builder, address, kind), align=1)


def _store(builder: Any, address: Any, value: Any) -> None:
    builder.store(value, _pointer(builder, address, value.type), align=1)


def _copy(builder: Any, target: Any, source: Any, count: Any) -> None:
    byte = ir.IntType(8)
    cgutils.raw_memmove(builder, _pointer(builder, target, byte), _pointer(builder, source, byte), count, 1)


def _wide_product(builder: Any, *words: Any) -> Any:
    wide = ir.IntType(128)
    left, right, addend = (builder.zext(word, wide) for word in words)
    total = builder.add(builder.mul(left, right), addend)
    return cgutils.pack_array(builder, [builder.trunc(half, _WORD) for half in (builder.lshr(total, wide(64)), total)])


def _less_multiple(builder: Any, lanes: Any, factor: Any, others: Any) -> Any:
    index = ir.IntType(32)
    first = builder.insert_element(_VECTOR(ir.Undefined), factor, index(0))
    factors = builder.shuffle_vector(first, first, ir.VectorType(index, machine.LANES)(None))
    return builder.fsub(lanes, builder.fmul(factors, others, flags=["contract"]), flags=["contract"])


def _ticks(builder: Any) -> Any:
    counter = cgutils.get_or_insert_function(builder.module, ir.FunctionType(_WORD, []), "llvm.readcyclecounter")
    return builder.call(counter, [])


@intrinsic
def _call(typing: Any, function: Any, *arguments: Any) -> Any:
    if len(arguments) == 1 and isinstance(arguments[0], types.BaseTuple):
        arguments = tuple(arguments[0])
    kinds = [types.float64 if isinstance(kind, types.Float) else types.int64 for kind in arguments]

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        passed = cgutils.unpack_tuple(builder, values[1])
        prototype = ir.FunctionType(ir.IntType(32), [value.type for value in passed])
        return builder.sext(builder.call(builder.inttoptr(values[0], prototype.as_pointer()), passed), _WORD)

    return types.int64(types.int64, types.StarArgTuple.from_types(kinds)), generate


_integer, _real, _lanes = types.int64, types.float64, _LanesType("lanes")

TWINS: dict[Any, Any] = {
    machine.read_real: _twin(_real(_integer), _load(_DOUBLE)),
    machine.write_real: _twin(types.none(_integer, _real), _store),
    machine.read_integer: _twin(_integer(_integer), _load(_WORD)),
    machine.write_integer: _twin(types.none(_integer, _integer), _store),
    machine.read_single: _twin(types.float32(_integer), _load(_SINGLE)),
    machine.write_single: _twin(types.none(_integer, types.float32), _store),
    machine.read_lanes: _twin(_lanes(_integer), _load(_VECTOR)),
    machine.write_lanes: _twin(types.none(_integer, _lanes), _store),
    machine.less_multiple: _twin(_lanes(_lanes, _real, _lanes), _less_multiple),
    machine.copy_bytes: _twin(types.none(_integer, _integer, _integer), _copy),
    machine.call: _call,
    machine.ticks: _twin(_integer(), _ticks),
    machine.with_element: tuple_setitem,
    machine.real_from_bits: _twin(_real(_integer), lambda builder, bits: builder.bitcast(bits, _DOUBLE)),
    machine.bits_of_real: _twin(_integer(_real), lambda builder, value: builder.bitcast(value, _WORD)),
    machine.wide_product: _twin(types.UniTuple(_integer, 2)(_integer, _integer, _integer), _wide_product),
}
