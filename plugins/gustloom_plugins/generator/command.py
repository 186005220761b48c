"""The command `gustloom size`."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

import gustloom as gl

_PLACE = "workflow.stages.size.with"
_FLAGS = {"rated_power": "--power", "rated_speed": "--speed", "objective": "--objective", "equations": "--equations"}
_SHOWN = (
    "total_mass", "material_cost", "efficiency", "iron_mass", "copper_mass", "magnet_mass", "structural_mass",
    "rotor_mass", "rotor_inertia", "outer_diameter", "phase_voltage", "stator_current", "frequency", "pole_pairs",
)  # fmt: skip


def size(
    machine: Annotated[str, typer.Argument(metavar="MACHINE", help="pmsg_arms, pmsg_disc, eesg, scig or dfig.")],
    power: Annotated[str, typer.Option("--power", "--rated-power", metavar="POWER", help="Such as 5MW.")],
    speed: Annotated[str, typer.Option("--speed", "--rated-speed", metavar="SPEED", help="Such as 12.1rpm.")],
    objective: Annotated[
        str, typer.Option(metavar="GOAL", help="cost, mass, efficiency or aspect_ratio; or weights, as cost=2,mass=1.")
    ] = "cost",
    equations: Annotated[str, typer.Option(metavar="SET", help="corrected or published.")] = "corrected",
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="NAME=VALUE",
            help="Another parameter of generator.design, as min_efficiency=95% or 'bounds.core_length=[1 m, 2 m]'.",
        ),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write here, not in a new folder of results/.")
    ] = None,
) -> None:
    """Size a wind generator for a rating, and write its values, Excel sheet, drawing and report."""
    if speed.strip().replace(".", "", 1).isdecimal():
        raise gl.InputError(f"--speed {speed} has no unit", f"write {speed}rpm, or {speed}rad/s")
    given: dict[str, Any] = {"machine": machine, "rated_power": power, "rated_speed": speed, "equations": equations}
    given["objective"] = (
        dict(_pair(each, "--objective") for each in objective.split(",")) if "=" in objective else objective
    )
    for name, value in (_pair(each, "--set") for each in settings or ()):
        group, _, key = name.rpartition(".")
        if not isinstance(holder := given.setdefault(group, {}) if group else given, dict):
            raise gl.InputError(f"--set {name}: {group} is already set as a whole", "set it in one way")
        holder[key] = value
    try:
        result = gl.run({"name": "Generator", "stages": {"size": {"use": "generator.design", "with": given}}}, out=out)
    except gl.InputError as error:
        raise gl.InputError.of(map(_at_its_flag, error.problems)) from None
    if not result.ok:
        raise gl.ModelError(result.error)
    _tell(result.stages["size"])


def _pair(text: str, flag: str) -> tuple[str, Any]:
    from ruamel.yaml import YAML
    from ruamel.yaml.error import YAMLError

    name, equals, value = text.partition("=")
    try:
        if equals:
            return name.strip(), YAML(typ="safe", pure=True).load(value)
    except (YAMLError, RecursionError, ValueError):
        pass
    raise gl.InputError(f"{flag} {text!r} cannot be read", "write NAME=VALUE, with a range as [1 m, 2 m]")


def _at_its_flag(problem: Any) -> Any:
    """The user wrote no workflow, so a mistake is placed on the command line."""
    if problem.place is None:
        return problem
    name = problem.place.file.removeprefix(_PLACE).lstrip(".") if problem.place.file.startswith(_PLACE) else ""
    where = "gustloom size" if name in ("", "machine") else _FLAGS.get(name, f"--set {name}")
    return replace(problem, place=replace(problem.place, file=where))


def _tell(stage: gl.StageResult) -> None:
    values = stage.values
    dimensions = [name for name in values["design"] if name in values]
    typer.echo(
        f"{values['design']['machine']}: {'feasible' if values['feasible'] else 'INFEASIBLE; ' + values['conflict']}"
    )
    for name in (*_SHOWN, *dimensions):
        value, unit = values[name], stage.units.get(name, "1")
        number = f"{value:,.0f}" if value >= 1000 else f"{value:.4g}"
        typer.echo(f"  {name:<26}{number} {'' if unit == '1' else unit}".rstrip())
    if values["feasible"]:
        typer.echo(f"active constraints: {values['active'] or 'none'}")
    typer.echo(f"results in {stage.folder}: report.html, summary.json, {', '.join(stage.attachments.values())}")
