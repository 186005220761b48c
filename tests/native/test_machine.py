"""Each function of `machine`, compiled and plain, against NumPy and Python's integers."""

import ctypes

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gustloom.extend import Address, Integers, Status, Struct, compile_program, machine

WORD = 8


class Operands(Struct):
    source: Address
    target: Address
    factor: float
    words: Integers


def eliminate(it):
    lanes = machine.less_multiple(machine.read_lanes(it.target), it.factor, machine.read_lanes(it.source))
    machine.write_lanes(it.target, lanes)


def move(it):
    machine.write_single(it.target, machine.read_real(it.source))
    machine.write_real(it.target + WORD, machine.read_single(it.target))
    machine.write_integer(it.target + 2 * WORD, machine.bits_of_real(it.factor))
    machine.write_real(it.target + 3 * WORD, machine.real_from_bits(machine.read_integer(it.source)))
    machine.copy_bytes(it.target + 4 * WORD, it.source + WORD, 2 * WORD)
    machine.write_real(it.target + 6 * WORD, machine.with_element((1.0, 2.0), it.words[0], it.factor)[1])


def multiply(it):
    it.words[3], it.words[4] = machine.wide_product(it.words[0], it.words[1], it.words[2])


def call_back(it):
    before = machine.ticks()
    it.words[1] = machine.call(it.source, it.words[0], it.factor)
    it.words[2] = machine.ticks() - before


@pytest.fixture(scope="module", params=["compiled", "plain"])
def run(request):
    entries = {each.__name__: each for each in (eliminate, move, multiply, call_back)}
    program = compile_program(Operands, entries, "a test")

    def run(function, **members):
        operands = Operands(**members)
        if request.param == "plain":
            function(operands)
        else:
            assert program.run(function.__name__, operands) == Status.OK
        return operands

    return run


@given(seed=st.integers(0, 2**32), first=st.integers(0, machine.LANES - 1))
def test_lanes_are_worked_on_at_any_alignment_and_their_neighbours_stay(run, seed, first):
    # Small whole numbers make one rounding and two the same.
    source, target = np.random.default_rng(seed).integers(-999, 999, (2, 3 * machine.LANES)).astype(float)
    expected = target.copy()
    expected[first : first + machine.LANES] -= 2.5 * source[1 : 1 + machine.LANES]
    run(eliminate, source=source[1:].ctypes.data, target=target[first:].ctypes.data, factor=2.5)
    assert target.tolist() == expected.tolist()


def test_memory_is_read_and_written_in_each_width(run):
    source, target = np.array([0.1, -2.0, 3.0]), np.zeros(7)
    run(move, source=source.ctypes.data, target=target.ctypes.data, factor=7.5, words=[1])
    assert target.view(np.float32)[:2].tolist() == [np.float32(0.1), 0]
    assert target[1:].tolist() == [np.float32(0.1), 7.5, 0.1, -2, 3, 7.5]


@given(numbers=st.tuples(*[st.integers(0, 2**64 - 1)] * 3))
def test_a_wide_product_keeps_all_its_bits(run, numbers):
    words = run(multiply, words=np.array([*numbers, 0, 0], np.uint64).view(np.int64)).words
    assert tuple(words.view(np.uint64)[3:].tolist()) == divmod(numbers[0] * numbers[1] + numbers[2], 2**64)


def test_a_c_function_gets_words_and_doubles_and_takes_time(run):
    function = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_int64, ctypes.c_double)(lambda a, b: round(a / 2**40 - b))
    words = run(call_back, source=ctypes.cast(function, ctypes.c_void_p).value, factor=9, words=[2**42, 0, 0]).words
    assert words[1] == -5
    assert words[2] > 0
