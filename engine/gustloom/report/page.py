"""Writes report.html: one file that works offline."""

from __future__ import annotations

from importlib.metadata import distribution
from pathlib import Path
from typing import Any

import jinja2
import networkx as nx

from gustloom.data.results import Result, StageResult
from gustloom.report import plots, studies, wording
from gustloom.report.graph import Box, Drawing, draw
from gustloom.report.grids import grid_of

REPORT = "report.html"
_FIRST_VALUES, _MOST_VALUES = 18, 300


def _stage_graph(result: Result, prefix: str) -> Drawing | None:
    """The stages of the workflow, or of the nested one whose stages have this prefix."""
    inner = {name.removeprefix(prefix): stage for name, stage in result.stages.items() if name.startswith(prefix)}
    inner = {name: stage for name, stage in inner.items() if "." not in name}
    boxes = {name: Box(name, stage.use or stage.kind, stage.status) for name, stage in inner.items()}
    needs = [(need.removeprefix(prefix), name) for name, stage in inner.items() for need in stage.needs]
    if nx.is_directed_acyclic_graph(graph := nx.DiGraph(needs)):  # arrows that others imply only clutter it
        needs = list(filter(nx.transitive_reduction(graph).edges.__contains__, needs))
    return draw(boxes, [(need, name, f"{name} uses {need}") for need, name in needs])


def _model_graph(stage: StageResult) -> Drawing | None:
    boxes = {name: Box(name, Path(model["use"]).name, "model") for name, model in stage.models.items()}
    ends = [
        (source.partition(".")[0], target.partition(".")[0], f"{source} → {target}")
        for source, target in stage.connections
    ]
    return draw(boxes, ends)


def _section(result: Result, stage: StageResult) -> dict[str, Any]:
    is_nest = stage.kind == "workflow"
    cases = studies.rows_of(stage)
    from_plugins = plots.from_plugins(stage) if stage.status == "ok" else []
    given = wording.given_values(stage.values)
    shown = [] if is_nest or "points" in stage.stats else given[:_MOST_VALUES]
    grids = {name: grid for name, value in shown if (grid := grid_of(value))}
    rows = [(name, value) for name, value in shown if name not in grids]
    # A fold that hides only a line or two is not worth its click.
    first = _FIRST_VALUES if len(rows) > _FIRST_VALUES + 6 else len(rows)
    return {
        "stage": stage,
        "graph": _stage_graph(result, f"{stage.name}.") if is_nest else _model_graph(stage),
        "rows": rows[:first],
        "folded_rows": rows[first:],
        "files": [*stage.attachments.values(), *stage.series_files.values()] if stage.status == "ok" else [],
        "grids": grids,
        "is_cut": 0 < len(shown) < len(given),
        "unplotted": len(stage.values) - len(stage._outlines) if stage.models and stage.table_file else 0,
        "table": studies.table_of(stage, cases),
        "figures": plots.histories(stage, from_plugins) + studies.figures_of(stage, cases) + from_plugins,
        "course": plots.course(stage),
    }


def write_report(result: Result) -> None:
    loader = jinja2.FileSystemLoader(Path(__file__).parent)
    environment = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True)
    sections = [_section(result, stage) for stage in result.stages.values()]
    # Importing plotly for the path of its script would take longer than the rest of the report.
    script = Path(str(distribution("plotly").locate_file("plotly/package_data/plotly.min.js")))
    page = environment.get_template("page.html").stream(
        result=result,
        graph=_stage_graph(result, ""),
        sections=sections,
        plotly=script.read_text(encoding="utf-8")
        if any(section["figures"] or section["course"] for section in sections)
        else "",
        coupling=wording.coupling,
        quantity=wording.quantity,
        study=wording.study,
        wanted=wording.wanted,
    )
    page.dump(str(result.folder / REPORT), "utf-8", "backslashreplace")
