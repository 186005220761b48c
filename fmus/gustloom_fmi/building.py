"""Compiles an FMU that has sources and no library for this platform."""

from __future__ import annotations

import hashlib
import importlib.util
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import fmpy

import gustloom as gl
from gustloom.extend import code_cache, log, scratch_folder
from gustloom_fmi.xml_files import parse_xml

if TYPE_CHECKING:
    from gustloom_fmi.definition import Fmu

HEADERS = Path(fmpy.__file__).with_name("c-code")
_BUILD = "sources/buildDescription.xml"


@dataclass
class Build:
    """Paths are relative to the FMU's `sources`."""

    files: list[str]
    folders: list[str]
    definitions: list[str]


def has_zig() -> bool:
    return importlib.util.find_spec("ziglang") is not None


def build_of(fmu: Fmu) -> Build:
    """What the FMU says that it is compiled from."""
    identifier = fmu.interface.modelIdentifier
    if _BUILD not in fmu.archive.entries:
        listed = (each for each in fmu.xml.model.buildConfigurations if each.modelIdentifier == identifier)
        return Build([name for each in listed for files in each.sourceFileSets for name in files.sourceFiles], [], [])
    root = parse_xml(fmu.archive.read_xml(_BUILD), f"the {_BUILD} of {fmu.name}")
    ours = "BuildConfiguration[@modelIdentifier = $name][not(@platform) or starts-with(@platform, $platform)]"
    for chosen in reversed(root.xpath(ours, name=identifier, platform=fmpy.platform_tuple)):
        defined = chosen.xpath("*/PreprocessorDefinition[not(@optional = 'true')]")
        return Build(
            list(map(str, chosen.xpath("*/SourceFile/@name"))),
            list(map(str, chosen.xpath("*/IncludeDirectory/@name"))),
            ["=".join(filter(None, (each.get("name"), each.get("value")))) for each in defined],
        )
    return Build([], [], [])


def check_buildable(fmu: Fmu) -> None:
    build, lacks = build_of(fmu), f"{fmu.name} has no binary for this platform ({fmu.library})"
    if not build.files:
        has = ", ".join(fmu.archive.platforms()) or "none"
        raise gl.InputError(
            f"{lacks}; its platforms: {has}", "export it for this platform, or with a list of its sources"
        )
    for name in (*build.files, *build.folders):
        if not _within_sources(name).startswith("sources"):
            raise gl.InputError(f"{fmu.name} names a source that leaves its folder: {name!r}", "export it again")
    for name in build.files:
        if _within_sources(name) not in fmu.archive.entries:
            raise gl.InputError(f"{lacks}, and lacks its source file {name}", "export it again")
    if not has_zig():
        raise gl.InputError(f"{lacks}, and compiling its sources needs ziglang", "install Gustloom's extra `export`")


def _within_sources(name: str) -> str:
    return os.path.normpath(Path("sources", name.replace("\\", "/"))).replace("\\", "/")


def compiled(fmu: Fmu, folder: Path) -> bytes:
    """The library of an FMU that is unpacked in `folder`. It is kept in the cache."""
    digest = hashlib.sha256(fmu.archive.whole() + fmu.library.encode() + Path(__file__).read_bytes())
    key = f"{digest.hexdigest()[:40]}-fmu"
    if (library := code_cache.read(key)) is None:
        log.info("compiling %s (only this once)", fmu.name)
        library = _compile(fmu, build_of(fmu), folder)
        code_cache.write(key, library)
    return library


def _compile(fmu: Fmu, build: Build, folder: Path) -> bytes:
    # Sources give their functions a prefix, for static linking. These headers, with this definition, leave it out.
    for header in (folder / "sources").rglob("fmi[23]Functions.h"):
        header.write_bytes((HEADERS / header.name).read_bytes())
    options = [
        f"-DFMI{fmu.xml.version}_OVERRIDE_FUNCTION_PREFIX",
        "-O2",
        "-shared",
        "-fPIC",
        "-w",
        "-std=gnu11",
        "-fcommon",
    ]
    # Generated code is often older than the compilers that reject it.
    options += [f"-Wno-error={each}" for each in ("implicit-function-declaration", "incompatible-pointer-types")]
    options += [f"-D{each}" for each in build.definitions]
    options += [f"-I{folder / _within_sources(each)}" for each in (".", *build.folders)] + [f"-I{HEADERS}"]
    files = [str(folder / _within_sources(name)) for name in build.files]
    if any(not name.endswith(".c") for name in files):
        options = [each for each in options if each != "-std=gnu11"] + ["-lc++"]
    with scratch_folder() as work:
        library = work / Path(fmu.library).name
        command = [sys.executable, "-m", "ziglang", "cc", *options, *files, "-o", str(library), "-lm"]
        done = subprocess.run(command, cwd=work, capture_output=True, text=True, errors="replace")
        if done.returncode:
            said = [line for line in done.stderr.splitlines() if "error" in line] or done.stderr.splitlines()
            reason = "; ".join(said[:3]).replace(f"{folder}{os.sep}", "")
            raise gl.ModelError(f"the sources of {fmu.name} do not compile: {reason}")
        return library.read_bytes()
