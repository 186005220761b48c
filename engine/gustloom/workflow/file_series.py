"""Series from data files, as `{file, column}` names them in a workflow."""

from __future__ import annotations

import glob
import re
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gustloom.component.signals import Series
from gustloom.errors import InputError, listing
from gustloom.workflow.document import Item
from gustloom.workflow.scope import Scope

if TYPE_CHECKING:
    from gustloom.data.series_file import DataFile


def file_series(scope: Scope, given: Mapping[str, Item], several: bool = False) -> list[Series]:
    """With `several`, the file's name may hold `*`, and the column may hold it too or be a list."""
    options = {key: _plain(scope, item, key) for key, item in given.items() if key not in ("file", "column")}
    columns = scope.items(given.get("column")) if several else [given["column"]] if "column" in given else []
    wanted = [_plain(scope, item, "column") for item in columns] or [None]
    found = []
    for path in _paths(scope, given["file"], several):
        scope.shared.reads(path)
        for column in wanted:
            key = (path, column, several, *options.items())
            found += scope.once(key, lambda: _read(_opened(scope, path, options), column, several))  # noqa: B023
    return found


def _plain(scope: Scope, item: Item, key: str) -> Any:
    value = scope.resolved(item).value
    return value if type(value) is int else str(value) if type(value) is float else scope.text(item, key)


def _paths(scope: Scope, item: Item, several: bool) -> list[Path]:
    found = scope.resolved(item)
    name = scope.text(found, "a file's name")
    if not (several and "*" in name):
        return [scope.shared.file(name, found.folder)]
    pattern = scope.shared.located(name.replace("\\", "/"), found.folder)
    names = glob.glob(glob.escape(str(pattern)).replace("[*]", "*"))  # noqa: PTH207
    paths = [path for path in map(Path, sorted(names, key=_natural)) if path.is_file() and path.name[:2] != "~$"]
    if not paths:
        raise item.error(f"no file matches {name}", "paths are relative to the workflow file")
    return paths


def _natural(name: str) -> list[str]:
    """An order in which run_2 comes before run_10."""
    return [part.zfill(30) if part.isdigit() else part for part in re.split(r"(\d+)", name)]


def _opened(scope: Scope, path: Path, options: dict[str, Any]) -> DataFile:
    """Only the last file stays open: its next column is likely to follow, and many together would fill the memory."""
    from gustloom.data.series_file import DataFile
    from gustloom.data.table import Options

    last = scope.shared.memory.get(DataFile)
    if not last or last[0] != (path, options):
        last = scope.shared.memory[DataFile] = (path, options), DataFile(path, Options.of(options))
    opened: DataFile = last[1]
    return opened


def _read(data: DataFile, column: str | int | None, several: bool) -> list[Series]:
    from gustloom.data.table import folded

    if not (several and isinstance(column, str) and "*" in column) or column in data:
        return [data.series(column)]
    pattern = ".*".join(map(re.escape, folded(column).split("*")))
    if not (columns := [each for each in data.measured() if re.fullmatch(pattern, folded(each.name))]):
        raise InputError(f"no column of {data.table.file} matches {column}", f"its columns: {listing(data)}")
    return [data.series_of(each) for each in columns]
