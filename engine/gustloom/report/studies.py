"""The tables and figures of sweeps, optimisations and design loops."""

from __future__ import annotations

import csv
import html
import math
from typing import Any

from gustloom.data.results import StageResult
from gustloom.report.wording import quantity

MOST_ROWS, MOST_COLUMNS = 200, 16
_MOST_POINTS, _MOST_FIGURES, _MOST_CURVES, _LEAST_LEVELS = 12_000, 12, 8, 4

Row = dict[str, Any]
Figure = dict[str, Any]


def rows_of(stage: StageResult) -> list[Row]:
    """The rows of a study's table, evenly thinned if there are very many. Failed ones are kept first."""
    if not (stage.varied and stage.table_file):
        return []
    every, rows, failed = max(math.ceil(stage.stats.get("cases", 0) / _MOST_POINTS), 1), [], 0
    with (stage.folder / stage.table_file).open(newline="", encoding="utf-8") as file:
        for index, row in enumerate(csv.DictReader(file)):
            is_failed = row["status"] not in ("ok", "infeasible")
            failed += is_failed
            if index % every == 0 or (is_failed and failed <= MOST_ROWS):
                rows.append({"#": index + 1} | {name: _value(cell) for name, cell in row.items()})
    return rows


def _value(cell: str) -> Any:
    try:
        return float(cell) if math.isfinite(float(cell)) else cell
    except ValueError:
        return cell.removeprefix("'")


def table_of(stage: StageResult, rows: list[Row]) -> dict[str, Any] | None:
    if stage.kind == "optimisation":
        columns = dict.fromkeys(stage.stats["goals"]) | stage.values if "points" in stage.stats else {}
        front = zip(*columns.values(), strict=True)
        rows = [{"#": at, **dict(zip(columns, row, strict=True))} for at, row in enumerate(front, 1)]
    if not rows:
        return None
    names = [name for name in list(rows[0])[:MOST_COLUMNS] if name != "status"] + ["status"] * ("status" in rows[0])
    kept = sorted(rows, key=lambda row: row.get("status", "ok") == "ok")[:MOST_ROWS]
    return {
        "headings": [_label(stage, name) for name in names],
        "rows": [
            (row.get("status", "ok") == "ok", [row[n] for n in names]) for row in sorted(kept, key=lambda r: r["#"])
        ],
        "is_part": len(kept) < len(rows) or len(names) < len(rows[0]),
    }


def _label(stage: StageResult, name: str) -> str:
    unit = stage.units.get(name, "")
    return name if unit in ("", "1") else f"{name} ({unit})"


def _safe(value: Any) -> Any:
    """plotly.js reads tags in text."""
    return html.escape(value, quote=False) if isinstance(value, str) else value


def _column(rows: list[Row], name: str) -> list[Any]:
    return [None if row[name] == "" else _safe(row[name]) for row in rows]


def _trace(rows: list[Row], across: str, up: str, **style: Any) -> dict[str, Any]:
    return {"x": _column(rows, across), "y": _column(rows, up), **style}


def _figure(stage: StageResult, title: str, across: str, up: str, traces: list[dict[str, Any]]) -> Figure:
    axes = {axis: {"title": {"text": _safe(_label(stage, name))}} for axis, name in (("xaxis", across), ("yaxis", up))}
    return {"data": traces, "layout": {"title": {"text": _safe(title)}, **axes, "showlegend": len(traces) > 1}}


def figures_of(stage: StageResult, rows: list[Row]) -> list[Figure]:
    figures = [_convergence(stage)] if "loop_residuals" in stage.stats else []
    if rows and stage.kind == "optimisation":
        return figures + _of_search(stage, rows)
    collected = [name for name in stage.columns if name not in stage.varied] if rows else []
    collected = [name for name in collected if len(set(_column(rows, name))) > 1] or collected
    return (
        figures
        + [figure for name in collected[:_MOST_FIGURES] for figure in _of_sweep(stage, rows, name)][:_MOST_FIGURES]
    )


def _of_sweep(stage: StageResult, rows: list[Row], name: str) -> list[Figure]:
    """A heat map of a fine grid of two params; curves over the finest param; or else a scatter over each param."""
    levels = {param: list(dict.fromkeys(_column(rows, param))) for param in stage.varied}
    numeric = {param for param in levels if all(isinstance(level, float) for level in levels[param])}
    moving = [param for param in levels if len(levels[param]) > 1] or stage.varied[:1]
    moving = [param for at, param in enumerate(moving) if not any(_follows(rows, param, it) for it in moving[:at])]
    across, *others = sorted(moving, key=lambda param: (param not in numeric, -len(levels[param])))
    groups: dict[tuple[Any, ...], list[Row]] = {}
    for row in sorted(rows, key=lambda row: row[across]) if across in numeric else rows:
        groups.setdefault(tuple(row[other] for other in others), []).append(row)
    is_grid = len(rows) == math.prod(len(levels[param]) for param in moving)
    if is_grid and len(others) == 1 and others[0] in numeric and len(groups) >= _LEAST_LEVELS:
        bar = {"title": {"text": "" if stage.units.get(name, "1") == "1" else _safe(stage.units[name])}}
        trace = _trace(rows, across, others[0], z=_column(rows, name), type="heatmap", colorscale="Viridis")
        return [_figure(stage, name, across, others[0], [trace | {"colorbar": bar | {"exponentformat": "SI"}}])]
    if len(groups) > min(_MOST_CURVES, max(len(rows) // 2, 1)):
        return [_figure(stage, name, each, name, [_trace(rows, each, name, mode="markers")]) for each in moving]
    mode = "markers" if across not in numeric else "lines+markers" if len(levels[across]) <= 40 else "lines"
    traces = [_trace(group, across, name, mode=mode, name=_legend(stage, others, key)) for key, group in groups.items()]
    return [_figure(stage, name, across, name, traces)]


def _follows(rows: list[Row], param: str, leader: str) -> bool:
    """Whether a param changes only with another whose levels recur, as a speed that is listed with each power."""
    levels = {row[leader] for row in rows}
    return len({(row[leader], row[param]) for row in rows}) == len(levels) < len(rows)


def _legend(stage: StageResult, names: list[str], levels: tuple[Any, ...]) -> str:
    parts = (
        f"{name} = {quantity(level, stage.units.get(name, ''))}" for name, level in zip(names, levels, strict=True)
    )
    return str(_safe(", ".join(parts)))


def _of_search(stage: StageResult, rows: list[Row]) -> list[Figure]:
    goals = stage.stats["goals"]
    rows = [row | {"design tried": row["#"]} for row in rows if all(isinstance(row[name], float) for name in goals)]
    feasible, infeasible = ([row for row in rows if row["status"] == status] for status in ("ok", "infeasible"))

    def clouds(across: str, up: str) -> list[dict[str, Any]]:
        kinds = ((infeasible, "infeasible", "#c5cdd8"), (feasible, "feasible", "#56b4e9"))
        style = [(part, {"name": name, "marker": {"size": 4, "color": colour}}) for part, name, colour in kinds if part]
        return [_trace(part, across, up, mode="markers", **each) for part, each in style]

    figures = []
    if "points" in stage.stats:
        first, second = goals
        front = {"x": stage.values[first], "y": stage.values[second], "mode": "lines+markers", "name": "front"}
        traces = [*clouds(first, second), front | {"line": {"color": "#d55e00"}}]
        figures.append(_figure(stage, "Pareto front", first, second, traces))
    for name, sense in goals.items():
        sign, records = 1 if sense == "minimize" else -1, list[Row]()
        for row in feasible:
            if not records or sign * row[name] < sign * records[-1][name]:
                records.append(row)
        records += [last | {"design tried": rows[-1]["#"]} for last in records[-1:]]
        line = {"shape": "hv", "color": "#d55e00"}
        best = _trace(records, "design tried", name, mode="lines", name="best so far", line=line)
        figures.append(
            _figure(stage, f"History of {name}", "design tried", name, [*clouds("design tried", name), best])
        )
    return figures


def _convergence(stage: StageResult) -> Figure:
    changes = stage.stats["loop_residuals"]
    trace = {"x": list(range(1, len(changes) + 1)), "y": changes, "mode": "lines+markers"}
    figure = _figure(stage, "Convergence of the design loop", "iteration", "largest relative change", [trace])
    figure["layout"]["yaxis"] |= {"type": "log", "exponentformat": "power"}
    figure["layout"]["xaxis"]["dtick"] = max(len(changes) // 8, 1)
    return figure
