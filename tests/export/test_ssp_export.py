import zipfile
from pathlib import Path

import fmpy
import pytest
from lxml import etree

import gustloom as gl
from c_fmus.hybrid import FILTER
from c_fmus.sources import ARRAYS, SCALARS
from other_masters import run_in_libcosim
from simulating import WORKFLOWS, model, workflow


def assert_valid(path):
    schema = etree.XMLSchema(file=Path(fmpy.__file__).parent / "ssp/schema/SystemStructureDescription.xsd")
    with zipfile.ZipFile(path) as archive:
        schema.assertValid(etree.fromstring(archive.read("SystemStructure.ssd")))


def test_the_turbine_validates_reads_back_to_the_same_rows_and_runs_in_libcosim(command):
    assert command("export", WORKFLOWS / "vawt_10kw.yaml", "-o", "turbine.ssp", "--platform", "linux")[0] == 0
    assert_valid("turbine.ssp")
    original = gl.run(WORKFLOWS / "vawt_10kw.yaml", report=False).stages["turbine"]
    again = gl.run("turbine.ssp", report=False).stages["system"]
    assert again.table().equals(original.table())
    assert again.stats["bonds"] == original.stats["bonds"]
    labels = ["shaft.rotor_speed", "generator.energy"]
    assert run_in_libcosim("turbine.ssp", 32_000, labels) == pytest.approx(
        {each: original.values[each] for each in labels}, rel=1e-3
    )


def test_fmus_keep_their_values_kinds_and_connections(fmu):
    models = {
        "a": model(fmu(ARRAYS, 3), size=2, gains=[2, -3], u=[1, 10], blob="05"),
        "b": model(fmu(ARRAYS, 3), size=2),
        "m": model(fmu(SCALARS), real="3000 m", flag=True, text="<ä&>", level="high"),
        "hot": model("signal.sine", amplitude="3 K", offset="300 K"),
        "lag": model(fmu(FILTER), rate=3) | {"kind": "model-exchange", "tolerance": 1e-4, "step": 0.05},
    }
    wires = [
        "a.y -> b.u",
        "hot.value -> m.heat",
        {"from": "m.spin", "to": "lag.u", "factor": 2, "offset": 1, "order": 1},
    ]
    flow = workflow(models, wires, scheme="jacobi", record=["b.y", "a.large", "m.digest", "m.heat", "lag.y"])
    assert gl.export(flow, "mixed.ssp", platforms=["linux"]) == "SSP 2.0, with 4 FMUs"
    original, again = (next(iter(gl.run(each, report=False).stages.values())) for each in (flow, "mixed.ssp"))
    assert again.table().equals(original.table())
    assert original.values["lag.y"] == pytest.approx(5 * (1 - 2.718281828**-3), rel=1e-3)


def test_what_ssp_cannot_hold_is_refused(fmu):
    tuned = workflow({"m": model(fmu(FILTER), rate={"time": [0, 1], "values": [1, 2]})})
    partial = workflow({"a": fmu(ARRAYS, 3), "b": fmu(ARRAYS, 3)}, ["a.y[1] -> b.u[2]"])
    for target, message in ((tuned, "cannot change m.rate"), (partial, "in part"), ("signal.sine", "no simulation")):
        with pytest.raises(gl.InputError, match=message):
            gl.export(target, "no.ssp", platforms=["linux"])
    assert not Path("no.ssp").exists()
