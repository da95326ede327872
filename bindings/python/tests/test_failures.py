"""Errors, warnings, Ctrl-C, threads and forks."""

import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pacstl
import pytest
from conftest import SPECS, run

ODD = [None, True, -1, 0, 1e400, float("nan"), 10**30, 1j, "", "\0", "\udc80", b"x", [], [[]], [None], [[1], [1, 2]],
       {}, {1: 2}, {"x": "a"}, {"x": []}, object(), np.zeros((0, 2)), np.zeros((2, 2, 2, 2)), np.array(["a"])]


def test_errors_have_the_commands_message(tmp_path):
    (tmp_path / "bad.stl").write_text("spec s = G (x >= )")
    (tmp_path / "bad.csv").write_text("t,x\n1,1\n0,2\n")
    for call, arguments in (
        (lambda: pacstl.load_spec(tmp_path / "bad.stl"), ["compile", tmp_path / "bad.stl", "-o", tmp_path / "out"]),
        (lambda: pacstl.load(tmp_path / "bad.csv"), ["info", tmp_path / "bad.csv"]),
        (lambda: pacstl.load(tmp_path / "none"), ["info", tmp_path / "none"]),
    ):
        with pytest.raises(pacstl.Error) as caught:
            call()
        assert run("pacstl", *arguments).stderr.removeprefix("pacstl: ") == f"{caught.value}\n"


def test_a_tube_is_not_runs():
    with pytest.raises(pacstl.Error, match="goes to check"):
        pacstl.load_spec(SPECS / "quadrotor.stl").check_runs(pacstl.load(SPECS / "quadrotor.tube.bin"))


@pytest.mark.filterwarnings("ignore::pacstl.Warning")
@pytest.mark.parametrize("odd", ODD, ids=map(str, range(len(ODD))))
def test_any_argument_works_or_raises_error(walks, odd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    spec, runs = pacstl.compile("param p = 1\nspec s = G (x0 <= p)"), walks[:40]
    tube = pacstl.fit(runs, dt=1)
    calls = [pacstl.compile, pacstl.load, pacstl.load_spec, pacstl.fit, spec.check, spec.series, spec.check_runs,
             spec.monitor, spec.save, tube.save, lambda x: spec.plan(tube, x), lambda x: spec.plan(tube, {"p": x}),
             lambda x: spec.monitor(["x0"]).push(x, 1), lambda x: spec.monitor(["x0"]).push(0, x),
             lambda x: spec.monitor().push(0, x), lambda x: spec.check(tube, params={"p": x})]
    reading = "names dt times time_column time_unit axes columns first_steps gaps resample angles "
    for function, data, keywords in (
        (spec.check, [tube], "explain spec params inputs observed at end tight shift tolerance budget"),
        (spec.check, [runs[0]], reading),
        (spec.check_runs, [runs], reading + "beta probability inputs"),
        (pacstl.fit, [runs], reading + "holdout shape modes for_spec given epsilon beta split seed"),
        (spec.plan, [tube, {"p": (0, 1)}], "minimize start seed evaluations params"),
        (spec.monitor, [["x0"]], "spec params dt end from_start"),
    ):
        calls += [lambda x, f=function, d=data, k=k: f(*d, **{"dt": 1, k: x}) for k in keywords.split()]
    refused = 0
    for call in calls:
        try:
            call(odd)
        except pacstl.Error as e:
            assert "internal error" not in str(e) and "json:" not in str(e)
            refused += 1
    assert refused


def test_warnings_point_at_the_caller(walks):
    with pytest.warns(pacstl.Warning, match="repeat") as caught:
        result = pacstl.compile("G (x0 <= 99)").check_runs(np.concatenate([walks, walks]), dt=1)
    assert caught[0].filename == __file__
    assert (result.probability.lower, result.probability.upper) == (0, 1)


def test_ctrl_c_interrupts_work_that_would_never_end(tmp_path):
    os.mkfifo(tmp_path / "runs.csv")
    spec = pacstl.compile("G (x >= 0)")

    def press_once_it_reads():
        with open(tmp_path / "runs.csv", "w"):
            os.kill(os.getpid(), signal.SIGINT)
            interrupted.wait()

    interrupted = threading.Event()
    threading.Thread(target=press_once_it_reads, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        spec.check_runs(tmp_path / "runs.csv")
    interrupted.set()
    assert spec.check({"t": [0], "x": [1]})


def test_threads_share_a_spec_and_a_tube():
    spec, tube = pacstl.load_spec(SPECS / "quadrotor.stl"), pacstl.load(SPECS / "quadrotor.tube.bin")
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(lambda _: spec.check(tube).lower, range(2000))) == {spec.check(tube).lower}


def test_a_forked_child_gets_an_error():
    spec = pacstl.compile("x >= 0")
    if (child := os.fork()) == 0:
        try:
            spec.check({"t": [0], "x": [1]})
        except pacstl.Error as e:
            os._exit("spawn" not in str(e))
        finally:
            os._exit(1)
    assert os.waitpid(child, 0)[1] == 0
