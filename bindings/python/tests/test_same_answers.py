"""Go, C and Python give one answer."""

import os
import pickle
import re
from pathlib import Path

import numpy as np
import pacstl
import pytest
from conftest import SPECS, command_json, run

QUADROTOR = SPECS / "quadrotor.stl"
XY = {"names": ["x", "y"], "dt": 0.5}


@pytest.fixture
def given(tmp_path):
    pacstl.fit(SPECS / "obstacle_runs.npz", given=0).save(tmp_path / "given.bin")
    return tmp_path / "given.bin"


def agreed_result(tube, given):
    result = pacstl.load_spec(QUADROTOR).check(pacstl.load(tube))
    numbers = [result.lower, result.upper, result.t_lower, result.t_upper, result.guarantee.epsilon]
    go = command_json("check", QUADROTOR, "--tube", tube)["specs"][0]
    assert numbers == [go["lower"], go["upper"], go["t_lower"], go["t_upper"], go["guarantee"]["epsilon"]]
    assert result.probability == pacstl.Probability(**go["probability"])
    c = run("api", QUADROTOR, tube, given)
    assert (c.returncode, c.stderr) == (0, "")
    assert [float(word) for word in c.stdout.split()] == [1, *numbers]
    assert result and result.verdict == go["verdict"] == "true"
    assert f"{result}\n" == run("pacstl", "check", QUADROTOR, "--tube", tube).stdout
    return numbers


def test_our_quadrotor(given):
    assert agreed_result(SPECS / "quadrotor.tube.bin", given)[0] > 0


@pytest.mark.skipif("PACSTL_REFERENCE" not in os.environ, reason="needs the authors' tube")
def test_the_papers_result(given):
    got = agreed_result(Path(os.environ["PACSTL_REFERENCE"], "quadrotor-tube.json"), given)
    assert got == pytest.approx([0.0350137245, 0.1305229402, 2.75, 2.5, 0.0912], abs=1e-10)


def test_the_vessels_tick_in_c():
    spec, tube = pacstl.load_spec(SPECS / "vessel.stl"), pacstl.load(SPECS / "vessel.tube.bin")
    results = {d: spec.check(tube, inputs={
        "ego_x": d - 0.187 * tube.times, "ego_y": 0.5, "ego_psi": np.pi, "ego_vx": -0.187, "ego_vy": 0,
    }) for d in (20, 15, 10, 5)}
    assert run("vessel", SPECS / "vessel.stl", SPECS / "vessel.tube.bin").stdout == "".join(
        f"{d:2} m: {r.verdict} [{r.lower:.4f}, {r.upper:.4f}]\n" for d, r in results.items())
    assert (results[20].verdict, results[5].verdict) == ("false", "true")


def test_runs_print_as_the_command_does(walks, tmp_path):
    np.save(tmp_path / "runs.npy", walks)
    result = pacstl.compile("G (x <= 8)").check_runs(walks, **XY, beta=0.01)
    command = run("pacstl", "check", "-e", "G (x <= 8)", "--samples", tmp_path / "runs.npy",
                  "--names", "x,y", "--dt", 0.5, "--beta", 0.01)
    without_commands = [line for line in command.stdout.splitlines() if "pacstl check" not in line]
    assert str(result).splitlines() == without_commands


@pytest.mark.filterwarnings("ignore::pacstl.Warning")
@pytest.mark.parametrize("keywords, flags", [
    ({}, []),
    ({"shape": "covariance", "epsilon": 0.2, "seed": 3}, ["--shape", "covariance", "--epsilon", 0.2, "--seed", 3]),
    ({"modes": 2, "shape": "box"}, ["--modes", 2, "--shape", "box"]),
    ({"modes": "auto", "beta": 0.01}, ["--modes", "auto", "--beta", 0.01]),
    ({"given": 1.0, "split": 0.4}, ["--given", 1, "--split", 0.4]),
    ({"for_spec": "G (x + y <= 20)"}, ["--for", "G (x + y <= 20)"]),
])
def test_fit_writes_the_commands_tube(walks, tmp_path, keywords, flags):
    np.save(tmp_path / "runs.npy", walks)
    command = run("pacstl", "fit", tmp_path / "runs.npy", "--names", "x,y", "--dt", 0.5, "-o", tmp_path / "go", *flags)
    assert command.returncode == 0, command.stderr
    if "for_spec" in keywords:
        keywords = {"for_spec": pacstl.compile(keywords["for_spec"])}
    pacstl.fit(walks, **XY, **keywords).save(tmp_path / "python")
    assert (tmp_path / "python").read_bytes() == (tmp_path / "go").read_bytes()


def test_specs_tubes_and_results_can_be_saved_and_pickled(tmp_path):
    spec, tube = pacstl.load_spec(QUADROTOR), pacstl.load(SPECS / "quadrotor.tube.bin")
    spec.save(tmp_path / "spec.stlc")
    tube.save(tmp_path / "tube.json")
    want = spec.check(tube)
    spec, tube, result = pickle.loads(pickle.dumps((spec, tube, want)))
    loaded = pacstl.load_spec(tmp_path / "spec.stlc").check(pacstl.load(tmp_path / "tube.json"))
    assert str(want) == str(result) == str(spec.check(tube)) == str(loaded)


def test_the_guides_examples(capsys):
    guide = (SPECS.parent / "docs/guides/python-and-c.md").read_text()
    for example in re.findall(r"(?ms)^```python\n(.*?)^```", guide):
        exec(example, {})
    printed = capsys.readouterr().out
    assert "1000 true, 0 false" in printed
    assert printed.endswith("0.1 fails at step 30\n0.5 fails at step 30\n")
