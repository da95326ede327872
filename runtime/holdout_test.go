package runtime_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/pacstl/pacstl/compile"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/fit"
	"github.com/pacstl/pacstl/runtime"
	"github.com/pacstl/pacstl/runtime/tailor"
)

// forkingRuns simulates runs that go left or right in x, with a valve y that
// saturates at 0.1 and 0.7, and a gear z. So many values lie exactly on a threshold.
func forkingRuns(count int, seed uint64) reach.Samples {
	layout := reach.Layout{Names: []string{"x", "y", "z"}, Times: []float64{0, 0.1, 0.2, 0.3}, Dim: 3, Points: 1, Count: count}
	return fit.Simulate(layout, seed, func(r *rand.Rand, run []float64) error {
		x, side := 0.3*r.NormFloat64(), float64(2*r.IntN(2)-1)
		for state := range slices.Chunk(run, 3) {
			state[0], state[1], state[2] = x, min(max(0.4+0.3*r.NormFloat64(), 0.1), 0.7), max(side, 0)
			x += side + 0.1*r.NormFloat64()
		}
		return nil
	})
}

// Every probability on a tube rests on one count: the holdout runs that a claim
// leaves out. So no more runs than that may contradict the claim, whatever the
// tube's kind and the spec.
func TestNoMoreHoldoutRunsContradictAClaimThanItCounts(t *testing.T) {
	comparisons := []string{"y > 0.1", "y >= 0.1", "y < 0.7", "y <= 0.7", "y + 0.2 > 0.3", "z == 1", "z > 0", "z >= 0", "z <= 1", "x >= 0", "x < 2.2",
		"abs(x) <= 3.4", "abs(x) >= 0.4", "x^2 + y^2 <= 9", "x*z >= -0.5", "abs(diff(x)) <= 1.3", "integral(y) <= 0.21", "y - initial(y) <= 0.6",
		"z", "abs(rate(y)) <= 6", "rate(y) < 6", "y - 0.7*z <= 0.7", "3*y > 0.3", "y/7 <= 0.1", "y[t - dt] >= y", "y[t + dt] <= 0.7", "x <= 11*t + 1", "sqrt(x + 0.5) <= 2"}
	decided := 0
	cases(t, 60, func(r *rand.Rand) {
		shape := must(fit.ParseShape([]string{"ellipsoid", "box", "box", "ball", "zonotope", "covariance"}[r.IntN(6)]))
		o := fit.BuildOptions{Shape: &shape, Modes: 1 + r.IntN(3), Beta: 0.01, Epsilon: 0.3 * float64(r.IntN(2)), Holdout: forkingRuns(50, r.Uint64())}
		if r.IntN(3) == 0 {
			o.Given = new(0.1 * float64(r.IntN(2)))
		}
		var specs [6]string
		for i := range specs {
			specs[i] = randomFormula(r, r.IntN(3), allOps, func() *atom { return &atom{text: comparisons[r.IntN(len(comparisons))]} }).String()
		}
		if r.IntN(2) == 0 {
			specs[0] = "G[0, 0.2] (y > 0.4 -> (" + specs[0] + ") or y > 0.3)" // which takes a condition
		}
		training, holdout, fittedFor := forkingRuns(100, r.Uint64()), o.Holdout, ""
		var built fit.Built
		var err error
		if r.IntN(2) == 0 {
			built, err = fit.Build(t.Context(), training, o)
		} else {
			if r.IntN(3) > 0 { // the specs choose the sets too
				o.Shape, o.Modes, o.Given = nil, 0, nil
			}
			fittedFor = specs[0] + ";\n" + specs[1] + ";\nx + y >= z - 9" // which keeps every signal
			built, _, err = tailor.Build(t.Context(), must(compile.Source("for", fittedFor)), training, tailor.Options{Build: o})
		}
		if err != nil {
			t.Fatalf("%+v for %q: %v", o, fittedFor, err)
		}
		tube := built.Tube
		if r.IntN(4) == 0 {
			tube = must(tube.Scale(1 + r.Float64()))
		}
		for _, f := range specs {
			options := runtime.Options{Clip: r.IntN(2) == 0, Tight: r.IntN(3) == 0, Budget: 20}
			report, outside, differing := againstRuns(t, f, options, tube, holdout)
			about := fmt.Sprintf("%s with %+v on %v, %+v for %q", f, options, built.Report.Shape, o, fittedFor)
			if outside > report.Guarantee.Misses {
				t.Errorf("%s: %d runs are outside the interval, and the guarantee counts %d", about, outside, report.Guarantee.Misses)
			}
			if best := report.Best; best != nil {
				if decided++; differing[best.Verdict] > best.Misses {
					t.Errorf("%s: %d runs lack the verdict of %+v", about, differing[best.Verdict], best)
				}
			}
			if p := report.Probability; p != nil && (p.Lower > 1-float64(differing[runtime.True])/50 || p.Upper < float64(differing[runtime.False])/50) {
				t.Errorf("%s: %+v excludes the holdout's own shares %v", about, p, differing)
			}
		}
	})
	if decided < 60 {
		t.Errorf("only %d specs had a best claim", decided)
	}
}

// againstRuns checks a spec on a tube, and counts the runs whose own result is outside
// the tube's, and by verdict those that lack it. A given tube observes each run in turn.
func againstRuns(t *testing.T, spec string, o runtime.Options, tube *reach.Tube, runs reach.Samples) (report *runtime.Report, outside int, differing [3]int) {
	onTube, onRun := evaluator(t, spec, o), evaluator(t, spec, o)
	err := reach.RunsOf(runs).Each(context.Background(), nil, func(run reach.Run) (err error) {
		if tube.Given() > 0 {
			onTube.UseObserved(run.Trace)
		}
		if report == nil || tube.Given() > 0 {
			if report, err = onTube.Check(t.Context(), tube, runtime.Request{Probability: 1e-300, Explain: true}); err != nil {
				return err
			}
		}
		own, err := onRun.Eval(t.Context(), run.Trace)
		if own.Lower < report.Lower-rounding || own.Upper > report.Upper+rounding || report.Verdict != runtime.Undefined && own.Verdict != report.Verdict {
			outside++
		}
		for verdict := range differing {
			if own.Verdict != runtime.Verdict(verdict) {
				differing[verdict]++
			}
		}
		return err
	})
	if err != nil {
		t.Fatalf("%s: %v", spec, err)
	}
	return report, outside, differing
}
