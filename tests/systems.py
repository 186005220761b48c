"""Writes small SSP systems."""

import zipfile
from pathlib import Path

_STANDARD = "http://ssp-standard.org/SSP1/SystemStructure"
SPACES = (
    f'xmlns="{_STANDARD}Description" xmlns:ssc="{_STANDARD}Common" xmlns:ssv="{_STANDARD}ParameterValues" '
    f'xmlns:ssm="{_STANDARD}ParameterMapping"'
)


def description(system, rest="", version="2.0"):
    tag = "SystemStructureDescription"
    return f'<{tag} {SPACES} version="{version}" name="Test">\n{system}{rest}</{tag}>'


def system(name, elements, connections="", connectors="", more=""):
    return (
        f'<System name="{name}" id="{name}"><Connectors>{connectors}</Connectors>\n<Elements>{elements}</Elements>\n'
        f"<Connections>{connections}</Connections>{more}</System>\n"
    )


def connector(name, kind, unit=None):
    return f'<Connector name="{name}" kind="{kind}"><ssc:Real {f"unit={unit!r}" if unit else ""}/></Connector>'


def component(name, source="resources/gain.fmu", inner="", attributes=""):
    return f'<Component name="{name}" source="{source}" {attributes}>{inner}</Component>\n'


def wire(start, end, inner="", attributes=""):
    for side, label in (("start", start), ("end", end)):
        element, _, name = label.rpartition(":")
        attributes += f' {side}Connector="{name}"' + (f' {side}Element="{element}"' if element else "")
    return f"<Connection {attributes}>{inner}</Connection>\n"


def linear(factor, offset):
    return f'<ssc:LinearTransformation factor="{factor}" offset="{offset}"/>'


def parameter_set(values, units=""):
    """Each value is a real, or its element."""
    typed = {name: each if isinstance(each, str) else f'<ssv:Real value="{each}"/>' for name, each in values.items()}
    listed = "".join(f'<ssv:Parameter name="{name}">{each}</ssv:Parameter>' for name, each in typed.items())
    content = f"<ssv:Parameters>{listed}</ssv:Parameters>{units}"
    return f'<ssv:ParameterSet {SPACES} version="2.0" name="p">{content}</ssv:ParameterSet>'


def bindings(*sets):
    """Each is the values of a set, or a whole binding."""
    inline = "<ParameterBinding><ParameterValues>{}</ParameterValues></ParameterBinding>"
    listed = (each if isinstance(each, str) else inline.format(parameter_set(each)) for each in sets)
    return f"<ParameterBindings>{''.join(listed)}</ParameterBindings>"


def pack(ssd, fmus, others=None, name="system.ssp"):
    with zipfile.ZipFile(name, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("SystemStructure.ssd", ssd)
        for stem, path in fmus.items():
            archive.write(path, f"resources/{stem}.fmu")
        for path, content in (others or {}).items():
            archive.writestr(path, content)
    return Path(name)
