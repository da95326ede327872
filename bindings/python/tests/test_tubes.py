import numpy as np
import pacstl
import pytest

XY = {"names": ["x", "y"], "dt": 0.5}
pytestmark = pytest.mark.filterwarnings("ignore:.*modes:pacstl.Warning")


def test_a_box_is_the_trainings_range_and_shift_adds_to_its_risk(walks):
    tube = pacstl.fit(walks[:300], holdout=walks[300:], shape="box", **XY)
    lower, upper = tube.bounds()
    assert np.allclose(lower, walks[:300].min(axis=0)) and np.allclose(upper, walks[:300].max(axis=0))
    assert (tube.names, tube.modes, tube.times[-1]) == (("x", "y"), 1, 5.5)
    spec = pacstl.compile("param limit = 0\nspec s = G (x <= limit)")
    result = spec.check(tube, params={"limit": 50}, shift="tv=0.02")
    assert result.lower == pytest.approx(50 - upper[:, 0].max())
    assert result.guarantee.epsilon == pytest.approx(tube.guarantee.epsilon + 0.02)


def test_an_observation_places_a_given_tube(walks):
    tube, spec = pacstl.fit(walks, given=0.5, **XY), pacstl.compile("G[1, 1] (x >= 0)")
    with pytest.raises(pacstl.Error, match="observ"):
        spec.check(tube)
    high, low = (spec.check(tube, observed=[[0, 0], [x, 0]]) for x in (2, -2))
    assert high.lower - low.lower == pytest.approx(4, abs=0.5) and high.probability is None
    assert spec.check(tube, observed={"t": [0, 0.5], "x": [0, 2], "y": [0, 0]}).lower == high.lower


def test_a_plan_is_the_cheapest_that_is_true(walks):
    tube = pacstl.fit(walks, shape="box", **XY)
    spec = pacstl.compile("param limit = 0\nspec s = G (x <= limit)")
    plan = spec.plan(tube, {"limit": (0, 100)}, minimize="limit")
    assert plan and plan.cost == plan.params["limit"] == pytest.approx(tube.bounds()[1][:, 0].max(), abs=1e-2)
    assert not spec.plan(tube, {"limit": (0, 1)})

    spec = pacstl.compile("input u\nspec s = G (u >= x)")
    plan = spec.plan(tube, {"u": (-30, 30)})
    assert plan and plan.inputs["u"].shape == plan.times.shape == (12,)
    assert spec.check(tube, inputs=plan.inputs).lower == plan.lower


def test_a_monitor_equals_the_series(walks):
    spec = pacstl.compile("G[0, 1] (x >= 0) or O[0, 2] (y >= 1)")
    series = spec.series(walks[0], **XY)
    for monitor, step in ((spec.monitor(["x", "y"]), list), (spec.monitor(), lambda s: {"y": s[1], "x": s[0]})):
        updates = [u for t, s in zip(series.times, walks[0]) for u in monitor.push(t, step(s))] + monitor.close()
        final = [u[:4] for u in updates if u.final]
        assert final == list(zip(series.times, series.lower, series.upper, series.verdict))


def test_a_fit_for_a_spec_ignores_gaps_in_other_signals(walks):
    walks[3, 4, 1] = np.nan
    assert pacstl.fit(walks, for_spec=pacstl.compile("G (x <= 20)"), **XY).names == ("x",)


@pytest.mark.filterwarnings("ignore:.*unwrapped:pacstl.Warning")
def test_an_observation_is_prepared_as_the_training_was(walks):
    turning = walks / 10 + [3, 0] + np.arange(12)[:, None] * [0.3, 0]
    turning[:, :, 0] = (turning[:, :, 0] + np.pi) % (2 * np.pi) - np.pi
    tube = pacstl.fit(turning, given=0.5, resample=0.5, interpolate="linear", angles=["x"], **XY)
    spec = pacstl.compile("G[0.5, 0.5] (x >= 0)")
    crossing = {"t": [0, 0.4, 0.6], "x": [3, 3.1, 3.3 - 2 * np.pi], "y": [0, 0, 0]}
    assert spec.check(tube, observed=crossing).lower == pytest.approx(3.2)
