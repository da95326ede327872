package runs_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	goruntime "runtime"
	"slices"
	"strings"
	"testing"

	"github.com/pacstl/pacstl/compile"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/fit"
	"github.com/pacstl/pacstl/runtime"
	"github.com/pacstl/pacstl/runtime/runs"
)

func program(t testing.TB, text string) *runtime.Program {
	t.Helper()
	p, err := compile.Source("test", text)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// run returns a run whose signal x has the given values, one a second.
func run(x ...float64) reach.Run {
	times := make([]float64, len(x))
	for i := range times {
		times[i] = float64(i)
	}
	trace, err := reach.NewTrace([]string{"x"}, times, x)
	if err != nil {
		panic(err)
	}
	return reach.Run{Trace: trace}
}

// uniform returns n runs of one step, with x from 0 to 1.
func uniform(random *rand.Rand, n int) (list reach.RunList) {
	for range n {
		list = append(list, run(random.Float64()))
	}
	return list
}

func check(t testing.TB, text string, source reach.Runs, o runs.Options) *runs.Report {
	t.Helper()
	reports, err := runs.Check(t.Context(), program(t, text), source, o)
	if err != nil {
		t.Fatal(err)
	}
	return reports[0]
}

// live gives up to limit runs from next, as a pipe would.
type live struct {
	next        func(i int) reach.Run
	limit, read int
}

func (*live) Live() bool { return true }

func (l *live) Each(_ context.Context, _ []string, visit func(reach.Run) error) error {
	for l.read < l.limit {
		r := l.next(l.read)
		l.read++
		r.Unfinished = l.read == l.limit
		if err := visit(r); err != nil {
			return fmt.Errorf("pipe: %w", err)
		}
	}
	return nil
}

func pipe(list ...reach.Run) *live {
	return &live{next: func(i int) reach.Run { return list[i] }, limit: len(list)}
}

func TestCheckAgreesWithCountingByHand(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var list reach.RunList
	var least []float64
	for range 5000 {
		x := make([]float64, 1+random.IntN(60))
		for i := range x {
			x[i] = 2.5 + random.NormFloat64()
		}
		list, least = append(list, run(x...)), append(least, slices.Min(x))
	}
	r := check(t, "G (x >= 0)", list, runs.Options{Explain: true})
	sorted := slices.Sorted(slices.Values(least))
	failing, _ := slices.BinarySearch(sorted, 0)
	if r.False != failing || r.True != 5000-failing || r.Verdict != runtime.Undefined || !slices.Equal(r.Robustness, sorted) || r.Lower != sorted[0] || r.Upper != sorted[4999] {
		t.Errorf("%d true and %d false, %v in [%v, %v]; want %d false", r.True, r.False, r.Verdict, r.Lower, r.Upper, failing)
	}
	for i, w := range r.Worst {
		if want := fmt.Sprint(slices.Index(least, sorted[i])); w.Label != want || w.Lower != sorted[i] {
			t.Errorf("worst %d is run %s with %v; want %s with %v", i, w.Label, w.Lower, want, sorted[i])
		}
	}
	if len(r.Worst) != 5 || len(r.Examples) != 80 || r.Explanation.Lower != sorted[0] {
		t.Errorf("%d worst, %d examples, and an explanation of %v", len(r.Worst), len(r.Examples), r.Explanation.Lower)
	}
	for i, below := range []int{2500, 500, 50} {
		if q := r.Quantiles[i]; q.Observed != sorted[below] || !(q.Assured < q.Observed) || math.IsInf(q.Assured, 0) {
			t.Errorf("%+v; want %v observed, and a little less assured", q, sorted[below])
		}
	}

	defer goruntime.GOMAXPROCS(goruntime.GOMAXPROCS(7))
	if again := check(t, "G (x >= 0)", list, runs.Options{Explain: true}); !reflect.DeepEqual(r, again) {
		t.Error("the report depends on the number of cores")
	}
}

func TestUndefinedRunsCountAgainstBothBounds(t *testing.T) {
	list := reach.RunList{run(1, 2, 3), run(4), run(-1), run(5, 6, 7)}
	r := check(t, "G[0, 2] (x >= 0)", list, runs.Options{Beta: 0.5})
	// The roots of P(at least 2 of 4) = 0.25, and of p⁴ = 0.75.
	if p := r.Probability; r.True != 2 || r.Undefined != 1 || math.Abs(p.Lower-0.2430221) > 1e-6 || math.Abs(p.Upper-math.Pow(0.75, 0.25)) > 1e-9 {
		t.Errorf("%d true, %d undefined, %+v", r.True, r.Undefined, p)
	}
	if r.Worst[0].Label != "2" || r.Worst[1].Label != "1" {
		t.Errorf("the worst are %s and %s; want the false run and then the undefined one", r.Worst[0].Label, r.Worst[1].Label)
	}
	if e, ok := errors.AsType[*reach.OptionError](r.Advice[0]); !ok || e.Option != "Clip" {
		t.Errorf("the advice is %v", r.Advice)
	}
}

// wrongAtMost fails if a count of wrong claims is more than three standard
// deviations above what beta allows, or so low that the test shows nothing.
func wrongAtMost(t *testing.T, what string, wrong, trials int, beta float64) {
	t.Helper()
	mean := beta * float64(trials)
	if float64(wrong) > mean+3*math.Sqrt(mean*(1-beta)) || wrong == 0 {
		t.Errorf("%s: wrong in %d of %d trials at β = %v", what, wrong, trials, beta)
	}
}

func TestClaimsHoldAtTheirConfidence(t *testing.T) {
	const trials, beta = 400, 0.2
	p, random := program(t, "param least = 0.1\nx >= least"), rand.New(rand.NewPCG(2, 2))
	var interval, quantiles, stopping, solved int
	overstates := func(r *runs.Report) bool {
		return slices.ContainsFunc(r.Quantiles, func(q runs.Quantile) bool { return q.Assured+0.1 > 1-q.Share })
	}
	count := func(wrong *int, is bool) {
		if is {
			*wrong++
		}
	}
	for range trials {
		list := uniform(random, 300)
		reports, err := runs.Check(t.Context(), p, list, runs.Options{Beta: beta})
		if err != nil {
			t.Fatal(err)
		}
		count(&interval, reports[0].Probability.Lower > 0.9 || reports[0].Probability.Upper < 0.9)
		count(&quantiles, overstates(reports[0]))

		// The level is the truth, so that any answer at all is a wrong one.
		o := runs.Options{Beta: beta, Probability: 0.9}
		if reports, err = runs.Check(t.Context(), p, pipe(list...), o); err != nil {
			t.Fatal(err)
		}
		count(&stopping, reports[0].Outcome != runtime.Undefined || overstates(reports[0]))

		s, _, err := runs.Solve(t.Context(), p, list[:60], "least", 0, 1, o)
		if err != nil {
			t.Fatal(err)
		}
		count(&solved, s.Value > 0.1)
	}
	wrongAtMost(t, "interval", interval, trials, beta)
	wrongAtMost(t, "quantiles", quantiles, trials, beta)
	wrongAtMost(t, "stopping rule", stopping, trials, beta)
	wrongAtMost(t, "solve", solved, trials, beta/2)
}

func TestLiveRunsStopWhenSettled(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for _, c := range []struct {
		spec    string
		shift   runtime.Shift
		outcome runtime.Verdict
		most    int // twice what a fixed test takes
	}{
		{"x >= 0", runtime.Shift{}, runtime.True, 2 * 2131},
		{"x >= 0", runtime.Shift{TV: 0.005}, runtime.True, 2 * 4273},
		{"x >= 2", runtime.Shift{}, runtime.False, 2 * 5},
		{"x >= 0.2", runtime.Shift{}, runtime.False, 2 * 55},
		{"spec a = x >= 2\nspec b = x >= 0.01", runtime.Shift{}, runtime.False, 2 * 5},
	} {
		source := &live{next: func(int) reach.Run { return run(random.Float64()) }, limit: 1e6}
		r := check(t, c.spec, source, runs.Options{Probability: 0.99, Options: runtime.Options{Shift: c.shift}})
		if r.Outcome != c.outcome || !r.Sequential || source.read > c.most || r.True+r.False != source.read {
			t.Errorf("%+v: %v after %d runs", c, r.Outcome, source.read)
		}
	}
}

func TestNeededRunsSettleTheLevel(t *testing.T) {
	random, o := rand.New(rand.NewPCG(4, 4)), runs.Options{Probability: 0.999}
	r := check(t, "x >= 0", uniform(random, 100), o)
	if r.Outcome != runtime.Undefined || r.Needed < 21406 || r.Needed > 21700 {
		t.Fatalf("%v, and %v runs are needed; want 21406", r.Outcome, r.Needed)
	}
	if r = check(t, "x >= 0", uniform(random, int(r.Needed)), o); r.Outcome != runtime.True || r.Needed != 0 {
		t.Errorf("that many give %v", r.Outcome)
	}
	if r = check(t, "x >= 0", reach.RunList{run(1), run(-1)}, runs.Options{Probability: 0.5}); !math.IsInf(r.Needed, 1) {
		t.Errorf("%v runs are said to settle a level that is their own rate", r.Needed)
	}
}

func TestShiftWeakensEveryClaim(t *testing.T) {
	list := uniform(rand.New(rand.NewPCG(5, 5)), 4000)
	plain := check(t, "x >= 0.2", list, runs.Options{})
	r := check(t, "x >= 0.2", list, runs.Options{Options: runtime.Options{Shift: runtime.Shift{TV: 0.02}}})
	if p, q := plain.Probability, r.Probability; math.Abs(p.Lower-0.02-q.Lower) > 1e-12 || math.Abs(p.Upper+0.02-q.Upper) > 1e-12 {
		t.Errorf("%+v became %+v", p, q)
	}
	if r.Quantiles[1].Assured >= plain.Quantiles[1].Assured || !math.IsInf(r.Quantiles[2].Assured, -1) {
		t.Errorf("%+v became %+v", plain.Quantiles, r.Quantiles)
	}
}

func TestUnfinishedRunIsNotTakenForWhole(t *testing.T) {
	clip := runs.Options{Options: runtime.Options{Clip: true}, Explain: true}
	for _, c := range []struct {
		spec string
		last reach.Run
		want [3]int
	}{
		{"G (x >= 0)", run(5, 6, 7), [3]int{2, 0, 0}},
		{"G[0, 2] (x >= 0)", run(5, 6), [3]int{1, 0, 1}},
		{"G (x >= 0)", run(5, -6), [3]int{1, 1, 0}},
		{"G[0, 1] (x >= 0)", run(5, 6), [3]int{2, 0, 0}},
		{"G[0, 2*dt] (x >= 0)", run(5), [3]int{1, 0, 1}},
	} {
		r := check(t, c.spec, pipe(run(1, 2, 3), c.last), clip)
		if got := [3]int{r.True, r.False, r.Undefined}; got != c.want || len(r.Warnings) != c.want[2] {
			t.Errorf("%s: true, false and undefined are %v, with warnings %v; want %v", c.spec, got, r.Warnings, c.want)
		}
	}
}

// twoSignals is samples of one step, of a flag and of a number.
type twoSignals [][]float64

func (s twoSignals) Layout() reach.Layout {
	return reach.Layout{Names: []string{"on", "x"}, Times: []float64{0}, Dim: 2, Points: 1, Count: len(s)}
}

func (s twoSignals) Each(_ context.Context, visit func([]float64) error) error {
	for _, trajectory := range s {
		if err := visit(trajectory); err != nil {
			return err
		}
	}
	return nil
}

func TestCopiesVoidTheClaim(t *testing.T) {
	o := runs.Options{Beta: 0.5, Probability: 0.1}
	if r := check(t, "on >= 1", reach.RunsOf(twoSignals{{1, 1}, {1, 2}, {1, 3}}), o); r.Repeats != 0 || r.Outcome != runtime.True {
		t.Errorf("runs that agree only in what the spec reads give %d repeats", r.Repeats)
	}
	r := check(t, "on >= 1", reach.RunsOf(twoSignals{{1, 1}, {1, 2}, {1, 1}}), o)
	if p := r.Probability; r.Repeats != 1 || p.Lower != 0 || p.Upper != 1 || r.Outcome != runtime.Undefined || r.Counted.Lower < 0.5 || len(r.Warnings) != 1 {
		t.Errorf("%d repeats, %+v, %v, %v", r.Repeats, p, r.Outcome, r.Warnings)
	}
	source := &live{next: func(int) reach.Run { return run(1) }, limit: 1e6}
	if r := check(t, "x >= 0", source, runs.Options{Probability: 0.9}); r.Outcome != runtime.Undefined || source.read != 2 {
		t.Errorf("a simulator with one seed gives %v after %d runs", r.Outcome, source.read)
	}
}

func TestCopiesThatDifferOnlyInAnUnreadSignalBringAWarning(t *testing.T) {
	for warns, x := range map[bool][]float64{true: {0.31, 0.27, 0.93, 0.45}, false: {1, 2, 3, 2}} {
		layout := reach.Layout{Names: []string{"x", "wall"}, Times: []float64{0, 1, 2, 3}, Count: 20}
		samples := fit.Simulate(layout, 1, func(random *rand.Rand, trajectory []float64) error {
			for step := range x {
				trajectory[2*step], trajectory[2*step+1] = x[step], random.Float64()
			}
			return nil
		})
		if r := check(t, "G (x >= 0)", reach.RunsOf(samples), runs.Options{}); r.Repeats != 0 || (len(r.Warnings) == 1 && r.Warnings[0].Topic == "alike") != warns {
			t.Errorf("x = %v gives %d repeats and %v", x, r.Repeats, r.Warnings)
		}
	}
}

func TestFirstRowsOfRunsThatTakeTurnsSettleNothing(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	for _, spec := range []string{"G (x >= 0)", "F (x >= 2)"} {
		source := &live{next: func(int) reach.Run { return run(random.Float64()) }, limit: 1e6}
		if _, err := runs.Check(t.Context(), program(t, spec), source, runs.Options{Probability: 0.9}); err == nil || !strings.Contains(err.Error(), "only one step") {
			t.Errorf("%s: %v", spec, err)
		}
	}
}

func TestCenterOfARunBringsAWarning(t *testing.T) {
	r := check(t, "x <= center(x)", uniform(rand.New(rand.NewPCG(5, 5)), 10), runs.Options{})
	if len(r.Warnings) != 1 || r.Warnings[0].Topic != "center" {
		t.Errorf("the warnings are %v", r.Warnings)
	}
}

func TestSamplesKeepTheirUnitAndPreparationAsRuns(t *testing.T) {
	for spec, c := range map[string]struct {
		layout reach.Layout
		want   runtime.Verdict
	}{
		"G[0, 1s] (x >= 0)": {reach.Layout{Times: []float64{0, 500, 1000}, TimeUnit: "ms"}, runtime.False},
		"G (x >= -5)":       {reach.Layout{Times: []float64{0, 1, 2}, Preparation: reach.Preparation{Cut: true}}, runtime.Undefined},
	} {
		c.layout.Names, c.layout.Count = []string{"x"}, 20
		samples := fit.Simulate(c.layout, 1, func(random *rand.Rand, x []float64) error {
			x[0], x[1], x[2] = random.Float64(), 1, -1
			return nil
		})
		if r := check(t, spec, reach.RunsOf(samples), runs.Options{}); r.Verdict != c.want {
			t.Errorf("%s is %v; want %v", spec, r.Verdict, c.want)
		}
	}
}

func TestSolveFindsAnOrderStatistic(t *testing.T) {
	list := uniform(rand.New(rand.NewPCG(6, 6)), 1000)
	x := check(t, "x >= 0", list, runs.Options{}).Robustness
	// At β = 0.05, 81 misses of 1000 prove 0.9, and 82 do not.
	o := runs.Options{Beta: 0.05, Probability: 0.9}
	for spec, want := range map[string]float64{"x >= c": x[81], "x <= c": x[999-81]} {
		s, r, err := runs.Solve(t.Context(), program(t, "param c = 3\n"+spec), list, "c", math.Inf(-1), math.Inf(1), o)
		if err != nil || math.Abs(s.Value-want) > 1e-12 || s.Above != (spec == "x <= c") || r.False != 81 || r.Probability.Lower < 0.9 {
			t.Errorf("%s: %+v, %v; want %v", spec, s, err, want)
		} else if cause := r.Worst[0].LowerCause; cause.Atom != spec {
			t.Errorf("%s: the worst run's cause is %+v", spec, cause)
		}
	}
	for spec, want := range map[string]error{"abs(x - c) <= 1": runtime.ErrNotMonotone, "x >= 0.5 and c >= 0": runtime.ErrNoValue} {
		if _, _, err := runs.Solve(t.Context(), program(t, "param c = 3\n"+spec), list, "c", -5, 5, o); !errors.Is(err, want) {
			t.Errorf("%s: %v; want %v", spec, err, want)
		}
	}
	if _, _, err := runs.Solve(t.Context(), program(t, "param c = 3\nx >= c"), list[:20], "c", 0, 1, o); err == nil || !strings.Contains(err.Error(), "about 36 runs") {
		t.Errorf("with too few runs: %v", err)
	}
}

func TestDirectTellsTheSidesOfZeroApart(t *testing.T) {
	training, holdout := twoSignals{{0, 1}, {0, 3}}, twoSignals{{0, 2}, {1, 1}}
	spans, err := runs.Direct(t.Context(), program(t, "x >= 1\nx > 1\nx >= 1 and x != 2\nx < 1"), training, runs.DirectOptions{Options: runs.Options{Beta: 0.25}, Holdout: holdout})
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range []struct {
		verdict      runtime.Verdict
		misses       int
		lower, upper float64
	}{{runtime.True, 0, 0.5, 1}, {runtime.Undefined, 0, 0, 1}, {runtime.True, 1, 1 - math.Sqrt(0.75), 1}, {runtime.False, 0, 0, 0.5}} {
		s := spans[i]
		if s.Verdict != want.verdict || s.Guarantee.Misses != want.misses || math.Abs(s.Probability.Lower-want.lower)+math.Abs(s.Probability.Upper-want.upper) > 1e-9 {
			t.Errorf("%+v; want %+v", s, want)
		}
	}
}

func TestErrors(t *testing.T) {
	p, one := program(t, "x >= 0"), reach.RunList{run(1)}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := runs.Check(cancelled, p, one, runs.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
	for want, c := range map[string]struct {
		p      *runtime.Program
		source reach.Runs
		o      runs.Options
	}{
		"program is nil":         {nil, one, runs.Options{}},
		"there is no spec":       {new(runtime.Program), one, runs.Options{}},
		"there are no runs":      {p, nil, runs.Options{}},
		"no runs":                {p, reach.RunList{}, runs.Options{}},
		"samples are nil":        {p, reach.RunsOf(nil), runs.Options{}},
		"run 1: it has no steps": {p, reach.RunList{run(1), {}}, runs.Options{}},
		"Beta is NaN":            {p, one, runs.Options{Beta: math.NaN()}},
		"Probability is 1":       {p, one, runs.Options{Probability: 1}},
		`no variable "y"`:        {program(t, "y >= 0"), one, runs.Options{}},
	} {
		if _, err := runs.Check(t.Context(), c.p, c.source, c.o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v; want %q", err, want)
		}
	}
}
