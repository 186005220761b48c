import contextlib
import runpy

import fmpy
import numpy as np
import pytest
from fmpy.validation import validate_fmu

import gustloom as gl
from gustloom.component.registry import components
from gustloom.testing import check_component
from simulating import WORKFLOWS, simulate

FOLDER = WORKFLOWS.with_name("fmus")
CATALOG = {entry["use"]: entry for entry in runpy.run_path(FOLDER / "build.py")["catalog"]().values()}


@pytest.mark.parametrize("name", components())
def test_every_component_is_in_the_catalog_is_sound_and_exports(name, tmp_path):
    entry, path = CATALOG[name], tmp_path / "m.fmu"
    values = entry.get("with", {}) | entry.get("test", {})
    with contextlib.chdir(FOLDER):
        check_component(name, values)
        if "no_scalar_form" in entry:
            with pytest.raises(gl.InputError, match="has no scalar form"):
                gl.export(name, path, values)
            return
        gl.export(name, path, values, platforms=["linux"])
    assert validate_fmu(path) == []
    for each in fmpy.read_model_description(path).modelVariables:
        if (
            each.causality in ("output", "local")
            and each.type == "Real"
            and each.variability != "constant"
            and each.start
        ):
            start = float(each.start) + 0.125
            first = fmpy.simulate_fmu(path, stop_time=1e-3, start_values={each.name: start}, output=[each.name])[0]
            assert first[each.name] == start, f"the start value of {each.name} has no effect"
    theirs, ours = (
        fmpy.simulate_fmu(path, stop_time=0.01, output_interval=1e-3),
        simulate({"m": path}, stop=0.01, step=1e-3).table(),
    )
    for output in theirs.dtype.names[1:]:
        np.testing.assert_allclose(theirs[output], ours[f"m.{output}"], rtol=1e-9, atol=1e-12)
