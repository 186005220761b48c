"""The memory that the compiled loop works on."""

from __future__ import annotations

import enum
from collections.abc import Sequence

from gustloom.native.structs import Address, IntegerMatrix, Integers, Struct


class Link(Struct):
    """Carries one scalar to an input, or to a column of the results."""

    source: Address
    target: Address
    scale: float
    offset: float
    from_real: bool
    to_real: bool


class Node(Struct):
    """A model, with the addresses of `Entries`."""

    number: int
    context: Address
    start: Address
    begin: Address
    step: Address
    update: Address
    links: Sequence[Link]
    watched: Integers  # the addresses of its real outputs
    started: bool


class Trouble(enum.IntEnum):
    NONE = 0
    STATUS = 1  # `detail` is what the model returned
    NOT_FINITE = 2  # `detail` indexes `watched`
    UNSETTLED = 3


class Clock(Struct):
    """Time is (origin + count * stride) / divisor, so it does not drift, and three steps of 0.1 make 0.3."""

    origin: float
    stride: float
    divisor: float
    step: float
    stop: float
    last_count: int
    count: int
    time: float


class Plan(Struct):
    nodes: Sequence[Node]  # in the order of stepping
    start_order: Sequence[Node]
    stale: Sequence[Node]
    jacobi: bool
    clock: Clock
    columns: Sequence[Link]
    words: IntegerMatrix
    rows: int
    steps_per_row: int
    steps_to_row: int
    pause: bool  # set from another thread, to have the loop return
    finished: bool
    trouble: Trouble
    culprit: int  # the node in trouble, or the one that ended the simulation
    detail: int
    trouble_time: float
