"""Reading data files

`gustloom.read_series` on a CSV of three columns. It finds the dialect, the header, the units and the time, and checks
every row. The peer is `polars.read_csv`, told the dialect. Each figure is the median CPU time for a row, and both read
the same values.
"""

import tempfile
from pathlib import Path

import numpy as np
import polars as pl
from timing import cpu_seconds, medians

import gustloom as gl
from figures import record
from gustloom.extend import log

# How each file is saved: what stands above the data, the separator, the decimal mark, and a line amid the data.
DIALECTS = {
    "plain": ("time,torque,speed\n", ",", ".", ""),
    "title, units, decimal commas": ("Prüfstand 7\ntime;torque;speed\ns;N*m;rpm\n", ";", ",", ""),
    "an empty row among the data": ("time,torque,speed\n", ",", ".", "\n"),
    "a comment among the data": ("time,torque,speed\n", ",", ".", "# recalibrated\n"),
}


def write(path: Path, rows: int, dialect: str) -> None:
    head, separator, mark, aside = DIALECTS[dialect]
    noise = np.random.default_rng(1).normal(size=(2, rows))
    frame = pl.DataFrame([np.arange(rows) / 1e5, 30 + noise[0], 1500 + noise[1]])
    with path.open("wb") as file:
        for above, part in ((head, frame.head(rows // 2)), (aside, frame.slice(rows // 2))):
            file.write(above.encode())
            file.flush()
            part.write_csv(
                file, include_header=False, separator=separator, decimal_comma=mark == ",", float_precision=6
            )


def compare(path: Path, rows: int, dialect: str) -> None:
    head, separator, mark, aside = DIALECTS[dialect]
    write(path, rows, dialect)

    def ours() -> np.ndarray:
        return gl.read_series(path, "torque").values

    def bare() -> np.ndarray:
        told = {"separator": separator, "decimal_comma": mark == ",", "comment_prefix": "#" if "#" in aside else None}
        return pl.read_csv(path, has_header=False, skip_lines=head.count("\n"), **told).to_series(1).to_numpy()

    assert np.array_equal(ours(), bare()[np.isfinite(bare())])
    times = medians({"ours": lambda: cpu_seconds(ours), "bare": lambda: cpu_seconds(bare)}, 7 if rows < 2e6 else 3)
    record(f"{rows:,} rows, {dialect}", 1e9 * times["ours"] / rows, "ns", "polars", 1e9 * times["bare"] / rows)


def main() -> None:
    log.setLevel("ERROR")
    with tempfile.TemporaryDirectory() as folder:
        for rows in (10**5, 10**6, 10**7):
            compare(Path(folder, "data.csv"), rows, "plain")
        for dialect in list(DIALECTS)[1:]:
            compare(Path(folder, "data.csv"), 10**6, dialect)


if __name__ == "__main__":
    main()
