"""Calling models, and moving values between them.

Functions that call a model return whether it went well. If not, the node says why; nothing else is written, so
threads can use them.
"""

from __future__ import annotations

from gustloom.master.plan import Block, Link, Node, Trouble
from gustloom.native.machine import (
    STATUS_MASK,
    Status,
    bits_of_real,
    call,
    copy_bytes,
    read_integer,
    read_real,
    write_integer,
)


def carried(link: Link) -> int:
    """The word that a link delivers now: an integer, or a real's bits."""
    if not link.to_real:
        return read_integer(link.source)
    value = read_real(link.source) if link.from_real else float(read_integer(link.source))
    return bits_of_real(value * link.scale + link.offset)


def take_inputs(node: Node) -> None:
    for link in node.links:
        write_integer(link.target, carried(link))


def blame(node: Node, trouble: Trouble, detail: int, time: float) -> bool:
    node.trouble, node.detail, node.trouble_time = trouble, detail, time
    return False


def enter(node: Node, entry: int, time: float, dt: float) -> bool:
    if not entry:
        return True
    node.busy, node.called_at = True, time
    status = call(entry, node.context, time, dt)
    node.busy = False
    if status & STATUS_MASK == Status.ENDED:
        node.ending = status
    elif status:
        return blame(node, Trouble.STATUS, status, time)
    return True


def outputs_are_bounded(node: Node, time: float) -> bool:
    for index in range(len(node.watched)):
        if not abs(read_real(node.watched[index])) < node.limits[index]:
            return blame(node, Trouble.UNBOUNDED, index, time)
    return True


def save_block(block: Block) -> None:
    copy_bytes(block.copy.ctypes.data, block.live, len(block.copy))


def restore_block(block: Block) -> None:
    copy_bytes(block.live, block.copy.ctypes.data, len(block.copy))


def save(node: Node) -> bool:
    save_block(node.memory)
    node.saved_time = node.time
    return enter(node, node.save, node.time, 0.0)


def restore(node: Node) -> bool:
    restore_block(node.memory)
    node.time, node.ending = node.saved_time, 0
    return enter(node, node.restore, node.time, 0.0)
