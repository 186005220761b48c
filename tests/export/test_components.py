import importlib.util
import struct
import sys
import zipfile
from pathlib import Path

import fmpy
import numpy as np
import pytest
from fmpy.validation import validate_fmu
from lxml import html

import gustloom as gl
from exported_models import Beam, Diary, Lag, Mixed, PythonBeam
from simulating import attempt, column, model, simulate

ROUTES = [("native", 2), ("native", 3), ("worker", 2), ("worker", 3), ("pythonfmu", 2)]
each_route = pytest.mark.parametrize(("runtime", "fmi"), ROUTES)


def described(path):
    return {each.name: each for each in fmpy.read_model_description(path).modelVariables}


def started(path, **values):
    description = fmpy.read_model_description(path)
    slave = fmpy.instantiate_fmu(
        fmpy.extract(path, Path(f"unpacked {len(list(Path().iterdir()))}").absolute()), description
    )
    references = {each.name: each.valueReference for each in description.modelVariables}
    if description.fmiVersion == "2.0":
        slave.setupExperiment()
    else:
        slave.getReal, slave.setReal = slave.getFloat64, slave.setFloat64
    slave.enterInitializationMode()
    slave.setReal([references[name] for name in values], list(values.values()))
    slave.exitInitializationMode()
    return slave, references


@each_route
def test_an_export_is_valid_and_gives_the_in_process_results_under_fmpy_and_our_master(exported, runtime, fmi):
    path, values = exported("drivetrain.two_mass", runtime, fmi), {"stiffness": 1e4, "rotor_speed": 3, "gear_ratio": 2}
    assert validate_fmu(path) == []
    expected = simulate({"m": model("drivetrain.two_mass", rotor_torque=50, **values)}).table()
    theirs = fmpy.simulate_fmu(path, stop_time=1, output_interval=0.1, start_values=values | {"rotor_torque": 50})
    ours = simulate({"m": model(path, rotor_torque=50, **values)}).table()
    for name in theirs.dtype.names[1:]:
        np.testing.assert_allclose(theirs[name], expected[f"m.{name}"], rtol=1e-9, atol=1e-12)
        np.testing.assert_allclose(ours[f"m.{name}"], expected[f"m.{name}"], rtol=1e-9, atol=1e-12)


@pytest.mark.parametrize("runtime", ["native", "worker"])
def test_under_libcosim_too(exported, runtime):
    execution = pytest.importorskip("libcosimpy.CosimExecution").CosimExecution.from_step_size(10**8)
    from libcosimpy.CosimObserver import CosimObserver
    from libcosimpy.CosimSlave import CosimLocalSlave

    path = exported(Lag, runtime)
    slave, observer = CosimLocalSlave(fmu_path=path, instance_name="m"), CosimObserver.create_last_value()
    index, variables = execution.add_local_slave(slave), described(path)
    execution.real_initial_value(index, variables["time_constant"].valueReference, 0.3)
    execution.add_observer(observer)
    execution.step(10)
    expected = simulate({"m": model(Lag, time_constant=0.3)}).values["m.y"]
    assert observer.last_real_values(index, [variables["y"].valueReference]) == [pytest.approx(expected, rel=1e-9)]


def test_the_description_is_complete(exported):
    description, variables = (
        fmpy.read_model_description(exported("generator.pmsg_dq")),
        described(exported("generator.pmsg_dq")),
    )
    flux = variables["magnet_flux"]
    assert (flux.causality, flux.unit, flux.start, flux.description) == (
        "parameter",
        "Wb",
        "0.41",
        "The magnets' peak flux linkage (psi).",
    )
    assert 0 < float(flux.min) < 1e-300
    (weber,) = (each.baseUnit for each in description.unitDefinitions if each.name == "Wb")
    assert (weber.kg, weber.m, weber.s, weber.A) == (1, 2, -2, -1)
    dependencies = {each.variable.name: [other.name for other in each.dependencies] for each in description.outputs}
    assert (dependencies["torque"], dependencies["power"]) == ([], ["speed", "torque_demand"])
    assert [item.name for item in variables["load"].declaredType.items] == ["converter", "resistor"]
    assert description.defaultExperiment.stepSize
    assert description.coSimulation.canSerializeFMUstate
    assert [variables[name].initial for name in ("energy", "magnetising_q", "torque")] == [
        "exact",
        "exact",
        "calculated",
    ]


@each_route
def test_fields_of_every_kind_work_and_what_is_baked_in_is_a_constant(exported, runtime, fmi):
    path = exported(Mixed, runtime, fmi, size=4)
    variables = described(path)
    assert validate_fmu(path) == []
    assert [variables[name].variability for name in ("count", "label")] == ["constant", "constant"]
    assert (variables["size"].variability, variables["size"].start) == (
        "constant" if runtime == "native" else "fixed",
        "4",
    )
    arrays = (
        {"weights": [2, 3], "loads": [5, 7]}
        if fmi == 3
        else {"weights[1]": 2, "weights[2]": 3, "loads[1]": 5, "loads[2]": 7}
    )
    resized = {} if runtime == "native" else {"size": 5}
    values = simulate({"m": model(path, mode="doubled", stride=3, **arrays, **resized)}).values
    expected = {"m.impulses[1]": 10, "m.impulses[2]": 21, "m.ticks": 30, "m.scaled": 2 * 5 * (30 if resized else 14)}
    assert values == pytest.approx(expected)
    theirs = fmpy.simulate_fmu(path, stop_time=1, output_interval=0.1, start_values={"on": False, "stride": 2})
    assert (theirs["ticks"][-1], theirs["scaled"][-1]) == (20, 0)
    slave, references = started(path)
    assert slave.getString([references["label"]]) in (['a "b" \\ ü'], ['a "b" \\ ü'.encode()])
    with zipfile.ZipFile(path) as archive:
        assert (
            "Has a field of every kind <&>." in html.fromstring(archive.read("documentation/index.html")).text_content()
        )


@pytest.mark.parametrize("runtime", ["native", "worker"])
@pytest.mark.parametrize(
    ("component", "name", "output"), [("signal.pi", "setpoint", "integral"), (Mixed, "loads[1]", "impulses[1]")]
)
def test_inputs_take_three_derivatives_in_fmi_2(exported, runtime, component, name, output):
    slave, references = started(exported(component, runtime), **({"integral_gain": 1} if name == "setpoint" else {}))
    slave.setReal([references[name]], [1])
    slave.setRealInputDerivatives([references[name]] * 3, [1, 2, 3], [2, 6, 24])
    slave.doStep(0, 2)
    assert slave.getReal([references[output], references[name]]) == pytest.approx([2 + 4 + 8 + 16, 1 + 4 + 12 + 32])


@each_route
@pytest.mark.parametrize("task", [Beam, PythonBeam])
def test_a_tasks_parameters_become_inputs(exported, task, runtime, fmi):
    if (task, runtime) == (PythonBeam, "native"):
        with pytest.raises(gl.InputError, match="PythonBeam is not a kernel"):
            exported(task, runtime, fmi)
        return
    path = exported(task, runtime, fmi)
    assert validate_fmu(path) == []
    beam = model(path, length={"time": [0, 1], "values": [1, 3]})
    stage = simulate({"m": beam}, step=0.5, order=0)
    assert (column(stage, "m.deflection"), column(stage, "m.sags")) == ([1, 8, 27], [0, 0, 1])
    theirs = fmpy.simulate_fmu(path, stop_time=1, output_interval=0.5, start_values={"load": 6})
    assert theirs["deflection"].tolist() == [16] * 3


@pytest.mark.parametrize(("runtime", "fmi"), ROUTES[:4])
def test_a_model_can_still_refuse_fail_and_end(exported, runtime, fmi, capfd):
    path = exported(Lag, runtime, fmi)
    assert 'the "valve" is 100% shut' in attempt({"m": model(path, u=-1)}).error
    assert "refused the step" in attempt({"m": model(path, u=-2)}).error
    assert simulate({"m": model(path, u=-3)}).stats["ended"].endswith("t = 0.1 s: done")
    assert fmpy.simulate_fmu(path, stop_time=1, output_interval=0.1, start_values={"u": -3})["time"][-1] < 0.11
    with pytest.raises(Exception, match="ExitInitializationMode"):
        started(path, time_constant=0)
    assert "time_constant is 0, but must be above 0 s" in capfd.readouterr().out


@pytest.mark.parametrize("runtime", ["worker", "pythonfmu"])
def test_the_files_that_a_model_reads_are_packed_and_its_hidden_state_rolls_back(write, runtime):
    gl.export(Diary, "diary.fmu", {"offset_file": write("40", "offset.txt")}, runtime=runtime, platforms=["linux"])
    Path("offset.txt").unlink()
    slave, references = started("diary.fmu", gain=2)
    slave.doStep(0, 1)
    state = slave.deserializeFMUState(slave.serializeFMUstate(slave.getFMUstate()))
    for _ in range(2):
        slave.doStep(1, 1)
        assert slave.getReal([references["y"]]) == [84]
        slave.setFMUstate(state)


def test_under_pythonfmu_two_modules_of_one_name_stay_apart_and_a_failure_is_not_fatal(write, exported, monkeypatch):
    for value in (1, 2):
        text = "import gustloom as gl\nclass M(gl.Model):\n y: float = gl.output()\n def update(self, time): "
        text += f"self.y = {value}"
        specification = importlib.util.spec_from_file_location("twin", write(text, f"{value}/twin.py").absolute())
        monkeypatch.setitem(sys.modules, "twin", importlib.util.module_from_spec(specification))
        specification.loader.exec_module(sys.modules["twin"])
        gl.export(sys.modules["twin"].M, f"{value}.fmu", runtime="pythonfmu")
    assert simulate({"a": "1.fmu", "b": "2.fmu"}).values == {"a.y": 1, "b.y": 2}
    slave, _ = started(exported(Lag, "pythonfmu"), u=-1)
    with pytest.raises(Exception, match="discard"):
        slave.doStep(0, 1)


@pytest.mark.parametrize("fmi", [2, 3])
def test_one_fmu_holds_linux_windows_and_both_macs(fmi):
    gl.export(Lag, "all.fmu", fmi=fmi)
    with zipfile.ZipFile("all.fmu") as archive:
        libraries = {
            name.split("/")[1]: archive.read(name) for name in archive.namelist() if name.startswith("binaries")
        }
    intel, arm = (b"\xcf\xfa\xed\xfe" + struct.pack("<I", cpu) for cpu in (0x01000007, 0x0100000C))
    if fmi == 2:
        joint = libraries.pop("darwin64")
        offsets = [struct.unpack_from(">5I", joint, at)[2] for at in (8, 28)]
        assert (joint[:8], [joint[at : at + 8] for at in offsets]) == (b"\xca\xfe\xba\xbe\0\0\0\2", [intel, arm])
    else:
        assert [libraries.pop(f"{cpu}-darwin")[:8] for cpu in ("x86_64", "aarch64")] == [intel, arm]
    assert sorted(library[:2] for library in libraries.values()) == [b"MZ", b"\x7fE"]


LARGE = np.arange(200_000.0)


class Greedy(gl.Model):
    y: float = gl.output()

    @gl.kernel
    def step(self, time, dt):
        self.y = LARGE[int(time)]


class Exotic(gl.Model):
    y: float = gl.output()

    @gl.kernel
    def step(self, time, dt):
        self.y = np.random.random()


class Wordy(gl.Task):
    remark: str = gl.output()

    def run(self):
        pass


@pytest.mark.parametrize(
    ("target", "options", "message"),
    [
        (Greedy, {}, "reads a large global array"),
        (Exotic, {}, "which only numba's own runtime has"),
        (Wordy, {}, "has no scalar form"),
        ("signal.table", {}, "add it with --set"),
        ("signal.sin", {}, "did you mean signal.sine"),
        (Lag, {"runtime": "nativ"}, "did you mean native"),
        (Lag, {"runtime": "pythonfmu", "fmi": 3}, "pythonfmu is for FMI 2"),
        (Lag, {"runtime": "pythonfmu", "platforms": ["macos"]}, "pythonfmu has no binary"),
        (Lag, {"platforms": ["amiga"]}, "unknown platform amiga"),
        (Lag, {"fmi": 1}, "no export to FMI 1"),
    ],
)
def test_what_cannot_be_exported_is_refused_with_the_reason_and_loses_no_file(write, target, options, message):
    write("earlier", "m.fmu")
    with pytest.raises(gl.InputError, match=message):
        gl.export(target, "m.fmu", **{"platforms": ["linux"]} | options)
    assert [path.read_text() for path in Path().iterdir()] == ["earlier"]


def test_the_command_line_exports(command):
    code, printed = command(
        "export", "signal.sine", "-o", "out/a b.fmu", "--set", "amplitude=2 kA", "--fmi", "3", "--platform", "linux"
    )
    assert (code, printed.splitlines()[-1]) == (0, "out/a b.fmu: FMI 3, native, for x86_64-linux")
    assert (described("out/a b.fmu")["amplitude"].start, described("out/a b.fmu")["value"].unit) == ("2000.0", "A")
    assert command("export", "signal.sine", "-o", "sine.zip")[0] == 2
