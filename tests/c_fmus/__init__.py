"""Builds small, strict FMUs from C, for tests and benchmarks."""

import os
import re
import subprocess
import tempfile
import zipfile
from dataclasses import dataclass, field
from pathlib import Path

import fmpy
from lxml import etree
from lxml.builder import E

HERE = Path(__file__).parent
HEADERS = Path(fmpy.__file__).parent / "c-code"
MOST_ELEMENTS = 8  # of an array whose length is a parameter
_C_FILES = ("model.c", "unused.c")


@dataclass
class Var:
    name: str
    causality: str
    start: object = None
    type: str = "Float64"
    unit: str | None = None
    length: int | str | None = None
    depends_on: tuple = ()
    attributes: dict = field(default_factory=dict)
    tunable: bool = False
    discrete: bool = False

    @property
    def variability(self):
        if self.causality.lower().endswith("parameter"):
            return "tunable" if self.tunable else "fixed"
        return "continuous" if self.type.startswith("Float") and not self.discrete else "discrete"

    @property
    def symbol(self):
        return re.sub(r"\W", "_", self.name).upper() + "_"

    @property
    def scalars(self):
        return MOST_ELEMENTS if isinstance(self.length, str) else self.length or 1


@dataclass
class Source:
    """`update`, `step` and `event` are C statements, in which `$name` is a variable, and `$name(elapsed)` an input in a
    step. With `states`, even none, it is for Model Exchange, and for co-simulation too if it has a `step`.
    """

    name: str
    variables: list
    update: str = ""
    step: str = ""
    units: dict = field(default_factory=dict)  # name: the attributes of its BaseUnit
    states: dict | None = None  # name: the variable that is its derivative
    indicators: tuple = ()
    event: str = ""  # it may set NEXT_EVENT, and return AGAIN or END
    step_event: str = "0"


def build(source, folder, version=2, *, once=False, rollback=True, interpolates=False, strict=True, compiled=True):
    """Without `strict`, the FMU may be read at any time, as some other masters do."""
    flags = {"STRICT": strict, "ONCE": once, "ROLLBACK": rollback, "INTERPOLATES": interpolates}
    flags["EVENT_MODE"] = version == 3 and bool(source.event)
    path = Path(folder) / f"{source.name}{version}.fmu"
    # Sources are to give their functions a prefix, for static linking.
    prefix = "" if compiled else f"#define FMI{version}_FUNCTION_PREFIX {source.name}_\n"
    files = {
        "variables.h": _tables(source, flags), "physics.h": _physics(source), "unused.c": _unused_functions(version),
        "model.h": (HERE / "model.h").read_text(), "model.c": prefix + (HERE / f"fmi{version}.c").read_text(),
    }  # fmt: skip
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("modelDescription.xml", _description(source, version, flags))
        if compiled:
            platform = fmpy.platform if version == 2 else fmpy.platform_tuple
            archive.writestr(f"binaries/{platform}/{source.name}{fmpy.sharedLibraryExtension}", _compiled(files))
            return path
        for name, text in files.items():
            archive.writestr(f"sources/{name}", text)
        if version == 3:
            listed = E.SourceFileSet(*(E.SourceFile(name=name) for name in _C_FILES))
            root = E.fmiBuildDescription(E.BuildConfiguration(listed, modelIdentifier=source.name), fmiVersion="3.0")
            archive.writestr("sources/buildDescription.xml", etree.tostring(root))
    return path


def _compiled(files):
    with tempfile.TemporaryDirectory() as work:
        for name, text in files.items():
            Path(work, name).write_text(text)
        options = ["-O2", "-shared", "-fPIC", f"-I{HEADERS}", "-o", "library", "-lm"]
        subprocess.run([os.environ.get("CC", "cc"), *_C_FILES, *options], check=True, cwd=work)
        return Path(work, "library").read_bytes()


def edited(path, target, edit):
    """A copy of an FMU, after `edit` has changed the dictionary of its files."""
    with zipfile.ZipFile(path) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    edit(files)
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return target


def replacing(old, new):
    """An edit of the model description."""
    return lambda files: files.update({"modelDescription.xml": files["modelDescription.xml"].replace(old, new)})


def _tables(source, flags):
    first, starts = {}, []
    for each in source.variables:
        first[each.name] = len(starts)
        start = each.start if isinstance(each.start, int | float) else 0
        starts += [float(start)] * each.scalars
    lengths = [-first[v.length] - 1 if isinstance(v.length, str) else v.scalars for v in source.variables]
    states = [first[name] for pair in (source.states or {}).items() for name in pair]
    return "\n".join([
        f"enum {{ STATE_COUNT = {len(states) // 2}, INDICATOR_COUNT = {len(source.indicators)} }};",
        f"static const int STATES[] = {{ {', '.join(map(str, [*states, 0]))} }};",
        f'static const char VARIABILITY[] = "{"".join(each.variability[0] for each in source.variables)}";',
        *(f"#define {name} {int(value)}" for name, value in flags.items()),
        f"enum {{ COUNT = {len(source.variables)}, SCALARS = {len(starts)} }};",
        f"enum {{ {', '.join(f'{each.symbol} = {first[each.name]}' for each in source.variables)} }};",
        f"static const int FIRST[] = {{ {', '.join(map(str, first.values()))} }};",
        f"static const int LENGTH[] = {{ {', '.join(map(str, lengths))} }};",
        f'static const char CAUSALITY[] = "{"".join(each.causality[0] for each in source.variables)}";',
        f"static const double START[] = {{ {', '.join(map(repr, starts))} }};\n",
    ])  # fmt: skip


def _physics(source):
    def expanded(code):
        code = re.sub(r"\$(\w+)\(", lambda match: f"at(m, {match[1].upper()}_, ", code)
        code = re.sub(r"\$(\w+)\[", lambda match: f"m->s.v[{match[1].upper()}_ + ", code)
        return re.sub(r"\$(\w+)", lambda match: f"m->s.v[{match[1].upper()}_]", code)

    indicators = "; ".join(f"z[{index}] = {each}" for index, each in enumerate(source.indicators))
    return (
        "#define NEXT_EVENT m->s.next_event\n"
        f"static int event(Model *m, double time) {{ {expanded(source.event)}; return OK; }}\n"
        f"static void indicate(Model *m, double time, double *z) {{ {expanded(indicators)}; }}\n"
        f"static int is_step_event(Model *m, double time) {{ return {expanded(source.step_event)}; }}\n"
        f"static inline void update(Model *m) {{ {expanded(source.update)}; }}\n"
        f"static inline int step(Model *m, double time, double dt) {{ {expanded(source.step)}; return OK; }}\n"
    )


def _unused_functions(version):
    """Importers look up every function, so those that the FMU lacks exist, and fail."""
    declared = re.findall(r"FMI\d_Export\s+\w+TYPE\s+(\w+);", (HEADERS / f"fmi{version}Functions.h").read_text())
    code = (HERE / f"fmi{version}.c").read_text()
    written = set(re.findall(r"(fmi\d\w+)\(", code))
    written |= {
        f"fmi{version}{verb}{kind}" for kind in re.findall(r"ACCESSORS\((\w+)\)", code) for verb in ("Get", "Set")
    }
    return "".join(f"int {name}(void) {{ return 3; }}\n" for name in declared if name not in written)


def _text(value):
    return str(value).lower() if isinstance(value, bool) else str(value)


def _variable(each, references, version, states):
    outer = {"name": each.name, "valueReference": str(references[each.name]), "causality": each.causality}
    outer["variability"] = each.variability
    if each.start is not None and each.causality in ("output", "local"):
        outer["initial"] = "exact"
    inner = {"unit": each.unit, "start": each.start, **each.attributes}
    inner["derivative"] = {rate: references[state] + (version == 2) for state, rate in states.items()}.get(each.name)
    inner |= {"declaredType": "Level"} if each.type == "Enumeration" else {}
    inner = {key: _text(value) for key, value in inner.items() if value is not None}
    if version == 2:
        return E.ScalarVariable(E({"Float64": "Real", "Int32": "Integer"}.get(each.type, each.type), inner), outer)
    children = []
    if isinstance(each.length, str):
        children.append(E.Dimension(valueReference=str(references[each.length])))
    elif each.length:
        children.append(E.Dimension(start=str(each.length)))
    if each.type in ("String", "Binary"):
        children.append(E.Start(value=inner.pop("start")))
    return E(each.type, *children, outer | inner)


def _description(source, version, flags):
    references = {each.name: reference for reference, each in enumerate(source.variables)}
    states = source.states or {}
    rates = [each for rate in states.values() for each in source.variables if each.name == rate]
    variables = [_variable(each, references, version, states) for each in source.variables]
    outputs = [each for each in source.variables if each.causality == "output"]
    items = [E.Item(name=name, value=str(value)) for name, value in (("low", 1), ("high", 5))]
    units = {each.unit: None for each in source.variables if each.unit} | source.units
    units = [E.Unit(*([E.BaseUnit(base)] if base else []), name=name) for name, base in units.items()]
    abilities = {
        "modelIdentifier": source.name,
        "canBeInstantiatedOnlyOncePerProcess": _text(flags["ONCE"]),
        "canGetAndSetFMUstate" if version == 2 else "canGetAndSetFMUState": _text(flags["ROLLBACK"]),
        "canSerializeFMUstate" if version == 2 else "canSerializeFMUState": _text(flags["ROLLBACK"]),
    }
    exchange, stepping = E.ModelExchange(abilities), E.CoSimulation(abilities)
    stepping.set("canHandleVariableCommunicationStepSize", "true")

    def unknown(tag, each, listed=True):
        needs = sorted(references[name] + (version == 2) for name in each.depends_on)
        own = (
            {"index": str(references[each.name] + 1)}
            if version == 2
            else {"valueReference": str(references[each.name])}
        )
        return E(tag, own | ({"dependencies": " ".join(map(str, needs))} if listed else {}))

    computed = [each for each in outputs if each.start is None]
    if version == 2:
        stepping.set("canInterpolateInputs", _text(flags["INTERPOLATES"]))
        for each in (exchange, stepping):
            each.append(E.SourceFiles(*(E.File(name=name) for name in _C_FILES)))
        header, level = {"guid": source.name}, E.SimpleType(E.Enumeration(*items), name="Level")
        structure = [E.Outputs(*(unknown("Unknown", each) for each in outputs))] if outputs else []
        header["numberOfEventIndicators"] = str(len(source.indicators))
        structure += [E.Derivatives(*(unknown("Unknown", each, False) for each in rates))] if rates else []
        structure += [E.InitialUnknowns(*(unknown("Unknown", each, False) for each in computed))] if computed else []
    else:
        header, level = {"instantiationToken": source.name}, E.EnumerationType(*items, name="Level")
        variables.append(E.Float64(name="time", valueReference=str(len(variables)), causality="independent"))
        structure = [unknown("Output", each) for each in outputs]
        exchange.set("needsCompletedIntegratorStep", "true")
        stepping.set("hasEventMode", _text(flags["EVENT_MODE"]))
        stepping.set("mightReturnEarlyFromDoStep", _text("stop_at" in source.step))
        structure += [unknown("ContinuousStateDerivative", each, False) for each in rates]
        structure += [unknown("InitialUnknown", each, False) for each in computed]
    root = E.fmiModelDescription(
        *([exchange] if source.states is not None else []),
        *([stepping] if source.states is None or source.step else []),
        *([E.UnitDefinitions(*units)] if units else []),
        E.TypeDefinitions(level),
        E.ModelVariables(*variables),
        E.ModelStructure(*structure),
        header | {"fmiVersion": f"{version}.0", "modelName": source.name},
    )
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)
