"""The squirrel-cage induction generator (section 2.4 of the report)."""

from math import hypot, log, pi, sin, sqrt

import gustloom as gl
from gustloom_plugins.generator.machines import declarations as declare
from gustloom_plugins.generator.machines.declarations import quantity
from gustloom_plugins.generator.machines.induction import END_COSINE, Induction
from gustloom_plugins.generator.physics import MU_0, PHASES, loading, positive, winding
from gustloom_plugins.generator.physics.winding import SLOT_OPENING, WEDGE_HEIGHT, Winding

_PUBLISHED_SLIP = -0.002
_RING_POWER_FACTOR = 0.9  # at which the end rings are sized


class Scig(Induction):
    """A geared squirrel-cage induction generator.

    The defaults are the 5 MW design of Table A9 of Sethuraman and Dykes (NREL/TP-5000-66462, 2017).
    """

    airgap_radius: float = declare.airgap_radius(0.4846891564)
    core_length: float = declare.core_length(1.274801242)
    stator_slot_height: float = declare.stator_slot_height(0.09833186812)
    rotor_slot_height: float = declare.rotor_slot_height(0.04)
    stator_yoke_flux_density: float = declare.stator_yoke_flux_density(1.861402584)
    magnetising_current: float = declare.magnetising_current(139.9952328)
    min_aspect_ratio: float = declare.min_aspect_ratio(0.5)
    end_ring_current_density: float = quantity(4.8e6, "A/m^2", "It sizes the end rings (J_er).")

    bar_area: float = gl.output("m^2")
    bar_resistance: float = gl.output("ohm")
    end_ring_area: float = gl.output("m^2")
    end_ring_resistance: float = gl.output("ohm", help="Both rings' share in each bar's.")

    @gl.kernel
    def run(self) -> None:
        self.begin()
        stator = self.wind_two_layers(6.0, END_COSINE)
        self.slot_rotor()
        self.magnetise(stator, stator)
        bar_ratio = 2 * PHASES * winding.effective_turns(stator) / self.rotor_slot_count()  # of the currents (132)
        self.build_cage(bar_ratio)
        self.draw_current(stator)
        # B18: the published density is that of the current as the stator sees it.
        self.rotor_current_density = (
            self.rotor_current_referred * (1.0 if self.published() else bar_ratio) / self.bar_area
        )
        self.carry_torque(self.rated_power / self.rated_speed, self.airgap_radius)
        self.enclose(1e-4, 0.8841, -132.5)

    def build_cage(self, bar_ratio: float) -> None:
        """The bars and the end rings (122 to 142, 156)."""
        bars, height, width = self.rotor_slot_count(), self.rotor_slot_height, self.rotor_slot_width
        length, resistivity = self.core_length, self.copper_resistivity
        ring_ratio = 1 / (2 * sin(pi * self.poles / (2 * bars)))  # of a ring's current to a bar's
        rated_current = self.rated_power / (PHASES * _RING_POWER_FACTOR * self.phase_voltage)
        self.bar_area = width * positive(height - WEDGE_HEIGHT)
        self.end_ring_area = rated_current * bar_ratio * ring_ratio / self.end_ring_current_density
        diameter = positive(2 * (self.airgap_radius - self.airgap) - 0.003)
        ring_length = pi * positive(diameter - height)
        # B17: the published bars have the skin effect of the stator's frequency. At the slip's there is none.
        skin = height * sqrt(MU_0 * pi * self.frequency / (2 * resistivity)) if self.published() else 1.0
        self.bar_resistance = resistivity * skin * length / self.bar_area
        self.end_ring_resistance = 2 * ring_ratio**2 * resistivity * ring_length / (bars * self.end_ring_area)
        rings = 1 if self.published() else 2  # B19
        self.add_rotor_copper(bars * length * self.bar_area + rings * ring_length * self.end_ring_area, length)

        slot = winding.slot_permeance(width, height)
        tip = 0.081 * self.rotor_slot_pitch / self.effective_airgap
        bar = height / (3 * width) + WEDGE_HEIGHT / SLOT_OPENING
        spread = max(log(4.7 * 2 * self.airgap_radius / (self.end_ring_area / height + 2 * height)), 0.0)
        ring = 2.3 * diameter * ring_ratio**2 / (bars * length) * spread
        inductance = MU_0 * (length * (slot + tip + bar) + 2 * ring * 2 * pi * self.airgap_radius / bars)
        referral = bar_ratio**2 * bars / PHASES
        self.rotor_resistance_referred = referral * (self.bar_resistance + self.end_ring_resistance)
        self.rotor_leakage_inductance = referral * inductance

    def draw_current(self, stator: Winding) -> None:
        """The operating point on the equivalent circuit (146 to 148)."""
        voltage, magnetising, resistance = self.phase_voltage, self.magnetising_current, self.rotor_resistance_referred
        if self.published():  # B17: the current follows from a fixed slip, whatever power it then delivers
            self.slip = _PUBLISHED_SLIP
            self.rotor_current_referred = sqrt(-self.slip * self.rated_power / (1 - self.slip) / (PHASES * resistance))
            self.load(stator, self.rotor_current_referred, magnetising, 1.0)
            return
        # As the slip grows, the cage's current runs round a circle of diameter E / X, and pulls out at its top.
        reactance = 2 * pi * self.frequency * self.rotor_leakage_inductance
        current = loading.delivering(self.rated_power, voltage, self.resistance, 2 * reactance, magnetising)
        self.rotor_current_referred = hypot(current.active, current.reactive - magnetising)
        self.slip = -resistance * self.rotor_current_referred**2 / (voltage * current.active)
        self.load(stator, current.active, current.reactive, current.headroom)
