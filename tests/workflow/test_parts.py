import numpy as np
import pytest

import gustloom as gl
from simulating import mistakes, model


class Survey(gl.Task):
    """Gives an array, a mapping and a file."""

    scale: float = gl.parameter(1.0, "1")
    single: float = gl.output("m")
    grid: gl.Array = gl.output("m", shape=(None, None))
    losses: dict = gl.output("W")
    notes: bytes = gl.attachment(".txt")

    def run(self):
        self.grid = self.scale * np.array([[1.0, 2.0], [3.0, 4.0]])
        self.losses = {"rotor bar": 500 * self.scale}
        self.notes = f"scale {self.scale}".encode()


def test_an_entry_of_an_array_or_a_mapping_is_a_value_with_its_unit():
    stages = {"a": model(Survey), "b": model(Survey, scale="$a.grid[2,1] / 1 m + $a.losses[rotor bar] / 1 kW")}
    result = gl.run({"stages": stages, "expect": {"b.grid[1,2]": {"near": "7000 mm", "within": "1 mm"}}})
    assert result.ok
    assert result["b.losses[rotor bar]"] == 1750
    assert result.unit("b.grid[1]") == "m"
    with pytest.raises(KeyError, match="count from 1 to 2"):
        result["b.grid[0]"]


def test_a_sweep_collects_an_entry():
    sweep = {"use": Survey, "over": {"scale": [1, 2]}, "collect": ["losses[rotor bar]", "grid[2,2]"]}
    table = gl.run({"stages": {"s": {"sweep": sweep}}}, report=False).stages["s"].table()
    assert table["losses[rotor bar]"].to_list() == [500, 1000]
    assert table["grid[2,2]"].to_list() == [4, 8]


@pytest.mark.parametrize(("part", "words"), [("losses[rotor]", "did you mean rotor bar"), ("grid[3,1]", "1 to 2")])
def test_an_entry_that_turns_out_to_be_missing_fails_the_run_by_name(part, words):
    for more in ({"b": model(Survey, scale=f"$a.{part} / $a.{part}")}, {}):
        result = gl.run({"stages": {"a": model(Survey), **more}, "expect": {f"a.{part}": {"min": 0}}}, report=False)
        assert not result.ok
        assert words in result.error


def test_a_single_number_has_no_entries():
    assert "drop the brackets" in mistakes({"stages": {"a": model(Survey)}, "expect": {"a.single[1]": {"min": 0}}})


def test_an_attachment_is_written_and_comes_back_from_the_cache_under_a_new_name(plugin):
    class Surveys:
        @gl.hook
        def gustloom_components(self):
            return {"test.survey": Survey}

    plugin(Surveys())
    for name in ("first", "second"):
        stage = gl.load(gl.run({"stages": {name: model("test.survey", scale=3)}}).folder).stages[name]
        assert stage.attachments == {"notes": f"{name}.notes.txt"}
        assert (stage.folder / stage.attachments["notes"]).read_text() == "scale 3.0"
    assert stage.stats["cached"]
