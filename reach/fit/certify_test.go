package fit

import (
	"context"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/pacstl/pacstl/internal/binomial"
	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach"
)

// discs returns unit discs about the origin of x and y, at times 0.1 and 0.3.
func discs(t *testing.T, data tube.Data) *reach.Tube {
	disc, err := convex.New(convex.Description{Kind: convex.Ball, Vector: []float64{0, 0}, Matrix: []float64{1}})
	if err != nil {
		t.Fatal(err)
	}
	data.Names, data.Times, data.Sets = []string{"x", "y"}, []float64{0.1, 0.3}, []convex.Set{disc, disc}
	sealed, err := tube.Seal(data)
	if err != nil {
		t.Fatal(err)
	}
	return (*reach.Tube)(sealed)
}

func near(got, want []float64) bool {
	return slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= 1e-8 })
}

func stepMisses(c Certificate) (misses []int) {
	for _, step := range c.Steps {
		misses = append(misses, step.Misses)
	}
	return misses
}

func TestATrajectoryCountsOnce(t *testing.T) {
	holdout := list(reach.Layout{Times: []float64{0.1, 0.3}, Dim: 2, Points: 2},
		[]float64{0, 0.5, 0, 0, 0, 0, 0.25, 0}, // inside
		[]float64{3, 4, 2, 0, 0, 2, 0, 3},      // outside four times
		[]float64{0, 0, 0, 0, 0, 0, 0, -1.5},   // by one corner, at the end
	)
	certified, c := mustCertify(t, discs(t, tube.Data{}), holdout, CertifyOptions{Beta: 0.1})
	want := reach.Guarantee{Epsilon: binomial.Epsilon(2, 3, 0.1), Beta: 0.1, Misses: 2, Samples: 3}
	data := content(certified)
	if c.Guarantee != want || *data.Guarantee != tube.Guarantee(want) || !slices.Equal(stepMisses(c), []int{1, 2}) || !slices.Equal(kinds(c.Warnings), []WarningKind{Useless}) {
		t.Errorf("got %+v", c)
	}
	if !near(data.Scores, []float64{0.5, 5, 1.5}) || data.Steps[0].Epsilon != binomial.Epsilon(1, 3, 0.1) {
		t.Errorf("scores %v, steps %v", data.Scores, data.Steps)
	}
}

func TestHoldoutIsMatchedByTimeAndName(t *testing.T) {
	tenth := 0.1
	layout := reach.Layout{Names: []string{"y", "fuel", "x"}, Times: []float64{0, tenth, 2 * tenth, 3 * tenth}, Dim: 3}
	holdout := list(layout, []float64{9, 9, 9, 0.3, math.NaN(), 0.4, 9, 9, 9, 0, 9, 0.2})
	if certified, _ := mustCertify(t, discs(t, tube.Data{}), holdout, CertifyOptions{}); !near(content(certified).Scores, []float64{0.5}) {
		t.Errorf("scores %v", content(certified).Scores)
	}
	for want, layout := range map[string]reach.Layout{
		"a step at time 0.3": {Times: []float64{0.1, 0.2}, Dim: 2},
		"has 2 variables":    {Times: []float64{0.1, 0.3}, Dim: 3},
		`the variable "y"`:   {Times: []float64{0.1, 0.3}, Dim: 2, Names: []string{"x", "z"}},
	} {
		_, _, err := Certify(t.Context(), discs(t, tube.Data{}), list(layout, make([]float64, 2*layout.Dim)), CertifyOptions{})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestTargetEpsilon(t *testing.T) {
	const samples, target = 1500, 0.0223 // allows 5 misses
	for shape := range Shape(len(shapes)) {
		fitted, holdout := mustFit(t, walks(200, 1), shape), walks(samples, 2)
		plain, _ := mustCertify(t, fitted, holdout, CertifyOptions{})
		scaled, c := mustCertify(t, fitted, holdout, CertifyOptions{Epsilon: target})
		sixth := slices.Sorted(slices.Values(content(plain).Scores))[samples-6]
		if c.Guarantee.Misses != 5 || c.Guarantee.Epsilon > target || c.Scale < sixth || c.Scale > sixth*(1+1e-8) || c.Warnings != nil {
			t.Errorf("%v: %+v; the sixth largest score is %v", shape, c, sixth)
		}
		rescaled := slices.Clone(content(plain).Scores)
		for i := range rescaled {
			rescaled[i] /= c.Scale
		}
		if !near(content(scaled).Scores, rescaled) {
			t.Errorf("%v: the stored scores are not rescaled", shape)
		}
		_, again := mustCertify(t, scaled, holdout, CertifyOptions{})
		if again.Guarantee.Misses != 5 || !slices.Equal(stepMisses(again), stepMisses(c)) ||
			len(again.Warnings) != 1 || !strings.Contains(again.Warnings[0].Message, "calibrated") {
			t.Errorf("%v, on the same holdout again: %+v", shape, again)
		}
		for _, step := range c.Steps {
			if step.Epsilon != binomial.Epsilon(step.Misses, samples, DefaultBeta/samples) {
				t.Errorf("%v: step %+v is not at β/M", shape, step)
			}
		}
		if _, fresh := mustCertify(t, scaled, walks(100, 3), CertifyOptions{}); fresh.Warnings != nil {
			t.Errorf("%v, on a fresh holdout: %v", shape, fresh.Warnings)
		}
	}
}

// Where scores tie, fewer than k lie outside, but ε is still that of k.
func TestTiesKeepTheChosenCount(t *testing.T) {
	for _, radius := range []float64{0, 0.5, 3} {
		holdout := list(reach.Layout{Times: []float64{0.1, 0.3}, Dim: 2}, slices.Repeat([][]float64{{radius, 0, 0, 0}}, 1500)...)
		_, c := mustCertify(t, discs(t, tube.Data{}), holdout, CertifyOptions{Epsilon: 0.0223})
		want := guarantee(5, 1500, DefaultBeta)
		if want.Repeats = 1499; c.Guarantee != want || !near([]float64{c.Scale}, []float64{radius}) || c.Steps[0].Misses != 0 {
			t.Errorf("radius %v: %+v", radius, c)
		}
	}
}

func TestFlatSets(t *testing.T) {
	tilted := func(count int, seed uint64, off float64) reach.Samples {
		return Simulate(reach.Layout{Times: []float64{0}, Dim: 4, Count: count}, seed, func(random *rand.Rand, x []float64) error {
			a, b := random.NormFloat64(), random.NormFloat64()
			copy(x, []float64{float64(float32(a)), float64(float32(b)), float64(float32(a/3 + b)), off})
			return nil
		})
	}
	fitted := mustFit(t, tilted(500, 1, 0), Ellipsoid)
	for _, target := range []float64{0.02, 0.5} {
		if _, c := mustCertify(t, fitted, tilted(3000, 2, 0), CertifyOptions{Epsilon: target}); c.Scale > 1.3 || c.Warnings != nil {
			t.Errorf("in the subspace: %+v", c)
		}
	}
	certified, c := mustCertify(t, fitted, tilted(3000, 2, 1e-9), CertifyOptions{})
	if c.Guarantee.Epsilon != 1 || !math.IsInf(content(certified).Scores[0], 1) || !slices.Equal(kinds(c.Warnings), []WarningKind{OffFlatSet, Useless}) {
		t.Errorf("off the subspace: %+v", c)
	}
	if _, _, err := Certify(t.Context(), fitted, tilted(3000, 2, 1e-9), CertifyOptions{Epsilon: 0.1}); err == nil || !strings.Contains(err.Error(), "off a flat set") {
		t.Errorf("an infinite scale: %v", err)
	}
}

func TestBadOptions(t *testing.T) {
	fitted := mustFit(t, walks(20, 1), Box)
	for want, options := range map[string]CertifyOptions{
		"needs at least 2062": {Epsilon: 0.01},
		"epsilon is 1;":       {Epsilon: 1},
		"epsilon is NaN":      {Epsilon: math.NaN()},
		"beta is -1":          {Beta: -1},
		"beta is 1;":          {Beta: 1},
	} {
		if _, _, err := Certify(t.Context(), fitted, walks(2061, 2), options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	for _, empty := range []*reach.Tube{nil, {}} {
		if _, _, err := Certify(t.Context(), empty, walks(5, 2), CertifyOptions{}); err == nil {
			t.Error("certified no tube")
		}
	}
}

func TestRepeatsAreReported(t *testing.T) {
	training := collect(t, walks(100, 1))
	fitted := mustFit(t, training, Ellipsoid)
	fresh := collect(t, walks(100, 2)).trajectories
	single := slices.Clone(training.trajectories[7])
	for i, x := range single {
		single[i] = float64(float32(x))
	}
	for want, extra := range map[string][]float64{"repeat training": single, "repeat other holdout": fresh[3]} {
		_, c := mustCertify(t, fitted, list(training.layout, append(slices.Clip(fresh), extra)...), CertifyOptions{})
		if len(c.Warnings) != 1 || !strings.HasPrefix(c.Warnings[0].Message, "1 of the 101 holdout trajectories "+want) {
			t.Errorf("got %v, want a warning with %q", c.Warnings, want)
		}
	}
}

func TestSamplesBackNoOtherClaim(t *testing.T) {
	original := discs(t, tube.Data{Deterministic: true, Continuous: true, End: 1})
	certified, c := mustCertify(t, original, list(reach.Layout{Times: []float64{0.1, 0.3}, Dim: 2}, make([]float64, 4)), CertifyOptions{})
	if data := content(certified); data.Deterministic || data.Continuous || !slices.Equal(kinds(c.Warnings), []WarningKind{ClaimDropped, ClaimDropped, Useless}) {
		t.Errorf("got %+v and %v", data, c.Warnings)
	}
	if !content(original).Deterministic || content(original).Guarantee != nil {
		t.Error("the original changed")
	}
}

func TestCertifyStreams(t *testing.T) {
	const steps = 2000 // 16 kB a trajectory, 48 MB in all
	layout := reach.Layout{Dim: 1, Count: 3000}
	for i := range steps {
		layout.Times = append(layout.Times, float64(i))
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	holdout := Simulate(layout, 1, func(random *rand.Rand, x []float64) error { x[0] = random.Float64(); return nil })
	fitted := mustFit(t, list(layout, make([]float64, steps), slices.Repeat([]float64{1}, steps)), Box)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	mustCertify(t, fitted, holdout, CertifyOptions{Epsilon: 0.1})
	runtime.ReadMemStats(&after)
	if used := after.TotalAlloc - before.TotalAlloc; used > 16<<20 {
		t.Errorf("allocated %d MB", used>>20)
	}
}

func TestDirect(t *testing.T) {
	// The robustness of "always x ≥ 0", for any set of points.
	lowest := func(_ context.Context, trajectory *reach.Tube) (lower, upper float64, err error) {
		data := content(trajectory)
		if data.Sets == nil {
			return slices.Min(data.Columns[0]), slices.Min(data.Columns[0]), nil
		}
		lower, upper = math.Inf(1), math.Inf(1)
		for _, set := range data.Sets {
			x := set.Linear([]int{0}, []float64{1})
			lower, upper = min(lower, set.Center()[0]+x.Lo), min(upper, set.Center()[0]+x.Hi)
		}
		return lower, upper, nil
	}
	layout := reach.Layout{Times: []float64{0, 1}, Dim: 2}
	training := list(layout, []float64{1, 9, 5, 9}, []float64{4, 0, 3, 0})
	holdout := list(layout, []float64{3, 0, 3, 0}, []float64{9, 0, 0.5, 0}, []float64{4, 0, 4, 0}, []float64{1, 9, 5, 9})
	r, err := Direct(t.Context(), training, holdout, lowest, DirectOptions{})
	want := guarantee(2, 4, DefaultBeta)
	if want.Repeats = 1; err != nil || r.Lower != 1 || r.Upper != 3 || r.Guarantee != want || !slices.Equal(kinds(r.Warnings), []WarningKind{NotIndependent}) {
		t.Errorf("got %+v, %v", r, err)
	}

	layout.Dim, layout.Points = 1, 2
	r, err = Direct(t.Context(), list(layout, []float64{1, 4, 2, 6}), list(layout, []float64{2, 3, 2, 9}, []float64{2, 5, 2, 9}), lowest, DirectOptions{})
	if err != nil || !near([]float64{r.Lower, r.Upper}, []float64{1, 4}) || r.Guarantee.Misses != 1 {
		t.Errorf("with two points a step: %+v, %v", r, err)
	}

	undefined := func(context.Context, *reach.Tube) (float64, float64, error) { return math.NaN(), math.NaN(), nil }
	if _, err := Direct(t.Context(), training, holdout, undefined, DirectOptions{}); err == nil {
		t.Error("a robustness of NaN was accepted")
	}
}

func TestCertifyWarnsOfStepsThatItDoesNotRead(t *testing.T) {
	for want, times := range map[string][]float64{"": {0.1, 0.3, 0.4}, "1 of the": {0.1, 0.2, 0.3}, "2 of the": {-1, 0, 0.1, 0.3}} {
		holdout := list(reach.Layout{Names: []string{"x", "y"}, Dim: 2, Times: times}, make([]float64, 2*len(times)))
		_, c := mustCertify(t, discs(t, tube.Data{}), holdout, CertifyOptions{Beta: 0.9})
		if i := slices.Index(kinds(c.Warnings), UnreadSteps); (i < 0) != (want == "") || i >= 0 && !strings.Contains(c.Warnings[i].Message, want) {
			t.Errorf("the times %v give %v", times, c.Warnings)
		}
	}
}

func TestTrainingRunsAreKnownWithTheirAnglesAsLogged(t *testing.T) {
	layout := reach.Layout{Names: []string{"x", "psi"}, Dim: 2, Times: []float64{0, 1}}
	var logged, unwrapped [][]float64
	for _, x := range []float64{0.1, 0.2, 0.3} {
		psi := x - 3
		logged, unwrapped = append(logged, []float64{x, 3, x, psi}), append(unwrapped, []float64{x, 3, x, psi + 2*math.Pi})
	}
	holdout := list(layout, logged...)
	layout.Preparation.Angles = []string{"psi"}
	if _, c := mustCertify(t, mustFit(t, list(layout, unwrapped...), Box), holdout, CertifyOptions{}); c.Guarantee.Repeats != 3 {
		t.Errorf("%d of 3 training runs were noticed", c.Guarantee.Repeats)
	}
}
