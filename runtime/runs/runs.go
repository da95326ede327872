// Package runs says how likely a spec is to hold, by judging sampled runs one by
// one. Nothing is fitted, so every run counts, and each is judged on its own
// clock and to its own end.
//
// The runs must be independent draws from one distribution, and the spec and its
// params must be chosen before they are seen. [Solve] is the valid way to choose
// a param from them. A tube's guarantee, in contrast, covers all specs at once.
//
// [Check] reads the runs as a stream, judges them on all cores, and keeps a few
// numbers for each. Its results do not depend on the number of cores.
package runs

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/fit"
	"github.com/pacstl/pacstl/runtime"
)

// Options say what to find out. The zero Options judges every spec.
type Options struct {
	// Options says how to evaluate each run. Its Shift weakens every probability.
	runtime.Options

	// Specs names the specs to judge. If it is empty, that is Spec, or else all.
	Specs []string

	// Beta is one minus the confidence of each spec's claim. 0 means 1e-9.
	Beta float64

	// Probability, unless it is 0, is the least that the specs should have. Live
	// runs are then read only until one spec falls short of it, or all reach it.
	Probability float64

	// Explain asks for an explanation of each spec's worst run.
	Explain bool

	// Progress, if not nil, is told how many runs have been judged, and what share
	// of all that is, or 0 if that is unknown. Calls come one at a time.
	Progress func(runs int, done float64)
}

// Report is what the runs say of one spec.
type Report struct {
	Spec string

	// Verdict is True or False if every run's is, and otherwise Undefined. Every
	// run's robustness lies from Lower to Upper.
	Verdict      runtime.Verdict
	Lower, Upper float64

	// True, False and Undefined count the runs by their verdicts.
	True, False, Undefined int

	// Probability bounds the chance that a new run satisfies the spec, under
	// Shift. An undefined run counts against both bounds. It is the Clopper–Pearson
	// interval, or if Sequential one that is valid whenever the reading stops.
	Probability runtime.Probability
	Sequential  bool
	Shift       runtime.Shift

	// Repeats counts the runs that copy an earlier one. Any makes Probability
	// [0, 1]. Counted is what it is otherwise, and holds if the system really draws
	// the very same run now and then.
	Repeats int
	Counted runtime.Probability

	// Level is Options.Probability, and Outcome says whether Probability reaches
	// it. With no level, Outcome is Verdict.
	Level   float64
	Outcome runtime.Verdict

	// Needed estimates how many runs in all would settle an open level, if they
	// went on as these did. It is +Inf if a billion would not, and otherwise 0.
	Needed float64

	// Quantiles are for the shares 0.5, 0.9 and 0.99. Robustness has each run's
	// lower bound, in rising order.
	Quantiles  []Quantile
	Robustness []float64

	// Worst has up to five runs with the least robustness, the worst first.
	// Examples has the first few dozen that are true, and that are not, for plots.
	Worst, Examples []Run

	Explanation *runtime.Explanation // of Worst[0], if it was asked for
	Preparation reach.Preparation    // what was done to the runs as they were read
	Warnings    []runtime.Warning

	// Advice says what to try if Outcome is Undefined. Each is a *reach.OptionError.
	Advice []error
}

// Run is one run and its result.
type Run struct {
	Label string
	Trace *reach.Tube
	runtime.Result
}

// Quantile is the robustness that a share of runs reach.
type Quantile struct {
	Share float64

	// Observed is what that share of these runs reach. A new run reaches Assured
	// with at least that probability; it is −Inf if the runs are too few to tell.
	// A report's Assured all hold together, with confidence 1 − β.
	Observed, Assured float64
}

// Check judges the specs on every run, and returns a report for each.
func Check(ctx context.Context, p *runtime.Program, runs reach.Runs, o Options) ([]*Report, error) {
	ctx = cmp.Or(ctx, context.Background())
	o, err := o.complete(p)
	if err != nil {
		return nil, err
	}
	if runs == nil {
		return nil, errNoRuns
	}
	c, err := newCounter(p, o, runs.Live())
	if err != nil {
		return nil, err
	}
	if err := c.read(ctx, runs); err != nil {
		return nil, err
	}
	repeats, err := confirmCopies(ctx, runs, c.repeats)
	if err != nil {
		return nil, err
	}
	reports := make([]*Report, len(o.Specs))
	for i := range reports {
		r := c.finish(i, repeats)
		e, err := o.evaluator(p, r.Spec)
		if err == nil {
			err = c.findCauses(ctx, e, r)
		}
		if err != nil {
			return nil, err
		}
		worst := r.Worst[0]
		if o.readsFirstStepOnly(e, worst.Trace.Len()) {
			r.Warnings = append(r.Warnings, runtime.Warning{Spec: r.Spec, Topic: "first step", Err: errFirstStepOnly})
		}
		if reports[i] = r; !o.Explain {
			continue
		}
		if worst.Trace == c.unfinished {
			e = c.open.evaluators[i]
		}
		// An unfinished run may be too short to evaluate at all.
		if r.Explanation, err = e.Explain(ctx, worst.Trace); err != nil && worst.Trace != c.unfinished {
			return nil, inRun(worst.Label, err)
		}
	}
	return reports, nil
}

var errNoRuns = errors.New("there are no runs")

var errFirstStepOnly = errors.New("this is about each run's first step only; G (…) would cover every step")

// readsFirstStepOnly reports whether e, on runs of so many steps, has likely lost its G.
func (o Options) readsFirstStepOnly(e *runtime.Evaluator, steps int) bool {
	behind, ahead := e.Horizon(1)
	return behind == 0 && ahead == 0 && steps > 1 && o.At == nil && len(e.Atoms()) > 0
}

// complete checks o, and fills in Beta and Specs.
func (o Options) complete(p *runtime.Program) (Options, error) {
	switch o.Beta = cmp.Or(o.Beta, fit.DefaultBeta); {
	case p == nil:
		return o, errors.New("the program is nil")
	case !(o.Beta > 0 && o.Beta < 1):
		return o, option.Errorf("%v is %v; it must be above 0 and below 1", option.Named("Beta"), o.Beta)
	case !(o.Probability >= 0 && o.Probability < 1):
		return o, option.Errorf("%v is %v; it must be above 0 and below 1, since no number of runs proves certainty", option.Named("Probability"), o.Probability)
	case o.Observed != nil:
		return o, option.Errorf("%v places a tube's sets, and runs have none", option.Named("Observed"))
	}
	if len(o.Specs) == 0 {
		if o.Specs = p.Specs(); o.Spec != "" || len(o.Specs) == 0 {
			o.Specs = []string{o.Spec} // with none, its evaluator has the error
		}
	}
	return o, nil
}

func (o Options) evaluator(p *runtime.Program, spec string) (*runtime.Evaluator, error) {
	o.Spec = spec
	return p.NewEvaluator(o.Options)
}

// signals returns what the specs may read from a run.
func (o Options) signals(p *runtime.Program) []string {
	states, inputs := p.Signals(o.Specs...)
	given := o.Inputs.Names()
	return append(states, slices.DeleteFunc(inputs, func(name string) bool { return slices.Contains(given, name) })...)
}

// inRun names the run in an error. One with a place in the spec keeps its type.
func inRun(label string, err error) error {
	if errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	if e, ok := err.(*runtime.Error); ok {
		named := *e
		named.Message = fmt.Sprintf("run %s: %s", label, e.Message)
		return &named
	}
	return fmt.Errorf("run %s: %w", label, err)
}
