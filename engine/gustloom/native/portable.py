"""A program's code for another machine, where there is no Python."""

from __future__ import annotations

import re

import llvmlite.binding as llvm

from gustloom.errors import InputError, listing
from gustloom.native import cache
from gustloom.native.program import Program, optimise

_C_LIBRARY = {
    *("sin", "cos", "tan", "asin", "acos", "atan", "atan2", "sinh", "cosh", "tanh", "asinh", "acosh", "atanh"),
    *("exp", "exp2", "expm1", "log", "log2", "log10", "log1p", "pow", "sqrt", "cbrt", "hypot", "erf", "erfc"),
    *("floor", "ceil", "trunc", "round", "rint", "fmod", "fabs", "ldexp", "nextafter", "memcpy", "memmove", "memset"),
}
# numba's helpers that are the C library's function under another name.
_RENAMED = {"numba_erf": "erf", "numba_erfc": "erfc", "numba_ldexp": "ldexp", "numba_nextafter": "nextafter"}


def symbol_of(program: Program, entry: str) -> str:
    return f"gustloom_{program.key[:12]}_{entry}"


def object_code(program: Program, triple: str) -> bytes:
    """An object file that defines each entry's `symbol_of`, hidden, and needs only the C library."""
    name = f"{program.key}-{triple}"
    if (stored := cache.read(name)) is not None:
        return stored
    fix = "change the kernel, or export it with `--runtime worker`"
    if not program.relocatable:
        raise InputError(f"{program.title} reads a large global array", "make it a `gl.table()` that `prepare` fills")
    text = re.sub(r'"target-(cpu|features)"="[^"]*"', "", str(llvm.parse_bitcode(program.bitcode())))
    if "@llvm.x86." in text or "@llvm.aarch64." in text:
        raise InputError(f"{program.title} uses an instruction that only this processor has", fix)
    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    machine = llvm.Target.from_triple(triple).create_target_machine(reloc="pic", codemodel="small", opt=3)
    module = llvm.parse_assembly(text)
    module.triple, module.data_layout = triple, str(machine.target_data)
    for function in module.functions:
        if function.name.removeprefix("gustloom_") in program.addresses and not function.is_declaration:
            function.name, function.visibility = symbol_of(program, function.name.removeprefix("gustloom_")), "hidden"
        elif function.name in _RENAMED:
            function.name = _RENAMED[function.name]
    needs = optimise(module, machine)
    if foreign := [name for name in needs if name not in _C_LIBRARY and name.removesuffix("f") not in _C_LIBRARY]:
        raise InputError(f"{program.title} calls {listing(foreign)}, which only numba's own runtime has", fix)
    code: bytes = machine.emit_object(module)
    cache.write(name, code)
    return code
