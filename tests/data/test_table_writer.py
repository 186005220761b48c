import io

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import gustloom as gl
from gustloom.data.outline import BUCKETS
from gustloom.data.table_writer import TableWriter, write_series


def written(values):
    file = io.BytesIO()
    write_series(file, "x", gl.Series(np.zeros(len(values)), values))
    return [line.partition(",")[2].lower() for line in file.getvalue().decode().split()[1:]]


@given(st.lists(st.floats(), max_size=30))
def test_reals_are_written_as_python_writes_them(values):
    assert written(values) == list(map(repr, values))


def test_so_are_random_bit_patterns_and_the_edges_of_every_binade():
    powers = np.r_[2.0 ** np.arange(-1074, 1024), 10.0 ** np.arange(-323, 309)]
    bits = np.random.default_rng(1).integers(-(2**63), 2**63 - 1, 200_000).view(float)
    values = np.r_[bits, powers, np.nextafter(powers, 0), np.nextafter(powers, np.inf), np.arange(3000) / 1000]
    assert written(values) == list(map(repr, values.tolist()))


@given(st.lists(st.integers(-(2**63), 2**63 - 1) | st.sampled_from([-(2**63), 10**18, 0]), min_size=1, max_size=20))
def test_integers_are_written_exactly(numbers):
    file = io.BytesIO()
    writer = TableWriter(file, ["time", "x[1,2]"], [True, False])
    writer.words[: len(numbers), 1] = numbers
    writer.write(len(numbers))
    assert file.getvalue().decode().split() == ['time,"x[1,2]"', *(f"0.0,{number}" for number in numbers)]


def test_the_outline_of_a_million_rows_is_light_and_keeps_every_peak():
    random = np.random.default_rng(2)
    time, values = np.arange(1_000_000) / 1000, random.normal(size=1_000_000)
    spikes = np.arange(40) * 25_000 + random.integers(0, 10_000, 40)
    values[spikes] = random.choice([-1, 1], 40) * random.uniform(10, 20, 40)
    kept_time, kept = write_series(None, "x", gl.Series(time, values))
    assert len(kept) <= 2 * BUCKETS + 2
    assert set(values[spikes]) <= set(kept)
    assert (kept_time[0], kept_time[-1]) == (0, time[-1])
    assert np.array_equal(kept, values[np.searchsorted(time, kept_time)])


def test_a_short_series_is_its_own_outline():
    time, values = np.arange(500.0), np.sin(np.arange(500))
    assert np.array_equal(write_series(None, "x", gl.Series(time, values)), (time, values))
