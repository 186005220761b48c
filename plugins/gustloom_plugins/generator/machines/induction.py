"""What the two geared induction machines share (sections 2.4 and 2.5 of the report)."""

from math import cos, pi, radians

import gustloom as gl
from gustloom_plugins.generator.machines import declarations as declare
from gustloom_plugins.generator.machines.declarations import existence, margin, quantity, share
from gustloom_plugins.generator.machines.fields import RPM
from gustloom_plugins.generator.machines.limits import Reason
from gustloom_plugins.generator.machines.machine import Machine
from gustloom_plugins.generator.physics import PHASES, bodies, magnetics, positive, winding
from gustloom_plugins.generator.physics.winding import SLOT_SHARE, WEDGE_HEIGHT, Winding

STATOR_SPAN, ROTOR_SPAN = 12 / 15, 10 / 12  # of a coil, in pole pitches
ROTOR_BELT_SLOTS = 4.0  # q_2
END_COSINE = cos(radians(40))  # of the angle at which the coils leave the core
_PATHS = 2  # in parallel in the stator (a_1)
_STRAY_SHARE = 0.005  # of the rated power


class Induction(Machine):
    _speeds = (1200 * RPM, 1200 * RPM)

    rated_speed: float = declare.rated_speed(1200 * RPM)
    gearbox_efficiency: float = share(0.955, "It counts towards min_efficiency.")
    poles: int = gl.parameter(6, min=2, max=1000, help="An even number; with the speed, it sets the frequency (2p).")
    rotor_slot_height: float = declare.rotor_slot_height(...)
    stator_yoke_flux_density: float = declare.stator_yoke_flux_density(...)
    magnetising_current: float = declare.magnetising_current(...)

    shear_stress: float = declare.shear_stress(21.5e3)
    saturation_factor: float = declare.saturation_factor(0.3)
    max_aspect_ratio: float = declare.max_aspect_ratio(1.5)
    min_outer_diameter_ratio: float = quantity(1.37, "1", "Of the stator's outer diameter to its bore.")
    max_outer_diameter_ratio: float = quantity(1.4, "1", "Of the stator's outer diameter to its bore.")

    drivetrain_efficiency: float = gl.output("1", help="With the gearbox.")
    slip: float = gl.output("1", help="At the rating; negative above the synchronous speed.")
    pole_pitch: float = gl.output("m")
    stator_yoke_height: float = gl.output("m")
    rotor_yoke_height: float = gl.output("m")
    outer_diameter_ratio: float = gl.output("1", help="Over the bore; the report counts the wedge twice in it.")
    stator_end_length: float = gl.output("m", help="Of one end of a coil (l_fs).")
    rotor_slots: int = gl.output()
    rotor_slot_pitch: float = gl.output("m")
    rotor_slot_width: float = gl.output("m")
    rotor_tooth_width: float = gl.output("m", help="At the gap.")
    rotor_tooth_min_width: float = gl.output("m", help="At the root.")
    rotor_slot_aspect_ratio: float = gl.output("1")
    effective_airgap: float = gl.output("m", help="With the slotting (g_eff).")
    fundamental_flux_density: float = gl.output("T", help="In the gap, without the slots' ripple (B_g1).")
    rotor_tooth_flux_density: float = gl.output("T", help="At the root.")
    rotor_resistance_referred: float = gl.output("ohm", help="To the stator (R'_r).")
    rotor_leakage_inductance: float = gl.output("H", help="Referred to the stator (L'_r).")
    rotor_current_referred: float = gl.output("A", help="To the stator, rms.")
    stator_reactive_current: float = gl.output("A")
    rotor_current_density: float = gl.output("A/m^2")
    rotor_tooth_mass: float = gl.output("kg")
    rotor_copper_mass: float = gl.output("kg")

    margin_rotor_slot_depth: float = existence("a rotor slot is deeper than its wedge.")
    margin_rotor_tooth_width: float = existence("the rotor's slots leave teeth between them.")
    margin_coil_length: float = existence("a stator coil has a length.")
    margin_structural_mass: float = existence("the fit of the structure's mass gives one.")
    margin_rotor_tooth_flux_density: float = margin("To max_iron_flux_density.")
    margin_rotor_current_density: float = margin("To max_current_density.")
    margin_min_outer_diameter_ratio: float = margin("To min_outer_diameter_ratio.")
    margin_max_outer_diameter_ratio: float = margin("To max_outer_diameter_ratio.")

    def check(self) -> None:
        if self.poles % 2:
            raise gl.InputError(f"a machine cannot have {self.poles} poles", "give an even number")

    def wind_two_layers(self, belt_slots: float, end_cosine: float) -> Winding:
        """The stator's winding (106 to 111)."""
        pole_pairs, length = self.poles / 2, self.core_length
        stator = Winding(
            pole_pairs, belt_slots, STATOR_SPAN, self.poles * belt_slots * self.count(self.turns_per_coil) / _PATHS
        )
        self.airgap = (0.1 + 0.012 * self.rated_power ** (1 / 3)) * 1e-3
        self.active_length, self.pole_pitch = length, pi * self.airgap_radius / pole_pairs
        self.stator_end_length = end = winding.end_length(
            STATOR_SPAN * self.pole_pitch, self.stator_slot_height, end_cosine
        )
        self.margin_coil_length = self.hold(1 + end / length, Reason.NEGATIVE_COIL_LENGTH)
        # Each end is a straight stub, a triangle on the coil's width, and a knuckle.
        overhang = 0.015 + STATOR_SPAN * self.pole_pitch / 2 * (1 / END_COSINE**2 - 1) ** 0.5 + self.stator_slot_height
        self.overall_length = length + 2 * overhang
        # B16: the published length is halved for the parallel paths, though the area already counts both.
        self.wind_stator(stator, 2 * stator.turns * (length + end) / (_PATHS if self.published() else 1))
        return stator

    def rotor_slot_count(self) -> float:
        return PHASES * self.poles * ROTOR_BELT_SLOTS

    def slot_rotor(self) -> None:
        """The rotor's slots and teeth (120, 121, 154, 160), and the gap that both slottings leave (116 to 119)."""
        slots, face, height = (
            self.rotor_slot_count(),
            positive(self.airgap_radius - self.airgap),
            self.rotor_slot_height,
        )
        self.rotor_slots, self.rotor_slot_pitch = round(slots), 2 * pi * face / slots
        self.rotor_slot_width = width = SLOT_SHARE * self.rotor_slot_pitch
        self.rotor_tooth_width, self.rotor_slot_aspect_ratio = self.rotor_slot_pitch - width, height / width
        root_pitch = 2 * pi * (face - height) / slots
        # The published root is that of a tapered slot, though the copper and the iron are those of a rectangular one.
        self.rotor_tooth_min_width = positive((1 - SLOT_SHARE) * root_pitch if self.published() else root_pitch - width)
        self.margin_rotor_slot_depth = self.at_least(height, WEDGE_HEIGHT, Reason.ROTOR_SLOT_WITHIN_WEDGE)
        self.margin_rotor_tooth_width = self.at_least(root_pitch, width, Reason.NO_ROOM_FOR_ROTOR_TEETH)
        area = max(bodies.annulus_area(face - height, face) - slots * width * height, 0.0)
        mass = self.iron_density * self.core_length * area
        self.rotor_tooth_mass = self.add_rotor_part(bodies.ring(mass, face - height, face, self.core_length))

        of_stator = magnetics.wedged_carter_factor(self.stator_slot_pitch, self.stator_slot_width, self.airgap)
        self.carter_factor = of_stator * magnetics.wedged_carter_factor(self.rotor_slot_pitch, width, self.airgap)
        self.effective_airgap = self.carter_factor * self.airgap

    def magnetise(self, stator: Winding, exciting: Winding) -> None:
        """The magnetising current's field, and the iron that carries it (115, 143 to 145, 151 to 159)."""
        gap = self.effective_airgap * (1 + self.saturation_factor)
        turns = winding.effective_turns(exciting)
        fundamental = magnetics.rotating_flux_density(turns, self.magnetising_current, stator.pole_pairs, gap)
        self.fundamental_flux_density, self.airgap_flux_density = fundamental, fundamental * self.carter_factor
        peak = self.airgap_flux_density
        self.stator_tooth_flux_density = peak * self.stator_slot_pitch / self.stator_tooth_width
        self.rotor_tooth_flux_density = peak * self.rotor_slot_pitch / self.rotor_tooth_min_width
        self.rotor_yoke_flux_density = self.stator_yoke_flux_density
        self.stator_yoke_height = self.rotor_yoke_height = yoke = (
            peak * self.pole_pitch / (pi * self.stator_yoke_flux_density)
        )
        self.stack_stator(yoke, 1 - self.slot_share())
        self.stack_rotor_yoke(self.airgap_radius - self.airgap - self.rotor_slot_height, yoke, 0.0, self.core_length)
        self.iron_mass = self.stator_tooth_mass + self.stator_yoke_mass + self.rotor_tooth_mass + self.rotor_yoke_mass
        self.induce(stator, fundamental)
        self.magnetise_stator(self.stator_yoke_flux_density, 2 * pi * self.frequency)
        self.magnetising_inductance = winding.magnetising_inductance(stator, self.pole_pitch * self.core_length, gap)
        self.leak(stator)

    def leak(self, stator: Winding) -> None:
        """The stator's leakage across the slots, round the ends, and by the harmonics in the gap (112 to 114)."""
        pitch, opening = self.stator_slot_pitch, self.stator_slot_width / 5
        slotting = max(1 - 0.033 * opening**2 / (self.airgap * pitch), 0.0)
        harmonics = 0.9 * 0.0042 * pitch * stator.belt_slots * self.winding_factor * slotting / self.effective_airgap
        slot = winding.slot_permeance(self.stator_slot_width, self.stator_slot_height)
        ends = winding.end_permeance(stator.belt_slots, self.stator_end_length, STATOR_SPAN * self.pole_pitch)
        inductance = winding.leakage_inductance(stator, max(self.core_length * (slot + harmonics) + ends, 0.0))
        # The published form gives half of what (22) gives for the same winding.
        self.stator_leakage_inductance = inductance / 2 if self.published() else inductance

    def add_rotor_copper(self, volume: float, length: float) -> None:
        face = self.airgap_radius - self.airgap
        body = bodies.ring(self.copper_density * volume, face - self.rotor_slot_height, face, length)
        self.rotor_copper_mass = self.add_rotor_part(body)
        self.copper_mass = self.stator_copper_mass + self.rotor_copper_mass

    def rotor_iron_loss_at(self, angular_frequency: float) -> float:
        yoke = self.iron_losses(self.rotor_yoke_mass, self.rotor_yoke_flux_density, angular_frequency)
        teeth = self.iron_losses(self.rotor_tooth_mass, self.rotor_tooth_flux_density, angular_frequency)
        return yoke[0] + yoke[1] + teeth[0] + teeth[1]

    def load(self, stator: Winding, active: float, reactive: float, headroom: float) -> None:
        """Both windings under load, at a slip and a rotor current that are already set (149, 150, 155)."""
        angular_frequency, slip = 2 * pi * self.frequency, abs(self.slip)
        self.stator_reactive_current = reactive
        self.load_stator(
            stator, complex(active, reactive), angular_frequency * self.stator_leakage_inductance, headroom
        )
        self.shaft_power, self.shaft_speed = (1 + slip) * self.shaft_power, (1 + slip) * self.rated_speed
        self.rotor_copper_loss = PHASES * self.rotor_resistance_referred * self.rotor_current_referred**2
        self.rotor_iron_loss = self.rotor_iron_loss_at(slip * angular_frequency)
        self.stray_loss = _STRAY_SHARE * self.rated_power
        self.sum_losses()
        if self.published():  # B20: the whole loss is set against the stator's power
            self.efficiency = max(1 - self.total_loss * (1 + slip) / self.rated_power, 0.0)
        self.drivetrain_efficiency = self.gearbox_efficiency * self.efficiency

    def enclose(self, square: float, linear: float, constant: float) -> None:
        """The structure, as a quadratic fit to the active mass (162, 186), and the remaining constraints."""
        active, radius = self.iron_mass + self.copper_mass, self.outer_diameter / 2
        fitted = (square * active + linear) * active + constant
        self.margin_structural_mass = self.hold(fitted / active, Reason.NEGATIVE_STRUCTURAL_MASS)
        # The fit has no shape, so it is taken for a housing round the stator.
        self.structural_mass = self.add_part(bodies.ring(max(fitted, 0.0), radius, radius, self.overall_length))
        self.outer_diameter_ratio = ratio = (radius + WEDGE_HEIGHT) / self.airgap_radius
        least, most = self.min_outer_diameter_ratio, self.max_outer_diameter_ratio
        self.margin_min_outer_diameter_ratio = self.at_least(ratio, least, Reason.OUTER_DIAMETER_TOO_SMALL)
        self.margin_max_outer_diameter_ratio = self.at_most(ratio, most, Reason.OUTER_DIAMETER_TOO_LARGE)
        self.margin_rotor_tooth_flux_density = self.at_most(
            self.rotor_tooth_flux_density, self.max_iron_flux_density, Reason.ROTOR_TEETH_SATURATED
        )
        self.margin_rotor_current_density = self.at_most(
            self.rotor_current_density, self.max_current_density, Reason.ROTOR_CURRENT_DENSITY_TOO_HIGH
        )
        self.finish(self.drivetrain_efficiency, 0.0)
