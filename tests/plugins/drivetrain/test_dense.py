import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from gustloom_plugins.drivetrain import dense


@given(st.integers(0, 11), st.integers(0, 2**32))
def test_products_and_solutions_are_numpys(size, seed):
    random = np.random.default_rng(seed)
    root, vector, product = random.normal(size=(size, size)), random.normal(size=size), np.zeros(size)
    matrix = np.eye(size) + root @ root.T + root - root.T
    dense.multiply(product, matrix, vector)
    np.testing.assert_allclose(product, matrix @ vector, atol=1e-12)
    dense.solve(matrix, product)
    np.testing.assert_allclose(product, vector, atol=1e-10)
