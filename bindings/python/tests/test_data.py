"""Every form of data gives the robustness that NumPy works out."""

import numpy as np
import pacstl
import pandas as pd
import pytest

SPEC = "G[0, 2] (x - y <= 4)"
NAMES = ["x", "y"]
TIMES = 0.5 * np.arange(12)


def robustness(run):
    return (4 - (run[:5, 0] - run[:5, 1])).min()


def signals(run):
    return {"t": TIMES[:len(run)], "x": run[:, 0], "y": run[:, 1]}


def ragged(walks):
    return [run[:5 + i % 7] for i, run in enumerate(walks)]


TRACES = {
    "array": lambda run: (run, {"names": NAMES, "dt": 0.5}),
    "array with times": lambda run: (run, {"names": NAMES, "times": TIMES}),
    "lists": lambda run: (run.tolist(), {"names": NAMES, "dt": 0.5}),
    "big-endian": lambda run: (run.astype(">f8"), {"names": NAMES, "dt": 0.5}),
    "dictionary": lambda run: (signals(run), {}),
    "frame": lambda run: (pd.DataFrame(signals(run)).assign(note='a "b",\nc'), {}),
    "frame with a time index": lambda run: (pd.DataFrame(signals(run)).set_index("t"), {}),
    "frame with dates": lambda run: (
        pd.DataFrame(run, columns=NAMES, index=pd.date_range("2026-01-01", periods=12, freq="500ms")), {}),
    "records": lambda run: (pd.DataFrame(signals(run)).to_records(index=False), {}),
}

RUNS = {
    "array": lambda w: (w, {"names": NAMES, "dt": 0.5}),
    "array with times": lambda w: (w, {"names": NAMES, "times": TIMES}),
    "strided": lambda w: (np.asfortranarray(w), {"names": NAMES, "dt": 0.5}),
    "other axes": lambda w: (w.transpose(1, 2, 0), {"names": NAMES, "dt": 0.5, "axes": "time,state,run"}),
    "list": lambda w: (list(w), {"names": NAMES, "dt": 0.5}),
    "ragged": lambda w: (ragged(w), {"names": NAMES, "dt": 0.5}),
    "ragged with times": lambda w: (ragged(w), {"names": NAMES, "times": [TIMES[:len(r)] for r in ragged(w)]}),
    "generator of dictionaries": lambda w: (map(signals, ragged(w)), {}),
    "frames": lambda w: ([pd.DataFrame(signals(r)) for r in ragged(w)], {}),
    "signals": lambda w: ({"t": TIMES, "x": w[:, :, 0], "y": w[:, :, 1]}, {}),
    "ragged signals": lambda w: ({n: [r[:, j] for r in ragged(w)] for j, n in enumerate(NAMES)}, {"dt": 0.5}),
    "long frame": lambda w: (pd.concat(pd.DataFrame(signals(r)).assign(run=f"r{i}") for i, r in enumerate(w)), {}),
}


@pytest.mark.parametrize("form", TRACES)
def test_a_trace(walks, form):
    data, options = TRACES[form](walks[0])
    result = pacstl.compile(SPEC).check(data, **options)
    assert result.lower == result.upper == robustness(walks[0])
    assert result.probability is None


@pytest.mark.parametrize("form", RUNS)
def test_runs(walks, form):
    data, options = RUNS[form](walks[:60])
    result = pacstl.compile(SPEC).check_runs(data, **options)
    want = np.array([robustness(run) for run in walks[:60]])
    assert result.robustness.tolist() == sorted(want)
    assert (result.true, result.false, result.undefined) == ((want >= 0).sum(), (want < 0).sum(), 0)
    assert result.worst[0].lstrip("r") == str(want.argmin())
    assert not result and result.probability.lower < (want >= 0).mean() < result.probability.upper


def test_a_gate_decides_whether_runs_are_truthy(walks):
    spec = pacstl.compile("G (x0 <= 8)")
    outcomes = [spec.check_runs(walks, dt=1, probability=p) for p in (0.5, 0.98, 0.99999)]
    assert [(r.outcome, bool(r)) for r in outcomes] == [("true", True), ("undefined", False), ("false", False)]


def test_a_series_is_arrays(walks):
    series = pacstl.compile("F[0, 0.5] (x >= 0)").series(signals(walks[0]), end="clip")
    x = walks[0, :, 0]
    want = np.maximum(x, np.append(x[1:], -np.inf))
    assert (series.times == TIMES).all() and (series.lower == want).all() and (series.upper == want).all()
    assert series.verdict.tolist() == ["true" if r >= 0 else "false" for r in want]


def test_gaps_are_refused_or_held():
    spec, trace = pacstl.compile("G (x >= 0)"), {"t": [0, 1, 2], "x": [2, np.nan, 3]}
    with pytest.raises(pacstl.Error, match="--gaps hold"):
        spec.check(trace)
    assert spec.check(trace, gaps="hold").lower == 2


@pytest.mark.parametrize("reading, lower", [({"gaps": "hold"}, -1), ({"resample": 1, "interpolate": "linear"}, -1.5)])
def test_inputs_have_values_between_their_rows_if_asked(reading, lower):
    spec, trace = pacstl.compile("input u\nspec s = G (x <= u)"), {"t": [0, 1, 2], "x": [1, 5, 1]}
    result = spec.check(trace, inputs={"t": [0, 2], "u": [4, 3]}, **reading)
    assert result.lower == result.upper == lower
