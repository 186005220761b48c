"""Builds the FMUs of catalog.yaml into dist."""

import contextlib
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML

import gustloom as gl

HERE = Path(__file__).parent.absolute()


def catalog() -> dict[str, Any]:
    entries: dict[str, Any] = YAML(typ="safe").load(HERE / "catalog.yaml")
    return entries


def main() -> None:
    with contextlib.chdir(HERE):
        for name, entry in catalog().items():
            for version in () if "no_scalar_form" in entry else (2, 3):
                path = Path("dist", f"fmi{version}", f"{name}.fmu")
                made = gl.export(entry["use"], path, entry.get("with"), fmi=version, stage=entry.get("stage"))
                print(f"{path}: {made}")


if __name__ == "__main__":
    main()
