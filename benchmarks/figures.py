"""The table in which every benchmark gives its figures.

A benchmark's docstring and table become its section of docs/benchmarks.md. The docstring's first line is the heading,
and the rest is the method, in Markdown. Whatever else the benchmark prints goes to stderr.
"""

_rows: list[str] = []


def _shown(number: float, unit: str = "") -> str:
    rounded = float(f"{number:.3g}")
    return f"{rounded:,.0f} {unit}".strip() if rounded >= 1000 else f"{rounded:g} {unit}".strip()


def record(case: str, ours: float, unit: str, peer: str = "", theirs: float | None = None) -> None:
    """Prints one row: our cost, and beside it a peer's in the same unit, with the peer's over ours."""
    if not _rows:
        print("| Case | Gustloom | Peer | Peer's | Peer's over ours |\n|---|---|---|---|---|")
    beside = ("", "") if theirs is None else (_shown(theirs, unit), _shown(theirs / ours))
    _rows.append(f"| {' | '.join((case, _shown(ours, unit), peer, *beside))} |")
    print(_rows[-1], flush=True)
