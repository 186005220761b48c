"""Magnetisation curves: laws for a few steels, and the user's own tables."""

from __future__ import annotations

import functools
from collections.abc import Callable

import numpy as np
from scipy.interpolate import PchipInterpolator

import gustloom as gl
from gustloom.extend import Reals

MU_0 = 4e-7 * np.pi
KNOTS = 1024
_STRENGTHS = np.append(0, np.geomspace(1e-2, 3e6, 2000))


def _odd_interpolant(fluxes: Reals, strengths: Reals) -> PchipInterpolator:
    """Monotone, and with a slope above zero at the origin."""
    return PchipInterpolator(np.append(-fluxes[1], fluxes), np.append(-strengths[1], strengths))


class Curve:
    """H over B, as monotone cubics between even knots. Beyond the last knot, iron adds nothing more to air."""

    def __init__(self, fluxes: Reals, strengths: Reals) -> None:
        self.knots = np.linspace(0, fluxes[-1], KNOTS)
        self.spacing = float(self.knots[1])
        spline = _odd_interpolant(self.knots, _odd_interpolant(fluxes, strengths)(self.knots))
        energies = spline.antiderivative()(self.knots)
        cubics = np.vstack([spline.c[::-1, 1:].T, [strengths[-1], 1 / MU_0, 0, 0]])
        self.cubics = np.column_stack([cubics, energies - energies[0]])  # rising powers, then the energy so far
        self._spline = spline

    def strength(self, flux: Reals) -> Reals:
        within = np.minimum(flux, self.knots[-1])
        return np.asarray(self._spline(within) + (flux - within) / MU_0)

    def slope(self, flux: Reals) -> Reals:
        return np.where(flux < self.knots[-1], self._spline(np.minimum(flux, self.knots[-1]), 1), 1 / MU_0)

    def stacked(self, share: float) -> Curve:
        """The curve of laminations that fill this share of the depth."""
        strengths = self.strength(self.knots)
        return Curve(share * self.knots + (1 - share) * MU_0 * strengths, strengths)

    @functools.cached_property
    def fundamental(self) -> Curve:
        """The amplitude of H's first harmonic over the amplitude of a sinusoidal B."""
        sines, amplitudes = np.sin((np.arange(64) + 0.5) * np.pi / 128), 2 * self.knots
        return Curve(amplitudes, 2 * (self.strength(np.outer(amplitudes, sines)) * sines).mean(axis=1))


def polarisation(terms: tuple[tuple[float, float, float], ...], strength: Reals) -> Reals:
    """J = B - mu_0 H, as a sum of terms J_k / (1 + (H_k / H)^n_k)."""
    return np.asarray(sum(top * strength**power / (strength**power + half**power) for top, half, power in terms))


def from_law(law: Callable[[Reals], Reals]) -> Curve:
    return Curve(MU_0 * _STRENGTHS + law(_STRENGTHS), _STRENGTHS)


def from_table(strengths: Reals, fluxes: Reals, name: str) -> Curve:
    """Past the table, the polarisation levels off as 1/H does, from the slope that it has there."""
    if len(strengths) != len(fluxes):
        cause = f"the B-H table of {name} has {len(strengths)} field strengths but {len(fluxes)} flux densities"
        raise gl.InputError(cause, "give as many of each")
    added = int(not len(fluxes) or strengths[0] != 0 or fluxes[0] != 0)
    strengths, fluxes = np.append([0] * added, strengths), np.append([0] * added, fluxes)
    if len(fluxes) < 3:
        raise gl.InputError(f"the B-H table of {name} is too short", "give two points or more beside the origin")
    for row in np.flatnonzero(~((np.diff(strengths) > 0) & (np.diff(fluxes) > 0))) + 1:
        point = f"point {row + 1 - added} ({strengths[row]:.6g} A/m, {fluxes[row]:.6g} T)"
        fix = f"H and B must both rise from the {strengths[row - 1]:.6g} A/m and {fluxes[row - 1]:.6g} T before it"
        raise gl.InputError(f"the B-H table of {name} is not monotone at {point}", fix)
    last = strengths[-1]
    rise = max((fluxes[-1] - fluxes[-2]) / (last - strengths[-2]) - MU_0, 0) * strengths[-2]
    beyond = np.geomspace(last, max(_STRENGTHS[-1], 2 * last), 60)[1:]
    extended = fluxes[-1] + MU_0 * (beyond - last) + rise * (1 - last / beyond)
    return Curve(np.append(fluxes, extended), np.append(strengths, beyond))
