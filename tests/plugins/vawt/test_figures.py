import numpy as np
import pytest

from gustloom_plugins.vawt.figures import figures_of
from simulating import run_task


def titled(stage):
    return {each["layout"]["title"]["text"]: each["data"] for each in figures_of(stage)}


def test_the_power_curve_is_drawn_through_its_peak_and_its_operating_point():
    figures = titled(run_task("vawt.power_curve", speed=17, wind_speed=11))
    for curve, *_, point in figures.values():
        order = np.argsort(curve["x"])
        drawn = np.interp(point["x"], np.take(curve["x"], order), np.take(curve["y"], order))
        assert drawn == pytest.approx(point["y"], rel=0.01)
    assert list(figures) == ["Power and thrust", "Power at 17 rad/s"]
    assert [each["line"]["dash"] for each in figures["Power at 17 rad/s"][:2]] == ["solid", "dot"]


def test_the_papers_efficiency_is_drawn_below_the_circuits():
    figures = titled(run_task("vawt.best_speed", wind_speeds=[8]))
    paper, circuit, _, best = figures["Efficiency; dashed, by the circuit; dotted, ideal (Figure 15d)"]
    assert max(paper["y"]) == pytest.approx(0.28872, abs=1e-4) == best["y"][0]
    assert max(circuit["y"]) == pytest.approx(0.3134, abs=1e-4)


@pytest.mark.parametrize(
    ("use", "values"),
    [
        ("converter", {"l_io": -1.5}),
        ("converter", {"l_io": 0}),
        ("rotor_converter", {"wind_speed": 0}),
        ("rotor_converter", {"at_tip_speed_ratio": 2}),
        ("generator_converter", {"speed": 0, "torque": 0}),
        ("best_speed", {"wind_speeds": [0, 1]}),
        ("angle_study", {"wind_speeds": [0], "angles": [0]}),
        ("power_curve", {"speed": 0, "wind_speed": 0}),
        ("annual_energy", {"mean_speed": 0}),
    ],
)
def test_the_edges_of_each_method_can_be_drawn(use, values):
    assert any(figure["data"] for figure in figures_of(run_task(f"vawt.{use}", **values)))
