"""The synchronous machines' shared part: a full-pitch winding, and a stator and a rotor on arms."""

from math import pi, radians

import gustloom as gl
from gustloom_plugins.generator.machines import declarations as declare
from gustloom_plugins.generator.machines.declarations import existence, margin, quantity
from gustloom_plugins.generator.machines.limits import NOT_APPLIED, Reason
from gustloom_plugins.generator.machines.machine import Machine
from gustloom_plugins.generator.physics import MU_0, PHASES, bodies, positive, structure, winding
from gustloom_plugins.generator.physics.structure import GRAVITY, Rim
from gustloom_plugins.generator.physics.winding import Winding

_LOSS_POWER_FACTOR = 0.85


class DirectDrive(Machine):
    rated_torque: float = quantity(4143289.841, "N*m", "It sets only the least volume of the air gap (T).")
    shaft_radius: float = quantity(0.43, "m", "Where the arms begin (R_o).")
    pole_pitch: float = declare.pole_pitch(...)
    stator_yoke_height: float = declare.stator_yoke_height(...)
    rotor_yoke_height: float = declare.rotor_yoke_height(...)
    stator_arm_count: float = declare.arm_count(help="At each end of the stator (n_s).")
    stator_arm_width: float = declare.arm_width(...)
    stator_arm_depth: float = declare.arm_depth(...)
    stator_arm_wall: float = declare.arm_wall(...)

    steel_density: float = quantity(7850.0, "kg/m^3", "Of structural steel.")
    youngs_modulus: float = quantity(200e9, "Pa", "Of the structure.")
    min_frequency: float = quantity(10.0, "Hz", "")
    max_frequency: float = quantity(60.0, "Hz", "")
    min_stator_conductor_area: float = quantity(5e-6, "m^2", "")
    max_radial_deflection_ratio: float = quantity(1e-4, "1", "Over the rim's radius: about 5 % of the gap for each.")
    max_axial_deflection_ratio: float = quantity(0.02, "1", "Over the rim's length.")
    max_twist: float = quantity(radians(0.05), "rad", "Of a rim against the shaft.")
    max_arm_stress: float = quantity(100e6, "Pa", "From the torque's bending; corrected equations only. Assumed.")
    max_wall_slenderness: float = quantity(42.0, "1", "An arm's side over its wall; corrected equations only. Assumed.")

    stator_yoke_flux_density: float = gl.output("T")
    normal_stress: float = gl.output("Pa", help="The magnetic pull across the gap (q).")
    stator_radial_deflection: float = gl.output("m")
    stator_axial_deflection: float = gl.output("m")
    stator_twist_deflection: float = gl.output("m")
    rotor_radial_deflection: float = gl.output("m")
    rotor_axial_deflection: float = gl.output("m")
    stator_radial_limit: float = gl.output("m")
    rotor_radial_limit: float = gl.output("m")
    axial_limit: float = gl.output("m")
    stator_twist_limit: float = gl.output("m")
    stator_arm_stress: float = gl.output("Pa")
    stator_arms_mass: float = gl.output("kg")

    margin_stator_arm_wall: float = existence("the walls of a stator arm do not overlap.")
    margin_min_frequency: float = margin("To min_frequency.")
    margin_max_frequency: float = margin("To max_frequency.")
    margin_min_stator_conductor_area: float = margin("To min_stator_conductor_area.")
    margin_stator_radial_deflection: float = margin("To max_radial_deflection_ratio.")
    margin_stator_axial_deflection: float = margin("To max_axial_deflection_ratio.")
    margin_stator_twist: float = margin("To max_twist.")
    margin_stator_arm_width: float = margin("To the shaft's circumference, which the arms share.")
    margin_stator_arm_stress: float = margin("To max_arm_stress.")
    margin_stator_arm_slenderness: float = margin("To max_wall_slenderness.")
    margin_rotor_radial_deflection: float = margin("To max_radial_deflection_ratio.")
    margin_rotor_axial_deflection: float = margin("To max_axial_deflection_ratio.")

    def poles(self) -> tuple[float, float]:
        """The pole pairs (11), and the pitch to reckon with. The published pitch ignores that they were rounded."""
        pole_pairs = self.count(pi * self.airgap_radius / self.pole_pitch)
        return pole_pairs, self.pole_pitch if self.published() else pi * self.airgap_radius / pole_pairs

    def wind_full_pitch(self, pole_pairs: float, pitch: float, belt_slots: float) -> Winding:
        """One layer in one path (18), whose ends are two pole pitches long (20)."""
        stator = Winding(pole_pairs, belt_slots, 1.0, pole_pairs * belt_slots * self.count(self.turns_per_coil))
        self.overall_length = self.core_length + 2 * pitch
        self.wind_stator(stator, 2 * stator.turns * (self.active_length + 2 * pitch))
        self.margin_min_frequency = self.at_least(self.frequency, self.min_frequency, Reason.FREQUENCY_TOO_LOW)
        self.margin_max_frequency = self.at_most(self.frequency, self.max_frequency, Reason.FREQUENCY_TOO_HIGH)
        self.margin_min_stator_conductor_area = self.at_least(
            self.stator_conductor_area, self.min_stator_conductor_area, Reason.STATOR_CONDUCTOR_TOO_THIN
        )
        return stator

    def leak(self, stator: Winding, pitch: float) -> None:
        """The stator's leakage inductance (22 to 25)."""
        slot = winding.slot_permeance(self.stator_slot_width, self.stator_slot_height)
        tip = winding.tooth_tip_permeance(self.carter_factor * self.airgap)
        ends = winding.end_permeance(stator.belt_slots, 2 * pitch, pitch)
        if self.published():  # B6: the gap stands for the slots of a belt, and the core's length for the ends'
            ends = max(winding.end_permeance(self.airgap, self.core_length + self.airgap, pitch), 0.0)
        self.stator_leakage_inductance = winding.leakage_inductance(stator, self.core_length * (slot + tip) + ends)

    def use_published_copper_loss(self) -> None:
        """B3: the loss is that of a second current, at an assumed power factor."""
        current = self.rated_power / (PHASES * _LOSS_POWER_FACTOR * self.phase_voltage)
        self.stator_copper_loss = PHASES * self.resistance * current**2

    def beyond_the_report(self, value: float, limit: float, reason: Reason) -> float:
        """The margin to an upper limit that only the corrected equations apply."""
        return NOT_APPLIED if self.published() else self.at_most(value, limit, reason)

    def support_stator(self) -> None:
        """Two wheels of arms, one at each end (48; Table 4)."""
        arms, modulus = self.count(self.stator_arm_count), self.youngs_modulus
        width, depth, wall = self.stator_arm_width, self.stator_arm_depth, self.stator_arm_wall
        inner, thickness = self.airgap_radius + self.stator_slot_height, self.stator_yoke_height
        rim, section = (
            Rim(inner + thickness / 2, thickness, self.active_length),
            structure.box_section(width, depth, wall),
        )
        length = positive(inner - self.shaft_radius)
        mass = 2 * arms * length * section.area * self.steel_density
        self.stator_arms_mass = self.add_part(bodies.spokes(mass, self.shaft_radius, inner, rim.length / 2))
        self.structural_mass = mass

        self.normal_stress = self.airgap_flux_density**2 / (2 * MU_0)
        radial = structure.radial_deflection(rim, self.normal_stress, modulus, arms, length / (2 * section.area))
        # B7: these are the report's loads, though the weight of the active parts is no load per length.
        steel_weight, span = self.steel_density * GRAVITY, length + thickness / 2
        active_weight = (
            GRAVITY * (self.stator_yoke_mass + self.stator_tooth_mass + self.stator_copper_mass) / (2 * arms)
        )
        end_load, line_load = (
            steel_weight * rim.length * depth**2 / 2,
            active_weight + steel_weight * section.area * arms,
        )
        axial = structure.axial_deflection(end_load, span, line_load, span, modulus * section.axial_moment)
        force, lever = pi * (inner + thickness) * rim.length * self.shear_stress / arms, length + thickness
        twist = structure.twist_deflection(force, lever, modulus * section.twist_moment)
        self.stator_radial_deflection, self.stator_axial_deflection, self.stator_twist_deflection = radial, axial, twist
        self.stator_arm_stress = stress = structure.bending_stress(force, lever, width, section.twist_moment)

        self.stator_radial_limit = radial_limit = self.max_radial_deflection_ratio * rim.radius
        self.axial_limit = axial_limit = self.max_axial_deflection_ratio * rim.length
        self.stator_twist_limit = self.max_twist * rim.radius
        self.margin_stator_arm_wall = self.at_most(2 * wall, min(width, depth), Reason.STATOR_ARM_WALLS_OVERLAP)
        self.margin_stator_radial_deflection = self.at_most(
            radial, radial_limit, Reason.STATOR_RADIAL_DEFLECTION_TOO_LARGE
        )
        self.margin_stator_axial_deflection = self.at_most(axial, axial_limit, Reason.STATOR_AXIAL_DEFLECTION_TOO_LARGE)
        self.margin_stator_twist = self.at_most(twist, self.stator_twist_limit, Reason.STATOR_TWIST_TOO_LARGE)
        self.margin_stator_arm_width = self.at_most(
            arms * width, 2 * pi * self.shaft_radius, Reason.STATOR_ARMS_TOO_WIDE
        )
        self.margin_stator_arm_stress = self.beyond_the_report(
            stress, self.max_arm_stress, Reason.STATOR_ARMS_OVERSTRESSED
        )
        self.margin_stator_arm_slenderness = self.beyond_the_report(
            max(width, depth) / wall, self.max_wall_slenderness, Reason.STATOR_ARM_WALLS_TOO_SLENDER
        )

    def rotor_rim(self, outer: float) -> Rim:
        """The yoke within this radius. One that would not clear the shaft is put just outside it."""
        inner = max(outer - self.rotor_yoke_height, 1.001 * self.shaft_radius)
        return Rim(inner + self.rotor_yoke_height / 2, self.rotor_yoke_height, self.active_length)

    def deflect_rotor(self, rim: Rim, radial: float, axial: float) -> None:
        self.rotor_radial_deflection, self.rotor_axial_deflection = radial, axial
        self.rotor_radial_limit = limit = self.max_radial_deflection_ratio * rim.radius
        self.margin_rotor_radial_deflection = self.at_most(radial, limit, Reason.ROTOR_RADIAL_DEFLECTION_TOO_LARGE)
        self.margin_rotor_axial_deflection = self.at_most(
            axial, self.axial_limit, Reason.ROTOR_AXIAL_DEFLECTION_TOO_LARGE
        )
        # The report asks the same of the stator's rim, which is larger.
        self.carry_torque(self.rated_torque, rim.radius)


class SpokedRotor(DirectDrive):
    rotor_arm_count: float = declare.arm_count(help="In one wheel (n_r).")
    rotor_arm_width: float = declare.arm_width(...)
    rotor_arm_depth: float = declare.arm_depth(...)
    rotor_arm_wall: float = declare.arm_wall(...)

    rotor_twist_deflection: float = gl.output("m")
    rotor_twist_limit: float = gl.output("m")
    rotor_arm_stress: float = gl.output("Pa")

    margin_rotor_arm_wall: float = existence("the walls of a rotor arm do not overlap.")
    margin_rotor_twist: float = margin("To max_twist.")
    margin_rotor_arm_width: float = margin("To the shaft's circumference, which the arms share.")
    margin_rotor_arm_stress: float = margin("To max_arm_stress.")
    margin_rotor_arm_slenderness: float = margin("To max_wall_slenderness.")

    def support_rotor(self, rim: Rim, carried_mass: float) -> None:
        """One wheel of arms (48; Table 4)."""
        arms, modulus = self.count(self.rotor_arm_count), self.youngs_modulus
        width, depth, wall = self.rotor_arm_width, self.rotor_arm_depth, self.rotor_arm_wall
        inner, section = rim.radius - rim.thickness / 2, structure.box_section(width, depth, wall)
        length = inner - self.shaft_radius
        mass = arms * length * section.area * self.steel_density
        self.structural_mass += self.add_rotor_part(bodies.spokes(mass, self.shaft_radius, inner, 0.0))

        radial = structure.radial_deflection(rim, self.normal_stress, modulus, arms, length / section.area)
        end_load, line_load = GRAVITY * carried_mass / arms, self.steel_density * GRAVITY * section.area * arms
        axial = structure.axial_deflection(end_load, rim.radius, line_load, inner, modulus * section.axial_moment)
        self.deflect_rotor(rim, radial, axial)
        force = 2 * pi * inner * rim.length * self.shear_stress / arms
        self.rotor_twist_deflection = twist = structure.twist_deflection(force, inner, modulus * section.twist_moment)
        self.rotor_arm_stress = stress = structure.bending_stress(force, inner, width, section.twist_moment)

        self.rotor_twist_limit = self.max_twist * rim.radius
        self.margin_rotor_arm_wall = self.at_most(2 * wall, min(width, depth), Reason.ROTOR_ARM_WALLS_OVERLAP)
        self.margin_rotor_twist = self.at_most(twist, self.rotor_twist_limit, Reason.ROTOR_TWIST_TOO_LARGE)
        self.margin_rotor_arm_width = self.at_most(arms * width, 2 * pi * self.shaft_radius, Reason.ROTOR_ARMS_TOO_WIDE)
        self.margin_rotor_arm_stress = self.beyond_the_report(
            stress, self.max_arm_stress, Reason.ROTOR_ARMS_OVERSTRESSED
        )
        self.margin_rotor_arm_slenderness = self.beyond_the_report(
            max(width, depth) / wall, self.max_wall_slenderness, Reason.ROTOR_ARM_WALLS_TOO_SLENDER
        )
