"""Compiled programs, kept on disk as object code. Loading one needs LLVM but not numba, which is slow to start."""

from __future__ import annotations

import contextlib
import functools
import hashlib
import json
import os
import sys
import tempfile
import threading
from collections.abc import Callable, Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any

from gustloom.errors import log
from gustloom.native.machine import STATUS_BITS, Entry
from gustloom.native.sources import Sources
from gustloom.native.structs import Layout, Struct, address_of, layout_of


class Program:
    """Native entry points, each `int entry(void *struct, double time, double dt)`. They live as long as the process."""

    def __init__(self, header: dict[str, Any], code: bytes) -> None:
        import llvmlite.binding as llvm

        if header["needs_numba"] or sys.platform != "linux":
            # numba tells LLVM where its own helpers and, on other systems, the C maths functions are.
            from numba.core.registry import cpu_target

            cpu_target.target_context.refresh()
        self._messages: list[str] = header["messages"]
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _host_machine())
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        self._engine.finalize_object()
        self.addresses: dict[str, int] = {
            name: self._engine.get_function_address(f"gustloom_{name}") for name in header["entries"]
        }
        self._entries = {name: Entry(address) for name, address in self.addresses.items()}

    def run(self, entry: str, struct: Struct, time: float = 0.0, dt: float = 0.0) -> int:
        return int(self._entries[entry](address_of(struct), time, dt))

    def has_message(self, status: int) -> bool:
        return status >> STATUS_BITS > 0

    def message(self, status: int) -> str:
        """The message of the exception that a status stands for."""
        return self._messages[status >> STATUS_BITS]


_loaded: dict[str, Program] = {}
_lock = threading.Lock()


def compile_program(
    struct: type[Struct] | Layout, entries: Mapping[str, Callable[..., Any]], title: str, *, checked: bool = False
) -> Program:
    """Compile functions of a struct and up to two floats, with all that they call, or load them from the cache.

    With `checked`, a division by zero or an index out of bounds is an error, as it is in Python.
    """
    layout = struct if isinstance(struct, Layout) else layout_of(struct)
    key = hashlib.sha256(f"{Sources(layout, entries).fingerprint} {checked} {_toolchain()}".encode()).hexdigest()
    with _lock:
        if key not in _loaded:
            path = cache_folder() / "kernels" / key[:40]
            _loaded[key] = Program(*(_read(path) or _build(layout, entries, title, checked, path)))
        return _loaded[key]


def cache_folder() -> Path:
    from platformdirs import user_cache_path

    return Path(os.environ.get("GUSTLOOM_CACHE") or user_cache_path("gustloom", appauthor=False))


@functools.cache
def _toolchain() -> str:
    """All else that shapes the code: versions, the processor, and this package."""
    import llvmlite.binding as llvm

    own = hashlib.sha256(b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))))
    versions = [sys.version, *map(version, ("numba", "llvmlite", "numpy"))]
    return repr([versions, llvm.get_process_triple(), _processor(), own.hexdigest()])


@functools.cache
def _processor() -> tuple[str, str]:
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:
        features = ""
    return llvm.get_host_cpu_name(), features


def _host_machine() -> Any:
    import llvmlite.binding as llvm

    name, features = _processor()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    relocation = "static" if target.name.startswith("x86") else "default"
    return target.create_target_machine(name, features, opt=3, reloc=relocation, codemodel="jitdefault", jit=True)


def _build(
    layout: Layout, entries: Mapping[str, Callable[..., Any]], title: str, checked: bool, path: Path
) -> tuple[dict[str, Any], bytes]:
    log.info("compiling %s (only this once)", title)
    from gustloom.native.compiler import lower

    lowered, machine = lower(layout, entries, checked), _host_machine()
    lowered.optimise(machine)
    header = {
        "entries": list(entries),
        "messages": lowered.messages,
        "needs_numba": any(name.lower().startswith(("numba", "_numba", "nrt_")) for name in lowered.needs()),
    }
    code = machine.emit_object(lowered.module)
    if lowered.relocatable:
        _write(path, json.dumps(header).encode() + b"\n" + code)
    return header, code


def _write(path: Path, content: bytes) -> None:
    """Store an entry whole or not at all. A cache that cannot be written costs only time."""
    with contextlib.suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as file:
            file.write(hashlib.sha256(content).digest() + content)
        Path(file.name).replace(path)


def _read(path: Path) -> tuple[dict[str, Any], bytes] | None:
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    digest, content = stored[:32], stored[32:]
    if hashlib.sha256(content).digest() != digest:
        return None
    header, _, code = content.partition(b"\n")
    return json.loads(header), code
