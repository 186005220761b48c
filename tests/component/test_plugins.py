import os
import subprocess
import sys

import gustloom as gl
from simulating import model, run_task


def install(write, name, code):
    """A distribution in the working folder, as pip would leave it."""
    write(code, f"{name}.py")
    write(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.2\n", f"{name}-1.2.dist-info/METADATA")
    write(f"[gustloom]\n{name} = {name}\n", f"{name}-1.2.dist-info/entry_points.txt")


def python(*arguments):
    done = subprocess.run(
        [sys.executable, *arguments], env=os.environ | {"PYTHONPATH": "."}, capture_output=True, text=True
    )
    return done.returncode, done.stdout + done.stderr


def test_a_strangers_plugin_is_found_and_a_broken_one_is_named(write):
    write(
        '''
        import gustloom as gl
        print("physics imported")

        class Area(gl.Task):
            """The area of a square."""
            side: float = gl.parameter(1.0, "m")
            area: float = gl.output("m^2")
            def run(self): self.area = self.side ** 2
        ''',
        "squares.py",
    )
    install(
        write,
        "acme",
        "import gustloom as gl\n@gl.hook\ndef gustloom_components(): return {'acme.area': 'squares:Area'}",
    )
    install(write, "broken", "import no_such_module")
    install(write, "misspelt", "import gustloom as gl\n@gl.hook\ndef gustloom_component(): pass")
    code, printed = python("-m", "gustloom", "list")
    assert code == 0
    assert "The area of a square." in printed
    assert "physics imported" not in printed
    assert "the plugin broken did not load: ModuleNotFoundError" in printed
    assert "the plugin misspelt did not load" in printed
    write("stages: {t: {use: acme.area, with: {side: 300 cm}}}")
    assert python("-m", "gustloom", "run", "flow.yaml", "--out", "out")[0] == 0
    assert gl.load("out")["t.area"] == 9
    assert gl.load("out").provenance["versions"]["acme"] == "1.2"


def test_help_and_list_load_no_heavy_library():
    for arguments in (["--help"], ["list"]):
        printed = python("-X", "importtime", "-m", "gustloom", *arguments)[1]
        loaded = {line.split("|")[-1].strip() for line in printed.splitlines()}
        assert "typer" in loaded
        assert not loaded & {"numpy", "numba", "llvmlite", "networkx", "fmpy", "pint", "polars", "plotly"}


def test_hooks_read_files_watch_stages_and_add_commands(plugin, write, command):
    seen = []

    class Everything:
        @gl.hook
        def gustloom_read_columns(self, path):
            return {"x": gl.Series([0, 2], [1, 5], "m")} if path.suffix == ".rig" else None

        @gl.hook
        def gustloom_read_workflow(self, path):
            stages = {"t": model("signal.statistics", data={"file": path.read_text()})}
            return {"stages": stages} if path.suffix == ".job" else None

        @gl.hook
        def gustloom_stage_started(self, name):
            seen.append(name)

        @gl.hook
        def gustloom_stage_finished(self, stage):
            seen.append(stage.values["mean"])

        @gl.hook
        def gustloom_commands(self, app):
            @app.command()
            def refuse():
                raise gl.InputError("no", "try yes")

    plugin(Everything())
    write("", "data.rig")
    assert gl.run(write("data.rig", "work.job"), report=False).unit("t.mean") == "m"
    assert seen == ["t", 3]
    assert command("refuse") == (2, "no\n  try yes\n")


def test_a_watcher_that_fails_does_not_fail_the_run(plugin):
    class Clumsy:
        @gl.hook
        def gustloom_stage_started(self):
            raise RuntimeError("oops")

    plugin(Clumsy())
    stage = run_task("signal.statistics", data={"time": [0], "values": [1]})
    assert "the plugin Clumsy failed in gustloom_stage_started: RuntimeError: oops" in gl.load(stage.folder).warnings[0]


def test_a_figures_titles_stay_text_and_its_axes_keep_their_settings():
    layout = gl.figure("<b>a</b>", [], "x & y", "z", yaxis={"type": "log"}, height=9)["layout"]
    assert (layout["title"]["text"], layout["xaxis"]["title"]["text"]) == ("&lt;b&gt;a&lt;/b&gt;", "x &amp; y")
    assert (layout["yaxis"], layout["height"]) == ({"title": {"text": "z"}, "type": "log"}, 9)
