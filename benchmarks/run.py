"""Runs the benchmarks that are named, or all, prints their tables, and puts those into docs/benchmarks.md."""

import ast
import re
import subprocess
import sys
from pathlib import Path

from timing import machine

HERE = Path(__file__).parent
PAGE = HERE.parent / "docs/benchmarks.md"
NAMES = (
    "turbine", "master", "coupling", "threads", "export", "scaling", "studies", "reading",
    "em", "generator", "drivetrain", "vawt", "fsv",
)  # fmt: skip
ARGUMENTS = {"coupling": [HERE.parent / "docs/convergence.svg"]}
OPENING = """\
# Benchmarks

`make bench` measures all of this anew, prints it, and writes this page; `python benchmarks/run.py em` does so for one
section. Run it on an idle machine. Each peer runs beside ours, in the same run. On shared cores, times vary by a third
from run to run, and ratios less.

Machine: {}.
"""


def section(name: str, kept: dict[str, str], is_wanted: bool) -> str:
    script = HERE / f"{name}.py"
    heading, _, method = ast.get_docstring(ast.parse(script.read_text(encoding="utf-8"))).partition("\n\n")
    table = kept.get(heading, "")
    if is_wanted:
        print(f"\n## {heading}\n", flush=True)
        table = subprocess.run(
            [sys.executable, script, *ARGUMENTS.get(name, ())], check=True, stdout=subprocess.PIPE, encoding="utf-8"
        ).stdout
        print(table, end="", flush=True)
    return f"\n## {heading}\n\n{method}\n\n{table}"


def main(wanted: list[str]) -> None:
    if unknown := set(wanted) - set(NAMES):
        sys.exit(f"there is no benchmark {', '.join(sorted(unknown))}; there are {', '.join(NAMES)}")
    page = PAGE.read_text(encoding="utf-8") if PAGE.exists() else ""
    parts = page.split("\n## ")[1:]
    kept = {part.partition("\n")[0]: "".join(re.findall(r"^\|.*\n", part, re.MULTILINE)) for part in parts}
    sections = [section(name, kept, name in (wanted or NAMES)) for name in NAMES]
    PAGE.write_text(OPENING.format(machine()) + "".join(sections), encoding="utf-8")


if __name__ == "__main__":
    main(sys.argv[1:])
