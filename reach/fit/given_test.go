package fit

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/pacstl/pacstl/reach"
)

// drifts returns runs whose first step is uniform on [0, 1]. The second is 20
// times that, plus noise that is uniform on [0, 1].
func drifts(count int, seed uint64) reach.Samples {
	return Simulate(reach.Layout{Names: []string{"x"}, Times: []float64{0, 1}, Count: count}, seed, func(random *rand.Rand, x []float64) error {
		x[0] = random.Float64()
		x[1] = 20*x[0] + random.Float64()
		return nil
	})
}

// predicted returns the range of the second step, given the first.
func predicted(t testing.TB, given *reach.Tube, first float64) (lower, upper float64) {
	t.Helper()
	seen, _ := reach.NewTrace([]string{"x"}, []float64{0}, []float64{first})
	placed, err := given.Observe(seen)
	if err != nil {
		t.Fatal(err)
	}
	least, most := rangeOf(t, placed, 0)
	if least[0] != first || most[0] != first {
		t.Fatalf("the observed step of %v reaches from %v to %v", first, least[0], most[0])
	}
	return least[1], most[1]
}

func TestAGivenTubesGuaranteeFailsNoMoreOftenThanBeta(t *testing.T) {
	const trials, beta, observations = 500, 0.2, 40
	const allowed = trials*beta + 27 // three standard deviations of the count
	for _, target := range []float64{0, 0.15} {
		failures := 0.0
		for trial := range uint64(trials) {
			b := mustBuild(t, drifts(15, 2*trial), BuildOptions{Given: new(0.0), Holdout: drifts(100, 2*trial+1), Beta: beta, Epsilon: target})
			inside := 0.0
			for i := range observations {
				first := (float64(i) + 0.5) / observations
				lower, upper := predicted(t, b.Tube, first)
				inside += max(min(upper, 20*first+1)-max(lower, 20*first), 0) / observations
			}
			if 1-inside > b.Certificate.Guarantee.Epsilon {
				failures++
			}
		}
		if t.Logf("target %v: %v of %d trials fail", target, failures, trials); failures > allowed || failures < trials*beta/2 {
			t.Errorf("target %v: %v failures, where β allows about %v", target, failures, trials*beta)
		}
	}
}

func TestAGivenTubeKeepsOnlyTheNoise(t *testing.T) {
	for _, shape := range []Shape{Ellipsoid, Box, Ball, Zonotope} {
		given := mustBuild(t, drifts(2000, 1), BuildOptions{Given: new(0.5), Shape: &shape}).Tube
		for _, first := range []float64{0, 0.3, 1} {
			if lower, upper := predicted(t, given, first); math.Abs(lower-20*first) > 0.1 || math.Abs(upper-20*first-1) > 0.1 {
				t.Errorf("%v: given %v, the next step is from %v to %v", shape, first, lower, upper)
			}
		}
	}
}

// An observation that says nothing must not widen the tube, however many values it has.
func TestNoiseIsNotLearnt(t *testing.T) {
	layout := reach.Layout{Dim: 1, Count: 100}
	for step := range 41 {
		layout.Times = append(layout.Times, float64(step))
	}
	noise := Simulate(layout, 1, func(random *rand.Rand, x []float64) error {
		for i := range x {
			x[i] = random.NormFloat64()
		}
		return nil
	})
	given, _, err := Tube(t.Context(), noise, Options{Given: new(39.0)})
	if err != nil {
		t.Fatal(err)
	}
	gains := content(given).Given.Gains
	if last := gains[len(gains)-40:]; max(slices.Max(last), -slices.Min(last)) > 0.1 {
		t.Errorf("the last step is predicted from noise, with the gains %.2f", last)
	}
}

func TestGivenNeedsAStepOnEitherSide(t *testing.T) {
	for _, until := range []float64{-1, 1, math.NaN(), math.Inf(1)} {
		_, _, err := Tube(t.Context(), drifts(10, 1), Options{Given: &until})
		if e, ok := errors.AsType[*reach.OptionError](err); !ok || e.Option != "Given" {
			t.Errorf("given %v: %v", until, err)
		}
	}
}
