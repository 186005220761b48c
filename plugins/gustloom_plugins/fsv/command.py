"""`gustloom fsv A B`: a comparison of two files, with no workflow. Every command imports this, so it loads little."""

from __future__ import annotations

import enum
import math
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

import gustloom as gl

_HEADINGS = ("column", "verdict", "GDM", "ADM", "FDM", "grade", "spread", "RMSE", "correlation", "lag", "samples", "")
_Method = enum.StrEnum("_Method", ["standard", "transient", "generalized"])
_Profile = enum.StrEnum("_Profile", ["paper", "ieee2022"])
_Align = enum.StrEnum("_Align", ["none", "start", "correlation", "trigger"])


def _option(metavar: str | None, help: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help, show_default=False)


def fsv(
    data: Annotated[Path, typer.Argument(metavar="A", help="The data file to judge.", show_default=False)],
    reference: Annotated[Path, typer.Argument(metavar="B", help="The reference.", show_default=False)],
    column: Annotated[
        list[str] | None, _option("NAME", "A column; may repeat. Without it, all that both have.", "--column", "-c")
    ] = None,
    reference_column: Annotated[list[str] | None, _option("NAME", "Its name in B, where that differs.")] = None,
    method: Annotated[_Method, typer.Option(help="generalized suits steps.")] = _Method.standard,
    profile: Annotated[_Profile, typer.Option(help="Which reading of the method.")] = _Profile.paper,
    align: Annotated[_Align, typer.Option(help="How to find the lag.")] = _Align.none,
    trigger: Annotated[str | None, _option("NAME", "Align on this column of both files.")] = None,
    shift: Annotated[str | None, _option("TIME", "Move A later by this, such as 20ms.")] = None,
    start: Annotated[str | None, _option("TIME", "Leave out what lies before this time of B.")] = None,
    stop: Annotated[str | None, _option("TIME", "Leave out what lies after it.")] = None,
    settings: Annotated[list[str] | None, _option("NAME=VALUE", "Another parameter of fsv.compare.", "--set")] = None,
    read: Annotated[list[str] | None, _option("KEY=VALUE", "How to read both files, as beside `file`.")] = None,
    read_reference: Annotated[list[str] | None, _option("KEY=VALUE", "The same for B alone; KEY= unsets.")] = None,
    max_gdm: Annotated[float | None, _option("GDM", "Exit with 1 if a column's GDM is above this.")] = None,
    min_correlation: Annotated[float | None, _option("R", "Exit with 1 if a correlation is below this.")] = None,
    out: Annotated[Path | None, _option("DIR", "Write here, not in a new folder of results/.")] = None,
    report: Annotated[bool, typer.Option(help="Write report.html.")] = True,
) -> None:
    """Grade how well two data files agree, by Feature Selective Validation."""
    limits = {"gdm": ("max", max_gdm), "correlation": ("min", min_correlation)}
    if any(limit is not None and not math.isfinite(limit) for _, limit in limits.values()):
        raise gl.InputError("a limit is not a finite number", "give one such as --max-gdm 0.4")
    files = _File(data, _pairs(read)), _File(reference, _pairs(read) | _pairs(read_reference))
    shared: dict[str, Any] = {
        "method": method,
        "profile": profile,
        "align": align,
        "shift": shift,
        "start": start,
        "stop": stop,
    }
    shared = {name: value for name, value in (shared | _pairs(settings)).items() if value is not None}
    if trigger:
        shared |= {
            "data_trigger": files[0].series(trigger, False),
            "reference_trigger": files[1].series(trigger, False),
        }
    stages, labels = dict[str, Any](), dict[str, str]()
    for ours, theirs in _columns(*files, column or [], reference_column or []):
        name = _stage_name(ours or theirs or "comparison", stages)
        # The reference comes first, so that the results are in its unit.
        given = {"reference": files[1].series(theirs), "data": files[0].series(ours), **shared}
        stages[name], labels[name] = {"use": "fsv.compare", "with": given}, ours or theirs or data.name
    expect = {
        f"{name}.{value}": {key: limit}
        for name in stages
        for value, (key, limit) in limits.items()
        if limit is not None
    }
    title = f"{data.name} against {reference.name}".lstrip("$")
    try:
        result = gl.run(
            {"name": title, "stages": stages, "expect": expect}, out=out, report=report, cache=False, jobs=0
        )
    except gl.InputError as error:
        raise gl.InputError(_without_workflow(str(error), labels)) from None
    _tell(result, labels, report)


def _pairs(settings: Sequence[str] | None) -> dict[str, Any]:
    for setting in settings or ():
        if "=" not in setting:
            raise gl.InputError(f"{setting} has no value", f"write {setting}=VALUE")
    return {key.strip(): value or None for key, _, value in (each.partition("=") for each in settings or ())}


class _File:
    def __init__(self, path: Path, options: dict[str, Any]) -> None:
        self.path, self.options = path, {key: value for key, value in options.items() if value is not None}
        self.columns = gl.read_columns(path, **self.options)

    def series(self, column: str | None, is_compared: bool = True) -> dict[str, Any]:
        """As a workflow would name it, so that the results record the file and what reading it warned of."""
        given = {"file": str(self.path.absolute()), "column": column, **self.options}
        given = given if is_compared else given | {"unit": None}
        return {key: re.sub(r"^\$", "$$", value) for key, value in given.items() if value is not None}


def _columns(data: _File, reference: _File, ours: list[str], theirs: list[str]) -> list[tuple[str | None, str | None]]:
    """The pairs to compare. None stands for a file's only column."""
    if ours and theirs and len(ours) != len(theirs):
        raise gl.InputError("--column and --reference-column do not pair up", "give as many of each")
    names = list(data.columns), list(reference.columns)
    if ours and theirs:
        return list(zip(ours, theirs, strict=True))
    if chosen := ours or theirs:
        # A file with one column needs no name for it, as long as the name is the other file's.
        is_lone = [
            len(each) == 1 and len(chosen) == 1 and chosen[0] not in file.columns
            for each, file in zip(names, (data, reference), strict=True)
        ]
        return [(None if is_lone[0] and not ours else name, None if is_lone[1] and ours else name) for name in chosen]
    if len(names[0]) == len(names[1]) == 1:
        return [(names[0][0], names[1][0])]
    both = [name for name in names[0] if name in reference.columns]
    if not both:
        has = "; ".join(
            f"{file.path} has {', '.join(each[:12]) or 'none'}"
            for file, each in zip((data, reference), names, strict=True)
        )
        raise gl.InputError(f"the files share no column of numbers: {has}", "give --column and --reference-column")
    if alone := [name for name in names[0] if name not in both] + [
        name for name in names[1] if name not in data.columns
    ]:
        gl.warn(f"left out {len(alone)} columns that only one file has as numbers: {', '.join(alone[:12])}")
    return [(name, name) for name in both]


def _stage_name(column: str, taken: Mapping[str, Any]) -> str:
    name = re.sub(r"[^A-Za-z0-9]+", "_", column).strip("_")[:50]
    name = name if name[:1].isalpha() else f"column_{name}".rstrip("_")
    # Its files must differ on a disk that ignores case too.
    return f"{name}_{len(taken) + 1}" if name.lower() in map(str.lower, taken) else name


def _without_workflow(message: str, labels: Mapping[str, str]) -> str:
    """The user wrote no workflow, so a place in it becomes the column, and a fault of every column is told once."""
    faults: dict[str, list[str]] = {}
    for fault in re.split(r"\n(?! )", message):
        place = re.match(r"workflow\.stages\.(\w+)\S*: (?:fsv\.compare: )?", fault)
        faults.setdefault(fault[place.end() :] if place else fault, []).extend([labels[place[1]]] if place else [])
    return "\n".join(
        f"{names[0]}: {fault}" if len(names) == 1 < len(labels) else fault for fault, names in faults.items()
    )


def _say(text: str, error: bool = False) -> None:
    typer.echo("".join(sign if sign.isprintable() or sign == "\n" else "?" for sign in text), err=error)


def _tell(result: gl.Result, labels: Mapping[str, str], report: bool) -> None:
    rows: list[tuple[str, ...]] = [_HEADINGS]
    for name, stage in result.stages.items():
        if stage.status == "ok":
            values, unit = stage.values, stage.units.get("rmse", "")
            means = (f"{values[measure]:.3f}" for measure in ("gdm", "adm", "fdm"))
            verdict, rmse = values["category"].replace("_", " ").capitalize(), f"{values['rmse']:.4g} {unit}".strip()
            more = f"{values['correlation']:.4f}", f"{values['lag']:.6g} s", f"{values['samples']:,}"
            note = "check the sign" if values["sign_misleads"] else ""
            rows.append((labels[name], verdict, *means, str(values["grade"]), str(values["spread"]), rmse, *more, note))
    widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
    for row in rows if len(rows) > 1 else ():
        _say("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())
    for each in result.expectations:
        if not each["passed"]:
            name, _, value = each["name"].partition(".")
            limit = f"above {each['max']:g}" if "max" in each else f"below {each['min']:g}"
            _say(f"MISSED: the {value} of {labels[name]} is {each['value']:.6g}, which is {limit}", error=True)
    failed = [(labels[name], stage.error) for name, stage in result.stages.items() if stage.status == "failed"]
    for label, error in failed:
        _say(f"{label}: {error}", error=True)
    written = result.folder / "report.html" if report else result.folder
    _say(f"results: {os.path.relpath(written) if written.is_relative_to(Path.cwd()) else written}")
    if not result.ok:
        raise typer.Exit(2 if failed else 1)
