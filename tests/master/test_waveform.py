import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.polynomial import Polynomial

from gustloom.master import waveform

cubics = st.lists(st.floats(-5, 5), min_size=4, max_size=4).map(Polynomial)
gaps = st.lists(st.floats(0.1, 2), min_size=5, max_size=5)


def history_of(polynomial, times, with_rates):
    history = waveform.History()
    for index, time in enumerate(times):
        waveform.push(history, history, time, polynomial(time)) if index else waveform.restart(
            history, time, polynomial(time)
        )
        if with_rates:
            waveform.push_rate(history, polynomial.deriv()(time))
    return history


@given(cubics, gaps, st.booleans())
def test_a_cubic_is_reproduced_from_uneven_samples(cubic, gaps, with_rates):
    times = np.cumsum(gaps)[: 2 if with_rates else 5]
    coefficients = waveform.expand(history_of(cubic, times, with_rates), 3, 1.0)
    assert coefficients == pytest.approx(
        [cubic.deriv(order)(1.0) / [1, 1, 2, 6][order] for order in range(4)], abs=1e-6
    )


@given(cubics, gaps, st.integers(0, 3))
def test_a_lower_degree_passes_through_the_newest_samples(cubic, gaps, degree):
    times = np.cumsum(gaps)
    polynomial = waveform.expand(history_of(cubic, times, False), degree, 0.0)
    assert not any(polynomial[degree + 1 :])
    newest = times[-degree - 1 :]
    assert [waveform.value_at(polynomial, time) for time in newest] == pytest.approx(cubic(newest), abs=1e-6)


@given(cubics, st.floats(0.1, 2))
def test_three_stairs_have_the_first_three_moments_of_a_cubic(cubic, dt):
    stairs = [waveform.stair(tuple(cubic.coef), dt, third) for third in range(3)]
    for power in range(3):
        weight = Polynomial.basis(power)
        held = np.dot(stairs, np.diff(weight.integ()(np.linspace(0, dt, 4))))
        assert held == pytest.approx((cubic * weight).integ()(dt), abs=1e-9)
