"""The doubly-fed induction generator (section 2.5 of the report)."""

from math import cos, pi

import gustloom as gl
from gustloom_plugins.generator.machines import declarations as declare
from gustloom_plugins.generator.machines.declarations import margin, quantity, share
from gustloom_plugins.generator.machines.induction import END_COSINE, ROTOR_BELT_SLOTS, ROTOR_SPAN, Induction
from gustloom_plugins.generator.machines.limits import Reason
from gustloom_plugins.generator.physics import PHASES, loading, positive, winding
from gustloom_plugins.generator.physics.winding import Winding

STATOR_BELT_SLOTS = 5.0  # q_1
_PUBLISHED_END_COSINE = cos(40)  # B14: of 40 radians, which makes the end winding's length negative


class Dfig(Induction):
    """A geared doubly-fed induction generator, rated at its highest speed.

    The defaults are the 5 MW design of Table A11 of Sethuraman and Dykes (NREL/TP-5000-66462, 2017).
    """

    airgap_radius: float = declare.airgap_radius(0.493167296)
    core_length: float = declare.core_length(1.061735882)
    stator_slot_height: float = declare.stator_slot_height(0.1)
    rotor_slot_height: float = declare.rotor_slot_height(0.09987)
    stator_yoke_flux_density: float = declare.stator_yoke_flux_density(1.59611292)
    magnetising_current: float = declare.magnetising_current(40.0191207)
    max_slip: float = gl.parameter(-0.3, "1", above=-1, max=-1e-3, help="It sets the rotor's turns (S_Nmax).")
    mend_end_winding: bool = gl.parameter(
        False, help="With the published equations, mend B14 alone, as an optimiser needs."
    )

    rotor_fill_factor: float = share(0.55, "Copper's share of a rotor slot below the wedge.")
    brush_drop: float = declare.brush_drop()
    min_magnetising_current_ratio: float = quantity(0.1, "1", "")
    max_magnetising_current_ratio: float = quantity(0.3, "1", "")

    rotor_turns: int = gl.output(help="In series, of a phase (N_r).")
    turns_ratio: float = gl.output("1", help="Of the rotor to the stator (K_rs).")
    rotor_end_length: float = gl.output("m", help="Of one end of a coil (l_fr).")
    rotor_conductor_length: float = gl.output("m")
    rotor_conductor_area: float = gl.output("m^2")
    rotor_resistance: float = gl.output("ohm", help="Of a phase (R_r).")
    rotor_power: float = gl.output("W", help="Delivered through the slip rings, and so through the converter.")
    magnetising_current_ratio: float = gl.output("1", help="The magnetising volt-amperes over the rated power.")

    margin_min_magnetising_current_ratio: float = margin("To min_magnetising_current_ratio.")
    margin_max_magnetising_current_ratio: float = margin("To max_magnetising_current_ratio.")

    @gl.kernel
    def run(self) -> None:
        self.begin()
        is_faulty = self.published() and not self.mend_end_winding
        stator = self.wind_two_layers(STATOR_BELT_SLOTS, _PUBLISHED_END_COSINE if is_faulty else END_COSINE)
        self.slot_rotor()
        self.magnetise(stator, self.wind_rotor(stator))
        self.draw_current(stator)
        ratio = PHASES * self.turns_ratio * self.phase_voltage * self.magnetising_current / self.rated_power
        least, most = self.min_magnetising_current_ratio, self.max_magnetising_current_ratio
        self.magnetising_current_ratio = ratio
        self.margin_min_magnetising_current_ratio = self.at_least(ratio, least, Reason.MAGNETISING_CURRENT_TOO_LOW)
        self.margin_max_magnetising_current_ratio = self.at_most(ratio, most, Reason.MAGNETISING_CURRENT_TOO_HIGH)
        self.carry_torque(1.01 * self.rated_power / self.shaft_speed, self.airgap_radius)  # (105)
        self.enclose(2e-4, 0.6457, 645.24)

    def wind_rotor(self, stator: Winding) -> Winding:
        """Turns that give the stator's voltage at the greatest slip (169 to 180)."""
        height, length = self.rotor_slot_height, self.core_length
        matching = winding.effective_turns(stator) / winding.winding_factor(ROTOR_BELT_SLOTS, ROTOR_SPAN)
        rotor = Winding(stator.pole_pairs, ROTOR_BELT_SLOTS, ROTOR_SPAN, self.count(matching / -self.max_slip))
        self.rotor_turns = round(rotor.turns)
        self.turns_ratio = -1 / self.max_slip if self.published() else rotor.turns / matching
        coil_width = ROTOR_SPAN * pi * positive(self.airgap_radius - self.airgap) / stator.pole_pairs
        self.rotor_end_length = winding.end_length(coil_width, height, END_COSINE)
        if self.published():  # B15: half an end, and that across a slot pitch
            self.rotor_end_length = winding.end_length(ROTOR_SPAN * self.rotor_slot_pitch, 2 * height, END_COSINE) / 2
        self.rotor_conductor_length = 2 * rotor.turns * (length + self.rotor_end_length)
        self.rotor_conductor_area = area = winding.conductor_area(
            rotor, self.rotor_fill_factor, self.rotor_slot_width, height
        )
        self.rotor_resistance = self.copper_resistivity * self.rotor_conductor_length / area
        self.rotor_resistance_referred = self.rotor_resistance / self.turns_ratio**2
        self.add_rotor_copper(PHASES * self.rotor_conductor_length * area, self.overall_length)

        across = winding.slot_permeance(self.rotor_slot_width, height) + winding.tooth_tip_permeance(self.airgap)
        ends = max(winding.end_permeance(ROTOR_BELT_SLOTS, self.rotor_end_length, coil_width), 0.0)
        self.rotor_leakage_inductance = winding.leakage_inductance(rotor, length * across + ends) / self.turns_ratio**2
        return rotor

    def draw_current(self, stator: Winding) -> None:
        """The rotor carries the active current, and the stator the magnetising current too (147, 148, 182 to 184)."""
        voltage, angular_frequency, self.slip = self.phase_voltage, 2 * pi * self.frequency, self.max_slip
        if self.published():
            reactive = voltage / (angular_frequency * (self.magnetising_inductance + self.stator_leakage_inductance))
            active, headroom = self.rated_power / (PHASES * voltage * (1 - self.slip)), 1.0
            in_rotor = active  # B18
        else:
            reactive = voltage / (angular_frequency * self.magnetising_inductance)
            # The stator's and the rotor's voltages drive the one active current through both resistances.
            driving = max(voltage * (1 - self.slip) - self.brush_drop / self.turns_ratio, 1e-3 * voltage)
            power = self.rated_power + PHASES * self.resistance * reactive**2
            active, _, headroom = loading.delivering(
                power, driving, self.resistance + self.rotor_resistance_referred, 0.0, 0.0
            )
            in_rotor = active / self.turns_ratio
        self.rotor_current_referred, self.rotor_current_density = active, in_rotor / self.rotor_conductor_area
        self.brush_loss = PHASES * self.brush_drop * in_rotor
        self.load(stator, active, reactive, headroom)
        self.rotor_power = -self.slip * PHASES * voltage * active - self.rotor_copper_loss - self.brush_loss
        self.electrical_power += self.rotor_power
