"""Fields that machines share but give defaults of their own, and shorthands for the rest."""

from functools import partial
from typing import Any

import gustloom as gl


def quantity(default: Any, unit: str, help: str) -> Any:
    """A parameter that is above zero."""
    return gl.parameter(default, unit, above=0, help=help)


def share(default: float, help: str) -> Any:
    """A parameter that is a part of a whole."""
    return gl.parameter(default, "1", above=0, max=1, help=help)


def margin(help: str) -> Any:
    """The share of its limit that a constraint has left; negative if it is missed."""
    return gl.output("1", help=help)


def existence(help: str) -> Any:
    """The margin of a constraint without which the machine cannot exist."""
    return margin(f"{MUST_HOLD}{help}")


MUST_HOLD = "To exist: "

_length = partial(quantity, unit="m")
rated_speed = partial(quantity, unit="rad/s", help="Of the shaft; an induction machine's synchronous speed (N).")
airgap_radius = partial(_length, help="Of the stator's bore (r_s).")
core_length = partial(_length, help="Of the stator's core (l_s).")
stator_slot_height = partial(_length, help="With the wedge (h_s).")
rotor_slot_height = partial(_length, help="With the wedge (h_r).")
pole_pitch = partial(_length, help="At the bore; the pole pairs follow from it (tau_p).")
magnet_height = partial(_length, help="Radial (h_m).")
stator_yoke_height = partial(_length, help="The yoke is also the structure's rim (h_ys).")
rotor_yoke_height = partial(_length, help="The yoke is also the structure's rim (h_yr).")
arm_count = partial(gl.parameter, 5.0, "1", min=3, max=100)
arm_width = partial(_length, help="Round the shaft (b).")
arm_depth = partial(_length, help="Along the shaft (d).")
arm_wall = partial(_length, help="The thickness of the hollow arm's wall (t_w).")
stator_yoke_flux_density = partial(quantity, unit="T", help="Peak; it sets the height of both yokes (B_sy).")
magnetising_current = partial(quantity, unit="A", help="At no load, rms; in a DFIG, the rotor's (I_o).")
shear_stress = partial(quantity, unit="Pa", help="In the air gap; it sets the least volume and the twist (sigma).")
small_fill_factor = partial(share, help="Takes the place of fill_factor where the bore is 2 m or less.")
min_aspect_ratio = partial(quantity, unit="1", help="Of the core's length to the bore.")
max_aspect_ratio = partial(quantity, unit="1", help="Of the core's length to the bore.")
saturation_factor = partial(gl.parameter, unit="1", min=0, help="The iron's ampere-turns over the gap's (K_s).")
brush_drop = partial(gl.parameter, 1.0, "V", min=0, help="Across each brush.")
