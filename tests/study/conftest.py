"""A plugin on disk, as a stranger would install it, and the command line in a process of its own."""

import os
import subprocess
import sys
import textwrap

import pytest

PLUGIN = """
    import os, signal, time
    from pathlib import Path

    import gustloom as gl
    import lab_constants


    class Square(gl.Task):
        x: float = gl.parameter(0.0, "m")
        log: str = gl.parameter("")
        gate: str = gl.parameter("")
        gate_at: float = gl.parameter(-1.0, "m")
        area: float = gl.output("m^2")

        def run(self):
            if self.log:
                with open(self.log, "a") as file:
                    print(self.x, os.getpid(), os.getppid(), file=file)
            while self.x == self.gate_at and not Path(self.gate).exists():
                time.sleep(0.02)
            if self.x == 13:
                os.kill(os.getpid(), signal.SIGSEGV)
            if self.x == 14:
                raise gl.ModelError("=unlucky,\\ntoo")
            self.area = lab_constants.FACTOR * self.x**2 + 0


    @gl.hook
    def gustloom_components():
        return {"lab.square": "lab:Square"}
"""


class Lab:
    def __init__(self, folder):
        self.folder = folder
        (folder / "lab-1.dist-info").mkdir()
        (folder / "lab-1.dist-info/METADATA").write_text("Metadata-Version: 2.1\nName: lab\nVersion: 1\n")
        (folder / "lab-1.dist-info/entry_points.txt").write_text("[gustloom]\nlab = lab\n")
        (folder / "lab.py").write_text(textwrap.dedent(PLUGIN))
        (folder / "lab_constants.py").write_text("FACTOR = 1\n")

    def start(self, module, *arguments, env=None, **options):
        paths = os.pathsep.join(filter(None, [str(self.folder), os.environ.get("PYTHONPATH")]))
        environment = os.environ | {"PYTHONPATH": paths} | (env or {})
        return subprocess.Popen([sys.executable, "-m", module, *map(str, arguments)], env=environment, **options)

    def run(self, *arguments):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        child = self.start("gustloom", "run", "--no-report", *arguments, **options)
        printed = child.communicate(timeout=120)[0]
        return child.returncode, printed


@pytest.fixture
def lab(tmp_path_factory):
    return Lab(tmp_path_factory.mktemp("lab"))
