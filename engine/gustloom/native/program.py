"""Compiled programs, kept on disk as object code. Loading one needs LLVM but not numba, which is slow to start."""

from __future__ import annotations

import functools
import hashlib
import json
import sys
import threading
from collections.abc import Callable, Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any

from gustloom.errors import log
from gustloom.native import cache
from gustloom.native.machine import STATUS_BITS, Entry
from gustloom.native.sources import Sources
from gustloom.native.structs import Layout, Struct, address_of, layout_of

Entries = Mapping[str, Callable[..., Any]]


class Program:
    """Native entry points, each `int entry(void *struct, double time, double dt)`. They live as long as the process."""

    def __init__(self, key: str, layout: Layout, entries: Entries, title: str, checked: bool) -> None:
        import llvmlite.binding as llvm

        self.key, self.title, self._source = key, title, (layout, entries, checked)
        line, _, code = (cache.read(key) or self._build()).partition(b"\n")
        header = json.loads(line)
        if header["needs_numba"] or sys.platform != "linux":
            # numba tells LLVM where its own helpers and, on other systems, the C maths functions are.
            from numba.core.registry import cpu_target

            cpu_target.target_context.refresh()
        self.messages: list[str] = header["messages"]
        self.relocatable: bool = header["relocatable"]
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _host_machine())
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        self._engine.finalize_object()
        self.addresses: dict[str, int] = {
            name: self._engine.get_function_address(f"gustloom_{name}") for name in entries
        }
        self._entries = {name: Entry(address) for name, address in self.addresses.items()}

    def _build(self) -> bytes:
        log.info("compiling %s (only this once)", self.title)
        from gustloom.native.compiler import DYNAMIC, lower

        lowered, machine = lower(*self._source), _host_machine()
        bitcode = lowered.module.as_bitcode()
        needs_numba = any(
            name.lower().startswith(("numba", "_numba", "nrt_")) for name in optimise(lowered.module, machine)
        )
        # Code that holds an address of this process, as it does for a large global array, is good for no other.
        relocatable = not any(each.name.startswith(DYNAMIC) for each in lowered.module.global_variables)
        header = {"messages": lowered.messages, "relocatable": relocatable, "needs_numba": needs_numba}
        content: bytes = json.dumps(header).encode() + b"\n" + machine.emit_object(lowered.module)
        if relocatable:
            cache.write(f"{self.key}-bitcode", bitcode)
            cache.write(self.key, content)
        return content

    def bitcode(self) -> bytes:
        """The program before it was optimised for this processor."""
        if (stored := cache.read(f"{self.key}-bitcode")) is not None:
            return stored
        from gustloom.native.compiler import lower

        return bytes(lower(*self._source).module.as_bitcode())

    def run(self, entry: str, struct: Struct, time: float = 0.0, dt: float = 0.0) -> int:
        return int(self._entries[entry](address_of(struct), time, dt))

    def has_message(self, status: int) -> bool:
        return status >> STATUS_BITS > 0

    def message(self, status: int) -> str:
        """The message of the exception that a status stands for."""
        return self.messages[status >> STATUS_BITS]


_loaded: dict[str, Program] = {}
_lock = threading.Lock()


def compile_program(struct: type[Struct] | Layout, entries: Entries, title: str, *, checked: bool = False) -> Program:
    """Compile functions of a struct and up to two floats, with all that they call, or load them from the cache.

    With `checked`, a division by zero or an index out of bounds is an error, as it is in Python.
    """
    layout = struct if isinstance(struct, Layout) else layout_of(struct)
    key = hashlib.sha256(f"{Sources(layout, entries).fingerprint} {checked} {_toolchain()}".encode()).hexdigest()[:40]
    with _lock:
        if key not in _loaded:
            _loaded[key] = Program(key, layout, entries, title, checked)
        return _loaded[key]


def entry_at(address: int) -> tuple[Program, str]:
    """The program and the entry that an address belongs to."""
    return {at: (each, name) for each in _loaded.values() for name, at in each.addresses.items()}[address]


def optimise(module: Any, machine: Any) -> list[str]:
    """Optimise a module for a machine, and return the symbols that it still takes from elsewhere."""
    import llvmlite.binding as llvm

    passes = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=3))
    passes.getModulePassManager().run(module, passes)
    symbols = [*module.functions, *module.global_variables]
    return [symbol.name for symbol in symbols if symbol.is_declaration and not symbol.name.startswith("llvm.")]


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
