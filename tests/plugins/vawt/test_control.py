"""The controller on the turbine of Shchur, Lis and Biletskyi (Energies 16, 2023, 5234)."""

import pytest

from simulating import mistakes, model, run_task, simulate, workflow


def turbine(wind, start=10, gear_ratio=1, **control):
    models = {
        "r": model("vawt.curve_rotor", wind_speed=wind),
        "s": model(
            "drivetrain.two_mass", rotor_speed=start, gear_ratio=gear_ratio, generator_inertia=5 / gear_ratio**2
        ),
        "c": model("vawt.controller", wind_speed=wind, gear_ratio=gear_ratio, **control),
    }
    connect = [
        "r.torque -> s.rotor_torque", "s.rotor_speed -> r.speed", "s.generator_speed -> c.speed",
        "c.torque -> s.generator_torque",
    ]  # fmt: skip
    return simulate(models, connect, stop=200, step=0.01, record_every=0.1)


@pytest.mark.parametrize("gear_ratio", [1, 10])
def test_optimal_torque_settles_at_the_peak_of_the_curve(gear_ratio):
    assert turbine(8, gear_ratio=gear_ratio).values["r.tip_speed_ratio"] == pytest.approx(3.87027, rel=1e-3)


@pytest.mark.parametrize(("wind", "speed"), [(8, 11.301), (10, 14.507), (12, 17.736)])
def test_optimal_speed_settles_at_the_best_speed_of_the_cascade(wind, speed):
    speeds = run_task("vawt.best_speed", wind_speeds=[8, 10, 12]).values["speeds"]
    stage = turbine(wind, mode="optimal_speed", wind_speeds=[8, 10, 12], speeds=speeds)
    assert stage.values["s.rotor_speed"] == pytest.approx(speed, rel=1e-4)


@pytest.mark.parametrize("wind", [13, 16, 22])
def test_above_rated_it_holds_the_power_by_stall(wind):
    values = turbine(wind, rated_power=1e4, rated_speed=17.54).values
    assert values["r.power"] == pytest.approx(1e4, rel=1e-3)
    assert values["r.tip_speed_ratio"] < 3.87


@pytest.mark.parametrize(("wind", "limit", "speed"), [(12, "rated_speed", 15), (5, "min_speed", 9)])
def test_it_holds_a_limit_of_speed(wind, limit, speed):
    assert turbine(wind, **{limit: speed}).values["s.rotor_speed"] == pytest.approx(speed, rel=1e-4)


def test_it_never_asks_for_more_than_its_limits():
    stage = turbine(14, rated_speed=15, max_torque=600, max_power=12_000)
    torque, speed = stage.series("c.torque").values, stage.series("s.generator_speed").values
    assert [torque.max(), (torque * speed).max()] == pytest.approx([600, 12_000])


def test_it_motors_a_rotor_up_from_rest_only_if_it_may():
    assert turbine(0, start=0, min_speed=5).values["s.rotor_speed"] == 0
    stage = turbine(0, start=0, min_speed=5, motor_torque=100)
    assert stage.values["s.rotor_speed"] == pytest.approx(5, rel=1e-3)
    assert stage.series("c.torque").values.min() == -100


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"mode": "optimal_speed"}, "needs a speed for each wind"),
        ({"wind_speeds": [8], "speeds": [11]}, "add `mode: optimal_speed`"),
        ({"min_speed": 9, "rated_speed": 8}, "min_speed is above rated_speed"),
    ],
)
def test_settings_that_contradict_each_other_are_refused(values, cause):
    assert cause in mistakes(workflow({"c": model("vawt.controller", **values)}))
