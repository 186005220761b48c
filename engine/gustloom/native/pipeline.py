"""A numba pipeline that stops at LLVM's intermediate code.

numba optimises and assembles every function, with all that it calls, over again at each level of the call tree. Only
the whole program is wanted here, so that is done once, at the end, which compiles the master three times as fast.
"""

from __future__ import annotations

from types import SimpleNamespace
from typing import Any

from numba.core.codegen import CPUCodeLibrary
from numba.core.compiler import Compiler


class _UnassembledLibrary(CPUCodeLibrary):
    @property
    def codegen(self) -> Any:
        real = self._codegen
        wanted = {name: getattr(real, name) for name in ("create_library", "insert_unresolved_ref")}
        return SimpleNamespace(set_env=lambda name, environment: None, **wanted)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._verify_declare_only_symbols()
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class _Pipeline(Compiler):
    def __init__(self, typing: Any, target: Any, library: Any, *rest: Any) -> None:
        super().__init__(typing, target, _UnassembledLibrary(target.codegen(), "gustloom"), *rest)


# Without numba's runtime nothing can allocate, and no reference counts slow the code.
OPTIONS = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "pipeline_class": _Pipeline}
