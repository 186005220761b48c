"""Exports in a plain C host, with an empty environment and spaces in every path."""

import math
import os
import shutil
import subprocess
import sys
from pathlib import Path

import fmpy
import pytest

import c_fmus
from exported_models import Diary, Lag
from simulating import WORKFLOWS

WINE = bool(os.environ.get("GUSTLOOM_TEST_WINE"))
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the host is built for Linux, or for wine")
KINDS = [(Lag, "native")] if WINE else [(Lag, "native"), (Lag, "worker"), (Diary, "worker")]
each_kind = pytest.mark.parametrize(("component", "runtime"), KINDS)
needs_python = pytest.mark.skipif(WINE, reason="there is no Python for Windows here")


@pytest.fixture(scope="module", params=[2, 3])
def program(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("host") / "host.exe"
    compiler = [sys.executable, "-m", "ziglang", "cc", "-target", "x86_64-windows-gnu", "-O2", "-s"] if WINE else ["cc"]
    source = Path(__file__).with_name("host.c")
    subprocess.run([*compiler, f"-DVERSION={request.param}", f"-I{c_fmus.HEADERS}", source, "-o", path], check=True)
    return request.param, path


class Host:
    def __init__(self, program, exported, environment=None):
        (self.version, path), self._exported = program, exported
        wine = {name: os.environ[name] for name in ("HOME", "WINEPREFIX") if name in os.environ} | {"WINEDEBUG": "-all"}
        command = [shutil.which("wine"), path] if WINE else [path]
        options = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        self.process = subprocess.Popen(command, env=(wine if WINE else {}) | (environment or {}), **options)

    def ask(self, *words):
        print(*words, sep="\t", file=self.process.stdin, flush=True)
        status, _, said = self.process.stdout.readline().rstrip("\n").partition(" ")
        return int(status), said

    def unpack(self, slot, *arguments, **values):
        return Instance(self, slot, self._exported(*arguments, fmi=self.version, **values))

    def started(self, slot, *arguments, **values):
        instance = self.unpack(slot, *arguments, **values)
        instance.do("new", *instance.identity)
        instance.do("start")
        return instance


class Instance:
    def __init__(self, host, slot, path):
        self.host, self.slot = host, slot
        folder = Path(fmpy.extract(path, Path(f"unpacked fmu {slot}").absolute()))
        description = fmpy.read_model_description(path)
        self.references = {each.name: each.valueReference for each in description.modelVariables}
        drive, resources = "Z:" * WINE, folder / "resources"
        location = (
            resources.as_uri().replace("///", f"///{drive}/" if WINE else "///")
            if host.version == 2
            else f"{drive}{resources}/"
        )
        self.identity = f"{drive}{next(folder.glob('binaries/*/*'))}", description.guid, location

    def ask(self, *words):
        return self.host.ask(self.slot, *words)

    def do(self, *words):
        status, said = self.ask(*words)
        assert status == 0, said
        return said

    def set(self, name, value):
        self.do("set", self.references[name], value)

    def steps(self, first, count, name="y"):
        return [
            (self.do("step", at / 10, 0.1), float(self.do("get", self.references[name])))[1]
            for at in range(first, first + count)
        ]


@pytest.fixture
def hosting(program, exported):
    hosts = []
    yield lambda environment=None: hosts.append(Host(program, exported, environment)) or hosts[-1]
    for host in hosts:
        assert (host.process.communicate(timeout=60)[0], host.process.returncode) == ("", 0)


def expected(component, u, count):
    model = component(u=u)
    model.prepare()
    return [(model.step(at / 10, 0.1), model.y)[1] for at in range(count)]


@each_kind
def test_two_instances_are_independent_and_give_the_in_process_results(hosting, component, runtime):
    host = hosting()
    first = host.started(0, component, runtime)
    second = Instance.__new__(Instance)
    vars(second).update(vars(first), slot=1)
    second.do("new", *first.identity)
    second.do("start")
    second.set("u", 5)
    rows = [(*first.steps(at, 1), *second.steps(at, 1)) for at in range(5)]
    for column, u in enumerate((1, 5)):
        assert [row[column] for row in rows] == pytest.approx(expected(component, u, 5), rel=1e-12)
    first.do("free")
    second.do("free")


@pytest.mark.parametrize("runtime", ["native"] if WINE else ["native", "worker"])
def test_two_different_fmus_do_not_clash(hosting, runtime):
    host = hosting()
    lag, sine = host.started(0, Lag, runtime), host.started(1, "signal.sine", runtime, frequency=0.25)
    assert sine.steps(0, 10, "value")[-1] == pytest.approx(1)
    assert lag.steps(0, 5)[-1] == pytest.approx(1 - 1 / math.e)


@pytest.mark.parametrize(
    ("target", "runtime", "names"),
    [*((*kind, ("u", "y")) for kind in KINDS), (str(WORKFLOWS / "vawt_10kw.yaml"), "native", ("wind_speed", "power"))],
)
def test_rollback_serialisation_and_reset_are_exact(hosting, target, runtime, names):
    first = hosting().started(0, target, runtime)
    opening = first.steps(0, 3, names[1])
    first.do("save")
    first.do("write", "state.bin")
    ahead = first.steps(3, 4, names[1])
    first.set(names[0], 11)
    first.steps(7, 2, names[1])
    first.do("restore")
    assert first.steps(3, 4, names[1]) == ahead
    elsewhere = hosting().unpack(1, target, runtime)
    elsewhere.do("new", *elsewhere.identity)
    elsewhere.do("read", "state.bin")
    elsewhere.do("restore")
    assert elsewhere.steps(3, 4, names[1]) == ahead
    elsewhere.do("reset")
    elsewhere.do("start")
    assert elsewhere.steps(0, 3, names[1]) == opening


@each_kind
def test_a_truncated_damaged_or_foreign_state_is_refused(hosting, component, runtime):
    host = hosting()
    instance, other = host.started(0, component, runtime), host.started(1, Lag, "native", time_constant=2)
    for each, name in ((instance, "own.bin"), (other, "foreign.bin")):
        each.do("save")
        each.do("write", name)
    state = Path("own.bin").read_bytes()
    faulty = [
        state[:-1],
        state[:9],
        b"",
        state + b"\0",
        state[:-5] + bytes([state[-5] ^ 1]) + state[-4:],
        Path("foreign.bin").read_bytes(),
    ]
    for content in faulty:
        Path("bad.bin").write_bytes(content)
        status, said = instance.ask("read", "bad.bin")
        assert (status, said[:12]) == (3, "the state is")
    assert instance.steps(0, 2) == pytest.approx(expected(component, 1, 2))


def test_a_thousand_native_instances_leak_nothing(hosting):
    instance, used = hosting().unpack(0, Lag, "native"), []
    for count in range(1020):
        for words in (("new", *instance.identity), ("start",), ("step", 0, 0.1), ("save",), ("free",)):
            instance.do(*words)
        used += [int(instance.do("memory"))] if count in (19, 1019) else []
    assert used[1] == used[0] > 0


@each_kind
def test_an_exception_is_an_error_with_its_message(hosting, component, runtime):
    instance = hosting().started(0, component, runtime)
    instance.set("u", -1)
    assert instance.ask("step", 0, 0.1) == (3, 'the "valve" is 100% shut')
    instance.do("free")


@needs_python
def test_a_worker_that_dies_is_an_error_and_the_host_lives_on(hosting):
    host = hosting()
    suicidal, killed = host.started(0, Diary, "worker"), host.started(1, Diary, "worker")
    suicidal.set("u", -9)
    assert suicidal.ask("step", 0, 0.1) == (3, "the Python process that runs this model has died")
    children = Path(f"/proc/{host.process.pid}/task/{host.process.pid}/children")
    os.kill(int(children.read_text()), 9)
    assert killed.ask("step", 0, 0.1)[0] == killed.ask("save")[0] == 3
    suicidal.do("free")
    killed.do("free")
    assert not children.read_text()


def test_a_worker_says_clearly_when_it_finds_no_gustloom(hosting):
    instance = hosting({"GUSTLOOM_PYTHON": "no-such-python"}).unpack(0, Lag, "worker")
    status, said = instance.ask("new", *instance.identity)
    assert status == 3
    assert "set GUSTLOOM_PYTHON to one. Tried no-such-python: it did not start." in said


@needs_python
@pytest.mark.parametrize("way", ["GUSTLOOM_PYTHON", "PATH"])
def test_on_another_machine_a_worker_finds_gustloom_by_a_variable_or_the_path(hosting, way):
    environment = {way: sys.executable if way != "PATH" else str(Path(sys.executable).parent), "PYTHONHOME": "/nowhere"}
    if way == "PATH":
        del environment["PYTHONHOME"]
    instance = hosting(environment).unpack(0, Lag, "worker")
    library = Path(instance.identity[0])
    library.write_bytes(
        library.read_bytes().replace(os.fsencode(sys.executable), b"/" * len(os.fsencode(sys.executable)))
    )
    instance.do("new", *instance.identity)
    instance.do("start")
    assert instance.steps(0, 2) == pytest.approx(expected(Lag, 1, 2))


@pytest.mark.skipif(WINE, reason="it is about the Linux library")
def test_a_native_library_needs_only_libc_and_libm_and_shows_only_its_interface(hosting):
    library = hosting().unpack(0, str(WORKFLOWS / "vawt_10kw.yaml"), "native").identity[0]
    dynamic = subprocess.run(
        ["objdump", "-p", "-T", library], capture_output=True, text=True, check=True
    ).stdout.splitlines()
    assert {line.split()[-1] for line in dynamic if "NEEDED" in line} == {"libc.so.6", "libm.so.6"}
    shown = [line.split()[-1] for line in dynamic if ".text" in line]
    assert shown
    assert all(name.startswith(("fmi", "gustloom")) and "_" not in name for name in shown)
