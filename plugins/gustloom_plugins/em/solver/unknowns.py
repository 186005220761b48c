"""Which nodal potentials are free, once fixed boundaries and periodic ties have had their say."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from gustloom.extend import IntegerMatrix, Integers, Reals


@dataclass(frozen=True)
class Unknowns:
    """A node's potential is `signs * unknowns[numbers] + fixed`. A fixed node has the number -1 and the sign 0."""

    numbers: Integers
    signs: Reals
    fixed: Reals
    count: int

    def matrix(self) -> sparse.csr_array:
        free = np.flatnonzero(self.signs)
        return sparse.csr_array((self.signs[free], (free, self.numbers[free])), shape=(len(self.signs), self.count))

    def with_copies(self, nodes: Integers, signs: Reals) -> Unknowns:
        """With further nodes, which repeat these with a sign."""
        return Unknowns(
            np.append(self.numbers, self.numbers[nodes]),
            np.append(self.signs, signs * self.signs[nodes]),
            np.append(self.fixed, signs * self.fixed[nodes]),
            self.count,
        )

    def nearest(self, potential: Reals) -> Reals:
        """A potential that keeps to the boundaries, with each unknown taken from one of its nodes."""
        values = np.zeros(self.count + 1)
        values[self.numbers] = self.signs * potential
        return np.asarray(self.signs * values[self.numbers] + self.fixed)


def number_nodes(prescribed: Reals, ties: IntegerMatrix, used: Integers, anchored: bool) -> Unknowns:
    """`prescribed` is NaN at a free node, and each tie is two nodes and a sign. Nodes that are not `used` are zero.

    If nothing settles the potential's constant, and it is not `anchored` by eddy currents, one node is set to zero.
    """
    count = len(prescribed)
    # Each node is there twice, as itself and as its negative. One that is tied to its own negative is zero.
    first, second, flipped = ties[:, 0], ties[:, 1], count * (ties[:, 2] < 0)
    links = np.append(first, first + count), np.append(second + flipped, second + count - flipped)
    _, groups = connected_components(sparse.coo_array((np.ones(2 * len(ties)), links), (2 * count,) * 2), False)
    plus, minus = groups[:count], groups[count:]
    owners, signs = np.minimum(plus, minus), np.sign(minus - plus).astype(float)
    given, values = ~np.isnan(prescribed), np.full(2 * count, np.nan)
    values[owners[given]] = (signs * prescribed)[given]
    values[owners[signs == 0]] = 0
    if not (given[used].any() or flipped.any() or anchored):
        values[owners[used[0]]] = 0
    values[np.setdiff1d(owners, owners[used])] = 0
    free, numbers = np.isnan(values[owners]), np.full(count, -1)
    distinct, numbers[free] = np.unique(owners[free], return_inverse=True)
    return Unknowns(numbers, signs * free, np.where(free, 0, signs * values[owners]), len(distinct))
