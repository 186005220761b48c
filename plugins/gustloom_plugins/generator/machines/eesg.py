"""The electrically excited synchronous generator, with salient poles (section 2.3 of the report)."""

from math import atan, cos, floor, pi, sin

import gustloom as gl
from gustloom_plugins.generator.machines import declarations as declare
from gustloom_plugins.generator.machines.declarations import existence, margin, quantity, share
from gustloom_plugins.generator.machines.direct_drive import SpokedRotor
from gustloom_plugins.generator.machines.limits import Reason
from gustloom_plugins.generator.physics import MU_0, bodies, loading, magnetics, positive, winding
from gustloom_plugins.generator.physics.magnetics import POLE_ARC, field_strength
from gustloom_plugins.generator.physics.winding import Winding

_SHOE_HEIGHT, _CORE_HEIGHT, _CORE_WIDTH = 0.1, 0.6, 0.4  # of a pole, in pole pitches
_BRUSH_CURRENT = 60.0  # A
_DIRECT_SHARE = POLE_ARC + sin(pi * POLE_ARC) / pi  # of the magnetising inductance (58)
_QUADRATURE_SHARE = POLE_ARC - sin(pi * POLE_ARC) / pi + 2 / (3 * pi) * cos(pi * POLE_ARC / 2)  # (59)


class Eesg(SpokedRotor):
    """A direct-drive synchronous generator with a field winding, whose rotor and stator stand on arms.

    The defaults are the 5 MW design of Table A7 of Sethuraman and Dykes (NREL/TP-5000-66462, 2017).
    """

    airgap_radius: float = declare.airgap_radius(3.408161339)
    core_length: float = declare.core_length(1.523788641)
    stator_slot_height: float = declare.stator_slot_height(0.06068648524)
    pole_pitch: float = declare.pole_pitch(0.2)
    field_turns: float = gl.parameter(100.0, "1", min=1, help="On each pole (N_f).")
    field_current: float = quantity(68.95648483, "A", "I_f.")
    stator_yoke_height: float = declare.stator_yoke_height(0.1393038006)
    rotor_yoke_height: float = declare.rotor_yoke_height(0.1313613291)
    stator_arm_width: float = declare.arm_width(0.537714446)
    stator_arm_depth: float = declare.arm_depth(0.4422551344)
    stator_arm_wall: float = declare.arm_wall(0.04202379756)
    rotor_arm_width: float = declare.arm_width(0.5207552869)
    rotor_arm_depth: float = declare.arm_depth(0.6153269007)
    rotor_arm_wall: float = declare.arm_wall(0.08761989934)

    shear_stress: float = declare.shear_stress(48373.0)
    saturation_factor: float = declare.saturation_factor(0.2)
    field_fill_factor: float = share(0.7, "Copper's share of the space between the poles.")
    brush_drop: float = declare.brush_drop()
    max_field_voltage: float = quantity(500.0, "V", "That of the field's supply (V_f).")
    max_excitation_share: float = share(0.02, "Of the rated power.")
    max_brush_count: int = gl.parameter(6, min=1, help="Of each polarity.")
    max_stator_conductor_area: float = quantity(300e-6, "m^2", "")
    min_field_conductor_area: float = quantity(10e-6, "m^2", "")
    max_field_conductor_area: float = quantity(300e-6, "m^2", "")

    pole_core_height: float = gl.output("m")
    pole_core_width: float = gl.output("m")
    pole_height: float = gl.output("m", help="With the shoe.")
    pole_shoe_width: float = gl.output("m")
    flat_top_flux_density: float = gl.output("T", help="Under a pole (the report's B_g1).")
    pole_core_flux_density: float = gl.output("T")
    effective_airgap: float = gl.output("m", help="With the slotting, and the iron's ampere-turns (g_eff of eq. 64).")
    direct_inductance: float = gl.output("H", help="Synchronous (L_d).")
    quadrature_inductance: float = gl.output("H", help="Synchronous (L_q).")
    load_angle: float = gl.output("rad", help="Between the voltages that the poles and the air gap's field induce.")
    pole_voltage: float = gl.output("V", help="What the poles alone must induce under load, rms (E_p of eq. 79).")
    field_conductor_length: float = gl.output("m")
    field_conductor_area: float = gl.output("m^2")
    field_resistance: float = gl.output("ohm")
    field_current_density: float = gl.output("A/m^2")
    field_voltage: float = gl.output("V", help="What the field current needs, with the brushes' drop.")
    excitation_power: float = gl.output("W")
    brush_count: int = gl.output(help="Of each polarity.")
    rotor_pole_mass: float = gl.output("kg")
    rotor_copper_mass: float = gl.output("kg")

    margin_field_window: float = existence("the poles leave room for their coils.")
    margin_pole_core_flux_density: float = margin("To max_iron_flux_density.")
    margin_field_current_density: float = margin("To max_current_density.")
    margin_max_stator_conductor_area: float = margin("To max_stator_conductor_area.")
    margin_min_field_conductor_area: float = margin("To min_field_conductor_area.")
    margin_max_field_conductor_area: float = margin("To max_field_conductor_area.")
    margin_excitation_power: float = margin("To max_excitation_share.")
    margin_field_voltage: float = margin("To max_field_voltage.")
    margin_brush_count: float = margin("To the field current that max_brush_count brushes carry.")

    @gl.kernel
    def run(self) -> None:
        self.begin()
        pole_pairs, pitch = self.poles()
        self.airgap, self.active_length = max(0.002 * self.airgap_radius, 0.005), self.core_length
        stator = self.wind_full_pitch(pole_pairs, pitch, 2.0)
        self.margin_max_stator_conductor_area = self.at_most(
            self.stator_conductor_area, self.max_stator_conductor_area, Reason.STATOR_CONDUCTOR_TOO_THICK
        )
        self.stack_stator(self.stator_yoke_height, 1 - self.slot_share())
        seat = self.build_poles(pole_pairs, pitch)
        self.iron_mass = self.stator_tooth_mass + self.stator_yoke_mass + self.rotor_yoke_mass + self.rotor_pole_mass
        self.copper_mass = self.stator_copper_mass + self.rotor_copper_mass

        self.excite()
        self.magnetise(pitch)
        self.induce(stator, self.airgap_flux_density)
        self.leak(stator, pitch)
        self.magnetising_inductance = winding.magnetising_inductance(
            stator, pi * self.airgap_radius / pole_pairs * self.core_length, self.effective_airgap
        )
        self.load(stator)

        self.support_stator()
        rim = self.rotor_rim(seat)
        yoke = 2 * pi * (rim.radius + rim.thickness / 2) * rim.length * rim.thickness * self.iron_density  # (99)
        self.support_rotor(rim, yoke + self.rotor_pole_mass + self.rotor_copper_mass)
        self.finish(self.efficiency, 0.0)

    def build_poles(self, pole_pairs: float, pitch: float) -> float:
        """The poles, their coils and their yoke (82 to 84, 93, 97, 98). The radius that they sit on is returned."""
        self.pole_core_height, self.pole_core_width = height, width = _CORE_HEIGHT * pitch, _CORE_WIDTH * pitch
        self.pole_height, self.pole_shoe_width = (_CORE_HEIGHT + _SHOE_HEIGHT) * pitch, POLE_ARC * pitch
        face, length = self.airgap_radius - self.airgap, 0.95 * (self.core_length + 0.07)
        seat = face - self.pole_height
        self.stack_rotor_yoke(seat, self.rotor_yoke_height, self.shaft_radius, length)
        poles = 2 * pole_pairs * length * (width * height + self.pole_shoe_width * _SHOE_HEIGHT * pitch)
        self.rotor_pole_mass = self.add_rotor_part(bodies.ring(poles * self.iron_density, seat, face, length))

        turns, window = self.count(self.field_turns), pi * seat / pole_pairs - width
        self.margin_field_window = self.hold(window / pitch, Reason.NO_ROOM_FOR_FIELD_WINDING)
        self.field_conductor_length = 4 * pole_pairs * turns * (length + width + pi / 4 * positive(window))
        self.field_conductor_area = self.field_fill_factor * height * positive(window) / (2 * turns)
        self.field_resistance = self.copper_resistivity * self.field_conductor_length / self.field_conductor_area
        copper = self.copper_density * self.field_conductor_length * self.field_conductor_area
        self.rotor_copper_mass = self.add_rotor_part(bodies.ring(copper, seat, seat + height, length))
        return seat

    def excite(self) -> None:
        """The field's circuit (85 to 88)."""
        current, area = self.field_current, self.field_conductor_area
        self.field_current_density = current / area
        self.field_voltage = self.field_resistance * current + 2 * self.brush_drop
        self.rotor_copper_loss, self.brush_loss = self.field_resistance * current**2, 2 * self.brush_drop * current
        # B13: the published power is that of a fixed voltage, whatever the winding's resistance.
        self.excitation_power = current * (2 * self.max_field_voltage if self.published() else self.field_voltage)
        self.brush_count = max(floor(current / _BRUSH_CURRENT + 0.5), 1)

        most_power, most_current = (
            self.max_excitation_share * self.rated_power,
            (self.max_brush_count + 0.499) * _BRUSH_CURRENT,
        )
        thinnest, thickest = self.min_field_conductor_area, self.max_field_conductor_area
        self.margin_field_current_density = self.at_most(
            self.field_current_density, self.max_current_density, Reason.FIELD_CURRENT_DENSITY_TOO_HIGH
        )
        self.margin_min_field_conductor_area = self.at_least(area, thinnest, Reason.FIELD_CONDUCTOR_TOO_THIN)
        self.margin_max_field_conductor_area = self.at_most(area, thickest, Reason.FIELD_CONDUCTOR_TOO_THICK)
        self.margin_excitation_power = self.at_most(self.excitation_power, most_power, Reason.EXCITATION_POWER_TOO_HIGH)
        self.margin_brush_count = self.at_most(current, most_current, Reason.TOO_MANY_BRUSHES)
        self.margin_field_voltage = self.beyond_the_report(
            self.field_voltage, self.max_field_voltage, Reason.FIELD_VOLTAGE_TOO_HIGH
        )

    def magnetise(self, pitch: float) -> None:
        """The flux densities at no load (70 to 75), and the gap that the iron's ampere-turns amount to (61 to 69)."""
        ampere_turns = self.count(self.field_turns) * self.field_current
        self.carter_factor = magnetics.salient_carter_factor(
            self.stator_slot_pitch, self.stator_slot_width, self.airgap
        )
        gap = self.carter_factor * self.airgap
        self.flat_top_flux_density = flat_top = MU_0 * ampere_turns / (gap * (1 + self.saturation_factor))
        self.airgap_flux_density = peak = magnetics.fundamental(flat_top)
        self.stator_tooth_flux_density = (peak + flat_top) / 2 * self.stator_slot_pitch / self.stator_tooth_width
        pole_flux = 2 / pi * pitch * peak
        leakage = 2 * MU_0 * ampere_turns * (2 * _SHOE_HEIGHT / (1 - POLE_ARC) + _CORE_HEIGHT / (1 - _CORE_WIDTH))
        self.stator_yoke_flux_density = pole_flux / (2 * self.stator_yoke_height)
        self.rotor_yoke_flux_density = (pole_flux + leakage) / (2 * self.rotor_yoke_height)
        self.pole_core_flux_density = core = (pole_flux + leakage) / self.pole_core_width
        self.margin_pole_core_flux_density = self.at_most(core, self.max_iron_flux_density, Reason.POLE_CORE_SATURATED)

        in_iron = (
            self.stator_slot_height * field_strength(self.stator_tooth_flux_density)
            + self.pole_height * field_strength(core)
            + pitch / 2 * (field_strength(self.stator_yoke_flux_density) + field_strength(self.rotor_yoke_flux_density))
        )
        self.effective_airgap = gap + MU_0 * in_iron / flat_top

    def load(self, stator: Winding) -> None:
        """The current is in phase with the air gap's voltage (76 to 81). The terminals feed the field."""
        voltage, angular_frequency = self.phase_voltage, 2 * pi * self.frequency
        field_power, leakage = self.rotor_copper_loss + self.brush_loss, self.stator_leakage_inductance
        if self.published():
            current = loading.delivering(self.rated_power, voltage, self.stator_resistance, 0.0, 0.0)
        else:
            current = loading.delivering(self.rated_power + field_power, voltage, self.resistance, 0.0, 0.0)
        self.load_stator(stator, complex(current.active), angular_frequency * leakage, current.headroom)
        self.electrical_power -= field_power
        if self.published():
            self.use_published_copper_loss()
        self.magnetise_stator(self.stator_yoke_flux_density, 60.0 if self.published() else angular_frequency)  # B11
        self.sum_losses()

        direct, quadrature = (
            _DIRECT_SHARE * self.magnetising_inductance,
            _QUADRATURE_SHARE * self.magnetising_inductance,
        )
        self.direct_inductance, self.quadrature_inductance = direct + leakage, quadrature + leakage
        rate = angular_frequency * self.stator_current
        self.load_angle = angle = atan(quadrature * rate / voltage)
        self.pole_voltage = direct * rate * sin(angle) + voltage * cos(angle)
