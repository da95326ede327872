package runs

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime"
)

const (
	worstRuns = 5

	// More runs than these make a plot no clearer. Long ones are kept only up to
	// exampleSteps of either kind.
	trueExamples, otherExamples = 60, 20
	exampleSteps                = 1 << 18
)

// A tally is one spec's report while the runs come in.
type tally struct {
	Report
	warnings warnings
	short    int // undefined runs at which the spec looked past the end

	examples [2]struct{ runs, steps int } // the room left for true runs, and for others
}

func newTally(spec string) *tally {
	t := &tally{Report: Report{Spec: spec, Lower: math.Inf(1), Upper: math.Inf(-1)}}
	t.examples[0].runs, t.examples[1].runs = trueExamples, otherExamples
	t.examples[0].steps, t.examples[1].steps = exampleSteps, exampleSteps
	return t
}

// add takes in the result of the run with the given number.
func (t *tally) add(run reach.Run, number int, r *runtime.Result) {
	room := &t.examples[1]
	switch r.Verdict {
	case runtime.True:
		t.True, room = t.True+1, &t.examples[0]
	case runtime.False:
		t.False++
	default:
		if t.Undefined++; r.Short {
			t.short++
		}
	}
	t.Lower, t.Upper = min(t.Lower, r.Lower), max(t.Upper, r.Upper)
	t.Robustness = append(t.Robustness, r.Lower)

	place := len(t.Worst)
	for place > 0 && worse(r.Point, t.Worst[place-1].Point) {
		place--
	}
	if place < worstRuns {
		t.Worst = slices.Insert(t.Worst[:min(len(t.Worst), worstRuns-1)], place, Run{labelOf(run, number), run.Trace, *r})
	}
	if room.runs > 0 && room.steps > 0 {
		room.runs, room.steps = room.runs-1, room.steps-run.Trace.Len()
		t.Examples = append(t.Examples, Run{labelOf(run, number), run.Trace, *r})
	}
}

// worse orders runs. A run that is known to fail comes before one that only may,
// and false runs go by the bound that shows it.
func worse(a, b runtime.Point) bool {
	rank := [...]int{runtime.False: 0, runtime.Undefined: 1, runtime.True: 2}
	switch {
	case a.Verdict != b.Verdict:
		return rank[a.Verdict] < rank[b.Verdict]
	case a.Verdict == runtime.False || a.Lower == b.Lower:
		return a.Upper < b.Upper
	}
	return a.Lower < b.Lower
}

// finish works out the probabilities, and returns the report.
func (t *tally) finish(b bounds, repeats int, o Options) *Report {
	r, n, level := &t.Report, len(t.Robustness), o.Probability
	switch n {
	case r.True:
		r.Verdict = runtime.True
	case r.False:
		r.Verdict = runtime.False
	}
	r.Counted, r.Sequential, r.Shift, r.Repeats = b.interval(r.True, r.False, n), b.sequential, b.shift, repeats
	if r.Probability = r.Counted; repeats > 0 {
		r.Probability.Lower, r.Probability.Upper = 0, 1
		t.warnings.add(runtime.Warning{Topic: "repeats", Err: repeated(repeats, n)}, "")
	}
	if r.Level, r.Outcome = level, r.Verdict; level > 0 {
		if r.Outcome = r.Probability.Reaches(level); r.Outcome == runtime.Undefined && repeats == 0 {
			r.Needed = b.needed(r.True, r.False, n, level)
		}
	}

	// Fewer than a share of new runs reach the (k+1)-th least robustness only if at
	// most k of these fell below the true quantile: the binomial tail once more.
	slices.Sort(r.Robustness)
	percents := []int{50, 90, 99}
	for _, percent := range percents {
		share := float64(percent) / 100
		q := Quantile{Share: share, Observed: r.Robustness[int64(n)*int64(100-percent)/100], Assured: math.Inf(-1)}
		if k := b.mostMisses(n, share, b.beta/float64(len(percents))); k >= 0 && repeats == 0 {
			q.Assured = r.Robustness[k]
		}
		r.Quantiles = append(r.Quantiles, q)
	}
	if r.Warnings = t.warnings; r.Outcome == runtime.Undefined {
		r.Advice = t.advice(o.Explain)
	}
	return r
}

func (t *tally) advice(explained bool) (advice []error) {
	if t.short > 0 {
		advice = append(advice, option.Errorf("the spec looks past the end of %d undefined runs; %v ignores that part", t.short, option.Named("Clip")))
	}
	if t.Level == 0 && t.True > 0 && t.False > 0 && t.Probability.Lower >= 0.01 {
		// As many nines as the runs support, and else whole hundredths.
		level := math.Floor(100*t.Probability.Lower) / 100
		for nines := 3; nines < 9 && 1-math.Pow10(-nines) <= t.Probability.Lower; nines++ {
			level = 1 - math.Pow10(-nines)
		}
		advice = append(advice, option.Errorf("if a few runs may fail, say how likely the spec must be, as with %v", option.Set("Probability", strconv.FormatFloat(level, 'g', 8, 64))))
	}
	if !explained && t.short < len(t.Robustness)-t.True {
		advice = append(advice, option.Errorf("%v shows what goes wrong in run %s", option.Named("Explain"), t.Worst[0].Label))
	}
	return advice
}

// warnings keeps the first warning on each topic.
type warnings []runtime.Warning

// add keeps w if it is new. If it is about a spec, where says on which run.
func (list *warnings) add(w runtime.Warning, where string) {
	if slices.ContainsFunc(*list, func(old runtime.Warning) bool { return old.Spec == w.Spec && old.Topic == w.Topic }) {
		return
	}
	if w.Spec != "" && where != "" {
		w.Err = fmt.Errorf("on %s, %w", where, w.Err)
	}
	*list = append(*list, w)
}

// aboutCenter warns if the spec that e evaluates reads the centre of a tube.
func (list *warnings) aboutCenter(spec string, e *runtime.Evaluator) {
	if slices.ContainsFunc(e.Atoms(), func(a runtime.Atom) bool { return a.Centered }) {
		list.add(runtime.Warning{Spec: spec, Topic: "center", Err: errors.New("with no tube, center(…) is each trajectory's own value, so this is not the spec that a tube is checked against")}, "")
	}
}
