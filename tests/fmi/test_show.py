import subprocess
import sys
from pathlib import Path

import fmpy
import pytest

from c_fmus import edited
from c_fmus.hybrid import FILTER
from c_fmus.sources import SCALARS
from simulating import attempt


def test_show_gives_variables_platforms_and_what_each_missing_capability_costs(fmu, command):
    code, printed = command("show", fmu(SCALARS, rollback=False))
    assert code == 0
    for words in ("rad/s", fmpy.platform, "its loops are not iterated", "no checkpoints", "low|high"):
        assert words in printed
    printed = command("show", fmu(FILTER, 3))[1]
    assert "co-simulation and Model Exchange" in printed
    assert "rate, k" in printed
    assert "no checkpoints" not in printed


@pytest.mark.skipif(sys.platform != "linux", reason="only ELF files are looked into")
def test_a_missing_shared_library_is_named_by_show_and_by_a_run(fmu, command):
    path = fmu(SCALARS)
    Path("empty.c").write_text("")
    for options in (["-o", "libabsent.so"], ["-o", "needy", "-L.", "-Wl,--no-as-needed", "-labsent", "-lm"]):
        subprocess.run(["cc", "-shared", "empty.c", *options], check=True)
    edited(path, "needy.fmu", lambda files: files.update({max(files, key=len): Path("needy").read_bytes()}))
    assert "no: it needs libabsent.so, which this machine lacks" in command("show", "needy.fmu")[1]
    assert "it needs the library libabsent.so" in attempt({"m": "needy.fmu"}).error
