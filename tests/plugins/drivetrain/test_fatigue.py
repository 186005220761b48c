import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gustloom_plugins.drivetrain.rainflow import count_cycles
from simulating import mistakes, model, run_task


def fatigue(time, values, **settings):
    data = {"time": list(map(float, time)), "values": list(map(float, values)), "unit": "kN"}
    return run_task("drivetrain.fatigue", data=data, **settings)


def totals(ranges, counts):
    summed = Counter()
    for size, count in zip(ranges, counts, strict=True):
        summed[size] += count
    return summed


def by_the_standard(samples):
    """The three-point rules of ASTM E1049, section 5.4.4, which differ from the product's four-point rule."""
    points = []
    for sample in samples:
        if len(points) > 1 and (sample - points[-1]) * (points[-1] - points[-2]) >= 0:
            points[-1] = sample
        elif not points or sample != points[-1]:
            points.append(sample)
    stack, found = [], Counter()
    for point in points:
        stack.append(point)
        while len(stack) > 2 and abs(stack[-1] - stack[-2]) >= (size := abs(stack[-2] - stack[-3])):
            found[size] += 0.5 if len(stack) == 3 else 1
            stack = stack[1:] if len(stack) == 3 else [*stack[:-3], stack[-1]]
    return found + totals(np.abs(np.diff(stack)), [0.5] * (len(stack) - 1))


def test_the_example_of_astm_e1049():
    counted = count_cycles(np.array([-2.0, 1, -3, 5, -1, 3, -4, 4, -2]))
    assert totals(*counted) == {3: 0.5, 4: 1.5, 6: 0.5, 8: 1, 9: 0.5}


@given(st.lists(st.integers(-6, 6), min_size=1, max_size=40))
def test_any_series_counts_as_by_the_standard(samples):
    ranges, counts = count_cycles(np.array(samples, float))
    assert totals(ranges, counts) == by_the_standard(samples)
    assert 2 * ranges @ counts == np.abs(np.diff(samples)).sum()


@pytest.mark.parametrize("exponent", [3, 10, 100])
def test_a_cosine_is_its_own_equivalent_load(exponent):
    time = np.linspace(0, 4, 401)
    stage = fatigue(time, 7e6 + 5e6 * np.cos(2 * math.pi * 5 * time), exponent=exponent)
    assert stage.values["equivalent_load"] == pytest.approx(1e7 * 5 ** (1 / exponent))
    assert [stage.values["cycles"], sum(stage.values["counts"]), stage.units["equivalent_load"]] == [20, 20, "kN"]


def test_the_steady_load_weighs_each_sample_by_its_time():
    values = fatigue([0, 1, 1, 4, 9], [2, 2, -1, -1, 50], exponent=3, stop=4).values
    assert values["equivalent_steady_load"] == pytest.approx(((8 + 3) / 4) ** (1 / 3))


def test_a_constant_load_does_no_damage():
    values = fatigue([0, 1, 2], [3, 3, 3]).values
    assert [values["equivalent_load"], values["cycles"], values["equivalent_steady_load"]] == [0, 0, 3]


def test_a_window_with_no_time_in_it_is_refused():
    stage = model("drivetrain.fatigue", data={"time": [0, 1], "values": [1, 2]}, start=1)
    assert "span no time" in mistakes({"stages": {"t": stage}})
