"""What all five machines share: the rating, the materials, the stator, and the accounts of mass, loss and margins."""

from math import floor, inf, pi

import gustloom as gl
from gustloom_plugins.generator.machines.fields import RPM, MachineFields
from gustloom_plugins.generator.machines.limits import TOLERANCE, Equations, Reason, above, below
from gustloom_plugins.generator.physics import PHASES, bodies, magnetics, positive, winding
from gustloom_plugins.generator.physics.bodies import Body
from gustloom_plugins.generator.physics.winding import SKIN_FACTOR, SLOT_OPENING, SLOT_SHARE, WEDGE_HEIGHT, Winding

_POWERS = (0.75e6, 10e6)  # those of the report
_FAR = 2  # the factor beyond the report's range at which a rating gets a warning


class Machine(MachineFields):
    """A subclass's `run` calls `begin`, sets its values and margins through the methods here, and calls `finish`."""

    _speeds = (10 * RPM, 28.6 * RPM)  # those of the report

    def run(self) -> None:
        raise NotImplementedError

    def prepare(self) -> None:
        ranges = (
            ("power", self.rated_power, _POWERS, 1e6, "MW"),
            ("speed", self.rated_speed, self._speeds, RPM, "rpm"),
        )
        for what, value, (low, high), scale, unit in ranges:
            if not low / _FAR <= value <= high * _FAR:
                covered = " to ".join(f"{each / scale:g}" for each in sorted({low, high}))
                gl.warn(
                    f"a rated {what} of {value / scale:.4g} {unit} is far outside the report's {covered} {unit}, "
                    "so its empirical rules may not hold"
                )

    def published(self) -> bool:
        return self.equations == Equations.PUBLISHED

    def exists(self) -> bool:
        return self.reason == Reason.NONE or self.reason.value >= Reason.EFFICIENCY_TOO_LOW.value

    def count(self, number: float) -> float:
        return max(float(floor(number + 0.5)) if self.whole_numbers else number, 1.0)

    def begin(self) -> None:
        self.reason, self.least_margin = Reason.NONE, inf
        self.total_mass = self.rotor_mass = self.rotor_inertia = self.polar_inertia = self.transverse_inertia = 0.0

    def hold(self, margin: float, reason: Reason) -> float:
        """Note a constraint. The first that denies the design's existence stays the reason, or else the worst does."""
        is_fatal = reason.value < Reason.EFFICIENCY_TOO_LOW.value
        if margin < -TOLERANCE and self.exists() and (is_fatal or margin < self.least_margin):
            self.reason = reason
        self.least_margin = min(self.least_margin, margin)
        return margin

    def at_most(self, value: float, limit: float, reason: Reason) -> float:
        return self.hold(below(value, limit), reason)

    def at_least(self, value: float, limit: float, reason: Reason) -> float:
        return self.hold(above(value, limit), reason)

    def add_part(self, body: Body) -> float:
        self.total_mass += body.mass
        self.polar_inertia += body.polar_moment
        self.transverse_inertia += body.polar_moment / 2 + body.planar_moment
        return body.mass

    def add_rotor_part(self, body: Body) -> float:
        self.rotor_mass += body.mass
        self.rotor_inertia += body.polar_moment
        return self.add_part(body)

    def wind_stator(self, stator: Winding, conductor_length: float) -> None:
        """The slots (12 to 14), and the copper in them (19, 21, 41)."""
        radius, height = self.airgap_radius, self.stator_slot_height
        self.pole_pairs, self.stator_turns = round(stator.pole_pairs), round(stator.turns)
        self.stator_slots = round(winding.slot_count(stator))
        self.frequency = stator.pole_pairs * self.rated_speed / (2 * pi)
        self.winding_factor = winding.winding_factor(stator.belt_slots, stator.span)
        self.stator_slot_pitch = 2 * pi * radius / winding.slot_count(stator)
        self.stator_slot_width = width = SLOT_SHARE * self.stator_slot_pitch
        self.stator_tooth_width, self.stator_slot_aspect_ratio = self.stator_slot_pitch - width, height / width
        self.margin_stator_slot_depth = self.at_least(height, WEDGE_HEIGHT, Reason.STATOR_SLOT_WITHIN_WEDGE)
        self.margin_stator_slot_opening = self.at_least(width, SLOT_OPENING, Reason.STATOR_SLOT_NARROWER_THAN_OPENING)

        fill = self.fill_factor if 2 * radius > 2 else self.small_fill_factor
        self.stator_conductor_length = length = positive(conductor_length)
        self.stator_conductor_area = area = winding.conductor_area(stator, fill, width, height)
        self.stator_resistance = self.copper_resistivity * length / area
        self.resistance = SKIN_FACTOR * self.stator_resistance
        copper = PHASES * length * area * self.copper_density
        self.stator_copper_mass = self.add_part(bodies.ring(copper, radius, radius + height, self.overall_length))

    def stack_stator(self, yoke_height: float, tooth_share: float) -> None:
        """The stator's iron (43, 45, 95), where the teeth have this share of the ring that the slots lie in."""
        bore, length = self.airgap_radius, self.active_length
        inner = bore + self.stator_slot_height
        outer = inner + yoke_height
        teeth = self.iron_density * length * bodies.annulus_area(bore, inner) * tooth_share
        yoke = self.iron_density * length * bodies.annulus_area(inner, outer)
        self.stator_tooth_mass = self.add_part(bodies.ring(teeth, bore, inner, length))
        self.stator_yoke_mass = self.add_part(bodies.ring(yoke, inner, outer, length))
        self.outer_diameter = 2 * outer

    def slot_share(self) -> float:
        """Of the ring that the stator's slots lie in."""
        return SLOT_SHARE * self.airgap_radius / (self.airgap_radius + self.stator_slot_height / 2)

    def stack_rotor_yoke(self, outer: float, height: float, bore: float, length: float) -> None:
        """The rotor's yoke (44, 98, 159), cut short where it would reach beyond the axis."""
        self.margin_rotor_bore = self.hold((outer - height - bore) / self.airgap_radius, Reason.NO_ROOM_FOR_ROTOR)
        outer, inner = positive(outer), max(outer - height, 0.0)
        mass = self.iron_density * length * bodies.annulus_area(inner, outer)
        self.rotor_yoke_mass = self.add_rotor_part(bodies.ring(mass, inner, outer, length))

    def induce(self, stator: Winding, flux_density: float) -> None:
        turns, speed = winding.effective_turns(stator), self.rated_speed * self.airgap_radius
        self.phase_voltage = magnetics.induced_voltage(turns, speed, self.active_length, flux_density)

    def iron_losses(self, mass: float, flux_density: float, angular_frequency: float) -> tuple[float, float]:
        hysteresis, eddy = self.specific_hysteresis_loss, self.specific_eddy_loss
        return magnetics.iron_losses(mass, flux_density, angular_frequency, hysteresis, eddy)

    def magnetise_stator(self, yoke_flux_density: float, angular_frequency: float) -> None:
        yoke = self.iron_losses(self.stator_yoke_mass, yoke_flux_density, angular_frequency)
        teeth = self.iron_losses(self.stator_tooth_mass, self.stator_tooth_flux_density, angular_frequency)
        self.hysteresis_loss, self.eddy_loss = yoke[0] + teeth[0], yoke[1] + teeth[1]
        most = self.max_iron_flux_density
        self.margin_stator_yoke_flux_density = self.at_most(yoke_flux_density, most, Reason.STATOR_YOKE_SATURATED)

    def load_stator(self, stator: Winding, current: complex, reactance: float, headroom: float) -> None:
        """The stator under a current (31 to 33), as a phasor on which the induced voltage is real."""
        self.margin_real_current = self.hold(headroom, Reason.NO_REAL_CURRENT)
        self.stator_current = size = abs(current)
        self.stator_current_density = size / self.stator_conductor_area
        self.current_loading = PHASES * stator.turns * size / (pi * self.airgap_radius)
        self.stator_copper_loss = PHASES * self.resistance * size**2
        terminal = self.phase_voltage - complex(self.resistance, reactance) * current
        self.terminal_voltage = abs(terminal)
        self.electrical_power = PHASES * (terminal * current.conjugate()).real
        self.power_factor = self.electrical_power / max(PHASES * self.terminal_voltage * size, 1e-300)
        self.shaft_power, self.shaft_speed = PHASES * self.phase_voltage * current.real, self.rated_speed

    def sum_losses(self) -> None:
        """The efficiency (38, 39). The losses in iron and magnets, and the stray loss, are a drag on the shaft."""
        drag = self.hysteresis_loss + self.eddy_loss + self.rotor_iron_loss + self.magnet_loss + self.stray_loss
        self.total_loss = drag + self.stator_copper_loss + self.rotor_copper_loss + self.brush_loss
        self.efficiency = self.rated_power / (self.rated_power + self.total_loss)
        self.shaft_power += drag
        self.shaft_torque = self.shaft_power / self.shaft_speed

    def finish(self, efficiency: float, magnet_cost: float) -> None:
        """The cost (52), and the constraints that every machine has, of which one is on this efficiency."""
        active = self.copper_mass * self.copper_price + self.iron_mass * self.iron_price + magnet_cost
        self.material_cost = active + self.structural_mass * self.steel_price
        self.centre_of_mass = self.drive_end_position + self.overall_length / 2
        self.aspect_ratio = aspect = self.core_length / (2 * self.airgap_radius)
        voltage, gap, slot = self.phase_voltage, self.airgap_flux_density, self.stator_slot_aspect_ratio
        teeth, yoke, iron = self.stator_tooth_flux_density, self.rotor_yoke_flux_density, self.max_iron_flux_density
        weakest, strongest = self.min_airgap_flux_density, self.max_airgap_flux_density
        self.margin_efficiency = self.at_least(efficiency, self.min_efficiency, Reason.EFFICIENCY_TOO_LOW)
        self.margin_min_phase_voltage = self.at_least(voltage, self.min_phase_voltage, Reason.VOLTAGE_TOO_LOW)
        self.margin_max_phase_voltage = self.at_most(voltage, self.max_phase_voltage, Reason.VOLTAGE_TOO_HIGH)
        self.margin_min_airgap_flux_density = self.at_least(gap, weakest, Reason.AIRGAP_FLUX_DENSITY_TOO_LOW)
        self.margin_max_airgap_flux_density = self.at_most(gap, strongest, Reason.AIRGAP_FLUX_DENSITY_TOO_HIGH)
        self.margin_stator_tooth_flux_density = self.at_most(teeth, iron, Reason.STATOR_TEETH_SATURATED)
        self.margin_rotor_yoke_flux_density = self.at_most(yoke, iron, Reason.ROTOR_YOKE_SATURATED)
        self.margin_current_loading = self.at_most(
            self.current_loading, self.max_current_loading, Reason.CURRENT_LOADING_TOO_HIGH
        )
        self.margin_stator_current_density = self.at_most(
            self.stator_current_density, self.max_current_density, Reason.STATOR_CURRENT_DENSITY_TOO_HIGH
        )
        self.margin_min_aspect_ratio = self.at_least(aspect, self.min_aspect_ratio, Reason.ASPECT_RATIO_TOO_LOW)
        self.margin_max_aspect_ratio = self.at_most(aspect, self.max_aspect_ratio, Reason.ASPECT_RATIO_TOO_HIGH)
        self.margin_min_slot_aspect_ratio = self.at_least(slot, self.min_slot_aspect_ratio, Reason.SLOTS_TOO_SHALLOW)
        self.margin_max_slot_aspect_ratio = self.at_most(slot, self.max_slot_aspect_ratio, Reason.SLOTS_TOO_DEEP)
        self.margin_total_mass = self.at_most(self.total_mass, self.max_total_mass, Reason.TOO_HEAVY)
        self.margin_material_cost = self.at_most(self.material_cost, self.max_material_cost, Reason.TOO_COSTLY)
        self.feasible = self.reason == Reason.NONE

    def carry_torque(self, torque: float, radius: float) -> None:
        """The air gap's volume is enough for the torque at the shear stress (Tables 9, 18 and 21)."""
        bearable = 2 * pi * self.shear_stress * radius**2 * self.active_length
        self.margin_torque_volume = self.at_least(bearable, torque, Reason.TOO_SMALL_FOR_TORQUE)
