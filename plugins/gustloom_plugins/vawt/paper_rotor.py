"""The torque of the 10 kW H-rotor of Shchur, Lis and Biletskyi (Energies 16, 2023, 5234)."""

import math

from numpy.polynomial import Polynomial

# Their eq. 37, from the constant term up.
COEFFICIENTS = (0.046977, -0.128468, 0.19596, -0.05705, 0.00621, -0.000236)
_CURVE = Polynomial(COEFFICIENTS)


def _positive_roots(polynomial: Polynomial) -> list[float]:
    return sorted(
        root.real for root in map(complex, polynomial.roots().tolist()) if abs(root.imag) < 1e-9 and root.real > 0
    )


# The polynomial has power at standstill, and so an infinite torque. Below the tip speed ratio at which the torque is
# least, the torque coefficient is held, which joins smoothly.
STARTING_RATIO = _positive_roots(_CURVE.deriv() * Polynomial([0, 1]) - _CURVE)[0]
# Past runaway the polynomial dives without bound, so a lull would brake the rotor ever harder. There the torque
# coefficient follows its tangent.
RUNAWAY_RATIO = _positive_roots(_CURVE)[0]
_RUNAWAY_SLOPE = float(_CURVE.deriv()(RUNAWAY_RATIO)) / RUNAWAY_RATIO

BEST_RATIO = _positive_roots(_CURVE.deriv())[-1]
BEST_POWER_COEFFICIENT = float(_CURVE(BEST_RATIO))
CALM = 1e-6  # m/s


def tip_speed_ratio(speed: float, radius: float, wind_speed: float) -> float:
    """Blade speed over wind speed (lambda, eq. 25). A vertical axis takes the wind from any side."""
    return speed * radius / max(abs(wind_speed), CALM)


def torque_coefficient(ratio: float) -> float:
    """The power coefficient over the tip speed ratio (C_P / lambda)."""
    if ratio > RUNAWAY_RATIO:
        return _RUNAWAY_SLOPE * (ratio - RUNAWAY_RATIO)
    ratio, power_coefficient = max(ratio, STARTING_RATIO), 0.0
    for index in range(len(COEFFICIENTS) - 1, -1, -1):
        power_coefficient = power_coefficient * ratio + COEFFICIENTS[index]
    return power_coefficient / ratio


def torque_scale(radius: float, height: float, air_density: float) -> float:
    """The torque at a wind of 1 m/s and a torque coefficient of 1 (eq. 28, with the swept area S = 2 R H)."""
    return air_density * radius**2 * height


def optimal_torque(speed: float, radius: float, scale: float) -> float:
    """The rotor's torque at this speed, in the wind that makes it the best speed (eqs. 27 and 28)."""
    wind_speed = speed * radius / BEST_RATIO
    return math.copysign(scale * BEST_POWER_COEFFICIENT / BEST_RATIO * wind_speed**2, speed)


TORQUE_GAIN = optimal_torque(1.0, 2.65, torque_scale(2.65, 4.78, 1.25))  # K of the paper's rotor
