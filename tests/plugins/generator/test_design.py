import pytest

import gustloom as gl
from gustloom_plugins.generator.machines.catalogue import Type, evaluated

MACHINES = [kind.name.lower() for kind in Type]
REPORTS_RATING = {"rated_power": "5 MW", "rated_speed": "12.1 rpm", "rated_torque": 4143289.8, "shaft_radius": 0.43}
SMALL = {"machine": "pmsg_disc", "rated_power": "500 kW", "rated_speed": "37.5 rpm"}
GEARED = {"machine": "scig", "rated_power": "3 MW", "rated_speed": "1200 rpm"}


def evaluated_again(values_of, sized):
    design = dict(sized["design"])
    return values_of(design.pop("machine"), **design)


# The report's own optima cost 257.6, 249.4, 168.5 and 16.86 thousand dollars.
@pytest.mark.parametrize(
    ("machine", "most"), [("pmsg_arms", 221e3), ("pmsg_disc", 225.5e3), ("eesg", 143e3), ("scig", 15.9e3)]
)
def test_the_search_beats_the_reports_optima_on_its_own_problem(values_of, machine, most):
    rating = {"rated_power": "5 MW", "rated_speed": "1200 rpm"} if machine == "scig" else REPORTS_RATING
    sized = values_of("design", machine=machine, equations="published", **rating)
    again = evaluated_again(values_of, sized)
    assert again["least_margin"] > -1e-12
    assert again["material_cost"] <= most
    assert sized["turns_per_coil"] == 2


def test_the_published_dfig_is_sized_with_a_real_end_winding(task):
    result = task("design", machine="dfig", equations="published", rated_power="5 MW", rated_speed="1200 rpm")
    assert result["it.feasible"]
    assert result["it.stator_end_length"] > 0
    assert "end winding" in result.warnings[0]


@pytest.mark.parametrize(("power", "speed"), [("0.5 MW", "37.5 rpm"), ("15 MW", "7.56 rpm")])
@pytest.mark.parametrize("machine", MACHINES)
def test_every_type_gets_a_physical_design_at_both_ends_of_the_range(task, values_of, machine, power, speed):
    result = task("design", machine=machine, rated_power=power, rated_speed="1200 rpm" if "ig" in machine else speed)
    sized = result.stages["it"].values
    assert (sized["feasible"], sized["conflict"], result.warnings) == (True, "", [])
    assert sized["electrical_power"] == pytest.approx(float(power.split()[0]) * 1e6)
    assert 0 < sized["rotor_mass"] < sized["total_mass"] > sized["iron_mass"] > 0
    assert 0.3 < sized["total_mass"] / sized["scaling_law_mass"] < 3
    for name, value in evaluated_again(values_of, sized).items():
        assert sized[name] == pytest.approx(value, abs=1e-9), name


def test_each_objective_wins_on_its_own_measure_and_a_mix_lies_between(values_of):
    measures = {
        "cost": "material_cost",
        "mass": "total_mass",
        "efficiency": "total_loss",
        "aspect_ratio": "aspect_ratio",
    }
    best = {objective: values_of("design", **GEARED, objective=objective) for objective in measures}
    for objective, name in measures.items():
        assert best[objective][name] <= 1.001 * min(each[name] for each in best.values())
    for mixed in ({"objective": {"cost": 1, "efficiency": 4}}, {"loss_price": "1 USD/W"}):
        cost = values_of("design", **GEARED, **mixed)["material_cost"]
        assert 1.01 * best["cost"]["material_cost"] < cost < 0.99 * best["efficiency"]["material_cost"]


def test_limits_prices_and_bounds_are_obeyed(values_of):
    plain = values_of("design", **SMALL)
    assert values_of("design", **SMALL, min_efficiency="95 %")["efficiency"] == pytest.approx(0.95)
    assert values_of("design", **SMALL, magnet_price=10)["magnet_mass"] > plain["magnet_mass"]
    assert values_of("design", **SMALL, objective="efficiency", max_total_mass="9 t")["total_mass"] == pytest.approx(
        9e3
    )
    bounds = {"airgap_radius": ["1.3 m", "2 m"], "stator_arm_count": 7, "magnet_height": "8 mm", "pole_pitch": "60 mm"}
    held = values_of("design", **SMALL, bounds=bounds)
    assert (held["feasible"], held["stator_arm_count"], held["magnet_height"], held["pole_pitch"]) == (
        True,
        7,
        0.008,
        0.06,
    )
    assert held["airgap_radius"] >= 1.3


def test_a_design_whose_every_dimension_is_fixed_is_only_evaluated(values_of):
    machine = evaluated(Type.SCIG, {})
    names = (
        "airgap_radius core_length stator_slot_height rotor_slot_height stator_yoke_flux_density magnetising_current"
    )
    bounds = {name: getattr(machine, name) for name in (*names.split(), "turns_per_coil")}
    rating = {"machine": "scig", "rated_speed": "1200 rpm", "bounds": bounds}
    assert values_of("design", **rating, rated_power="5 MW")["total_mass"] == pytest.approx(machine.total_mass)
    assert "airgap_radius = 0.4847 m" in values_of("design", **rating, rated_power="9 MW")["conflict"]


@pytest.mark.parametrize(("speed", "poles", "frequency"), [(1000, 6, 50), (1500, 4, 50), (1800, 4, 60)])
def test_an_induction_machines_poles_suit_its_speed(values_of, speed, poles, frequency):
    sized = values_of("design", machine="dfig", rated_power="2 MW", rated_speed=f"{speed} rpm")
    assert (sized["feasible"], 2 * sized["pole_pairs"], sized["frequency"]) == (True, poles, pytest.approx(frequency))


def test_a_conflict_names_what_cannot_hold_together_and_nothing_else(task, values_of):
    # At 0.36 m and the greatest aspect ratio, the gap has 0.14 m^3 of r^2 l, and the torque needs 0.177.
    bounds = {"airgap_radius": [0.2, 0.36]}
    result = task("design", **GEARED, bounds=bounds, max_current_loading=1e5)
    assert not result["it.feasible"]
    assert result["it.conflict"] == "max_aspect_ratio, torque_volume cannot all be met, with airgap_radius <= 0.36 m"
    assert result["it.conflict"] in result.warnings[0]
    assert values_of("design", **GEARED, bounds=bounds, max_current_loading=1e5, max_aspect_ratio=2)["feasible"]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"objective": "cots"}, "did you mean cost"),
        ({"objective": {"cost": -1}}, "not negative"),
        ({"objective": {"cost": 0}}, "no weight"),
        ({"bounds": {"core_length": [2, 1]}}, "wrong way round"),
        ({"bounds": {"turns_per_coil": [1.5, 3]}}, "whole numbers"),
        ({"bounds": {"core_length": ["1 kg", "2 kg"]}}, "does not convert"),
        ({"min_aspect_ratio": 2}, "above max_aspect_ratio"),
        ({"poles": 5}, "even number"),
    ],
)
def test_a_mistake_is_found_before_the_search(values, message):
    with pytest.raises(gl.InputError, match=message):
        gl.check({"stages": {"it": {"use": "generator.design", "with": GEARED | values}}})


def test_a_parameter_of_another_type_gets_a_warning(task):
    assert task("design", **GEARED, magnet_price=50).warnings == ["generator.scig has no use for magnet_price"]


def test_the_command_sizes_and_writes_its_files(command):
    options = [
        "--objective",
        "cost=2,mass=1",
        "--set",
        "min_efficiency=94%",
        "--set",
        "bounds.airgap_radius=[1.3 m, 2 m]",
    ]
    code, printed = command("size", "pmsg_disc", "--power", "500kW", "--speed", "37.5rpm", "--out", "sized", *options)
    result = gl.load("sized")
    assert (code, result["size.efficiency"], result["size.airgap_radius"]) == (
        0,
        pytest.approx(0.94),
        pytest.approx(1.3, abs=0.01),
    )
    assert "pmsg_disc: feasible" in printed
    assert all((result.folder / name).stat().st_size for name in ("size.sheet.xlsx", "size.drawing.svg", "report.html"))
    assert result.warnings == []
    assert "bar_area" not in (result.folder / "report.html").read_text()


@pytest.mark.parametrize(
    ("options", "code", "message"),
    [
        (["--power", "3MW", "--speed", "1200"], 2, "write 1200rpm"),
        (["--power", "3kg", "--speed", "1200rpm"], 2, "--power: rated_power: kg does not convert to W"),
        (["--power", "3MW", "--speed", "1200rpm", "--set", "min_efficency=0.9"], 2, "did you mean min_efficiency"),
        (["--power", "3MW", "--speed", "1200rpm", "--set", "bounds.core_length=[1"], 2, "cannot be read"),
        (["--power", "3MW", "--speed", "1200rpm", "--set", "min_efficiency=0.96"], 0, "INFEASIBLE; efficiency"),
    ],
)
def test_the_command_explains(command, options, code, message):
    ended, printed = command("size", "scig", *options)
    assert (ended, message in printed) == (code, True), printed
