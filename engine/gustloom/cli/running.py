"""The commands `run` and `check`."""

from __future__ import annotations

import logging
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gustloom.cli.terminal import progress_bar, say, say_findings, say_table
from gustloom.errors import InputError, Place, Problem, log

if TYPE_CHECKING:
    from gustloom.data.results import Result

WorkflowPath = Annotated[Path, typer.Argument(metavar="WORKFLOW", help="A workflow, .ssp or .ssd.", show_default=False)]
Settings = Annotated[list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="Replace a param; may repeat.")]

_MOST_VALUES = 20


def parse_settings(settings: list[str] | None) -> dict[str, Any]:
    """Each value is read as YAML. Paths in it are relative to the working folder."""
    from gustloom.workflow.document import parse

    params = {}
    problems: list[Problem] = []
    for setting in settings or ():
        name, equals, text = setting.partition("=")
        where = Place(f"--set {setting}")
        try:
            if not equals:
                raise InputError("there is no value", "write --set NAME=VALUE", where)
            params[name.strip()] = parse(text, where.file, Path.cwd(), problems, numbered=False)
        except InputError as error:
            problems += [Problem(problem.cause, problem.fix, where) for problem in error.problems]
    if problems:
        raise InputError.of(problems)
    return params


def run(
    workflow: WorkflowPath,
    settings: Settings = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write here, not in a new folder of results/.")
    ] = None,
    resume: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Go on from the checkpoints in this folder, and write there.")
    ] = None,
    jobs: Annotated[
        int,
        typer.Option("--jobs", "-j", metavar="N", min=0, help="Run stages and cases on N processes; 0 for this one."),
    ] = 1,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run them on the workers of this dask scheduler.")
    ] = None,
    cache: Annotated[bool, typer.Option(help="Reuse earlier results, and keep these.")] = True,
    report: Annotated[bool, typer.Option(help="Write report.html.")] = True,
    quiet: Annotated[bool, typer.Option("--quiet", "-q", help="Print only warnings and errors.")] = False,
    verbose: Annotated[bool, typer.Option("--verbose", help="Print tracebacks and FMUs' debug logs.")] = False,
) -> None:
    """Run a workflow, and write its results and report."""
    import gustloom

    log.setLevel(logging.DEBUG if verbose else logging.WARNING if quiet else logging.INFO)
    with progress_bar(quiet) as progress:
        result = gustloom.run(
            workflow,
            parse_settings(settings),
            out=out,
            report=report,
            progress=progress,
            jobs=jobs,
            scheduler=scheduler,
            cache=cache,
            resume=resume,
        )
    _tell(result, quiet)
    if not result.ok:
        raise typer.Exit(1)


def check(workflow: WorkflowPath, settings: Settings = None) -> None:
    """Find every mistake that needs no run. No FMU's binary is loaded."""
    import gustloom

    gustloom.check(workflow, parse_settings(settings))
    say(f"{workflow}: no mistakes found")


def _tell(result: Result, quiet: bool) -> None:
    from gustloom.data.text import shown
    from gustloom.report.page import REPORT
    from gustloom.report.wording import brief, coupling, given_values, quantity, study, wanted

    def is_detail(name: str) -> bool:
        """Findings speak for a whole run, and what lies within a nested workflow is left to the report."""
        return bool(result.findings) or name.partition(".")[0] in nests

    nests = {stage.name for stage in result.stages.values() if stage.kind == "workflow"}
    for stage in () if quiet else result.stages.values():
        stats, is_nest = stage.stats, stage.kind == "workflow"
        if (stage.status != "ok" and not stats.get("cases")) or (is_nest and "loop" not in stats):
            continue
        how = coupling(stats) if stage.models else stage.use
        say(f"{stage.name}: {how}, " + ("from the cache" if stats.get("cached") else f"{stats['seconds']:.2f} s"))
        for line in study(stats):
            say(f"  {line}")
        if "why" in stats and stats["scheme"] != "iterative" and "roll" in stats["why"]:
            say(f"  not iterated: {stats['why']}")
        values = [] if is_detail(stage.name) else given_values(stage.values)
        say_table((name, brief(value, stage.units.get(name, ""))) for name, value in values[:_MOST_VALUES])
        if len(values) > _MOST_VALUES:
            say(f"  and {len(values) - _MOST_VALUES} more, in summary.json")
    counted = [each for each in result.expectations if each["passed"] and is_detail(each["name"])]
    if counted and not quiet:
        say(f"met: {len(counted)} expectation{'s' * (len(counted) > 1)}, which the results list")
    for each in result.expectations:
        line = f"{each['name']} is {quantity(each['value'], each['unit'])}; expected {wanted(each)}"
        if not each["passed"] or not (quiet or is_detail(each["name"])):
            say(f"{'met' if each['passed'] else 'MISSED'}: {line}", error=not each["passed"])
    if not quiet:
        say_findings(result.findings)
    if result.error:
        say(f"failed: {result.error}", error=True)
    if not quiet:
        say(f"results: {shown(result.folder / REPORT if REPORT in result.files else result.folder)}")
