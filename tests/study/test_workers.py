import json
import os
import signal
import socket
import subprocess
import time
from pathlib import Path

import psutil
import pytest

import gustloom as gl
from c_fmus.sources import GAIN

BENCH = """
    params: {k: 1, x: 1 m}
    stages:
      sim:
        simulate:
          stop: 1
          step: 0.5
          models: {gain: {use: ../models/Gain.fmu, with: {k: $k, u: {file: wave.csv}}}}
      square: {use: lab.square, with: {x: $x}}
    expect: {sim.gain.y: {max: -1}}
"""
STUDY = """
    stages:
      alone: {use: parts/bench.yaml, with: {k: -1}}
      level: {use: signal.statistics, with: {data: $alone.sim.gain.y}}
      cases:
        sweep:
          use: parts/bench.yaml
          over: {k: [2, $level.first], x: [300 cm, 13 m, 14 m]}
          collect: [sim.gain.y, square.area]
"""
TABLE = """k,x,sim.gain.y,square.area,status
2,3.0,14.0,9.0,ok
2,13.0,,,crashed: its process was ended by SIGSEGV
2,14.0,,,"square: =unlucky, too"
-5.0,3.0,-35.0,9.0,ok
-5.0,13.0,,,crashed: its process was ended by SIGSEGV
-5.0,14.0,,,"square: =unlucky, too"
"""


def until(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def calls():
    return [line.split() for line in Path("log").read_text().splitlines()] if Path("log").exists() else []


def gated_sweep(write):
    """Its fifth case waits until there is a file `gate`."""
    fixed = {"log": str(Path("log").absolute()), "gate": str(Path("gate").absolute()), "gate_at": 5}
    sweep = {"use": "lab.square", "with": fixed, "over": {"x": list(range(1, 9))}}
    write(json.dumps({"stages": {"cases": {"sweep": sweep}}}), "gated.yaml")
    return "x,area,status\n" + "".join(f"{x},{x * x}.0,ok\n" for x in range(1, 9))


@pytest.fixture
def study(write, fmu):
    write(BENCH, "project/parts/bench.yaml")
    write("time,u\n0,5\n1,7\n", "project/parts/wave.csv")
    Path("project/models").mkdir()
    Path("project/models/Gain.fmu").write_bytes(Path(fmu(GAIN)).read_bytes())
    return write(STUDY, "project/study.yaml")


@pytest.fixture
def cluster(lab, tmp_path_factory):
    """A real scheduler, and two workers that start in folders of their own."""
    distributed = pytest.importorskip("distributed")
    home, quiet = tmp_path_factory.mktemp("cluster"), {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    local += ["--scheduler-file", home / "address"]
    started = [lab.start("dask", "scheduler", "--port", 0, *local, cwd=home, **quiet)]
    try:
        for name in "ab":
            (home / name).mkdir()
            own = ["--nthreads", 1, "--no-nanny", "--local-directory", home / name]
            started.append(lab.start("dask", "worker", *local, *own, cwd=home / name, **quiet))
        with distributed.Client(scheduler_file=str(home / "address"), set_as_default=False) as client:
            client.wait_for_workers(2, timeout=90)
            address = client.scheduler.address
        yield address, started[1:]
    finally:
        for process in started:
            process.kill()
            process.wait()


@pytest.mark.parametrize("jobs", [1, 2])
def test_failed_and_crashed_cases_are_recorded_and_the_others_finish(lab, study, jobs, monkeypatch, tmp_path_factory):
    scratch = tmp_path_factory.mktemp("scratch")
    monkeypatch.setenv("TMPDIR", str(scratch))
    code, printed = lab.run(study, "--out", "out", "--jobs", jobs)
    assert code == 1
    assert "4 of 6 cases failed; the first is case 2: crashed" in printed
    assert Path("out/cases.csv").read_text() == TABLE
    assert not list(scratch.iterdir())


def test_a_cluster_gives_the_same_rows_and_loses_no_case_with_a_worker(lab, study, cluster, write):
    address, workers = cluster
    code, printed = lab.run(study, "--out", "out", "--scheduler", address)
    assert code == 1, printed
    assert Path("out/cases.csv").read_text() == TABLE
    assert gl.load("out").series("alone.sim.gain.y").values.tolist() == [-5, -6, -7]

    table = gated_sweep(write)
    run = lab.start("gustloom", "run", "gated.yaml", "--out", "out", "--scheduler", address, "-q", "--no-report")
    until(lambda: any(x == "5.0" for x, _, _ in calls()))
    (victim,) = (each for each in workers if ["5.0", str(each.pid)] in [call[::2] for call in calls()])
    victim.kill()
    until(lambda: sum(x == "5.0" for x, _, _ in calls()) == 2)
    Path("gate").touch()
    assert run.wait(90) == 0
    assert Path("out/cases.csv").read_text() == table


def test_work_on_a_cluster_reads_only_the_files_that_travel_with_it(write, cluster):
    from gustloom.study.cluster import Cluster
    from gustloom.study.executor import Work, mirrored

    path, executor = write("carried", "data/input.txt").absolute(), Cluster(cluster[0])
    try:
        work = Work.of(lambda name, mirror: (mirror / mirrored(name)).read_text())
        assert executor.submit(work, path, [path]).result(60) == "carried"
        path.unlink()
        assert {executor.submit(work, path, [path]).result(60) for _ in range(4)} == {"carried"}
    finally:
        executor.close()


def test_an_unreachable_scheduler_is_bad_input(write, command):
    pytest.importorskip("distributed")
    write("stages: {t: {use: signal.statistics, with: {data: {time: [0], values: [1]}}}}")
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        code, printed = command("run", "flow.yaml", "--scheduler", address)
    assert code == 2
    assert f"cannot reach a dask scheduler at {address}" in printed
    assert not Path("results").exists()


@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGINT], ids=["kill", "ctrl-c"])
def test_a_killed_sweep_resumes_with_the_missing_cases(lab, write, ending):
    table, stored = gated_sweep(write), Path(os.environ["GUSTLOOM_RESULT_CACHE"])
    run = lab.start("gustloom", "run", "gated.yaml", "--out", "out", "-q", "--no-report")
    until(lambda: len(calls()) == 5 and len(list(stored.glob("*/*/[!.]*"))) == 4)
    worker = psutil.Process(int(calls()[0][1]))
    run.send_signal(ending)
    assert run.wait(30) != 0
    until(lambda: not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE)
    Path("log").unlink()
    Path("gate").touch()
    assert lab.run("gated.yaml", "--out", "out")[0] == 0
    assert [float(x) for x, _, _ in calls()] == [5, 6, 7, 8]
    assert Path("out/cases.csv").read_text() == table


def test_independent_stages_run_side_by_side(lab, write):
    """The first stage ends only when the second has written its log."""
    meeting = Path("meeting").absolute()
    write(f"""
        stages:
          waits: {{use: lab.square, with: {{x: 2, gate_at: 2, gate: {meeting}}}}}
          opens: {{use: lab.square, with: {{x: 3, log: {meeting}}}}}
          after: {{use: lab.square, with: {{x: sqrt($waits.area + $opens.area + 3 m^2)}}}}
    """)
    assert lab.run("flow.yaml", "--jobs", 2, "--out", "out")[0] == 0
    assert gl.load("out")["after.area"] == 16


def test_two_runs_share_the_cache_and_an_edit_to_a_plugin_is_never_served_from_it(lab, write):
    write("stages: {cases: {sweep: {use: lab.square, over: {x: {from: 20, to: 219, count: 200}}}}}")
    runs = [lab.start("gustloom", "run", "flow.yaml", "-q", "--no-report", "--out", out) for out in "ab"]
    assert [run.wait(90) for run in runs] == [0, 0]
    assert Path("a/cases.csv").read_text() == Path("b/cases.csv").read_text()
    assert "200 cases, 200 from the cache" in lab.run("flow.yaml")[1]
    for file, old, new, first in (("lab.py", "+ 0", "+ 0.5", 400.5), ("lab_constants.py", "1", "10", 4000.5)):
        (lab.folder / file).write_text((lab.folder / file).read_text().replace(old, new))
        assert lab.run("flow.yaml", "--out", "a")[0] == 0
        assert gl.load("a").series("cases.area").values[0] == first


def test_a_plugin_edited_under_a_running_program_leaves_no_old_result_under_the_new_key(lab, write):
    write("stages: {t: {use: lab.square, with: {x: 2}}}")
    program = """
        import pathlib, gustloom as gl, lab_constants
        pathlib.Path(lab_constants.__file__).write_text("FACTOR = 100")
        assert gl.run("flow.yaml", report=False)["t.area"] == 4
    """
    write(program, "program.py")
    assert lab.start("program").wait(60) == 0
    assert lab.run("flow.yaml", "--out", "out")[0] == 0
    assert gl.load("out")["t.area"] == 400


def test_a_worker_refuses_a_plugin_that_was_edited_during_the_run(lab, write):
    write("""
        stages:
          first: {use: lab.square, with: {x: 1}}
          waits: {use: lab.square, with: {x: 2, gate_at: 2, gate: gate, log: log}}
          cases: {sweep: {use: lab.square, over: {x: [3]}}}
    """)
    run = lab.start("gustloom", "run", "flow.yaml", "--out", "out", "-q", "--no-report")
    until(calls)
    (lab.folder / "lab_constants.py").write_text("FACTOR = 100")
    Path("gate").touch()
    assert run.wait(60) == 1
    assert "its copy of lab_constants differs" in gl.load("out").error


def test_a_class_of_the_program_goes_to_the_workers():
    class Where(gl.Task):
        n: int = gl.parameter()
        process: int = gl.output()

        def run(self):
            self.process = os.getpid()

    flow = {"stages": {"cases": {"sweep": {"use": Where, "over": {"n": [1, 2]}}}}}
    here, there = (gl.run(flow, report=False, jobs=jobs) for jobs in (1, 2))
    assert there.ok, there.error
    assert set(here.series("cases.process").values) == {os.getpid()}
    assert os.getpid() not in there.series("cases.process").values
