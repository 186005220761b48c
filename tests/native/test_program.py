import enum
import math
import os
import subprocess
import sys
from collections.abc import Sequence

import numpy as np
import pytest

import gustloom as gl
from gustloom.native.machine import STATUS_MASK, Status
from gustloom.native.program import compile_program
from gustloom.native.structs import Matrix, Struct
from simulating import WORKFLOWS


class Mode(enum.IntEnum):
    OFF = 0
    ON = 1


class Part(Struct):
    weight: float

    def doubled(self):
        return 2 * self.weight


class Whole(Struct):
    total: float
    flag: bool
    mode: Mode
    main: Part
    parts: Sequence[Part]
    grid: Matrix


def add_up(whole, time):
    for part in whole.parts:
        whole.total += part.doubled()
    whole.total += whole.main.weight + whole.parts[-1].weight + whole.grid[1, 2] + math.gamma(time)
    whole.flag, whole.mode = not whole.flag, Mode.ON
    if time > 5:
        raise gl.EndSimulation("über \\ done")


def new_whole():
    return Whole(main=Part(weight=100), parts=[Part(weight=1), Part(weight=10)], grid=np.arange(6).reshape(2, 3))


def test_compiled_and_plain_code_change_a_struct_alike():
    compiled, plain = new_whole(), new_whole()
    assert compile_program(Whole, {"add": add_up}, "a test").run("add", compiled, 4.0) == Status.OK
    add_up(plain, 4.0)
    assert compiled.total == plain.total == 22 + 100 + 10 + 5 + 6
    assert (compiled.flag, compiled.mode) == (True, Mode.ON)


def test_an_exception_becomes_a_status_with_its_message():
    program = compile_program(Whole, {"add": add_up}, "a test")
    status = program.run("add", new_whole(), 6.0)
    assert (status & STATUS_MASK, program.message(status)) == (Status.ENDED, "über \\ done")


def allocates(whole):
    whole.total = np.zeros(3).sum()


def misspells(whole):
    whole.total = whole.totl


@pytest.mark.parametrize(("function", "reason"), [(allocates, "allocates memory"), (misspells, "totl")])
def test_code_that_cannot_compile_says_why(function, reason):
    with pytest.raises(gl.ModelError, match=reason):
        compile_program(Whole, {"run": function}, "a test")


SCRIPT = """
    import logging, sys
    import laws
    from gustloom.native.program import compile_program
    from gustloom.native.structs import Struct

    class Box(Struct):
        value: float

    def fill(box):
        box.value = laws.force(3.0)

    logging.basicConfig(level=logging.INFO, stream=sys.stdout, format="%(message)s")
    box = Box()
    compile_program(Box, {"fill": fill}, "it").run("fill", box)
    print(box.value, "numba" in sys.modules)
"""


def test_the_cache_serves_only_code_that_is_current_and_whole(write, tmp_path):
    def run(stiffness, law):
        write(f"STIFFNESS = {stiffness}\ndef force(x):\n    return {law}\n", "laws.py")
        environment = os.environ | {"GUSTLOOM_CACHE": str(tmp_path / "cache")}
        done = subprocess.run([sys.executable, "-B", "script.py"], env=environment, capture_output=True, text=True)
        return done.stdout.split("\n")[:-1] or done.stderr

    write(SCRIPT, "script.py")
    compiling = "compiling it (only this once)"
    assert run(2, "STIFFNESS * x") == [compiling, "6.0 True"]
    assert run(2, "STIFFNESS * x") == [f"6.0 {sys.platform != 'linux'}"]
    assert run(5, "STIFFNESS * x") == [compiling, "15.0 True"]
    assert run(5, "STIFFNESS + x") == [compiling, "8.0 True"]
    for entry in (tmp_path / "cache" / "kernels").iterdir():
        entry.write_bytes(entry.read_bytes()[:-20])
    assert run(5, "STIFFNESS + x") == [compiling, "8.0 True"]


def test_kernels_that_call_methods_and_helpers_are_cached_too():
    command = [sys.executable, "-m", "gustloom", "run", WORKFLOWS / "vawt_10kw.yaml", "--no-cache"]
    _, second = (subprocess.run(command, capture_output=True, text=True) for _ in range(2))
    assert "results:" in second.stdout
    assert "compiling" not in second.stderr
