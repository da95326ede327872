package runtime

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/binomial"
	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/option"
)

// advise adds to an open report what may settle it. It tries the options that
// are cheap to try, and names those only if they work.
func (e *Evaluator) advise(ctx context.Context, r *Report, request Request) error {
	add := func(format string, args ...any) { r.Advice = append(r.Advice, option.Errorf(format, args...)) }
	refit := true // another tube might settle it
	sampled := r.Guaranteed || len(e.data.Scores) > 0
	switch {
	case r.Verdict != Undefined && (r.Level == 0 || r.Probability == nil || !sampled):
		return nil // a warning says what the request lacks
	case r.Verdict != Undefined:
		if needed := binomial.SamplesNeeded(1-r.Level, r.Probability.Beta/4); r.Verdict == True && r.Level < 1 && needed > float64(len(e.data.Scores)) {
			add("%v certifies the tube on fresh runs, of which that probability takes %.0f or more", option.Named("Holdout"), needed)
			refit = false
		}
	case r.Short && e.data.Preparation.Cut && sampled:
		add("%v judges each run to its own end", option.Named("Samples"))
		return nil
	default:
		if clipped, err := e.clippedVerdict(ctx, r.Result); err != nil || clipped != Undefined {
			add("%v ignores what lies past the end, and gives %s", option.Named("Clip"), clipped)
			return err
		}
		if tight, err := e.tightVerdict(ctx); err != nil || tight != Undefined {
			add("%v bounds the atoms of a step jointly, and gives %s", option.Named("Tight"), tight)
			return err
		}
		if slices.ContainsFunc(r.Atoms, func(a Atom) bool {
			return a.Class == code.General.String() && a.Gap > 0 && a.Gap >= min(-r.Lower, r.Upper)
		}) {
			add("a larger %v narrows the bounds that are not exact, which may decide it", option.Named("Budget"))
		}
		// The holdout shows that some runs satisfy the spec and some do not, so no tube has a verdict.
		if p := r.Probability; r.Level == 0 && p != nil && p.Lower > 0 && p.Upper < 1 {
			if refit = false; p.Lower >= 0.01 {
				add("some runs fail; if they may, say how likely the spec must be, as with %v", option.Set("Probability", fmt.Sprint(math.Floor(100*p.Lower)/100)))
			}
		}
		if !request.Explain {
			add("%v shows the states that leave it open", option.Named("Explain"))
		} else if !request.Series && !sampled {
			add("%v shows the steps at which it is open", option.Named("Series"))
		}
	}
	if sampled && e.data.Observed == 0 {
		add("%v judges the runs themselves, which no set's width affects", option.Named("Samples"))
		if refit {
			add("%v fits a tube to this spec at these params, if this tube is not that already", option.Named("For"))
		}
	}
	return nil
}

// tightVerdict returns the verdict that Options.Tight would add, with a short search.
func (e *Evaluator) tightVerdict(ctx context.Context) (Verdict, error) {
	const budget = 256 // a decision at this budget stands at any larger one
	if e.options.Tight || e.modes[0] == nil {
		return Undefined, nil
	}
	spec := e.spec.Tighten()
	if len(spec.Atoms) == len(e.spec.Atoms) {
		return Undefined, nil
	}
	tight := e.with(spec)
	if tight.options.Budget == 0 || tight.options.Budget > budget {
		tight.options.Budget = budget
	}
	p, err := tight.point(ctx)
	if err != nil {
		return Undefined, ctx.Err() // the larger program may be over a limit that the spec is not
	}
	return p.Verdict, nil
}
