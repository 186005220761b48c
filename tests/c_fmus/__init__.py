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

    @property
    def symbol(self):
        return re.sub(r"\W", "_", self.name).upper() + "_"

    @property
    def scalars(self):
        return MOST_ELEMENTS if isinstance(self.length, str) else self.length or 1


@dataclass
class Source:
    """`update` and `step` are C statements, in which `$name` is a variable, and `$name(elapsed)` an input in a step."""

    name: str
    variables: list
    update: str = ""
    step: str = ""
    units: dict = field(default_factory=dict)  # name: the attributes of its BaseUnit


def build(source, folder, version=2, *, once=False, rollback=True, interpolates=False, strict=True):
    """Without `strict`, the FMU may be read at any time, as some other masters do."""
    flags = {"STRICT": strict, "ONCE": once, "ROLLBACK": rollback, "INTERPOLATES": interpolates}
    path = Path(folder) / f"{source.name}{version}.fmu"
    with tempfile.TemporaryDirectory() as work:
        work = Path(work)
        (work / "variables.h").write_text(_tables(source, flags))
        (work / "physics.h").write_text(_physics(source))
        (work / "unused.c").write_text(_unused_functions(version))
        sources = [HERE / f"fmi{version}.c", work / "unused.c"]
        options = ["-O2", "-shared", "-fPIC", f"-I{work}", f"-I{HEADERS}", "-o", work / "library", "-lm"]
        subprocess.run([os.environ.get("CC", "cc"), *sources, *options], check=True)
        platform = fmpy.platform if version == 2 else fmpy.platform_tuple
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("modelDescription.xml", _description(source, version, flags))
            archive.write(work / "library", f"binaries/{platform}/{source.name}{fmpy.sharedLibraryExtension}")
    return path


def edited(path, target, edit):
    """A copy of an FMU, after `edit` has changed the dictionary of its files."""
    with zipfile.ZipFile(path) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    edit(files)
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return target


def _tables(source, flags):
    first, starts = {}, []
    for each in source.variables:
        first[each.name] = len(starts)
        start = each.start if isinstance(each.start, int | float) else 0
        starts += [float(start)] * each.scalars
    lengths = [-first[v.length] - 1 if isinstance(v.length, str) else v.scalars for v in source.variables]
    return "\n".join([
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

    return (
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


def _variable(each, reference, references, version):
    is_parameter = each.causality.lower().endswith("parameter")
    outer = {"name": each.name, "valueReference": str(reference), "causality": each.causality}
    outer["variability"] = "fixed" if is_parameter else "continuous" if each.type.startswith("Float") else "discrete"
    if each.start is not None and each.causality in ("output", "local"):
        outer["initial"] = "exact"
    inner = {"unit": each.unit, "start": each.start, **each.attributes}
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
    variables = [_variable(each, references[each.name], references, version) for each in source.variables]
    outputs = [each for each in source.variables if each.causality == "output"]
    items = [E.Item(name=name, value=str(value)) for name, value in (("low", 1), ("high", 5))]
    units = {each.unit: None for each in source.variables if each.unit} | source.units
    units = [E.Unit(*([E.BaseUnit(base)] if base else []), name=name) for name, base in units.items()]
    abilities = {
        "modelIdentifier": source.name,
        "canHandleVariableCommunicationStepSize": "true",
        "canBeInstantiatedOnlyOncePerProcess": _text(flags["ONCE"]),
        "canGetAndSetFMUstate" if version == 2 else "canGetAndSetFMUState": _text(flags["ROLLBACK"]),
    }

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
        abilities["canInterpolateInputs"] = _text(flags["INTERPOLATES"])
        header, level = {"guid": source.name}, E.SimpleType(E.Enumeration(*items), name="Level")
        structure = [E.Outputs(*(unknown("Unknown", each) for each in outputs))] if outputs else []
        structure += [E.InitialUnknowns(*(unknown("Unknown", each, False) for each in computed))] if computed else []
    else:
        header, level = {"instantiationToken": source.name}, E.EnumerationType(*items, name="Level")
        variables.append(E.Float64(name="time", valueReference=str(len(variables)), causality="independent"))
        structure = [unknown("Output", each) for each in outputs]
        structure += [unknown("InitialUnknown", each, False) for each in computed]
    root = E.fmiModelDescription(
        E.CoSimulation(abilities),
        *([E.UnitDefinitions(*units)] if units else []),
        E.TypeDefinitions(level),
        E.ModelVariables(*variables),
        E.ModelStructure(*structure),
        header | {"fmiVersion": f"{version}.0", "modelName": source.name},
    )
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)
