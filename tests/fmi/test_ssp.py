import math
import zipfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gustloom as gl
from c_fmus.hybrid import FILTER
from c_fmus.sources import ARRAYS, GAIN, SCALARS
from gustloom_fmi.ssp.workflow import workflow_of
from simulating import mistakes, model, simulate, workflow
from systems import SPACES, bindings, component, connector, description, linear, pack, parameter_set, system, wire

# Gain is y = k * u + b, with k = 2 unless it is set.
SOURCE = component("a", inner=bindings({"b": 5}))
PORTS = connector("in", "input") + connector("out", "output")
INNER = system("inner", component("g"), wire("in", "g:u") + wire("g:y", "out"), PORTS)


@pytest.fixture
def packed(fmu):
    def packed(root, rest="", others=None, **options):
        fmus = {"gain": fmu(GAIN), "scalars": fmu(SCALARS), "arrays": fmu(ARRAYS, 3), "filter": fmu(FILTER)}
        return pack(description(root, rest, **options), fmus, others)

    return packed


def values(path, **params):
    result = gl.run(path, {"step": 0.5} | params, report=False)
    assert (result.error, result.warnings) == (None, [])
    return result.stages["system"].values


@pytest.mark.parametrize("version", ["1.0", "2.0"])
def test_values_pass_through_nested_systems_whichever_way_a_connection_is_written(packed, version):
    wires = wire("inner:in", "a:y", linear(3, 1)) + wire("inner:out", "c:u", linear(0.5, -2))
    root = system("root", SOURCE + INNER + component("c"), wires)
    assert values(packed(root, version=version)) == {"a.y": 5, "inner_g.y": 32, "c.y": 28}


def test_the_default_experiment_gives_params(packed):
    path = packed(system("root", SOURCE), '<DefaultExperiment startTime="1" stopTime="3"/>')
    assert gl.run(path, report=False).stages["system"].table()["time"].to_list()[:2] == [1, 1.002]
    assert gl.run(path, {"stop": "1 min", "step": 1}, report=False).stages["system"].stats["steps"] == 59


def test_later_and_outer_bindings_replace_earlier_and_inner_ones(packed):
    inner = system(
        "inner",
        component("g", inner=bindings({"k": 1, "u": 1, "b": 1}, {"u": 10})),
        more=bindings({"g.k": 3, "g.b": 2}),
    )
    assert values(packed(system("root", inner, more=bindings({"inner.g.b": 4})))) == {"inner_g.y": 34}


def test_a_set_in_a_file_is_prefixed_mapped_and_transformed(packed):
    entries = f'<ssm:MappingEntry source="p.x" target="a.k">{linear(4, 5)}</ssm:MappingEntry>'
    entries += '<ssm:MappingEntry source="p.x" target="a.u"/>'
    files = {
        "my sets/p.ssv": parameter_set({"x": 2, "a.b": 100}),
        "m.ssm": f'<ssm:ParameterMapping {SPACES} version="1.0">{entries}</ssm:ParameterMapping>',
    }
    binding = (
        '<ParameterBinding source="my%20sets/p.ssv" prefix="p."><ParameterMapping source="m.ssm"/></ParameterBinding>'
    )
    assert values(packed(system("root", component("a"), more=bindings(binding)), others=files)) == {"a.y": 26}


def test_a_systems_parameter_reaches_components_along_connections(packed):
    ports = connector("gain", "parameter") + connector("in", "input")
    root = system(
        "root",
        component("a"),
        wire("gain", "a:k", linear(2, 0)) + wire("in", "a:u"),
        ports,
        bindings({"gain": 3, "in": 7}),
    )
    assert values(packed(root)) == {"a.y": 42}


def test_parameters_of_every_type_arrive_in_the_fmus_units(packed):
    units = '<ssv:Units><ssc:Unit name="league"><ssc:BaseUnit m="1" factor="4000"/></ssc:Unit></ssv:Units>'
    given = {
        "real": '<ssv:Float64 value="0.75" unit="league"/>', "count": '<ssv:Integer value="2"/>',
        "flag": '<ssv:Boolean value="true"/>', "text": '<ssv:String value="$ab"/>',
        "level": '<ssv:Enumeration value="high"/>',
    }  # fmt: skip
    binding = f"<ParameterBinding><ParameterValues>{parameter_set(given, units)}</ParameterValues></ParameterBinding>"
    arrays = bindings(
        {"size": '<ssv:UInt64 value="2"/>', "gains": '<ssv:Float64 value="2 -3"/><ssc:Dimension size="2"/>'}
    )
    parts = component("m", "resources/scalars.fmu", bindings(binding)) + component("n", "resources/arrays.fmu", arrays)
    found = values(packed(system("root", parts)))
    assert (found["m.digest"], found["n.y[2]"]) == (3 + 10 * 2 + 100 + 1000 * 3 + 10000 * 5, -21)


@pytest.mark.parametrize(
    ("inner", "attributes", "expected"),
    [
        ("", "", 2 * 30 / math.pi),
        (linear(2, 1), "", 120 / math.pi + 1),
        (linear(2, 1), 'suppressUnitConversion="true"', 5),
    ],
)
def test_units_are_converted_before_a_transformation_unless_that_is_suppressed(packed, inner, attributes, expected):
    target = component("g", inner=f"<Connectors>{connector('u', 'input', 'rpm')}</Connectors>" + bindings({"k": 1}))
    root = system("root", component("m", "resources/scalars.fmu") + target, wire("m:spin", "g:u", inner, attributes))
    assert values(packed(root))["g.y"] == pytest.approx(expected)


def test_a_component_may_be_a_system_in_another_file_or_in_this_one(packed, fmu):
    nested = pack(description(INNER), {"gain": fmu(GAIN)}, name="nested.ssp").read_bytes()
    files = {"resources/nested.ssp": nested, "sub/other.ssd": description(INNER.replace("resources", "../resources"))}
    parts = (
        SOURCE
        + INNER
        + component("p", "resources/nested.ssp", bindings({"g.k": 3}), 'type="application/x-ssp-package"')
    )
    parts += component("q", "sub/other.ssd", attributes='type="application/x-ssp-definition"') + component(
        "r", "#inner"
    )
    wires = wire("a:y", "inner:in") + wire("inner:out", "p:in") + wire("p:out", "q:in") + wire("q:out", "r:in")
    assert values(packed(system("root", parts, wires), others=files))["r_g.y"] == 5 * 2 * 3 * 2 * 2


def test_a_signal_dictionary_carries_values_between_systems(packed):
    ports = f"<Connectors>{connector('x', 'inout')}</Connectors>"
    bus = f'<SignalDictionaryReference name="bus" dictionary="d">{ports}</SignalDictionaryReference>'
    inner = system("inner", bus + component("g"), wire("g:u", "bus:x"))
    root = system(
        "root",
        SOURCE + bus + inner,
        wire("a:y", "bus:x"),
        more='<SignalDictionaries><SignalDictionary name="d"/></SignalDictionaries>',
    )
    assert values(packed(root))["inner_g.y"] == 10


def test_an_unpacked_system_runs_and_converts_to_a_workflow_that_gives_the_same(packed, command):
    exchanged = component("1 f", "resources/filter.fmu", attributes='implementation="ModelExchange"')
    path = packed(system("root", SOURCE + exchanged, wire("a:y", "1 f:u", linear(2, 0))))
    with zipfile.ZipFile(path) as archive:
        archive.extractall("unpacked.ssp")
    expected = values(path)
    assert expected["_1_f.y"] == pytest.approx(10 - 10 / math.e)
    for number, source in enumerate((path, "unpacked.ssp/SystemStructure.ssd")):
        assert command("convert", source, "-o", f"out/{number}.yaml")[0] == 0
        assert values(source) == values(f"out/{number}.yaml") == expected
    assert "use: ../system.ssp/resources/filter.fmu\n          kind: model-exchange" in Path("out/0.yaml").read_text()
    assert command("convert", path, "-o", "out/1.yaml") == (
        2,
        "cannot write out/1.yaml: File exists\n  choose another name with -o\n",
    )


def test_a_system_is_a_stage_or_one_fmu_and_no_model(packed, command):
    path = packed(system("root", SOURCE + component("c"), wire("a:y", "c:u")))
    assert gl.run({"stages": {"s": model(path.name, step=0.5)}}, report=False)["s.system.c.y"] == 10
    assert "worker" in gl.export(path, "one.fmu", {"step": 0.5}, platforms=["linux"])
    assert simulate({"m": "one.fmu"}, step=0.5).values["m.c.y"] == 10
    assert "system.ssp/resources/NAME.fmu" in mistakes(workflow({"m": path.name}))
    assert "is a system, not one model" in command("show", path)[1]


def test_what_would_silently_carry_zeros_gets_a_warning(packed):
    result = gl.run(packed(system("root", SOURCE + INNER, more=bindings({"a.kk": 1}))), report=False)
    assert "nothing that can be set is named a.kk" in result.warnings[0]
    assert "nothing feeds inner.in, so inner.g.u keeps its start value" in result.warnings[1]


@pytest.mark.parametrize(
    ("elements", "connections", "message"),
    [
        (component("c"), wire("a:yy", "c:u"), "SystemStructure.ssd:6: a has no yy\n  did you mean y?"),
        (component("c"), wire("a:y", "d:u"), "there is no element d"),
        (component("c"), wire("a:y", "c:y"), "a.y and c.y both give a value"),
        (component("c"), wire("a:y", "c:u") + wire("c:y", "c:u"), "c.u has two sources"),
        (component("c"), wire("a:y", "c:k"), "only an FMU's output to another's input"),
        (component("c"), wire("a:y", "c:u", linear("1,5", 0)), "'1,5' is not a finite number"),
        (component("c"), wire("a:y", "c:u", "<ssc:IntegerMappingTransformation/>"), "not to connections"),
        (component("c", "resources/scalars.fmu"), wire("c:spin", "c:heat"), "cannot convert rad/s to grad"),
        (component("c", "resources/arrays.fmu"), wire("a:y", "c:u", "", 'endIndices="1"'), "a part of the array u"),
        (component("c", "resources/gian.fmu"), "", "did you mean resources/gain.fmu?"),
        (component("c", attributes='implementation="ModelExchange"'), "", "is not for model-exchange"),
        (component("c", attributes='type="text/x-modelica"'), "", "is of the type text/x-modelica"),
        (component("c", "#root"), "", "or one holds itself"),
        (component("a"), "", "two elements are named a"),
    ],
)
def test_a_mistake_is_refused_with_its_line(packed, elements, connections, message):
    said = mistakes(packed(system("root", SOURCE + elements, connections)))
    assert message in said
    assert said.startswith("system.ssp/SystemStructure.ssd:")


@settings(max_examples=25)
@given(steps=st.lists(st.tuples(st.integers(-9, 9), st.integers(-9, 9)), min_size=1, max_size=5))
def test_transformations_on_the_way_into_nested_systems_compose(fmu, tmp_path_factory, steps):
    inner, name, expected = component("g"), "g:u", 7
    for depth, step in reversed(list(enumerate(steps))):
        inner, name = system(f"s{depth}", inner, wire("in", name, linear(*step)), PORTS), f"s{depth}:in"
    for factor, offset in steps:
        expected = factor * expected + offset
    ssd = description(system("root", SOURCE + inner, wire("a:y", name)))
    path = pack(ssd, {"gain": fmu(GAIN)}, name=tmp_path_factory.mktemp("ssp") / "nested.ssp")
    (connection,) = workflow_of(path)["stages"]["system"]["simulate"]["connect"]
    keys = connection if isinstance(connection, dict) else {}
    assert keys.get("factor", 1) * 7 + keys.get("offset", 0) == expected
