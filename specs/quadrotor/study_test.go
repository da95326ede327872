package quadrotor

import (
	"context"
	"flag"
	"math"
	"slices"
	"testing"

	"github.com/pacstl/pacstl/compile"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files"
	"github.com/pacstl/pacstl/reach/fit"
	"github.com/pacstl/pacstl/runtime"
	"github.com/pacstl/pacstl/specs"
)

var flights = flag.Int("flights", 3000, "fresh flights for TestFreshFlights; docs/design/studies.md uses 150000")

func evaluator(t *testing.T) *runtime.Evaluator {
	t.Helper()
	program, err := compile.Source("quadrotor.stl", specs.Quadrotor)
	if err != nil {
		t.Fatal(err)
	}
	ev, err := program.NewEvaluator(runtime.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return ev
}

func evaluate(t *testing.T, ev *runtime.Evaluator, tube *reach.Tube) runtime.Result {
	t.Helper()
	result, err := ev.Eval(t.Context(), tube)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func shippedTube(t *testing.T) *reach.Tube {
	t.Helper()
	tube, err := files.DecodeTube("quadrotor.tube.bin", []byte(specs.QuadrotorTube), files.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return tube
}

// The shipped tube is what the commands in quadrotor.stl make, but for rounding.
func TestShippedTubeIsUpToDate(t *testing.T) {
	tube, _, err := fit.Tube(t.Context(), Samples(1500, 1), fit.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if tube, _, err = fit.Certify(t.Context(), tube, Samples(1500, 2), fit.CertifyOptions{}); err != nil {
		t.Fatal(err)
	}
	ev := evaluator(t)
	got, want := evaluate(t, ev, shippedTube(t)), evaluate(t, ev, tube)
	if got.Verdict != runtime.True || math.Abs(got.Lower-want.Lower)+math.Abs(got.Upper-want.Upper) > 1e-4 || got.Guarantee.Misses != want.Guarantee.Misses {
		t.Errorf("the shipped tube gives %+v, and a new one %+v", got, want)
	}
}

// A flight inside the tube must have its robustness inside the interval, and
// few may leave the tube.
func TestFreshFlights(t *testing.T) {
	ev, tube, fresh := evaluator(t), shippedTube(t), Samples(*flights, 3)
	bounds, layout := evaluate(t, ev, tube), fresh.Layout()
	var outside, violating, sameLower, sameUpper int
	least, most := math.Inf(1), math.Inf(-1)
	err := fresh.Each(t.Context(), func(flight []float64) error {
		columns := slices.Collect(slices.Chunk(make([]float64, len(flight)), steps))
		for i, x := range flight {
			columns[i%layout.Dim][i/layout.Dim] = x
		}
		trace, err := reach.NewTrace(layout.Names, layout.Times, columns...)
		if err != nil {
			return err
		}
		r := evaluate(t, ev, trace)
		least, most = min(least, r.Lower), max(most, r.Upper)
		if r.Lower < bounds.Lower || r.Upper > bounds.Upper {
			if outside++; contains(t, tube, flight) {
				t.Errorf("a flight inside the tube has robustness %v", r.Lower)
			}
		}
		if r.Verdict != runtime.True {
			violating++
		}
		switch r.LowerCause.Step {
		case bounds.LowerCause.Step:
			sameLower++
		case bounds.UpperCause.Step:
			sameUpper++
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	_, c, err := fit.Certify(t.Context(), tube, fresh, fit.CertifyOptions{})
	if err != nil {
		t.Fatal(err)
	}
	t.Logf("of %d flights, %d leave the tube, %d have a robustness outside [%.4f, %.4f], and %d violate the spec",
		*flights, c.Guarantee.Misses, outside, bounds.Lower, bounds.Upper, violating)
	t.Logf("their robustness spans [%.4f, %.4f], and arises at %v s in %d and at %v s in %d",
		least, most, bounds.LowerCause.Time, sameLower, bounds.UpperCause.Time, sameUpper)
	if float64(c.Guarantee.Misses) > bounds.Guarantee.Epsilon*float64(*flights) {
		t.Errorf("more flights leave the tube than its ε of %v allows", bounds.Guarantee.Epsilon)
	}
}

func contains(t *testing.T, tube *reach.Tube, flight []float64) bool {
	for i := range tube.Len() {
		step, err := tube.Step(i)
		if err != nil {
			t.Fatal(err)
		}
		if inside, err := step.Set.Contains(flight[i*tube.Dim():][:tube.Dim()]); err != nil {
			t.Fatal(err)
		} else if !inside {
			return false
		}
	}
	return true
}

func TestReferenceDirect(t *testing.T) {
	training, holdout, ev := referenceSamples(t, "quadrotor-train.npy"), referenceSamples(t, "quadrotor-holdout.npy"), evaluator(t)
	r, err := fit.Direct(t.Context(), training, holdout, func(ctx context.Context, flight *reach.Tube) (float64, float64, error) {
		result, err := ev.Eval(ctx, flight)
		return result.Lower, result.Upper, err
	}, fit.DirectOptions{})
	if err != nil || math.Abs(r.Lower-0.0557023) > 5e-8 || math.Abs(r.Upper-0.1132303) > 5e-8 ||
		r.Guarantee.Misses != 6 || math.Abs(r.Guarantee.Epsilon-0.0236223) > 5e-8 {
		t.Errorf("got %+v, %v", r, err)
	}
}
