"""What section 2.6 of the report compares its masses with, as far as it can be had without the report's figures."""

from gustloom_plugins.generator.machines.catalogue import Type
from gustloom_plugins.generator.sizing.space import is_geared

# The total masses of Tables A3, A5, A7, A9 and A11, in kg, at each of space.POWERS.
REPORTED_MASSES = {
    Type.PMSG_ARMS: (9370, 27920, 51060, 101050, 241970),
    Type.PMSG_DISC: (13440, 30630, 58300, 122560, 259630),
    Type.EESG: (31490, 46620, 72400, 147800, 381460),
    Type.SCIG: (2970, 5670, 12590, 23720, 62110),
    Type.DFIG: (4490, 7240, 14390, 25150, 67340),
}


def scaling_law_mass(kind: Type, power: float, speed: float) -> float:
    """For an EESG, the report's ratio of mass to torque from an Enercon of 4.5 MW.

    For the others, NREL's Cost and Scaling Model, which is the report's reference 7.
    """
    if is_geared(kind):
        return float(6.47 * (power / 1e3) ** 0.9223)
    torque = power / speed / 1e3  # kN*m
    return float(66.5 * torque if kind is Type.EESG else 661.25 * torque**0.606)
