"""From the outlines of regions, which may share edges or lie within each other, to a drawing."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

import gustloom as gl
from gustloom.extend import IntegerMatrix, Integers, Matrix, Reals
from gustloom_plugins.em.geometry.drawing import OUTSIDE, Drawing, Points, as_rows, spot
from gustloom_plugins.em.geometry.pieces import Crossing, find_faces


class Edge(NamedTuple):
    start: complex
    end: complex
    angle: float = 0.0


def polygon(corners: Sequence[complex], angles: Sequence[float] = ()) -> list[Edge]:
    following = [*corners[1:], corners[0]]
    edges = map(Edge, corners, following, angles or [0.0] * len(corners))
    return [edge for edge in edges if edge.start != edge.end]


def sector(centre: complex, inner: float, outer: float, first: float, last: float) -> list[Edge]:
    """A sector of a ring or a disc, or all of it."""
    span = last - first
    parts = 1 if span <= np.pi else 2
    rays = np.exp(1j * np.linspace(first, last, parts + 1))
    far, near = centre + outer * rays, centre + inner * rays
    edges = [Edge(far[part], far[part + 1], span / parts) for part in range(parts)]
    edges += [Edge(near[part + 1], near[part], -span / parts) for part in range(parts) if inner]
    return edges if span > 2 * np.pi - 1e-9 else [*edges, Edge(far[-1], near[-1]), Edge(near[0], far[0])]


def merge_points(points: Points, tolerance: float) -> tuple[Points, Integers]:
    """The distinct points, and which of them each given one is."""
    pairs = cKDTree(as_rows(points)).query_pairs(tolerance, output_type="ndarray")
    groups = connected_components(sparse.coo_array((np.ones(len(pairs)), pairs.T), (len(points),) * 2), False)[1]
    return points[np.unique(groups, return_index=True)[1]], groups.astype(np.int64)


def _shares(edge: Edge, points: Points) -> Reals:
    """How far along the edge, or its continuation, the nearest place to each point lies."""
    if not edge.angle:
        return np.asarray(((points - edge.start) / (edge.end - edge.start)).real)
    centre = edge.start + (edge.end - edge.start) / (1 - np.exp(1j * edge.angle))
    return np.asarray(
        0.5 + np.angle((points - centre) / (edge.start - centre) / np.exp(0.5j * edge.angle)) / edge.angle
    )


def arrange(outlines: Sequence[Sequence[Edge]], marks: Points, tolerance: float) -> tuple[Drawing, Matrix]:
    """Cut each edge at every corner or mark on it, and draw shared parts once.

    The matrix has a column for each outline, with 1 or -1 in the rows of the curves that it runs along or against.
    """
    edges = [(owner, edge) for owner, outline in enumerate(outlines) for edge in outline]
    points, numbers = merge_points(np.append([edge[:2] for _, edge in edges], marks), tolerance)
    whole = Drawing(points, numbers[: 2 * len(edges)].reshape(-1, 2), np.array([e.angle for _, e in edges]), tolerance)
    nearby = cKDTree(as_rows(points)).query_ball_point(as_rows(whole.along(slice(None), 0.5)), whole.lengths / 2)
    known: dict[tuple[int, int], list[int]] = {}
    ends: list[tuple[int, int]] = []
    angles: list[float] = []
    runs = []
    for index, ((owner, edge), (start, end)) in enumerate(zip(edges, whole.ends.tolist(), strict=True)):
        if start == end:
            continue
        others = np.array([each for each in nearby[index] if each not in (start, end)], np.int64)
        shares = _shares(edge, points[others])
        on = (abs(whole.along(np.full(len(others), index), shares) - points[others]) < tolerance) & (
            abs(shares - 0.5) < 0.5
        )
        stops = [(0.0, start), *sorted(zip(shares[on].tolist(), others[on].tolist(), strict=True)), (1.0, end)]
        for (early, first), (late, second) in itertools.pairwise(stops):
            sign, key = (1, (first, second)) if first < second else (-1, (second, first))
            angle, slack = sign * edge.angle * (late - early), 16 * tolerance / abs(points[first] - points[second])
            alike = [each for each in known.setdefault(key, []) if abs(angles[each] - angle) < slack]
            if not alike:
                alike = [len(ends)]
                known[key].append(len(ends))
                ends.append(key)
                angles.append(angle)
            runs.append((alike[0], owner, sign))
    uses = np.zeros((len(ends), len(outlines)))
    for curve, owner, sign in runs:
        uses[curve, owner] += sign
    return Drawing(points, np.array(ends, np.int64), np.array(angles), tolerance), uses


def regions_beside(drawing: Drawing, uses: Matrix, names: Sequence[str]) -> IntegerMatrix:
    """The outline on each side of each curve: of several, the innermost. A face in none gets the next number."""
    try:
        faces, within = find_faces(drawing)
    except Crossing as crossing:
        owners = [
            [names[each] for each in np.flatnonzero(uses[curve]).tolist()] or ["a periodic side"]
            for curve in crossing.curves
        ]
        first, second = owners[0][0], owners[1][-1]
        if first == second:
            cause = f"the outline of {first} crosses itself at {spot(crossing.point)}"
            raise gl.InputError(cause, "list its corners in their order round it") from None
        raise _overlap(first, second, crossing.point) from None
    windings = np.rint(drawing.turning(within) @ sparse.csc_array(uses) / (2 * np.pi))
    for outline, name in enumerate(names):
        if set(windings[:, outline]) - {0} not in ({1}, {-1}):
            near = spot(drawing.points[drawing.ends[np.argmax(abs(uses[:, outline])), 0]])
            fault = "crosses itself" if windings[:, outline].any() else "is open: it encloses nothing"
            raise gl.InputError(f"the outline of {name}, from {near}, {fault}", "list its corners once round it")
    covers, owners_of_faces = windings != 0, []
    counts = covers.sum(axis=0)
    for face, point in enumerate(within):
        inner, *outers = sorted(np.flatnonzero(covers[face]).tolist(), key=counts.__getitem__) or [len(names)]
        for outer in outers:
            if counts[outer] == counts[inner] or (covers[:, inner] & ~covers[:, outer]).any():
                raise _overlap(names[inner], names[outer], point)
        owners_of_faces.append(inner)
    return np.asarray(np.array([*owners_of_faces, OUTSIDE])[faces])


def _overlap(first: str, second: str, point: complex) -> gl.InputError:
    fix = "a region may lie wholly within another, or share edges with it; where they only touch, give each a corner"
    return gl.InputError(f"{first} and {second} overlap at {spot(point)}", fix)


def without_loose_curves(drawing: Drawing) -> Drawing:
    """The drawing less the curves that border no region."""
    kept = (drawing.sides != OUTSIDE).any(axis=1)
    numbers = np.cumsum(kept) - 1
    return replace(
        drawing,
        ends=drawing.ends[kept],
        angles=drawing.angles[kept],
        sides=drawing.sides[kept],
        fixed=drawing.fixed[kept],
        pairs=tuple(
            pair._replace(curve=int(numbers[pair.curve]), image=int(numbers[pair.image]))
            for pair in drawing.pairs
            if kept[pair.curve] and kept[pair.image]
        ),
        names={name: [int(numbers[each]) for each in curves if kept[each]] for name, curves in drawing.names.items()},
    )
