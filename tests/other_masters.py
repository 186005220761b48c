"""Runs a system in another tool."""

import json
import subprocess
import sys
import zipfile

import pytest

_LIBCOSIM = """
import json, sys
from libcosimpy.CosimExecution import CosimExecution
from libcosimpy.CosimObserver import CosimObserver

execution, observer = CosimExecution.from_ssp_file(sys.argv[1]), CosimObserver.create_last_value()
execution.add_observer(observer)
assert execution.step(int(sys.argv[2]))
values = {}
for label in sys.argv[3:]:
    model, _, name = label.partition(".")
    index = execution.slave_index_from_instance_name(model)
    reference = next(each.reference for each in execution.slave_variables(index) if each.name.decode() == name)
    values[label] = observer.last_real_values(index, [reference])[0]
json.dump(values, open("libcosim.json", "w"))
"""


def run_in_libcosim(ssp, steps, labels):
    """The last values of some reals, after so many of the steps that the system names."""
    pytest.importorskip("libcosimpy")
    with zipfile.ZipFile(ssp) as archive:
        archive.extractall("unpacked")
    subprocess.run([sys.executable, "-c", _LIBCOSIM, "unpacked", str(steps), *labels], check=True)
    with open("libcosim.json") as file:  # noqa: PTH123
        return json.load(file)
