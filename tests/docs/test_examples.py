"""Runs the examples of every page in their order, in a folder that holds the shipped workflows.

- YAML with `stages` is a workflow, and runs. If its first line is a comment such as `# name.yaml`, it is saved under
  that name, and left to any command on the page that runs it. Other YAML is a fragment, whose keys must exist.
- Python runs as one module a page, and so do the tests that it defines.
- Of shell lines, those that start with `gustloom` run. A shipped workflow is only checked unless `--out` keeps its
  results, since its own test runs it. A `make` target must exist.
- After `<!-- not run: the reason -->`, a workflow counts as a fragment, and code and commands are only parsed.
"""

import os
import re
import shlex
import shutil
import sys
import types
from itertools import groupby, pairwise
from pathlib import Path

import jsonschema
import pytest
from ruamel.yaml import YAML

import gustloom as gl
from gustloom.component.base import sized_variables
from gustloom.component.registry import components, resolve
from gustloom.workflow import keys
from manual import PAGES, ROOT, Example, examples_in
from simulating import WORKFLOWS

SECTIONS = [
    each
    for name, each in vars(keys).items()
    if name.isupper() and isinstance(each, dict) and all(isinstance(key, keys.Key) for key in each.values())
]


class Reader:
    """Follows one page as a user would."""

    def __init__(self, examples, command, monkeypatch):
        self._command, self._shell_text = command, "".join(each.text for each in examples if each.language == "sh")
        self._module = types.ModuleType(f"page_{Path.cwd().name}")
        self._module.__file__ = str(Path(f"{self._module.__name__}.py").absolute())
        Path(self._module.__file__).touch()
        monkeypatch.setitem(sys.modules, self._module.__name__, self._module)
        for folder in (".", "workflows"):
            shutil.copytree(WORKFLOWS, folder, dirs_exist_ok=True)

    def follow(self, example):
        ways = {"yaml": self._yaml, "python": self._python, "sh": self._shell, "text": id, "": id}
        assert example.language in ways, f"mark it as one of {list(ways)}"
        ways[example.language](example)

    def _yaml(self, example):
        content, named = YAML(typ="safe").load(example.text), re.match(r"# (\S+\.yaml)\n", example.text)
        if not (example.runs and "stages" in content):
            return check_fragment(content)
        path = Path(named[1] if named else "example.yaml")
        path.write_text(example.text, encoding="utf-8")
        if f"gustloom run {path}" not in self._shell_text:
            result = gl.run(path, report=False)
            assert (result.error, result.warnings) == (None, [])

    def _python(self, example):
        source, names = Path(self._module.__file__), vars(self._module)
        earlier = source.read_text(encoding="utf-8")
        code = compile("\n" * earlier.count("\n") + example.text, source, "exec")
        if example.runs:
            source.write_text(earlier + example.text, encoding="utf-8")
            exec(code, names)
            for name in [name for name in names if name.startswith("test_")]:
                names.pop(name)()

    def _shell(self, example):
        for line in example.text.replace("\\\n", " ").splitlines():
            for is_joint, group in groupby(shlex.split(line, comments=True), "&&".__eq__):
                program, *words = group
                if program == "gustloom":
                    self._gustloom(words, example.runs)
                elif program == "make":
                    targets = re.findall(r"^([\w-]+):", (ROOT / "Makefile").read_text(), re.MULTILINE)
                    assert {word for word in words if "=" not in word} <= set(targets)
                elif program == "cd" and example.runs and not is_joint and Path(*words).is_dir():
                    os.chdir(*words)

    def _gustloom(self, words, runs):
        words = words[: words.index(">")] if ">" in words else words
        self._succeed(*words, "--help")  # an unknown command or option fails even so
        if not runs or any(word.startswith("--scheduler") for word in words):
            return
        if words[0] == "run" and (WORKFLOWS / Path(words[1]).name).exists() and "--out" not in words:
            words = ["check", words[1], *(f"--set={value}" for flag, value in pairwise(words) if flag == "--set")]
        if words[0] == "export" and "--platform" not in words:
            words = [*words, "--platform", "linux"]
        self._succeed(*words)

    def _succeed(self, *words):
        code, printed = self._command(*words)
        assert code == 0, printed


def without_required(schema):
    if isinstance(schema, dict):
        return {key: without_required(each) for key, each in schema.items() if key != "required"}
    return list(map(without_required, schema)) if isinstance(schema, list) else schema


def uses_in(content):
    if isinstance(content, dict) and "use" in content:
        yield content["use"], content.get("with") or {}
    for each in content.values() if isinstance(content, dict) else content if isinstance(content, list) else ():
        yield from uses_in(each)


def field_names(variables):
    for name, variable in variables.items():
        yield name
        yield from field_names(sized_variables(variable.settings, {})) if variable.settings else ()


def check_fragment(content):
    """It is part of a section of a workflow, some named stages or models, or some fields of one component."""
    plugins = {name.partition(".")[0] for name in components()}
    for use, values in uses_in(content):
        if use.partition(".")[0] in plugins and not use.endswith((".yaml", ".fmu", ".ssp")):
            assert set(values) <= set(resolve(use, Path()).variables({})), f"{use} lacks one of {list(values)}"
    schemas = [jsonschema.Draft202012Validator(without_required(keys.schema_of(each))) for each in SECTIONS]

    def is_section(part):
        return any(schema.is_valid(part) for schema in schemas)

    for part in content if isinstance(content, list) else [content]:
        if isinstance(part, dict) and not (is_section(part) or all(map(is_section, part.values()))):
            fields = (set(field_names(resolve(name, Path()).variables({}))) for name in components())
            assert any(set(part) <= each for each in fields), f"nothing takes {list(part)} with these values"


@pytest.mark.parametrize("page", [page for page in PAGES if examples_in(page)], ids=lambda page: page.name)
def test_the_examples_of_a_page_work(page, command, monkeypatch):
    reader = Reader(examples_in(page), command, monkeypatch)
    for example in examples_in(page):
        try:
            reader.follow(example)
        except Exception as error:
            error.add_note(f"in the example at {page.name}:{example.line}")
            raise


@pytest.mark.parametrize(
    ("language", "text"),
    [
        ("yaml", "stages: {s: {use: signal.statistic}}"),
        ("yaml", "adaptive: {tolerence: 1}"),
        ("yaml", "wave: {use: signal.sine, with: {period: 1}}"),
        ("python", "def test_it():\n    assert False\n"),
        ("sh", "gustloom list && gustloom run vawt_10kw.yaml --set nothing=1"),
        ("sh", "gustloom run vawt_10kw.yaml --fast"),
        ("sh", "make nothing"),
    ],
)
def test_a_faulty_example_is_found(language, text, command, monkeypatch):
    with pytest.raises((AssertionError, gl.InputError)):
        Reader([], command, monkeypatch).follow(Example(language, text, 1, runs=True))
