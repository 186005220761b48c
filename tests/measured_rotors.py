"""The measured rotors of the shared folder, as values for `vawt.power_curve`. Nothing here is fitted."""

import json

import numpy as np

TITLES = {
    "sandia5m_2b_162rpm": "Sandia 5 m, 2 blades, 162.5 rpm",
    "sandia5m_3b_125rpm": "Sandia 5 m, 3 blades, 125 rpm",
    "sandia34m_28rpm": "Sandia 34 m, 28 rpm",
    "sandia34m_34rpm": "Sandia 34 m, 34 rpm",
    "vawt850_13p62rpm": "VAWT 850, 13.62 rpm",
    "rm2": "RM2, 1.2 m/s",
    "unh_rvat": "UNH-RVAT, 1.0 m/s",
}
_TOW_SPEEDS = {"rm2": 1.2, "unh_rvat": 1.0}
# The nearest of the tables that there are.
_STAND_INS = {"unh_rvat": "naca0021", "snla0018_50": "naca0018"}


def rotor(folder, name, shipped=False):
    """With the tabulated polars, or with the shipped ones. The VAWT 850's strut is assumed as wide as its blade."""
    given = json.loads((folder / "turbines.json").read_text())[f"{name}.csv"]

    def airfoil(section):
        return _STAND_INS.get(section, section) if shipped else folder / f"polar_{section}.csv"

    values = {"blades": given["blades"], "radius": given["radius_m"], "height": given["height_m"]}
    values["kinematic_viscosity"] = given.get("kinematic_viscosity") or given["kinematic_viscosity_assumed"]
    values |= {"speed": given["rpm"] * np.pi / 30} if "rpm" in given else {"wind_speed": _TOW_SPEEDS[name]}
    if "segments" in given:
        sections = [
            {"up_to": each["up_to_span_m"], "chord": each["chord_m"], "airfoil": airfoil(each["airfoil"])}
            | {"thickness": 0.21 if each["airfoil"] == "naca0021" else 0.18}
            for each in given["segments"]
        ]
        del sections[-1]["up_to"]
        return values | {"shape": given["radius_at_22_equal_heights_m"], "sections": sections}
    section = _STAND_INS.get(name, given["airfoil"])
    values |= {"airfoil": airfoil(section), "thickness": int(section[-2:]) / 100}
    values |= {"chord": given.get("chord_m") or given["chord_mid_m"], "tip_chord": given.get("chord_tip_m")}
    if given["shape"] == "straight":
        return values | {"struts": 1, "strut_chord": given.get("strut_chord_m")}
    return values | {"shape": "troposkien"}


def measurement(folder, name):
    """The tip speed ratios and the power coefficients."""
    rows = np.genfromtxt(folder / f"{name}.csv", delimiter=",", names=True)
    rows = rows[rows["tow_speed_m_s"] == _TOW_SPEEDS[name]] if name in _TOW_SPEEDS else rows
    return rows["tsr"], rows["cp"]
