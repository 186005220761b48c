import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gustloom.master.acceleration import Method, improve, learn, new_accelerator


def iterations_to_solve(state, mapping):
    state.weights[:], state.guess[:] = 1, 0
    for iteration in range(1, 60):
        state.result[:] = mapping(state.guess)
        learn(state, iteration == 1)
        if np.abs(state.result - state.guess).max() < 1e-8:
            return iteration
        improve(state)
    return np.inf


@given(size=st.integers(1, 5), seed=st.integers(0, 1000))
def test_quasi_newton_solves_a_linear_map_in_as_many_steps_as_it_has_unknowns_and_then_remembers_it(size, seed):
    random, state = np.random.default_rng(seed), new_accelerator(Method.IQN_ILS, size)
    rotation = np.linalg.qr(random.normal(size=(size, size)))[0]
    matrix = rotation @ np.diag(np.linspace(-4, 0.5, size)) @ rotation.T
    for most in (size + 3, 4):
        offset = random.normal(size=size)
        assert iterations_to_solve(state, lambda x, offset=offset: matrix @ x + offset) <= most
        assert state.guess == pytest.approx(np.linalg.solve(np.eye(size) - matrix, offset), abs=1e-6)


@pytest.mark.parametrize(("method", "most"), [(Method.AITKEN, 9), (Method.IQN_ILS, 9), (Method.NONE, 59)])
def test_each_method_finds_the_fixed_point_of_the_cosine(method, most):
    state = new_accelerator(method, 1)
    assert iterations_to_solve(state, np.cos) <= most
    assert state.guess[0] == pytest.approx(0.7390851332, abs=1e-7)
