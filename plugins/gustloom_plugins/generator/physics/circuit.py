"""The dq circuit of a round-rotor PM generator, after Shchur, Lis and Biletskyi (Energies 16, 2023, 5234).

Each dq pair is a complex number, d + jq, of peak values in the generator's sign convention. The magnetising branch, an
inductance in series with the magnets' voltage, has the iron's resistance across it and the winding's in series.
"""

import math


def rotation_voltage(electrical_speed: float, magnet_flux: float, inductance: float, current: complex) -> complex:
    """The voltage across the magnetising branch at a steady magnetising current (i_0)."""
    return 1j * electrical_speed * (magnet_flux - inductance * current)


def iron_conductances(speed: float, rated_speed: float, rated_resistance: float, ratio: float) -> tuple[float, float]:
    """The eddy current's and the hysteresis' parts of 1 / R_c (eq. 58), where `ratio` is K_f / K_h."""
    unit = 1 / (rated_resistance * (ratio + 1))
    return unit * ratio, unit * rated_speed / math.fabs(speed) if speed != 0 else 0.0


def torque_constant(pole_pairs: int, magnet_flux: float) -> float:
    """Torque for each ampere of magnetising current on the q axis (eq. 41)."""
    return 1.5 * pole_pairs * magnet_flux


def power(voltage: complex, current: complex) -> float:
    """Of all three phases."""
    return 1.5 * (voltage.real * current.real + voltage.imag * current.imag)


def magnetic_energy(inductance: float, current: complex) -> float:
    return 0.75 * inductance * (current.real**2 + current.imag**2)
