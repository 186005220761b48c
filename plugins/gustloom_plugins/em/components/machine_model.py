"""The kernel that plays a machine's table back."""

from __future__ import annotations

import math

import numpy as np

import gustloom as gl
from gustloom_plugins.em.machine_series import QUANTITIES, RIPPLE_PERIOD, MachineSeries, Response, respond

_STEPS_A_RIPPLE = 4


class MachineTable(gl.Settings):
    """Values over even angles within 60 electrical degrees of the d axis, then over currents, then over air gaps."""

    pole_pairs: int = gl.parameter(..., min=1)
    d_axis_angle: float = gl.parameter(0.0, "rad", help="The rotor's angle at the table's first.")
    airgap: float = gl.parameter(..., "m", above=0, help="Of the centred rotor.")
    currents: gl.Array = gl.parameter(..., "A")
    airgaps: gl.Array = gl.parameter(..., "m")
    torque: gl.Array = gl.parameter(..., "N*m", shape=(None, None, None))
    linkage_d: gl.Array = gl.parameter(..., "Wb", shape=(None, None, None))
    linkage_q: gl.Array = gl.parameter(..., "Wb", shape=(None, None, None))
    radial_pull: gl.Array = gl.parameter(..., "N", shape=(None, None, None))

    def check(self) -> None:
        shape = (len(self.torque), len(self.currents), len(self.airgaps))
        if min(shape) < 2 or any(getattr(self, name).shape != shape for name in QUANTITIES):
            raise gl.InputError("the table lacks values for some angles, currents or air gaps", "tabulate it again")
        if len(set(self.currents)) * len(set(self.airgaps)) < shape[1] * shape[2] or min(self.airgaps) >= self.airgap:
            raise gl.InputError("the table's currents and air gaps must all differ, and one must narrow the gap")


class TabulatedMachine(gl.Model):
    """Plays back a table of em.tabulate_machine: a generator with its converter, and the pull on its eccentric rotor.

    The converter sets the q current for the torque demand, within the table's range, and holds the d current at zero.
    All coils of a phase are in series. The run ends as a pull-in when the gap is down to the table's smallest.
    """

    table: MachineTable = gl.parameter()
    resistance: float = gl.parameter(0.0, "ohm", min=0, help="Of a phase.")
    current_time_constant: float = gl.parameter(2e-3, "s", above=0, help="Of the converter's control. Assumed.")
    ripple: bool = gl.parameter(True, help="Without it, values are means over the angle, which suits a long step.")

    torque_demand: gl.Signal = gl.input("N*m", help="The braking torque that the converter aims for.")
    angle: gl.Signal = gl.input("rad", help="Only the ripple needs it.")
    speed: gl.Signal = gl.input("rad/s")
    x: gl.Signal = gl.input("m", help="Of the rotor's centre, from the stator's.")
    y: gl.Signal = gl.input("m")

    torque: float = gl.output("N*m", depends_on=("angle", "x", "y"), help="In the air gap; positive brakes.")
    force_x: float = gl.output("N", depends_on=("angle", "x", "y"), help="The unbalanced pull on the rotor.")
    force_y: float = gl.output("N", depends_on=("angle", "x", "y"))
    airgap: float = gl.output("m", depends_on=("x", "y"), help="Where it is narrowest.")
    smallest_airgap: float = gl.output("m", depends_on=(), help="So far.")
    current: float = gl.output("A", depends_on=(), help="The amplitude.")
    power: float = gl.output("W", help="Delivered, apart from what the field takes up or gives back.")
    energy: float = gl.output("J", depends_on=(), help="Delivered so far.")
    dissipated_energy: float = gl.output("J", depends_on=(), help="Lost in the copper so far.")

    most_ripples: float = gl.state(0.0, "1", hidden=True)  # in one step
    terms: gl.Array = gl.table(4)
    scales: gl.Array = gl.table()  # those of current and eccentricity, the torque of 1 A, and the current's limits

    def prepare(self) -> None:
        table = self.table
        series = MachineSeries({name: getattr(table, name) for name in ("currents", "airgap", "airgaps", *QUANTITIES)})
        self.terms = series.terms if self.ripple else series.terms[:1]
        per_ampere = 1.5 * table.pole_pairs * series.at(0).linkage_d
        limits = table.currents.min(), table.currents.max()
        self.scales = np.array([series.largest_current, series.reach, per_ampere, *limits])

    def eccentricity(self, elapsed: float) -> float:
        return math.hypot(self.x.at(elapsed), self.y.at(elapsed))

    def response(self, elapsed: float, current: float) -> Response:
        angle = self.table.pole_pairs * (self.angle.at(elapsed) - self.table.d_axis_angle)
        share = min(self.eccentricity(elapsed) / self.scales[1], 1.0)
        return respond(self.terms, angle, current / self.scales[0], share)

    def wanted_current(self, elapsed: float) -> float:
        return float(min(max(self.torque_demand.at(elapsed) / self.scales[2], self.scales[3]), self.scales[4]))

    def rates(self, elapsed: float, state: tuple[float, float, float]) -> tuple[float, float, float]:
        current = state[0]
        change = (self.wanted_current(elapsed) - current) / self.current_time_constant
        return change, current * self.speed.at(elapsed), current**2

    @gl.kernel
    def start(self, time: float) -> None:
        self.current, self.smallest_airgap = self.wanted_current(0), self.table.airgap - self.eccentricity(0)

    @gl.kernel
    def step(self, time: float, dt: float) -> None:
        before = self.current
        self.current, swept, squared = gl.integrate(self, (before, 0.0, 0.0), dt, self.current_time_constant)
        mean, heat = (before + self.current) / 2, 1.5 * self.resistance * squared
        gained = self.response(dt, self.current).linkage_q - self.response(0, before).linkage_q
        turning = self.table.pole_pairs * self.response(dt / 2, mean).linkage_d * swept
        self.energy += 1.5 * (turning + mean * gained) - heat
        self.dissipated_energy += heat
        turned = self.table.pole_pairs * abs(self.angle.at(dt) - self.angle.at(0))
        self.most_ripples = max(self.most_ripples, turned / RIPPLE_PERIOD)
        for part in range(1, 5):
            eccentricity = min(self.eccentricity(part * dt / 4), self.table.airgap)
            self.smallest_airgap = min(self.smallest_airgap, self.table.airgap - eccentricity)
        if self.eccentricity(dt) >= self.scales[1]:
            raise gl.EndSimulation("pull-in: the rotor has closed the air gap")

    @gl.kernel
    def update(self, time: float) -> None:
        found = self.response(0, self.current)
        self.torque, self.airgap = found.torque, self.table.airgap - self.eccentricity(0)
        self.force_x = found.stiffness * self.x.value / self.scales[1]
        self.force_y = found.stiffness * self.y.value / self.scales[1]
        voltage = self.table.pole_pairs * self.speed.value * found.linkage_d - self.resistance * self.current
        self.power = 1.5 * self.current * voltage

    def close(self) -> None:
        if self.ripple and self.most_ripples * _STEPS_A_RIPPLE > 1:
            gl.warn(
                f"em.tabulated_machine: a step spans up to {self.most_ripples:.2g} ripple periods, which aliases;"
                f" make it {self.most_ripples * _STEPS_A_RIPPLE:.2g} times shorter, or set `ripple: false`"
            )
