import math
import os
import tempfile
from pathlib import Path

import fmpy
import pytest

import gustloom as gl
from c_fmus import edited, replacing
from c_fmus.sources import ARRAYS, GAIN, LAG, SCALARS, TROUBLE
from simulating import attempt, column, mistakes, model, simulate, workflow

both_versions = pytest.mark.parametrize("version", [2, 3])


@both_versions
def test_an_fmu_alone_gives_what_fmpy_gives(fmu, version):
    path = fmu(LAG, version, strict=False)
    expected = fmpy.simulate_fmu(path, stop_time=1, output_interval=0.125, start_values={"y": 3})
    assert column(simulate({"m": model(path, y=3)}, step=0.125), "m.y") == expected["y"].tolist()


def test_a_chain_of_fmus_starts_consistent_and_adds_no_delay(fmu):
    models = {"last": fmu(GAIN, 3), "middle": model(fmu(GAIN, 2), k=5), "ramp": model("signal.ramp", before=1, after=2)}
    stage = simulate(models, ["middle.y -> last.u", "ramp.value -> middle.u"], step=0.5)
    assert column(stage, "last.y") == pytest.approx([10, 15, 20])


@both_versions
def test_parameters_of_every_type_arrive(fmu, version):
    scalars = model(fmu(SCALARS, version), real="3000 m", count=2, flag=True, text="äb", level="high")
    assert simulate({"m": scalars}).values["m.digest"] == 3 + 10 * 2 + 100 + 1000 * 3 + 10000 * 5


@both_versions
def test_integers_and_booleans_are_connected_as_such(fmu, version):
    path = fmu(SCALARS, version)
    stage = simulate({"a": model(path, n=-4), "b": path}, ["a.twice -> b.n", "a.off -> b.on"])
    assert (column(stage, "b.twice"), column(stage, "b.off")) == ([-16] * 11, [0] * 11)


@both_versions
def test_units_come_from_base_units_and_locals_are_recorded(fmu, version):
    models = {"m": fmu(SCALARS, version), "hot": model("signal.constant", value="300 K"), "r": "vawt.rotor"}
    record = ["m.p.e[1]", "m.der(*", "r.speed"]
    stage = simulate(models, ["hot.value -> m.heat", "m.spin -> r.speed"], record=record)
    assert stage.values == pytest.approx({"m.p.e[1]": 26.85, "m.der(h)": 1, "r.speed": 2})


def test_an_unknown_unit_passes_unconverted_with_a_warning(fmu):
    models = {"m": fmu(SCALARS), "c": model("signal.constant", value="3 m")}
    result = attempt(models, ["c.value -> m.strange"], record=["m.strange"])
    assert result["s.m.strange"] == 3
    assert "the unit widgets is unknown" in result.warnings[0]


def test_fmi_3_arrays_connect_whole_or_by_element(fmu):
    path = fmu(ARRAYS, 3)
    models = {"a": model(path, size=2, gains=[2, -3], u=[1, 10]), "b": model(path, size=2), "c": path}
    values = simulate(models, ["a.y -> b.u", "b.y[2] -> c.u[3]"]).values
    assert [values[f"c.y[{index}]"] for index in (1, 2, 3)] == [7, 7, -30]
    assert (values["b.signs[1]"], values["b.signs[2]"]) == (True, False)
    assert "cannot connect a.y (2) to c.u (3)" in mistakes(workflow(models, ["a.y -> c.u"]))


def test_narrow_fmi_3_types_keep_their_sign_and_range(fmu):
    path = fmu(ARRAYS, 3)
    models = {"a": model(path, small=100, single=3, blob="ff05"), "b": path}
    values = simulate(models, ["a.negated -> b.small", "a.half -> b.single"]).values
    assert [values[name] for name in ("a.negated", "b.negated", "a.large", "b.half")] == [
        -100,
        100,
        4_000_000_005,
        0.75,
    ]
    assert "does not fit" in attempt(models, ["a.large -> b.small"]).error
    assert "at most 127" in mistakes(workflow({"a": model(path, small=200)}))


@both_versions
def test_two_instances_of_an_fmu_that_allows_one_a_process_run_again_and_again(fmu, version):
    path = fmu(LAG, version, once=True)
    for _ in range(2):
        stage = simulate({"a": model(path, u=1), "b": model(path, u=2)}, step=1e-4, record_every=1)
        assert stage.values == pytest.approx({"a.y": 1 - 1 / math.e, "b.y": 2 - 2 / math.e}, rel=1e-4)


@both_versions
@pytest.mark.parametrize(("status", "name"), [(3, "Error"), (4, "Fatal")])
def test_an_fmus_error_ends_the_run_with_its_own_message(fmu, version, status, name):
    result = attempt({"part": model(fmu(TROUBLE, version), status=status)})
    said = f"the bearing is 100% worn at 0.4 (fmi{version}DoStep returned fmi{version}{name})"
    assert result.error == f"s: part failed at t = 0.4 s: {said}"
    assert column(result.stages["s"], "time")[-1] == 0.4
    assert not result.warnings


@both_versions
def test_an_fmu_can_warn_yield_nan_or_end_the_run(fmu, version):
    path = fmu(TROUBLE, version)
    warned = attempt({"quiet": model(path, after=9), "part": model(path, status=1)}, step=1e-3, stop=0.6)
    assert warned.ok
    assert warned.warnings[0] == "part: the bearing is 100% worn at 0.449"
    assert "further messages are left out" in warned.warnings[-1]
    assert "part.y is NaN" in attempt({"part": model(path, status=-1)}).error
    assert column(simulate({"part": model(path, status=5)}), "time")[-1] == 0.5


def test_an_fmu_that_fails_validation_runs_with_a_warning(fmu):
    path = edited(fmu(LAG), "odd.fmu", replacing(b"<CoSimulation", b"<CoSimulation vendor='x'"))
    result = attempt({"m": path})
    assert result.ok
    assert "odd.fmu fails XML validation" in result.warnings[0]


def renamed(old, new):
    return lambda files: [files.update({name.replace(old, new): files.pop(name)}) for name in list(files)]


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (renamed(fmpy.platform, "win32"), "has no binary for this platform"),
        (renamed("modelD", "Lag/modelD"), "zip the folder's contents"),
        (lambda files: files.update({"../outside": b""}), "leaves its folder"),
        (lambda files: files.update({"/outside": b""}), "leaves its folder"),
        (lambda files: files.update({"resources\\..\\..\\outside": b""}), "leaves its folder"),
        (replacing(b"</fmiModelDescription>", b""), "cannot read the modelDescription.xml"),
        (replacing(b"<fmiModelDescription", b"<!DOCTYPE a [<!ENTITY b 'c'>]><fmiModelDescription"), "DOCTYPE"),
        (replacing(b'fmiVersion="2.0"', b'fmiVersion="1.0"'), "is of FMI 1.0"),
    ],
)
def test_an_fmu_that_cannot_run_is_refused_by_check(fmu, edit, message):
    assert message in mistakes(workflow({"m": edited(fmu(LAG), "bad.fmu", edit)}))


def test_a_file_that_is_no_fmu_or_too_large_is_refused(fmu, write, monkeypatch):
    assert "is no FMU" in mistakes(workflow({"m": str(write("<html>", "page.fmu"))}))
    monkeypatch.setattr("gustloom_fmi.archive.MOST_BYTES", 1000)
    assert "unpacks to more than" in mistakes(workflow({"m": fmu(LAG)}))


def test_paths_with_backslashes_unpack(fmu):
    assert simulate({"m": edited(fmu(GAIN), "windows.fmu", renamed("/", "\\"))}).values == {"m.y": 0}


def test_check_loads_no_binary_and_a_run_that_cannot_leaves_nothing_behind(fmu, monkeypatch, tmp_path):
    path = edited(fmu(LAG), "junk.fmu", lambda files: files.update({max(files, key=len): b"junk"}))
    good = fmu(LAG)
    (tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))
    gl.check(workflow({"m": path}))
    assert "junk.fmu did not load" in attempt({"good": good, "m": path}).error
    assert (Path.cwd(), os.listdir("temporary")) == (tmp_path, [])  # noqa: PTH208


def test_an_fmu_that_changes_between_runs_is_loaded_anew(fmu):
    for source, outputs in ((LAG, {"m.y": 1}), (GAIN, {"m.y": 0})):
        Path("same.fmu").write_bytes(Path(fmu(source)).read_bytes())
        assert simulate({"m": "same.fmu"}, step=1).values == outputs
