"""A device in time. A state is plain data and a step depends on nothing else, so rollback is exact.

Steps follow Alexander's two-stage diagonally implicit Runge-Kutta method (SIAM J. Numer. Anal. 14, 1977, 1006). It is
of second order, damps what it cannot resolve, and needs no history, so a jump in a voltage costs it no accuracy.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gustloom.extend import Reals
from gustloom_plugins.em.solver.domain import Pose
from gustloom_plugins.em.solver.equations import Instant, Past
from gustloom_plugins.em.solver.meshes import HARD_DISTORTION, SOFT_DISTORTION, Meshes
from gustloom_plugins.em.solver.probing import Probes

_GAMMA = 1 - math.sqrt(0.5)


class State(NamedTuple):
    station: int
    pose: tuple[float, ...]
    potential: Reals
    currents: Reals
    linkages: Reals
    loads: tuple[float, ...]
    energy: float
    loss: float


class Stepper:
    def __init__(self, meshes: Meshes) -> None:
        self.meshes, device = meshes, meshes.device
        self.by_voltage = np.array([coil.voltage is not None for coil in device.coils], bool)
        self.is_static = not (self.by_voltage.any() or any(each.conductivity for each in device.regions))

    def _carried(self, potential: Reals, station: int, target: int) -> Reals:
        """A field on another station's mesh. Both are put halfway between the two, where their bodies coincide."""
        if target == station:
            return potential
        way = 1 if target > station else -1
        old, new = self.meshes.at(station), self.meshes.at(station + way)
        for domain in (old, new):
            domain.move(Pose((old.station + new.station) / 2))
        carried = Probes(old.nodes, old.elements, new.nodes).potentials(potential)
        return self._carried(carried, station + way, target)

    def _solved(self, station: int, pose: Pose, instant: Instant, guess: Reals | None, past: Past | None) -> State:
        domain = self.meshes.at(station)
        potential = instant.solve(guess)
        conductors, currents = domain.conductors, instant.currents(potential)
        loss, induced = float(conductors.resistances @ currents**2), None
        if past:
            rate = past.rate * (potential - past.potential)
            loss += conductors.copies * float(rate @ conductors.eddy_load(rate))
            induced = conductors.induced(rate)
        if instant.is_linear:  # otherwise Newton's method has just found the energy
            domain.assembly.reaction_to(potential)
        energy, loads = conductors.copies * domain.assembly.energy, tuple(domain.loads(potential, currents, induced))
        return State(station, tuple(pose), potential, currents, instant.linkages(potential), loads, energy, loss)

    def settle(self, pose: Pose, currents: Reals, before: State | None = None) -> State:
        """The static field of these currents."""
        start = before.station if before else 0
        # The mesh is chosen by where the step began, so that it is the same in every iteration of the coupling.
        station = self.meshes.station_for(before.pose[0] if before else pose.position, start, SOFT_DISTORTION)
        station = self.meshes.station_for(pose.position, station, HARD_DISTORTION)
        guess = self._carried(before.potential, start, station) if before else None
        domain = self.meshes.at(station)
        domain.move(pose)
        return self._solved(station, pose, Instant(domain, currents, np.zeros(len(currents), bool)), guess, None)

    def advance(self, before: State, dt: float, inputs: Callable[[float], tuple[Pose, Reals]]) -> State:
        """`inputs` gives the pose and the coils' drives at a time since the step began."""
        if self.is_static:
            return self.settle(*inputs(dt), before)
        station = self.meshes.station_for(before.pose[0], before.station, SOFT_DISTORTION)
        past = Past(1 / (_GAMMA * dt), self._carried(before.potential, before.station, station), before.linkages)
        pose, drives = inputs(_GAMMA * dt)
        station, instant, past = self._stage(station, pose, drives, past)
        early, lever = instant.solve(past.potential), (1 - _GAMMA) / _GAMMA
        linkages = past.linkages + lever * (instant.linkages(early) - past.linkages)
        past = Past(past.rate, past.potential + lever * (early - past.potential), linkages)
        pose, drives = inputs(dt)
        station, instant, past = self._stage(station, pose, drives, past)
        return self._solved(station, pose, instant, past.potential, past)

    def _stage(self, station: int, pose: Pose, drives: Reals, past: Past) -> tuple[int, Instant, Past]:
        target = self.meshes.station_for(pose.position, station, HARD_DISTORTION)
        past = past._replace(potential=self._carried(past.potential, station, target))
        domain = self.meshes.at(target)
        domain.move(pose)
        return target, Instant(domain, drives, self.by_voltage, past), past
