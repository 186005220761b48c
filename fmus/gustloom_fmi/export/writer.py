"""Puts an FMU together."""

from __future__ import annotations

import hashlib
import json
import sysconfig
import uuid
import zipfile
from dataclasses import replace
from pathlib import Path

import jinja2

import gustloom as gl
from gustloom.extend import Options, Package, Recipe, Role, suggest
from gustloom_fmi.export import linking
from gustloom_fmi.export.c_tables import Tables, worker_model
from gustloom_fmi.export.interface import Interface
from gustloom_fmi.export.model_description import causality_of, model_description, start_values

RUNTIMES = ("native", "worker", "pythonfmu")
RECIPE = "model.json"

_SLAVE = '''"""Lets pythonfmu's library find the model. The name of this module is this FMU's alone."""

import ctypes
import importlib.util
import site

# pythonfmu 0.7 runs this file for each instance, and then releases a reference to its globals that it never took.
ctypes.pythonapi.Py_IncRef(ctypes.py_object(globals()))

if importlib.util.find_spec("gustloom_fmi") is None:
    site.addsitedir({packages!r})

from gustloom_fmi.hosted import Hosted


class Slave(Hosted):
    pass
'''


def write_fmu(package: Package, path: Path, options: Options) -> str:
    interface = _interface(package, options)
    files = _with_pythonfmu(interface) if interface.runtime == "pythonfmu" else _with_our_runtime(interface)
    files |= {
        "modelDescription.xml": model_description(interface),
        "documentation/index.html": _documentation(interface),
    }
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in sorted(files.items()):
            entry = zipfile.ZipInfo(name)
            entry.external_attr = (0o755 if name.startswith("binaries/") else 0o644) << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return f"FMI {interface.version}, {interface.runtime}, for {', '.join(interface.platforms)}"


def _interface(package: Package, options: Options) -> Interface:
    obstacle = package.obstacle()
    runtime = options.runtime or ("worker" if obstacle else "native")
    if options.fmi not in (2, 3):
        raise gl.InputError(f"there is no export to FMI {options.fmi}", "choose --fmi 2 or --fmi 3")
    if runtime not in RUNTIMES:
        raise gl.InputError(f"unknown runtime {runtime}", suggest(runtime, RUNTIMES, "there are"))
    if runtime == "native" and obstacle:
        raise gl.InputError(f"a native FMU has no Python, but {obstacle}", "use `--runtime worker`, or add @gl.kernel")
    if runtime == "pythonfmu" and options.fmi == 3:
        raise gl.InputError("pythonfmu is for FMI 2", "use `--runtime worker` for FMI 3")
    if runtime != "pythonfmu":
        linking.require_zig()
    names = options.platforms or (("linux", "windows") if runtime == "pythonfmu" else ())
    exposed = package.exposed(native=runtime == "native")
    abilities = package.as_model(runtime == "native").abilities
    interface = Interface(
        package, exposed, options.fmi, runtime, abilities, platforms=linking.chosen_platforms(names, options.fmi)
    )
    _check_integers(interface)
    return interface


def _check_integers(interface: Interface) -> None:
    for each in interface.shown if interface.version == 2 else ():
        if any(type(value) is int and not -(2**31) <= value < 2**31 for value in start_values(each)):
            raise gl.InputError(f"{each.name} does not fit the 32-bit integers of FMI 2", "add --fmi 3")


def _identify(interface: Interface, *contents: bytes) -> None:
    """Two exports have one identity only if they are of the same model, so a saved state fits just those."""
    digest = hashlib.sha256(
        b"".join(hashlib.sha256(each).digest() for each in (model_description(interface), *contents))
    )
    interface.identity = f"{{{uuid.UUID(bytes=digest.digest()[:16], version=4)}}}"


def _try_in_python(interface: Interface) -> set[str]:
    """Make the model once, to find its entries and whether its state can be stored. Return the inputs with curves."""
    trial = interface.package.trial(interface.runtime == "native")
    interface.has_step, interface.has_update = trial.has_step, trial.has_update
    if interface.abilities.rollback and trial.unstorable:
        gl.warn(
            f"the FMU cannot roll back, since {trial.unstorable}; have `save` return numbers, arrays, lists and dicts"
        )
        interface.abilities = replace(interface.abilities, rollback=False)
    return trial.curved_inputs


def _resources(interface: Interface) -> dict[str, bytes]:
    recipe = Recipe(interface.package, interface.exposed)
    files = {f"resources/{name}": content for name, content in recipe.files.items()}
    # Scalars by value reference, for a host that has no C runtime of ours.
    texts = {each.reference: each.variable.default for each in interface.shown if not each.words}
    places = [[each.variable.name, each.elements.start] for each in interface.shown]
    files[f"resources/{RECIPE}"] = json.dumps(recipe.content | {"references": places, "texts": texts}).encode()
    _identify(interface, *files.values())
    return files


def _with_our_runtime(interface: Interface) -> dict[str, bytes]:
    curved = _try_in_python(interface)
    if interface.runtime == "worker":
        files, model = _resources(interface), worker_model(interface)
    else:
        files, model = {}, interface.package.native(interface.exposed)
        _identify(interface, model.content, *(program.key.encode() for program in model.programs))
    return files | linking.libraries(interface, model, Tables(interface, model, curved))


def _with_pythonfmu(interface: Interface) -> dict[str, bytes]:
    import pythonfmu

    _try_in_python(interface)
    files, package = _resources(interface), Path(pythonfmu.__file__).parent
    module = f"gustloom_{interface.identity.strip('{}').replace('-', '')}"
    files["resources/slavemodule.txt"] = module.encode()
    files[f"resources/{module}.py"] = _SLAVE.format(packages=sysconfig.get_path("purelib")).encode()
    for name in interface.platforms:
        platform = linking.PLATFORMS[name]
        found = list((package / "resources" / "binaries" / str(platform.fmi2_folder)).glob(f"*{platform.suffix}"))
        if not found:
            raise gl.InputError(f"pythonfmu has no binary for {name}", "use `--runtime worker`")
        files[f"binaries/{platform.fmi2_folder}/{interface.identifier}{platform.suffix}"] = found[0].read_bytes()
    return files


def _documentation(interface: Interface) -> bytes:
    titles = {"input": "Inputs", "output": "Outputs", "parameter": "Parameters", "local": "States"}
    sections: dict[str, list[object]] = {title: [] for title in (*titles.values(), "Constants, fixed at export")}
    for each in interface.shown:
        has_start = each.variable.settable or each.variable.role in (Role.PARAMETER, Role.INPUT)
        title = "Constants, fixed at export" if each.exposed.constant else titles[causality_of(each)]
        sections[title].append((each, ", ".join(map(str, start_values(each)[:8])) if has_start else "computed"))
    template = jinja2.Template(
        Path(__file__).with_name("documentation.html").read_text(encoding="utf-8"), autoescape=True, trim_blocks=True
    )
    page: str = template.render(interface=interface, sections=sections, version=gl.__version__)
    return page.encode("utf-8", "replace")
