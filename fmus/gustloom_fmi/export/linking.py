"""Links the C runtime and a model's code into a library for each platform, with zig."""

from __future__ import annotations

import contextlib
import struct
import subprocess
import sys
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import gustloom as gl
from gustloom.extend import NativeModel, log, object_code, suggest
from gustloom_fmi.building import HEADERS, has_zig
from gustloom_fmi.export.c_tables import Tables, unsupported_functions
from gustloom_fmi.export.interface import Interface

RUNTIME = Path(__file__).with_name("runtime")


@dataclass(frozen=True)
class Platform:
    zig: str
    llvm: str
    suffix: str
    fmi2_folder: str | None
    mach_cpu: tuple[int, int] = (0, 0)  # its type and subtype in a universal library


# By the names that FMI 3 gives them.
PLATFORMS = {
    "x86_64-linux": Platform("x86_64-linux-gnu.2.17", "x86_64-unknown-linux-gnu", ".so", "linux64"),
    "x86_64-windows": Platform("x86_64-windows-gnu", "x86_64-w64-windows-gnu", ".dll", "win64"),
    "x86_64-darwin": Platform("x86_64-macos.11.0", "x86_64-apple-macosx11.0.0", ".dylib", "darwin64", (0x01000007, 3)),
    "aarch64-darwin": Platform("aarch64-macos.11.0", "arm64-apple-macosx11.0.0", ".dylib", "darwin64", (0x0100000C, 0)),
    "aarch64-linux": Platform("aarch64-linux-gnu.2.17", "aarch64-unknown-linux-gnu", ".so", None),
}
_MAC = ("x86_64-darwin", "aarch64-darwin")
_ALIASES = {
    **dict.fromkeys(("linux", "linux64"), ("x86_64-linux",)),
    **dict.fromkeys(("windows", "win64"), ("x86_64-windows",)),
    **dict.fromkeys(("macos", "darwin", "darwin64"), _MAC), **{name: (name,) for name in PLATFORMS},
}  # fmt: skip


def chosen_platforms(names: tuple[str, ...], version: int) -> list[str]:
    chosen: list[str] = []
    for name in names or ("linux", "windows", "macos"):
        if name.lower() not in _ALIASES:
            raise gl.InputError(
                f"unknown platform {name}", suggest(name, ("linux", "windows", "macos", *PLATFORMS), "there are")
            )
        chosen += _ALIASES[name.lower()]
    if version == 2 and "aarch64-linux" in chosen:
        raise gl.InputError("FMI 2 has no folder for aarch64-linux", "add --fmi 3")
    return [name for name in PLATFORMS if name in chosen]


def require_zig() -> None:
    if not has_zig():
        fix = "install Gustloom's extra `export` (or `pip install ziglang`), or use `--runtime pythonfmu`"
        raise gl.InputError("linking an FMU needs the package ziglang", fix)


def libraries(interface: Interface, model: NativeModel, tables: Tables) -> dict[str, bytes]:
    """Each library, by its path in the FMU."""
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        (work / "model.h").write_text(tables.header, encoding="ascii")
        (work / "image.bin").write_bytes(tables.image)
        sources = [RUNTIME / f"fmi{interface.version}.c"]
        if interface.version == 3:
            sources.append(work / "unsupported.c")
            sources[1].write_text(
                unsupported_functions(HEADERS, sources[0].read_text(encoding="utf-8")), encoding="ascii"
            )
        inputs = {platform: list(sources) for platform in interface.platforms}
        for platform, files in inputs.items():
            for index, program in enumerate(model.programs):
                files.append(work / f"{platform}-{index}.o")
                files[-1].write_bytes(object_code(program, PLATFORMS[platform].llvm))
        notice = threading.Timer(15, log.info, ["still linking; zig's first library for Windows takes a minute or two"])
        with ThreadPoolExecutor() as pool, contextlib.ExitStack() as cleanup:
            notice.start()
            cleanup.callback(notice.cancel)
            linked = dict(
                zip(
                    inputs,
                    pool.map(lambda each: _link(each, inputs[each], work, interface.identifier), inputs),
                    strict=True,
                )
            )
    paths = {}
    for platform, library in linked.items():
        folder = PLATFORMS[platform].fmi2_folder if interface.version == 2 else platform
        is_joint = interface.version == 2 and platform in _MAC and set(_MAC) <= linked.keys()
        path = f"binaries/{folder}/{interface.identifier}{PLATFORMS[platform].suffix}"
        paths[path] = universal({each: linked[each] for each in _MAC}) if is_joint else library
    return paths


def _link(platform: str, files: list[Path], work: Path, identifier: str) -> bytes:
    target = PLATFORMS[platform]
    (work / platform).mkdir()
    library = Path(platform, identifier + target.suffix)
    # Words are read as doubles and as integers, and contracting a * b + c would change results between platforms.
    options = [
        "-O2",
        "-fomit-frame-pointer",
        "-std=gnu23",
        "-fno-strict-aliasing",
        "-ffp-contract=off",
        "-fvisibility=hidden",
        "-shared",
        "-s",
    ]
    command = [sys.executable, "-m", "ziglang", "cc", "-target", target.zig, *options, f"-I{work}", f"-I{HEADERS}"]
    done = subprocess.run(
        [*command, *map(str, files), "-o", str(library), "-lm"], cwd=work, capture_output=True, text=True
    )
    if done.returncode:
        raise gl.ModelError(f"zig could not link the library for {platform}:\n{done.stderr[-3000:]}")
    return (work / library).read_bytes()


def universal(slices: dict[str, bytes]) -> bytes:
    """One macOS library that holds several architectures, each on a 16 KiB boundary."""
    page, header, body = 2**14, struct.pack(">II", 0xCAFEBABE, len(slices)), b""
    for platform, library in slices.items():
        body += bytes(-len(body) % page)
        header += struct.pack(">5I", *PLATFORMS[platform].mach_cpu, page + len(body), len(library), 14)
        body += library
    return header.ljust(page, b"\0") + body
