"""The Python end of a worker FMU. The C end, with the format of the messages, is export/runtime/worker.h."""

from __future__ import annotations

import json
import os
import signal
import struct
import sys
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

if TYPE_CHECKING:
    from gustloom.extend import Session

_HEADER = struct.Struct("<qddq")
_GREETING = int.from_bytes(b"GSTLOOM1", "little")
_ENTRIES = ("start", "step", "update")
_SAVE, _RESTORE, _STEP_AND_UPDATE = 3, 4, 5
_FAILED = 3


def _take_channel() -> tuple[BinaryIO, BinaryIO]:
    """Keep standard input and output for the messages. What a model prints goes to standard error."""
    reader, writer = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    try:
        os.dup2(2, 1)
    except OSError:
        os.dup2(nowhere, 1)
    return reader, writer


def _obey(session: Session, command: int, time: float, dt: float, state: bytes) -> tuple[int, bytes]:
    try:
        if command == _SAVE:
            return 0, session.save()
        if command == _RESTORE:
            session.restore(state)
            return 0, b""
    except Exception as error:
        return _FAILED, f"{type(error).__name__}: {error}".encode("utf-8", "replace")
    status = session.advance(time, dt) if command == _STEP_AND_UPDATE else session.call(_ENTRIES[command], time, dt)
    return status, session.message.encode("utf-8", "replace")


def serve(resources: Path) -> None:
    # Ctrl-C is for the host, which ends this process by closing the channel.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    reader, writer = _take_channel()

    def send(code: int, words: bytes, more: bytes) -> None:
        writer.write(_HEADER.pack(code, 0, 0, len(more)) + words + more)
        writer.flush()

    try:
        from gustloom.extend import Session

        session = Session(json.loads((resources / "model.json").read_bytes()), resources)
    except Exception as error:
        return send(_GREETING, b"", (" ".join(str(error).split()) or repr(error)).encode("utf-8", "replace"))
    send(_GREETING, b"", b"")
    words = session.words.data.cast("B")
    try:
        while len(message := reader.read(_HEADER.size + len(words))) == _HEADER.size + len(words):
            command, time, dt, size = _HEADER.unpack_from(message)
            words[:] = message[_HEADER.size :]
            status, more = _obey(session, command, time, dt, reader.read(size) if size else b"")
            send(status, bytes(words), more)
    except ConnectionError:
        pass
    finally:
        session.close()


if __name__ == "__main__":
    serve(Path(sys.argv[1]))
