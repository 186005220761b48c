import numpy as np
import pytest

from simulating import model, simulate


def generator(stop=0.5, step=0.01, **values):
    return simulate({"g": model("generator.pmsg_dq", **values)}, stop=stop, step=step)


# The steady equivalent circuit of Shchur, Lis and Biletskyi (Energies 16, 2023, 5234), solved for their Table 2.
@pytest.mark.parametrize(("share", "efficiency"), [(0.25, 0.7758), (0.5, 0.8616), (1, 0.8739)])
def test_the_efficiency_at_rated_speed(share, efficiency):
    values = generator(speed=17.54, torque_demand=570.2 * share).values
    assert values["g.torque"] == pytest.approx(570.2 * share)
    assert values["g.current_d"] == pytest.approx(0, abs=1e-9)
    assert values["g.power"] / (values["g.torque"] * 17.54) == pytest.approx(efficiency, abs=5e-5)


def test_a_sudden_short_circuit_follows_the_closed_form():
    table = generator(stop=0.1, step=1e-3, speed=17.54, load="resistor", iron_resistance=1e12).table()
    turning, time = 24 * 17.54, table["time"].to_numpy()
    impedance = 0.286 + 1j * turning * 6.1e-3
    expected = 1j * turning * 0.41 / impedance * (1 - np.exp(-impedance / 6.1e-3 * time))
    np.testing.assert_allclose(
        table["g.current_d"].to_numpy() + 1j * table["g.current_q"].to_numpy(), expected, atol=0.01
    )


@pytest.mark.parametrize("load", [{"torque_demand": 400}, {"load": "resistor", "load_resistance": 4}])
def test_the_shafts_work_is_delivered_lost_or_stored(load):
    stage = generator(stop=0.02, step=1e-5, speed=12, **load)
    work = 12 * np.trapezoid(stage.table()["g.torque"], stage.table()["time"])
    assert stage.values["g.energy"] + stage.values["g.absorbed_energy"] == pytest.approx(work, rel=1e-5)


def test_at_standstill_only_copper_loses():
    values = generator(speed=0, torque_demand=570.2).values
    assert values["g.iron_loss"] == pytest.approx(0, abs=1e-9)
    assert values["g.power"] == pytest.approx(-1.5 * 0.286 * 38.631**2, rel=1e-4)
