"""The free vibration of a structure: its modes at rest, and their frequencies as it spins."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

import gustloom as gl
from gustloom_plugins.drivetrain.structure import Row, Structure


@dataclass(frozen=True)
class Basis:
    """The modes, with unit modal mass. The rotation of the whole, if it is free, is the first."""

    shapes: Row  # a column each
    eigenvalues: Row  # the squares of the angular frequencies
    rotation: Row  # the coordinates when the rotor has turned one radian; zero if it is locked

    @property
    def turns(self) -> bool:
        return bool(self.rotation.any())

    @property
    def frequencies(self) -> Row:
        """In hertz. A mode that is not stable has a negative one."""
        return np.asarray(np.sign(self.eigenvalues) * np.sqrt(np.abs(self.eigenvalues)) / (2 * np.pi))

    def elastic_rows(self, rows: Sequence[Row]) -> Row:
        """Deflections as rows on the modes, with exactly no share in the rotation."""
        modal = np.reshape(rows, (-1, len(self.shapes))) @ self.shapes
        modal[:, : int(self.turns)] = 0
        return np.asarray(modal)


def _null_space(rows: Row) -> Row:
    values, directions = np.linalg.svd(np.vstack([rows, np.zeros(rows.shape[1])]))[1:]
    return np.asarray(directions[np.count_nonzero(values > 1e-9) :].T)


def free_rotation(structure: Structure, rotor: str) -> Row:
    """How all turns with the rotor. Any other motion that no spring resists is refused."""
    spin = structure.members[rotor].section.spin
    stretches = np.reshape([row / np.linalg.norm(row) for _, row in structure.springs], (-1, len(spin)))
    if (loose := _null_space(np.vstack([stretches, spin]))).size:
        freedom = np.linalg.norm(loose, axis=1)
        moving = [each for each, share in zip(structure.coordinates, freedom, strict=True) if share > 1e-6]
        owner = moving[0][0]
        motions = [motion for name, motion in moving if name == owner]
        fix = "add a bearing or a shaft, or take that motion away with `motion: planar` or `motion: spin`"
        if motions == ["spin"]:
            fix = f"join it to {rotor} by a shaft or a gear stage, or give it a bearing with `torsional_stiffness`"
        raise gl.InputError(f"nothing holds the body {owner} in {', '.join(motions)}", fix)
    spins = np.array([motion == "spin" for _, motion in structure.coordinates])
    rotation = np.zeros(len(spin))
    if (free := _null_space(stretches[:, spins])).size:
        rotation[spins] = free[:, 0] / (spin[spins] @ free[:, 0])
    return np.where(np.abs(rotation) > 1e-12, rotation, 0)


def modes(mass: Row, stiffness: Row, rotation: Row) -> Basis:
    """The rotation is set apart first, so that no rounding makes it stiff, however far it turns."""
    factor = np.linalg.cholesky(mass)
    turns = int(rotation.any())
    axes = np.linalg.qr((factor.T @ rotation)[:, None], mode="complete")[0] if turns else np.eye(len(mass))
    elastic = np.linalg.solve(factor.T, axes[:, turns:])
    eigenvalues, mixtures = np.linalg.eigh(elastic.T @ stiffness @ elastic)
    rigid = [rotation / np.sqrt(rotation @ mass @ rotation)] if turns else []
    return Basis(np.column_stack([*rigid, elastic @ mixtures]), np.r_[[0.0] * turns, eigenvalues], rotation)


def gyroscopes(structure: Structure, rotation: Row) -> list[tuple[float, Row]]:
    """For each body that tilts and turns: its angular momentum at unit rotor speed, and its slope."""
    bodies = [each for each in structure.members.values() if each.section.slope.any() and not each.orbits]
    return [
        (momentum, each.section.slope)
        for each in bodies
        if (momentum := each.inertia * float(each.section.spin @ rotation))
    ]


def whirl_frequencies(basis: Basis, spinning: Iterable[tuple[float, Row]], speeds: Row) -> Row:
    """The elastic modes' frequencies in hertz, ascending, at each speed of the rotor."""
    elastic = slice(int(basis.turns), None)
    natural = np.diag(np.sqrt(basis.eigenvalues[elastic]))
    coupling = np.zeros_like(natural)
    for momentum, slope in spinning:
        modal = slope @ basis.shapes[:, elastic]
        coupling += momentum * np.outer(modal.conj(), modal).imag
    if not coupling.any():
        return np.tile(basis.frequencies[elastic], (len(speeds), 1))
    # In the state (omega q, dq/dt) the equations are skew, so i times them is Hermitian.
    systems = (1j * np.block([[0 * natural, natural], [-natural, -speed * coupling]]) for speed in speeds)
    return np.array([np.linalg.eigvalsh(system)[len(natural) :] / (2 * np.pi) for system in systems])


def radial_stiffness(basis: Basis, shift: Row) -> float:
    """The static stiffness of a point across the axis, in its softest direction. It is infinite if that is fixed."""
    elastic = slice(int(basis.turns), None)
    modal = np.array([shift.real, shift.imag]) @ basis.shapes[:, elastic]
    flexibility = np.linalg.eigvalsh(modal / basis.eigenvalues[elastic] @ modal.T)[-1]
    return float(1 / flexibility) if flexibility > 0 else np.inf


def energy_shares(structure: Structure, shapes: Row) -> dict[str, Row]:
    """For each body, planet and beam, its share of each mode's kinetic energy."""
    shares: dict[str, Row] = {}
    for inertia, row, owner in structure.inertias:
        shares[owner] = shares.get(owner, 0) + inertia * (row @ shapes) ** 2
    return shares
