"""The result of a run, and the summary.json that stores it."""

from __future__ import annotations

import json
import math
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gustloom.component.signals import Series
from gustloom.data.parts import part_of, split_part
from gustloom.data.table_writer import write_series
from gustloom.data.text import existing_file, read_text, shown
from gustloom.errors import InputError, Place, suggest

if TYPE_CHECKING:
    import polars

FORMAT = 1
SUMMARY = "summary.json"


@dataclass
class StageResult:
    """What one stage gave. For a simulation, `values` is the last row."""

    name: str
    folder: Path
    kind: str = "task"  # or "simulation", "workflow", "sweep" or "optimisation"
    status: str = "ok"  # or "failed", or "skipped" after a failure
    error: str | None = None
    values: dict[str, Any] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    stats: dict[str, Any] = field(default_factory=dict)
    needs: list[str] = field(default_factory=list)
    use: str | None = None
    parameters: dict[str, Any] = field(default_factory=dict)
    models: dict[str, dict[str, Any]] = field(default_factory=dict)  # each model's `use` and `parameters`
    connections: list[list[str]] = field(default_factory=list)
    table_file: str | None = None
    series_files: dict[str, str] = field(default_factory=dict)  # a task's outputs that are series
    attachments: dict[str, str] = field(default_factory=dict)  # and those that are files, by their names in `folder`
    varied: list[str] = field(default_factory=list)  # the params of a sweep or an optimisation
    columns: list[str] = field(default_factory=list)  # those of a sweep's table that are series
    axis: str | None = None  # the param that they run over, in place of the case's number
    description: str = ""
    findings: list[dict[str, Any]] = field(default_factory=list)  # those of a nested workflow
    _outlines: dict[str, Any] = field(default_factory=dict, compare=False, repr=False)
    _course: dict[str, Any] = field(default_factory=dict, compare=False, repr=False)  # of the steps, for the report

    def table(self, columns: list[str] | None = None) -> polars.DataFrame:
        """The stage's rows, as a polars data frame."""
        if self.table_file is None:
            raise KeyError(f"the stage {self.name} has no table")
        return _read_table(self.folder / self.table_file, columns, mixed=bool(self.varied))

    def series(self, name: str) -> Series:
        """A recorded variable, a series that a task gave or a column of a sweep, with every sample."""
        if name in self.series_files:
            table = _read_table(self.folder / self.series_files[name], None)
        elif self.table_file and name in self.columns:
            rows = self.table(list({name, self.axis or name}))
            over = rows[self.axis].cast(float).to_numpy(writable=True) if self.axis else range(1, len(rows) + 1)
            return Series(over, rows[name].cast(float).to_numpy(writable=True), self.units.get(name, ""))
        elif self.table_file and name in self.values and not self.varied:
            table = self.table(["time", name])
        else:
            known = [*self.series_files, *(self.columns if self.varied else self.values if self.table_file else ())]
            raise KeyError(f"the stage {self.name} has no series {name}; {suggest(name, known, 'its series')}")
        time, values = (column.cast(float).to_numpy(writable=True) for column in table)
        return Series(time, values, self.units.get(name, ""))

    def outline(self, name: str) -> Series:
        """A series thinned to a few thousand samples for plotting, with its peaks kept."""
        if name not in self._outlines:
            self._outlines[name] = write_series(None, name, self.series(name))
        time, values = self._outlines[name]
        return Series(time, values, self.units.get(name, ""))


@dataclass
class Result:
    """A whole run. `result["stage.value"]` is a value, and `result.series("stage.model.variable")` a series."""

    folder: Path
    name: str = ""
    description: str = ""
    status: str = "ok"  # or "failed": a stage failed, or an expectation was missed
    error: str | None = None
    findings: list[dict[str, Any]] = field(default_factory=list)  # each a `text`, a `heading` or a `table`
    stages: dict[str, StageResult] = field(default_factory=dict)
    expectations: list[dict[str, Any]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    provenance: dict[str, Any] = field(default_factory=dict)
    files: list[str] = field(default_factory=list)

    @property
    def ok(self) -> bool:
        return self.status == "ok"

    def __getitem__(self, reference: str) -> Any:
        stage, name, keys = self._find(reference)
        try:
            return part_of(stage.values[name], keys, name)
        except InputError as error:
            raise KeyError(" ".join(str(error).split())) from None

    def unit(self, reference: str) -> str:
        stage, name, _ = self._find(reference)
        return stage.units.get(name, "")

    def series(self, reference: str) -> Series:
        stage, name, _ = self._find(reference, series=True)
        return stage.series(name)

    def _find(self, reference: str, series: bool = False) -> tuple[StageResult, str, list[str]]:
        """A nested stage is named `outer.inner`, so the longest name that fits wins."""
        known = {
            f"{stage.name}.{name}": (stage, name)
            for stage in sorted(self.stages.values(), key=lambda stage: len(stage.name))
            for name in (*stage.values, *((*stage.series_files, *stage.columns) if series else ()))
        }
        whole, keys = (reference, []) if series else split_part(reference, known)
        if whole not in known:
            why = f"the run failed: {self.error}" if self.error else suggest(reference, known, "the values")
            raise KeyError(f"no value {reference}; {why}")
        return (*known[whole], keys)


def _read_table(path: Path, columns: list[str] | None, mixed: bool = False) -> polars.DataFrame:
    import polars

    # Reals always have a point or an exponent, so the first row settles each column's type, unless cases failed.
    return polars.read_csv(path, columns=columns, infer_schema_length=None if mixed else 1, glob=False)


def _stored(record: Any, *left_out: str) -> dict[str, Any]:
    names = [each.name for each in fields(record) if each.name not in left_out and not each.name.startswith("_")]
    return {name: getattr(record, name) for name in names}


def _encoded(value: Any) -> Any:
    """JSON has no NaN or infinity, so each is stored as `{"real": "nan"}` and the like."""
    if isinstance(value, float) and not math.isfinite(value):
        return {"real": repr(value)}
    if isinstance(value, dict):
        return {key: _encoded(element) for key, element in value.items()}
    return [_encoded(element) for element in value] if isinstance(value, list) else value


def _decoded(mapping: dict[str, Any]) -> Any:
    return float(mapping["real"]) if len(mapping) == 1 and mapping.get("real") in ("nan", "inf", "-inf") else mapping


def summary_text(result: Result) -> str:
    summary = {"format": FORMAT, **_stored(result, "folder")}
    summary["stages"] = {name: _stored(stage, "name", "folder") for name, stage in result.stages.items()}
    return json.dumps(_encoded(summary), indent=1, ensure_ascii=False, allow_nan=False) + "\n"


def load(folder: str | Path) -> Result:
    """The result that a run left in a folder."""
    path = existing_file(Path(folder) if Path(folder).name == SUMMARY else Path(folder, SUMMARY), Path.cwd())
    try:
        summary = json.loads(read_text(path), object_hook=_decoded)
        if summary["format"] > FORMAT:
            cause = f"these results have format {summary['format']}, and this Gustloom reads up to {FORMAT}"
            raise InputError(cause, "upgrade Gustloom", Place(shown(path)))
        stages = {
            name: _restored(StageResult, stage, name=name, folder=path.parent)
            for name, stage in summary["stages"].items()
        }
        result: Result = _restored(Result, summary, folder=path.parent, stages=stages)
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        cause = f"this is not the summary of a run, or it is damaged ({type(error).__name__}: {error})"
        raise InputError(cause, "run the workflow again", Place(shown(path))) from error
    return result


def _restored(record: Any, stored: dict[str, Any], **known: Any) -> Any:
    return record(**{each.name: stored[each.name] for each in fields(record) if each.name in stored} | known)
