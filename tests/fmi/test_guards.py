"""Archives and XML that would leave their folder or fill the memory. Each is a small file that is built here."""

import json
import subprocess
import sys
import zipfile

import pytest

from c_fmus import edited, replacing
from c_fmus.sources import GAIN
from systems import SPACES, bindings, component, description, pack, system

LAUGHS = "".join(f'<!ENTITY e{level + 1} "{f"&e{level};" * 10}">' for level in range(9))
ENTITIES = f'<!DOCTYPE x [<!ENTITY e0 "ha">{LAUGHS}]>'
# Past the imports, the process may take 200 MiB more.
CHECK = """
import json, resource, sys, psutil, gustloom as gl
import gustloom.workflow.run, gustloom_fmi.ssp.workflow
most = psutil.Process().memory_info().vms + 200 * 2**20
resource.setrlimit(resource.RLIMIT_AS, (most, most))
said = {}
for name in sys.argv[1:]:
    simulate = {"stop": 1, "step": 1, "models": {"m": {"use": name}}}
    try:
        gl.check(name if name.endswith(".ssp") else {"stages": {"s": {"simulate": simulate}}})
    except gl.InputError as error:
        said[name] = str(error)
print(json.dumps(said))
"""


def claiming_a_huge_file(path, name):
    with zipfile.ZipFile(edited(path, name, lambda files: None), "a") as archive:
        archive.writestr("resources/large", b"0")
        archive.getinfo("resources/large").file_size = 5 * 2**30
    return name


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap is Linux's")
def test_each_is_refused_under_a_memory_cap(fmu, tmp_path):
    gain = fmu(GAIN)

    def ssp(name, inner, prolog="", others=None, fmus=None):
        return str(pack(prolog + description(system("root", inner)), fmus or {"gain": gain}, others, name))

    def with_set(name, source, others=None):
        return ssp(name, component("a", inner=bindings(f'<ParameterBinding source="{source}"/>')), others=others)

    (tmp_path / "outside.fmu").write_bytes(b"")
    plain, crowd = ssp("plain.ssp", component("a")), "<a/>" * 2**23
    escaping = edited(gain, "path.fmu", lambda files: files.update({"../outside": b""}))
    laughing = replacing(b"<fmiModelDescription ", f'{ENTITIES}<fmiModelDescription author="&e9;" '.encode())
    expected = {
        escaping: "leaves its folder",
        edited(plain, "path.ssp", lambda files: files.update({"a/../../outside": b""})): "leaves its folder",
        ssp("inner.ssp", component("a"), fmus={"gain": escaping}): "leaves its folder",
        ssp("source.ssp", component("a", "../outside.fmu")): "leaves its folder",
        ssp("coded.ssp", component("a", "resources/%2e%2e/%2e%2e/outside.fmu")): "leaves its folder",
        ssp("absolute.ssp", component("a", (tmp_path / "outside.fmu").as_uri())): "leaves its folder",
        with_set("set.ssp", "../outside.ssv"): "leaves its folder",
        edited(gain, "name.fmu", replacing(b'modelIdentifier="Gain"', b'modelIdentifier="../Gain"')): "is no name",
        claiming_a_huge_file(gain, "huge.fmu"): "unpacks to more than 4 GiB",
        claiming_a_huge_file(plain, "huge.ssp"): "unpacks to more than 4 GiB",
        edited(gain, "crowd.fmu", replacing(b"<ModelVariables>", f"<ModelVariables>{crowd}".encode())): "is too large",
        ssp("crowd.ssp", crowd): "is too large",
        edited(gain, "entities.fmu", laughing): "XML entities",
        ssp("entities.ssp", component("&e9;"), ENTITIES): "XML entities",
        with_set(
            "values.ssp", "p.ssv", {"p.ssv": f'{ENTITIES}<ssv:ParameterSet {SPACES} name="&e9;"/>'}
        ): "XML entities",
    }
    done = subprocess.run([sys.executable, "-c", CHECK, *expected], capture_output=True, text=True, timeout=120)
    said = json.loads(done.stdout or "{}")
    assert {name: said.get(name) for name, message in expected.items() if message not in said.get(name, "")} == {}, (
        done.stderr
    )
