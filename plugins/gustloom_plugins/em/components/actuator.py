"""Any device as a model in time."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

import gustloom as gl
from gustloom.extend import Reals
from gustloom_plugins.em.components.solve import Meshed, check_pose
from gustloom_plugins.em.description import device_of
from gustloom_plugins.em.device import Device
from gustloom_plugins.em.settings import Geometry
from gustloom_plugins.em.solver.domain import Pose
from gustloom_plugins.em.solver.meshes import Meshes
from gustloom_plugins.em.solver.newton import NoSolution
from gustloom_plugins.em.solver.stepping import State, Stepper

_CONTACT = 0.01  # the share of the room, on each side, that is left when the bodies count as touching
_SHORTEST = 1 / 200  # of the longest step: contact is found to this


class FieldModel(Meshed, gl.Model):
    """A field that follows its inputs. A subclass says what the device is, and which ports are what."""

    longest_step: float = gl.state(0.0, "s", hidden=True)

    def inputs_at(self, elapsed: float) -> tuple[Pose, Reals]:
        raise NotImplementedError

    def give(self, state: State) -> None:
        raise NotImplementedError

    def set_up(self, device: Device, frequency: float = 0.0) -> None:
        self._stepper = Stepper(Meshes(device, self.order, self.refinement, frequency, has_eddies=True))
        self._state: State

    def _free_travel(self) -> tuple[float, float]:
        low, high = self._stepper.meshes.room
        return (1 - _CONTACT) * low, (1 - _CONTACT) * high

    def _within_reach(self, elapsed: float) -> tuple[Pose, Reals]:
        (pose, drives), (low, high) = self.inputs_at(elapsed), self._free_travel()
        check_pose(self._stepper.meshes.device, pose)
        if not all(map(math.isfinite, (*pose, *drives.tolist()))):
            raise NoSolution("an input is not finite")
        return pose._replace(position=min(max(pose.position, low), high)), drives

    def _settle(self, before: State | None) -> None:
        try:
            pose, drives = self._within_reach(0)
            self._state = self._stepper.settle(pose, np.where(self._stepper.by_voltage, 0, drives), before)
        except NoSolution as error:
            raise gl.ModelError(f"the field has no solution: {error}") from None

    def start(self, time: float) -> None:
        self._settle(None)

    def step(self, time: float, dt: float) -> None:
        self.longest_step = max(self.longest_step, dt)
        low, high = self._free_travel()
        early, late = (self.inputs_at(elapsed)[0].position for elapsed in (0, dt))
        touches = late <= low or late >= high
        if touches and low < early < high and dt > _SHORTEST * self.longest_step:
            raise gl.StepTooLong("the bodies would touch within this step")
        try:
            self.advance(dt)
        except NoSolution as error:
            raise gl.StepTooLong(f"the field has no solution: {error}") from None
        if touches:
            moment = time + dt if low < early < high else time
            raise gl.EndSimulation(f"pull-in at {moment:.6g} s: what moves has touched what stays")

    def advance(self, dt: float) -> None:
        self._state = self._stepper.advance(self._state, dt, self._within_reach)

    def update(self, time: float) -> None:
        if self._stepper.is_static:
            pose, currents = self._within_reach(0)
            pairs = zip((*pose, *currents.tolist()), (*self._state.pose, *self._state.currents.tolist()), strict=True)
            if not all(math.isclose(now, then, rel_tol=1e-12, abs_tol=1e-15) for now, then in pairs):
                self._settle(self._state)
        self.give(self._state)

    def save(self) -> Any:
        return tuple(self._state) if hasattr(self, "_state") else ()  # it has none before its start

    def restore(self, saved: Any) -> None:
        if saved:
            self._state = State(*saved)


class Actuator(FieldModel):
    """A magnetic device in time, by finite elements, with eddy currents, circuits, and travel or rotation.

    Coils are numbered as the geometry lists them. One that has a `voltage` there takes the input `voltage`, and starts
    with no current. The others take `current`. The run ends as a pull-in if what moves touches what stays.
    """

    geometry: Geometry = gl.parameter()
    coils: int = gl.parameter(1, min=1, help="How many the geometry has.")
    frequency: float = gl.parameter(
        0.0, "Hz", min=0, help="The highest that matters. The mesh resolves its skin depth."
    )
    max_step: float | None = gl.parameter(None, "s", above=0, help="A longer step is taken in parts.")

    current: list[gl.Signal] = gl.input("A", shape="coils")
    voltage: list[gl.Signal] = gl.input("V", shape="coils")
    position: gl.Signal = gl.input("m", help="How far the moving regions have travelled.")
    angle: gl.Signal = gl.input("rad", help="How far the rotor has turned, anticlockwise.")
    eccentricity: list[gl.Signal] = gl.input("m", shape=2, help="Where the rotor's centre is.")

    force: float = gl.output("N", help="On the moving regions, along their direction.")
    force_x: float = gl.output("N")
    force_y: float = gl.output("N")
    torque: float = gl.output("N*m")
    flux_linkage: gl.Array = gl.output("Wb", shape="coils")
    coil_current: gl.Array = gl.output("A", shape="coils")
    coil_voltage: gl.Array = gl.output("V", shape="coils", depends_on="voltage")
    energy: float = gl.output("J")
    loss: float = gl.output("W", help="In conducting regions and in the coils' resistance.")

    # The linkages' mean rate over the last step, its length, and their rate at its end.
    mean_rate: gl.Array = gl.state(0.0, "V", shape="coils", hidden=True)
    last_step: float = gl.state(0.0, "s", hidden=True)
    rate: gl.Array = gl.state(0.0, "V", shape="coils", hidden=True)

    def check(self) -> None:
        names = [coil.name for coil in device_of(self.geometry).coils]
        if max(len(names), 1) != self.coils:
            raise gl.InputError(f"the geometry has the coils {', '.join(names)}", f"set `coils: {max(len(names), 1)}`")

    def prepare(self) -> None:
        self._device = device_of(self.geometry)
        self.set_up(self._device, self.frequency or self._device.frequency)

    def inputs_at(self, elapsed: float) -> tuple[Pose, Reals]:
        pose = Pose(*(each.at(elapsed) for each in (self.position, self.angle, *self.eccentricity)))
        drives = zip(self._stepper.by_voltage, self.voltage, self.current, strict=False)
        return pose, np.array(
            [(voltage if is_driven else current).at(elapsed) for is_driven, voltage, current in drives]
        )

    def advance(self, dt: float) -> None:
        parts = max(math.ceil(dt / self.max_step - 1e-9), 1) if self.max_step else 1
        for part in range(parts):
            before, start, length = self._state, part * dt / parts, dt / parts
            self._state = self._stepper.advance(before, length, lambda elapsed: self._within_reach(start + elapsed))  # noqa: B023
            # The slope at the end of the parabola through the last three linkages.
            mean = self._padded((self._state.linkages - before.linkages) / length)
            self.rate = mean + (mean - self.mean_rate) * (self.last_step > 0) * length / (length + self.last_step)
            self.mean_rate, self.last_step = mean, length

    def _padded(self, values: Reals) -> Reals:
        return values if len(values) else np.zeros(1)

    def give(self, state: State) -> None:
        self.force_x, self.force_y, self.torque, _ = state.loads
        self.force = self._device.along(state.loads)
        self.flux_linkage, self.coil_current = self._padded(state.linkages), self._padded(state.currents)
        self.energy, self.loss = state.energy, state.loss
        drops = self._padded(self._stepper.meshes.at(state.station).conductors.resistances * state.currents)
        driven = [each.value for each in self.voltage]
        self.coil_voltage = np.where(self._padded(self._stepper.by_voltage), driven, drops + self.rate)
