"""What compiled code can do and Python has no syntax for: touch raw memory and call through an address.

Each function here also works uncompiled. The compiler swaps it for its twin in `intrinsics`.
"""

from __future__ import annotations

import ctypes
import enum
import struct
import time


class Status(enum.IntEnum):
    """The low byte of what an entry point returns. The bits above it are for the callee to number its messages."""

    OK = 0
    ENDED = 1
    TOO_LONG = 2
    FAILED = 3


LANES = 8
Lanes = tuple[float, ...]

STATUS_BITS = 8
STATUS_MASK = (1 << STATUS_BITS) - 1

# Every entry point is `int entry(void *context, double time, double dt)`.
Entry = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_double, ctypes.c_double)


def read_real(address: int) -> float:
    return ctypes.c_double.from_address(int(address)).value


def write_real(address: int, value: float) -> None:
    ctypes.c_double.from_address(int(address)).value = value


def read_integer(address: int) -> int:
    return ctypes.c_int64.from_address(int(address)).value


def write_integer(address: int, value: int) -> None:
    ctypes.c_int64.from_address(int(address)).value = value


def read_single(address: int) -> float:
    """Read a 32-bit float."""
    return ctypes.c_float.from_address(int(address)).value


def write_single(address: int, value: float) -> None:
    """Write a 32-bit float."""
    ctypes.c_float.from_address(int(address)).value = value


def read_lanes(address: int) -> Lanes:
    """`LANES` reals in a row, as one value for the processor's vector instructions."""
    return tuple((ctypes.c_double * LANES).from_address(int(address)))


def write_lanes(address: int, lanes: Lanes) -> None:
    (ctypes.c_double * LANES).from_address(int(address))[:] = list(lanes)


def less_multiple(lanes: Lanes, factor: float, others: Lanes) -> Lanes:
    """`lanes - factor * others`. Whether that is rounded once or twice depends on the processor."""
    return tuple(each - factor * other for each, other in zip(lanes, others, strict=True))


def copy_bytes(target: int, source: int, count: int) -> None:
    ctypes.memmove(target, source, count)


def call(function: int, *arguments: float) -> int:
    """Call a C function that returns an int. Floats pass as doubles, integers and addresses as whole words."""
    kinds = [ctypes.c_double if isinstance(argument, float) else ctypes.c_int64 for argument in arguments]
    return int(ctypes.CFUNCTYPE(ctypes.c_int, *kinds)(function)(*arguments))


def real_from_bits(bits: int) -> float:
    return float(struct.unpack("d", struct.pack("q", bits))[0])


def bits_of_real(value: float) -> int:
    return int(struct.unpack("q", struct.pack("d", value))[0])


def wide_product(left: int, right: int, addend: int) -> tuple[int, int]:
    """The upper and lower word of `left * right + addend`, with all three taken as unsigned."""
    upper, lower = divmod((int(left) % 2**64) * (int(right) % 2**64) + int(addend) % 2**64, 2**64)
    return ctypes.c_int64(upper).value, ctypes.c_int64(lower).value


def ticks() -> int:
    """A quick, steady count of time. Its unit is the processor's own, so it is only good for comparing."""
    return time.perf_counter_ns()


def with_element(values: tuple[float, ...], index: int, value: float) -> tuple[float, ...]:
    """A tuple with one element replaced."""
    return (*values[:index], value, *values[index + 1 :])
