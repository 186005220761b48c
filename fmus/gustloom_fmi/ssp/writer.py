"""Writes a simulation as an SSP: an FMU for each model, and the description that connects them."""

from __future__ import annotations

import hashlib
import json
import zipfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import quote

import numpy as np
from lxml import etree
from lxml.builder import ElementMaker

import gustloom as gl
from gustloom.extend import Kind, Options, Package, Part, System, Variable, Wire, scratch_folder
from gustloom_fmi.archive import Archive
from gustloom_fmi.definition import Fmu
from gustloom_fmi.export.interface import Interface
from gustloom_fmi.export.writer import write_fmu
from gustloom_fmi.ssp.documents import ANNOTATION, FORMAT, MAIN
from gustloom_fmi.ssp.structure import FMU_TYPE, KINDS

_STANDARD = "http://ssp-standard.org/SSP1/SystemStructure"
_SPACES = {
    "ssd": f"{_STANDARD}Description", "ssc": f"{_STANDARD}Common", "ssv": f"{_STANDARD}ParameterValues",
    "osp": "http://opensimulationplatform.com/SSP/OSPAnnotations", "gustloom": "urn:gustloom:ssp",
}  # fmt: skip
SSD, SSC, SSV, OSP, OURS = (ElementMaker(namespace=space, nsmap=_SPACES) for space in _SPACES.values())


def write_ssp(package: Package, path: Path, options: Options) -> str:
    system, fmus, sources = System(package), dict[str, Fmu](), dict[bytes, str]()
    with zipfile.ZipFile(path, "w") as archive, scratch_folder() as work:
        files = {}
        for number, part in enumerate(system.parts):
            fmus[part.name] = _fmu_of(part, work / f"{number}.fmu", options)
            content = fmus[part.name].archive.whole()
            if (digest := hashlib.sha256(content).digest()) not in sources:
                clashes = f"resources/{part.name}.fmu".casefold() in map(str.casefold, sources.values())
                sources[digest] = f"resources/{part.name}{f'.{number}' * clashes}.fmu"
                archive.writestr(_entry(sources[digest]), content)
            files[part.name] = sources[digest]
        version = "2.0" if any(fmu.xml.version == 3 for fmu in fmus.values()) else "1.0"
        archive.writestr(_entry(MAIN), _description(package, system, fmus, files, version), zipfile.ZIP_DEFLATED)
    return f"SSP {version}, with {len(sources)} FMU{'s' * (len(sources) != 1)}"


def _entry(name: str) -> zipfile.ZipInfo:
    entry = zipfile.ZipInfo(name)
    entry.external_attr = 0o644 << 16
    return entry


def _fmu_of(part: Part, path: Path, options: Options) -> Fmu:
    if part.package:
        write_fmu(part.package, path, options)
        return Fmu(Archive(path, part.name))
    if not isinstance(part.definition, Fmu):
        raise gl.InputError(f"{part.name} is neither a component nor an FMU", "export the simulation as one .fmu")
    if tuned := part.definition.variant.tuned:
        raise gl.InputError(f"SSP cannot change {part.name}.{tuned[0]} in time", "export the simulation as one .fmu")
    return part.definition


def _annotations(keys: dict[str, Any], *others: Any) -> list[Any]:
    ours = [SSC.Annotation(OURS.Keys(json.dumps(keys), format=str(FORMAT)), type=ANNOTATION)] if keys else []
    return [SSD.Annotations(*others, *ours)] if keys or others else []


def _description(package: Package, system: System, fmus: dict[str, Fmu], files: dict[str, str], version: str) -> bytes:
    connections, used = [], set()
    for source, target, wire in _whole_connections(system, fmus):
        used |= {source, target}
        units = [end[1].unit and end[1].unit.name for end in (wire.source, wire.target)]
        linear = SSC.LinearTransformation(factor=repr(wire.scale), offset=repr(wire.offset))
        ends = {
            "startElement": source[0],
            "startConnector": source[1],
            "endElement": target[0],
            "endConnector": target[1],
        }
        # Not every importer converts units, so the transformation does it.
        ends |= {"suppressUnitConversion": "true"} if units[0] != units[1] and all(units) else {}
        connections.append(
            SSD.Connection(*[linear] * ((wire.scale, wire.offset) != (1, 0)), *_annotations(wire.keys), ends)
        )
    components = [_component(part, fmus[part.name], files[part.name], used, version) for part in system.parts]
    step = OSP.Algorithm(OSP.FixedStepAlgorithm(baseStepSize=repr(package.span[2])))
    root = SSD.SystemStructureDescription(
        SSD.System(
            SSD.Elements(*components), *([SSD.Connections(*connections)] if connections else []), name=package.name
        ),
        SSD.DefaultExperiment(
            *_annotations(system.keys, SSC.Annotation(step, type="com.opensimulationplatform")),
            startTime=repr(package.span[0]),
            stopTime=repr(package.span[1]),
        ),
        version=version,
        name=package.name,
        description=package.description,
        generationTool=f"Gustloom {gl.__version__}",
    )
    etree.cleanup_namespaces(root, top_nsmap=_SPACES)
    return bytes(etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True))


def _whole_connections(system: System, fmus: dict[str, Fmu]) -> Iterator[tuple[tuple[str, str], tuple[str, str], Wire]]:
    """An array of FMI 3 is one connector, and an array that went to FMI 2 is a connector an element."""

    def connector(model: str, variable: Variable, element: int) -> tuple[str, str]:
        known = fmus[model].xml.variables
        name = (
            variable.name
            if variable.name in known and not fmus[model].xml.offer
            else Interface.outer_name(variable.name)
        )
        return model, name if name in known else name + variable.elements()[element].removeprefix(variable.name)

    ends = [(connector(*wire.source), connector(*wire.target)) for wire in system.wires]
    counts = Counter(ends)
    for (source, target), wire in zip(ends, system.wires, strict=True):
        sizes = {
            len(end[1].elements()) if fmus[model].xml.variables[name].shape else 1
            for (model, name), end in ((source, wire.source), (target, wire.target))
        }
        if sizes != {counts[source, target]} or (sizes != {1} and wire.source[2] != wire.target[2]):
            cause = f"{'.'.join(source)} reaches {'.'.join(target)} in part, and an array of FMI 3 goes into SSP whole"
            raise gl.InputError(cause, "connect it whole, or export components with --fmi 2")
        if sizes == {1} or wire.source[2] == 0:
            yield source, target, wire


def _component(part: Part, fmu: Fmu, file: str, used: set[tuple[str, str]], version: str) -> Any:
    connectors = []
    for name, variable in fmu.variables(part.values if not part.package else {}).items():
        causality, kind = fmu.xml.declared[name].causality, fmu.xml.declared[name].type
        if (part.name, name) in used or (causality in ("input", "output") and not variable.hidden):
            # An enumeration's type is left to the FMU, as are all units.
            typed = [] if kind == "Enumeration" else [SSC(kind)]
            connectors.append(SSD.Connector(*typed, *_dimensions(variable.shape), name=name, kind=causality))
    given = [] if part.package else [_parameter(fmu, name, value) for name, value in part.values.items()]
    values = SSV.ParameterSet(SSV.Parameters(*given), version=version, name=part.name)
    kind = next(name for name, each in KINDS.items() if each == fmu.variant.kind)
    return SSD.Component(
        *([SSD.Connectors(*connectors)] if connectors else []),
        *([SSD.ParameterBindings(SSD.ParameterBinding(SSD.ParameterValues(values)))] if given else []),
        *_annotations(part.keys),
        {"name": part.name, "type": FMU_TYPE, "source": quote(file)}
        | ({"implementation": kind} if fmu.variant.kind else {}),
    )


def _dimensions(shape: tuple[Any, ...]) -> list[Any]:
    return [SSC.Dimension(size=str(length)) for length in shape]


def _parameter(fmu: Fmu, name: str, value: Any) -> Any:
    variable, kind = fmu.xml.variables[name], fmu.xml.declared[name].type
    items = {number: item for item, number in variable.choices.items()}
    texts = [
        str(each).lower() if variable.kind is Kind.BOOLEAN else str(items.get(each, each))
        for each in np.array(value, object).ravel()
    ]
    is_listed = len(texts) > 1 and variable.kind in (Kind.TEXT, Kind.CHOICE)
    typed = SSV(kind, *(SSV.Value(value=text) for text in texts)) if is_listed else SSV(kind, value=" ".join(texts))
    return SSV.Parameter(typed, *_dimensions(np.shape(value)), name=name)
