import os
from math import log, pi, radians, sin
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gustloom as gl
from em_devices import MU_0, TEAM30_MATERIALS, refusal, solve, team30, team30_coils
from gustloom_plugins.em.geometry.femm_file import read_femm
from gustloom_plugins.em.geometry.gmsh_file import read_gmsh
from shared_files import shared

# A wire of 10 mm radius with 3 A, within a return of 50 mm.
COAXIAL = """\
[Format] = 4.0
[Frequency] = 0
[Depth] = 1000
[LengthUnits] = millimeters
[ProblemType] = planar
[BdryProps] = 1
<BeginBdry>
<BdryName> = "return"
<BdryType> = 0
<EndBdry>
[BlockProps] = 1
<BeginBlock>
<BlockName> = "Air"
<Mu_x> = 1
<Mu_y> = 1
<BHPoints> = 0
<EndBlock>
[CircuitProps] = 1
<BeginCircuit>
<CircuitName> = "line"
<TotalAmps_re> = 3
<CircuitType> = 1
<EndCircuit>
[NumPoints] = 4
10 0 0 0
-10 0 0 0
50 0 0 0
-50 0 0 0
[NumSegments] = 0
[NumArcSegments] = 4
0 1 180 5 0 0 0
1 0 180 5 0 0 0
2 3 180 5 1 0 0
3 2 180 5 1 0 0
[NumHoles] = 0
[NumBlockLabels] = 2
0 0 1 -1 1 0 0 1 0
30 0 1 -1 0 0 0 1 0
"""


def grid(count=8):
    """A unit square as a Gmsh 2.2 file."""
    nodes = [f"{1 + i + (count + 1) * j} {i / count} {j / count} 0" for j in range(count + 1) for i in range(count + 1)]
    firsts = [1 + i + (count + 1) * j for j in range(count) for i in range(count)]
    corners = [each for a in firsts for each in ((a, a + 1, a + count + 2), (a, a + count + 2, a + count + 1))]
    cells = [f"{k + 1} 2 2 1 1 {a} {b} {c}" for k, (a, b, c) in enumerate(corners)]
    head = '$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n1\n2 1 "bar"\n$EndPhysicalNames\n$Nodes'
    lines = [head, len(nodes), *nodes, "$EndNodes\n$Elements", len(cells), *cells, "$EndElements\n"]
    return "\n".join(map(str, lines))


def saved(name, text, encoding="utf-8", newline="\n"):
    Path(name).write_text(text, encoding, newline=newline)
    return Path(name)


@pytest.mark.parametrize(("encoding", "newline"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n")])
def test_files_give_their_closed_forms_however_they_are_saved(encoding, newline):
    line = solve({"file": saved("line.fem", COAXIAL, encoding, newline)})
    assert line.flux_linkage["line"] == pytest.approx(3 * MU_0 / (2 * pi) * (log(5) + 0.25), rel=1e-3)
    filled = {"regions": [{"name": "bar", "coil": "c"}], "coils": [{"name": "c", "current": 1}]}
    bar = solve({"file": saved("bar.msh", grid(), encoding, newline), **filled})
    assert bar.energy == pytest.approx(MU_0 / 8 * 0.140577, rel=1e-3)  # the torsion constant of a square


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("<BdryType> = 0", "<BdryType> = 1", ["line.fem:7", "small-skin-depth"]),
        ("<Mu_y> = 1", "<Mu_y> = 5", ["line.fem:12", "anisotropic"]),
        ("4\n0 1 180 5 0 0 0\n", "3\n", ["open", "10"]),
        ("30 0 1 -1", "30 0 0 -1", ["line.fem:38", "no material"]),
        ("50 0 0 0", "5O 0 0 0", ["line.fem:27", "not a number"]),
    ],
)
def test_what_a_femm_file_gets_wrong_or_we_lack_is_named_with_its_line(old, new, words):
    message = refusal({"file": str(saved("line.fem", COAXIAL.replace(old, new, 1)))})
    assert all(word in message for word in words), message


def test_an_inverted_element_is_named():
    message = refusal({"file": str(saved("bar.msh", grid().replace("41 0.5 0.5 0", "41 0.7 0.52 0")))})
    assert all(word in message for word in ("bar.msh", "triangle", "inverted")), message


@given(st.data())
@pytest.mark.filterwarnings("ignore")
def test_a_damaged_file_is_read_or_refused_and_never_crashes(data):
    name, text = data.draw(st.sampled_from([("a.fem", COAXIAL), ("a.msh", grid(2))]))
    words = text.replace("\n", " \n ").split(" ")
    words[data.draw(st.integers(0, len(words) - 1))] = data.draw(st.sampled_from(["", "0", "-1", "7", "x", "\n"]))
    path = saved(name, " ".join(words))
    try:
        device = read_femm(path) if name == "a.fem" else read_gmsh(path, 1, None)
    except gl.InputError as error:
        refused = str(error)
    else:
        refused = name
        assert np.isfinite(device.drawing.points).all()
    assert name in refused


def test_the_team_30a_mesh_gives_what_our_own_mesh_gives():
    filled = {"RotorSteel": "rotor steel", "RotorAluminum": "aluminium", "StatorSteel": "stator steel"}
    filled |= dict.fromkeys(("AG_rotor", "AG_stator", "AG_coils"), "air")
    regions = [{"name": name, "material": each, "moving": "Rotor" in name} for name, each in filled.items()]
    for name, coil in zip("ACB", "abc", strict=True):
        regions += [{"name": name, "coil": coil}, {"name": f"{name}minus", "coil": coil, "turns": -1}]
    geometry = {"regions": regions, "materials": TEAM30_MATERIALS, "coils": team30_coils(3)}
    theirs = solve(geometry | {"file": shared("reference/em/models/smeklib_team30a.msh")}, frequency=60)
    ours = solve(team30(air=0), frequency=60)
    assert (theirs.torque, theirs.loss) == pytest.approx((ours.torque, ours.loss), rel=0.02)
    assert theirs.voltage == pytest.approx(ours.voltage, rel=0.02)


def test_the_other_shared_models_load_and_solve():
    folder = shared("reference/em/models")
    filled = {"Core": "m19", "Magnet": "ndfeb", "Air": "air"}
    regions = [{"name": name, "material": each, "magnetisation": pi / 2} for name, each in filled.items()]
    core = solve({"file": folder / "smeklib_ccore_pm.msh", "regions": regions})
    assert 0.9 < core.mean_flux_density["Magnet"] < 1.2  # nearly short-circuited by the core

    regions = [{"name": name, "material": each} for name, each in (("5", "air"), ("6", "m19"), ("7", "air"))]
    regions += [{"name": name, "coil": "c"} for name in ("8", "9", "10")]
    stator = solve({"file": folder / "smeklib_pmsm.msh", "regions": regions, "coils": [{"name": "c", "current": 9}]})
    assert stator.triangles == 1576
    assert stator.energy + stator.coenergy == pytest.approx(9 * stator.flux_linkage["c"])

    femm, ours = solve({"file": folder / "smeklib_team30a.fem"}), solve(team30(1, air=0), frequency=60)
    # It is 1 mm deep, has no outer air, and gives the rms current as the amplitude.
    assert 2e3 * femm.loss == pytest.approx(ours.loss, rel=1e-3)


@pytest.mark.parametrize("name", ["TorqueBenchmark.fem", "femmcli_antiperiodicBC_AGE_TorqueBenchmark.fem"])
def test_femms_torque_benchmark_gives_the_sine_of_the_angle(name):
    path = Path(os.environ.get("GUSTLOOM_TEST_FMUS", "none"), name)
    if not path.exists():
        pytest.skip(f"needs {name} of xfemm, in the folder that GUSTLOOM_TEST_FMUS names")
    for angle in map(radians, (10, 30, 60, 90)):
        assert solve({"file": path}, angle=angle).torque == pytest.approx(sin(angle), rel=0.01)
