"""Generators with magnets on the surface of an inner rotor (section 2.2 of the report)."""

from math import pi, sqrt

import gustloom as gl
from gustloom_plugins.generator.machines import declarations as declare
from gustloom_plugins.generator.machines.declarations import margin, quantity
from gustloom_plugins.generator.machines.direct_drive import DirectDrive, SpokedRotor
from gustloom_plugins.generator.machines.limits import Reason
from gustloom_plugins.generator.physics import MU_0, PHASES, bodies, disc, loading, magnetics, positive, winding
from gustloom_plugins.generator.physics.magnetics import POLE_ARC, STACKING_FACTOR
from gustloom_plugins.generator.physics.structure import Rim
from gustloom_plugins.generator.physics.winding import SLOT_OPENING, Winding

_STRAY_SHARE = 0.2  # of the iron loss (37)


class Pmsg(DirectDrive):
    magnet_height: float = declare.magnet_height(...)
    magnet_price: float = gl.parameter(95.0, "USD/kg", min=0)
    magnet_density: float = quantity(7450.0, "kg/m^3", "")
    magnet_remanence: float = quantity(1.2, "T", "B_r.")
    magnet_permeability: float = gl.parameter(1.06, "1", min=1, help="Relative (mu_r).")
    specific_magnet_loss: float = gl.parameter(300.0, "W/m^2", min=0, help="Over the magnets' surface.")
    small_fill_factor: float = declare.small_fill_factor(0.65)

    magnet_width: float = gl.output("m")
    effective_airgap: float = gl.output("m", help="With the magnets and the slotting (g_eff).")
    armature_flux_density: float = gl.output("T", help="The report's measure of the stator's own field (B_s).")
    magnet_flux: float = gl.output("Wb", help="The peak flux linkage, as generator.pmsg_dq takes it.")
    inductance: float = gl.output("H", help="Synchronous (L_s), as generator.pmsg_dq takes it.")
    iron_resistance: float = gl.output("ohm", help="For the iron, stray and magnet losses in generator.pmsg_dq.")
    eddy_to_hysteresis: float = gl.output("1", help="How those losses divide, as generator.pmsg_dq takes it.")
    margin_armature_flux_density: float = margin("To the magnets' flux density in the gap.")

    def run_active_parts(self) -> Rim:
        """All but the structure. The rotor's rim is returned."""
        self.begin()
        pole_pairs, pitch = self.poles()
        self.airgap, self.magnet_width = 0.002 * self.airgap_radius, POLE_ARC * pitch
        # B4: the published machine is active over the length of its end windings too.
        self.active_length = length = self.core_length + (2 * pitch if self.published() else 0.0)
        stator = self.wind_full_pitch(pole_pairs, pitch, 1.0)
        self.stack_stator(self.stator_yoke_height, self.slot_share() * self.stator_tooth_width / self.stator_slot_width)
        seat = self.airgap_radius - self.airgap - self.magnet_height
        self.stack_rotor_yoke(seat, self.rotor_yoke_height, self.shaft_radius, length)
        magnets = 2 * pi * positive(seat) * POLE_ARC * self.magnet_height * length * self.magnet_density  # (46)
        self.magnet_mass = self.add_rotor_part(bodies.ring(magnets, seat, seat + self.magnet_height, length))
        self.iron_mass = self.stator_tooth_mass + self.stator_yoke_mass + self.rotor_yoke_mass
        self.copper_mass = self.stator_copper_mass

        self.magnetise()
        self.induce(stator, self.airgap_flux_density)
        self.leak(stator, pitch)
        self.magnetising_inductance = winding.magnetising_inductance(stator, pitch * length, self.effective_airgap)
        self.inductance = self.magnetising_inductance + self.stator_leakage_inductance
        self.load(stator)
        self.support_stator()
        return self.rotor_rim(seat)

    def magnetise(self) -> None:
        """The flux densities at no load (4 to 9, 15, 35)."""
        magnet_gap = self.magnet_height / self.magnet_permeability
        opening = min(SLOT_OPENING, self.stator_slot_width)
        self.carter_factor = magnetics.carter_factor(self.stator_slot_pitch, opening, self.airgap + magnet_gap)
        self.effective_airgap = self.carter_factor * (self.airgap + magnet_gap)
        self.airgap_flux_density = gap = magnetics.fundamental(
            self.magnet_remanence * magnet_gap / self.effective_airgap
        )
        fringing = 1 + self.airgap / self.core_length
        yoke_flux = gap * fringing * self.magnet_width / 2
        self.stator_yoke_flux_density = yoke_flux / (STACKING_FACTOR * self.stator_yoke_height)
        self.rotor_yoke_flux_density = yoke_flux / self.rotor_yoke_height
        # B5: the published teeth are solid iron.
        crowding = 1.0 if self.published() else fringing / STACKING_FACTOR
        self.stator_tooth_flux_density = gap * crowding * self.stator_slot_pitch / self.stator_tooth_width

    def load(self, stator: Winding) -> None:
        """The operating point at which the terminal voltage, but for the resistance, equals the induced one (30)."""
        voltage, angular_frequency = self.phase_voltage, 2 * pi * self.frequency
        self.magnet_flux = sqrt(2) * voltage / angular_frequency
        if self.published():
            angular_frequency /= 2  # B1
            reactance, active = angular_frequency * self.inductance, self.rated_power / (PHASES * voltage)
            reactive = loading.reactive_current(voltage, reactance, active) / reactance  # B2
            self.load_stator(stator, complex(active, -reactive), reactance, 1 - reactance * active / voltage)
            self.use_published_copper_loss()
        else:
            reactance = angular_frequency * self.inductance
            current = loading.delivering(self.rated_power, voltage, self.resistance, reactance, 0.0)
            self.load_stator(stator, complex(current.active, -current.reactive), reactance, current.headroom)
        slot_current = self.stator_current * stator.turns / stator.pole_pairs
        self.armature_flux_density = MU_0 * slot_current / (sqrt(2) * self.effective_airgap)
        self.margin_armature_flux_density = self.at_most(
            self.armature_flux_density, self.airgap_flux_density, Reason.ARMATURE_REACTION_TOO_STRONG
        )

        self.magnetise_stator(self.stator_yoke_flux_density, angular_frequency)
        self.stray_loss = _STRAY_SHARE * (self.hysteresis_loss + self.eddy_loss)
        self.magnet_loss = self.specific_magnet_loss * 2 * stator.pole_pairs * self.magnet_width * self.core_length
        self.sum_losses()
        hysteresis, eddy = (
            (1 + _STRAY_SHARE) * self.hysteresis_loss,
            (1 + _STRAY_SHARE) * self.eddy_loss + self.magnet_loss,
        )
        self.iron_resistance, self.eddy_to_hysteresis = PHASES * voltage**2 / (hysteresis + eddy), eddy / hysteresis


class PmsgArms(Pmsg, SpokedRotor):
    """A direct-drive permanent-magnet generator whose rotor and stator stand on arms.

    The defaults are the 5 MW design of Table A3 of Sethuraman and Dykes (NREL/TP-5000-66462, 2017).
    """

    airgap_radius: float = declare.airgap_radius(3.264386847)
    core_length: float = declare.core_length(1.602078612)
    stator_slot_height: float = declare.stator_slot_height(0.05969419126)
    pole_pitch: float = declare.pole_pitch(0.08748913833)
    magnet_height: float = declare.magnet_height(0.01003303464)
    stator_yoke_height: float = declare.stator_yoke_height(0.08816606632)
    rotor_yoke_height: float = declare.rotor_yoke_height(0.08805403408)
    stator_arm_width: float = declare.arm_width(0.4820077409)
    stator_arm_depth: float = declare.arm_depth(0.3507031669)
    stator_arm_wall: float = declare.arm_wall(0.06161991389)
    rotor_arm_width: float = declare.arm_width(0.5295966857)
    rotor_arm_depth: float = declare.arm_depth(0.7002626635)
    rotor_arm_wall: float = declare.arm_wall(0.06150797469)

    @gl.kernel
    def run(self) -> None:
        rim = self.run_active_parts()
        self.support_rotor(rim, self.rotor_yoke_mass + self.magnet_mass)
        self.finish(self.efficiency, self.magnet_mass * self.magnet_price)


class PmsgDisc(Pmsg):
    """A direct-drive permanent-magnet generator whose rotor stands on a disc, and its stator on arms.

    The defaults are the 5 MW design of Table A5 of Sethuraman and Dykes (NREL/TP-5000-66462, 2017).
    """

    airgap_radius: float = declare.airgap_radius(3.494618182)
    core_length: float = declare.core_length(1.506103927)
    stator_slot_height: float = declare.stator_slot_height(0.06034976338)
    pole_pitch: float = declare.pole_pitch(0.07541515006)
    magnet_height: float = declare.magnet_height(0.0090100202)
    stator_yoke_height: float = declare.stator_yoke_height(0.08424799431)
    rotor_yoke_height: float = declare.rotor_yoke_height(0.05457896876)
    stator_arm_width: float = declare.arm_width(0.4638101169)
    stator_arm_depth: float = declare.arm_depth(0.3503183978)
    stator_arm_wall: float = declare.arm_wall(0.1472009137)
    disc_thickness: float = quantity(0.1, "m", "Of the rotor's disc (t_d).")
    poisson_ratio: float = gl.parameter(0.3, "1", min=0, max=0.5, help="Of the structure.")

    @gl.kernel
    def run(self) -> None:
        rim = self.run_active_parts()
        plate = disc.Disc(self.disc_thickness, self.shaft_radius, self.youngs_modulus, self.poisson_ratio)
        mass = self.steel_density * plate.thickness * bodies.annulus_area(plate.bore, rim.radius)  # (49)
        self.structural_mass += self.add_rotor_part(bodies.ring(mass, plate.bore, rim.radius, plate.thickness))
        radial = disc.radial_deflection(rim, plate, self.normal_stress, self.core_length)
        self.deflect_rotor(rim, radial, disc.axial_deflection(rim, plate, self.steel_density))
        self.finish(self.efficiency, self.magnet_mass * self.magnet_price)
