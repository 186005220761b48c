"""Workers of a dask.distributed cluster, which need share no disk with us.

Each thread of a dask worker hands its calls to a process of its own. So an FMU that crashes takes no worker down,
FMUs need not be thread-safe, and every run imports its plugins afresh.
"""

from __future__ import annotations

import contextlib
import logging
import pickle
import shutil
import socket
import tempfile
import threading
import time
import uuid
import warnings
from collections.abc import Sequence
from concurrent.futures import Future, InvalidStateError
from pathlib import Path
from typing import Any

from gustloom.errors import InputError, ModelError, warn
from gustloom.study.executor import Executor, Work, mirrored
from gustloom.study.processes import Process

_CONNECT_SECONDS = 4
_IDLE_SECONDS = 60  # after which a worker drops the processes and files of a run, which may have been killed


class Cluster(Executor):
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
            from distributed.comm import get_address_host_port
        except ImportError:
            raise InputError("--scheduler needs dask.distributed", "pip install 'gustloom[cluster]'") from None
        try:
            # A client would retry a refusal until its timeout, and hangs on closing after a malformed address.
            socket.create_connection(get_address_host_port(address), _CONNECT_SECONDS).close()
            self._client: Any = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except Exception as error:
            cause = f"cannot reach a dask scheduler at {address}: {error}"
            raise InputError(cause, "start one with `dask scheduler`, and give the address that it prints") from None
        self._address, self._run, self._closed = address, uuid.uuid4().hex, False
        self._sent: dict[str | Path, Any] = {}
        self._open: dict[Any, Future[Any]] = {}
        self._threads, self._counted = sum(self._client.nthreads().values()), time.monotonic()
        if not self._threads:
            warn(f"the scheduler at {address} has no workers yet; the run waits for `dask worker {address}`")

    def width(self) -> int:
        if time.monotonic() > self._counted + 5:
            self._counted = time.monotonic()
            with contextlib.suppress(Exception):  # a lost scheduler shows in the calls
                self._threads = sum(self._client.nthreads().values())
        return max(int(self._threads), 1)

    def _on_cluster(self, what: Work | Path) -> Any:
        """Data as the result of a task: unlike scattered data, that survives the worker that holds it."""
        key = what.key if isinstance(what, Work) else what
        if key not in self._sent:
            content = what.packed if isinstance(what, Work) else what.read_bytes()
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                self._sent[key] = self._client.submit(bytes, content, pure=False)
        return self._sent[key]

    def submit(self, work: Work, argument: Any, files: Sequence[Path] = ()) -> Future[Any]:
        if self._closed:
            raise KeyboardInterrupt
        if self._client.status != "running":
            raise ConnectionError(f"lost the scheduler at {self._address}")
        names, contents = [mirrored(path).as_posix() for path in files], map(self._on_cluster, files)
        call = self._run, work.key, self._on_cluster(work), pickle.dumps(argument), "\0".join(names), *contents
        remote = self._client.submit(_call, *call, key=f"gustloom-{uuid.uuid4().hex}")
        future = self._open[remote] = Future[Any]()
        remote.add_done_callback(self._finish)
        return future

    def _finish(self, remote: Any) -> None:
        with contextlib.suppress(KeyError, InvalidStateError):  # closed meanwhile
            future = self._open[remote]
            try:
                future.set_result(pickle.loads(remote.result()))
            except ModelError as error:
                future.set_exception(error)
            except BaseException as error:
                future.set_exception(ConnectionError(f"the cluster at {self._address} gave up the work: {error}"))
            del self._open[remote]

    def close(self) -> None:
        if self._closed:
            return
        self._closed = True
        for future in list(self._open.values()):
            with contextlib.suppress(InvalidStateError):
                future.set_exception(KeyboardInterrupt())
        quiet = logging.getLogger("distributed")
        level = quiet.level
        quiet.setLevel(logging.CRITICAL)
        with contextlib.suppress(Exception):
            if self._client.status == "running":
                self._client.cancel(list(self._open))
                self._client.run(_leave, self._run, on_error="ignore", callback_timeout=_CONNECT_SECONDS)
        with contextlib.suppress(Exception):
            self._client.close(_CONNECT_SECONDS)
        quiet.setLevel(level)


class _Guest:
    """What one run keeps on one dask worker."""

    def __init__(self) -> None:
        from distributed import get_worker

        # dask removes this folder's parent, even that of a worker that was killed.
        self.mirror = Path(tempfile.mkdtemp(prefix="gustloom-", dir=get_worker().local_directory))
        self.processes: dict[int, Process] = {}
        self.busy, self.used = 0, time.monotonic()


_guests: dict[str, _Guest] = {}
_lock = threading.RLock()


def _call(run: str, key: str, packed: bytes, argument: bytes, names: str, *contents: bytes) -> bytes:
    with _lock:
        if run not in _guests:
            _guests[run] = _Guest()
            threading.Thread(target=_leave_when_idle, args=(run,), daemon=True).start()
        guest = _guests[run]
        for name, content in zip(names.split("\0"), contents, strict=False):
            if not (path := guest.mirror / name).exists():
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(content)
        process = guest.processes.setdefault(threading.get_ident(), Process())
        guest.busy += 1
    try:
        return pickle.dumps(process.call(Work(key, packed), argument, guest.mirror))
    except KeyboardInterrupt:  # which would stop the dask worker
        raise ModelError("the run has ended") from None
    finally:
        with _lock:
            guest.busy, guest.used = guest.busy - 1, time.monotonic()


def _leave_when_idle(run: str) -> None:
    while guest := _guests.get(run):
        with _lock:
            if not guest.busy and time.monotonic() > guest.used + _IDLE_SECONDS:
                _leave(run)
        time.sleep(1)


def _leave(run: str) -> None:
    with _lock:
        if guest := _guests.pop(run, None):
            for process in guest.processes.values():
                process.end()
            shutil.rmtree(guest.mirror, ignore_errors=True)
