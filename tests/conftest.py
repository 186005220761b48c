import functools
import shutil
import textwrap
from pathlib import Path

import pytest
from hypothesis import settings

import c_fmus
import gustloom as gl
from gustloom.cli.main import main

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def _work_in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True)
def _print_no_progress(monkeypatch):
    """What a command prints must not depend on how long it takes."""
    monkeypatch.setattr("gustloom.cli.terminal._SECONDS_A_LINE", 3600)


@pytest.fixture(autouse=True)
def _keep_results_apart(tmp_path_factory, monkeypatch):
    """No test is served another's results. Compiled code stays shared."""
    monkeypatch.setenv("GUSTLOOM_RESULT_CACHE", str(tmp_path_factory.mktemp("results")))


@pytest.fixture(scope="session")
def fmu(tmp_path_factory):
    """Builds a C FMU, once, and gives its path."""
    sources = {}

    @functools.cache
    def built(name, version, **options):
        return str(c_fmus.build(sources[name], tmp_path_factory.mktemp("fmu"), version, **options))

    def build(source, version=2, **options):
        if not shutil.which("cc"):
            pytest.skip("there is no C compiler")
        sources[source.name] = source
        return built(source.name, version, **options)

    return build


@pytest.fixture
def write():
    """Writes a file in the working folder."""

    def write(text, name="flow.yaml"):
        path = Path(name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
        return path

    return write


@pytest.fixture
def command(capsys):
    """Runs the command line, and gives its exit code and all that it printed."""

    def command(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main(list(map(str, arguments)))
        printed = capsys.readouterr()
        return stopped.value.code, printed.out + printed.err

    return command


@pytest.fixture
def plugin():
    """Registers plugins for the length of a test."""
    registered = []

    def register(plugin):
        gl.plugins().register(plugin, type(plugin).__name__)
        registered.append(plugin)

    yield register
    for each in registered:
        gl.plugins().unregister(each)
