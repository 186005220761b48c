"""Sets up the CVODE that FMPy ships, to call the compiled `exchange` with no Python between."""

from __future__ import annotations

import ctypes
import functools
from contextlib import ExitStack
from typing import Any

import gustloom as gl
from gustloom.extend import Program, address_of, compile_program
from gustloom_fmi import exchange
from gustloom_fmi.exchange import Exchange, Solver

_BDF = 2
_FAILURES = {
    -2: "the tolerance is too tight for it",
    -3: "it cannot meet the tolerance with any step",
    -4: "its iteration does not converge with any step",
    **dict.fromkeys((-8, -9, -10, -11), "the FMU's derivatives are NaN or infinite"),
}
# CVODE calls `int f(double time, void *given, void *wanted, void *model)`, and an entry takes the model and the time.
_ADAPTER = """
define i32 @{name}(double %time, ptr %given, ptr %wanted, ptr %model) {{
  store ptr %given, ptr %model
  %second = getelementptr i64, ptr %model, i64 1
  store ptr %wanted, ptr %second
  %answer = call i32 inttoptr (i64 {entry} to ptr)(ptr %model, double %time, double 0.0)
  ret i32 %answer
}}"""


@functools.cache
def program() -> Program:
    names = ("start", "begin", "step", "update", "save", "restore", "derivatives", "indicators")
    return compile_program(Exchange, {name: getattr(exchange, name) for name in names}, "the Model Exchange solver")


@functools.cache
def _adapters() -> Any:
    import llvmlite.binding as llvm

    code = "".join(
        _ADAPTER.format(name=name, entry=program().addresses[name]) for name in ("derivatives", "indicators")
    )
    machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(jit=True)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(code), machine)
    engine.finalize_object()
    return engine


@functools.cache
def _function(name: str) -> int:
    try:
        from fmpy.sundials import libraries
    except OSError as error:
        raise gl.ModelError(f"Model Exchange needs CVODE, and FMPy has none for this platform: {error}") from error
    homes = (each for each in vars(libraries).values() if isinstance(each, ctypes.CDLL) and hasattr(each, name))
    return ctypes.cast(getattr(next(homes), name), ctypes.c_void_p).value or 0


def _call(name: str, *arguments: float) -> int:
    """Only the functions that make something have an answer worth reading."""
    kinds = [ctypes.c_double if isinstance(each, float) else ctypes.c_int64 for each in arguments]
    return int(ctypes.CFUNCTYPE(ctypes.c_int64, *kinds)(_function(name))(*arguments))


def attach_solver(model: Exchange, cleanup: ExitStack) -> None:
    """Backward differences, with a dense Jacobian from difference quotients."""

    def made(name: str, freeing: str, *arguments: int) -> int:
        if not (thing := _call(name, *arguments)):
            raise gl.ModelError(f"there is not enough memory for a solver of {model.state_count} states")
        cleanup.callback(_call, freeing, thing)
        return thing

    context, memory, count = ctypes.c_int64(), ctypes.c_int64(), max(model.state_count, 1)
    _call("SUNContext_Create", 0, ctypes.addressof(context))
    cleanup.callback(lambda: _call("SUNContext_Free", ctypes.addressof(context)))
    _call("SUNContext_ClearErrHandlers", context.value)
    states, tolerances = (
        made("N_VMake_Serial", "N_VDestroy", count, data, context.value) for data in (model.states, model.tolerances)
    )
    matrix = made("SUNDenseMatrix", "SUNMatDestroy", count, count, context.value)
    linear_solver = made("SUNLinSol_Dense", "SUNLinSolFree", states, matrix, context.value)
    memory.value = _call("CVodeCreate", _BDF, context.value)
    cleanup.callback(lambda: _call("CVodeFree", ctypes.addressof(memory)))
    for name, *arguments in (
        ("Init", _adapters().get_function_address("derivatives"), 0.0, states),
        ("SetUserData", address_of(model)),
        ("RootInit", model.indicator_count, _adapters().get_function_address("indicators")),
        ("SetLinearSolver", linear_solver, matrix),
        ("SetMaxHnilWarns", -1),
        ("SetNoInactiveRootWarn",),
    ):
        _call(f"CVode{name}", memory.value, *arguments)
    model.solver = Solver(
        memory=memory.value, states=states, tolerances=tolerances, advance=_function("CVode"),
        restart=_function("CVodeReInit"), set_stop_time=_function("CVodeSetStopTime"),
        set_tolerances=_function("CVodeSVtolerances"),
    )  # fmt: skip


def explain_failure(flag: int) -> str:
    return _FAILURES.get(flag, f"CVODE returned {flag}")
