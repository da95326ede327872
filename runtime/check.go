package runtime

import (
	"context"

	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/reach"
)

// Request says what [Evaluator.Check] finds out besides the result.
type Request struct {
	Series, Explain bool

	// MaxEpsilon, if not nil, is the largest ε of a tube whose verdict True is accepted.
	MaxEpsilon *float64

	// Probability, if not 0, is how likely the spec must be to hold. Outcome then
	// follows the report's Probability in place of the verdict.
	Probability float64
}

// Report is everything that there is to say about one spec on one tube.
type Report struct {
	Spec string
	Result

	// Probability is nil for a trace, a tube that claims nothing, and a tube that
	// is given an observation. A void guarantee supports only [0, 1].
	Probability *Probability
	Best        *Best // nil where Evaluator.Best has none

	// Outcome is the verdict, after the conditions of the Request. Level is the
	// Probability that it asked for.
	Outcome Verdict
	Level   float64

	Atoms       []Atom
	Series      []Point      // if it was requested
	Explanation *Explanation // likewise

	Warnings []Warning

	// Advice says what to try where Outcome is Undefined. Each is a
	// *reach.OptionError about Clip, Tight, Budget, Explain, Series or Probability, or about
	// Samples (to count runs), For (to fit a tube for this spec) or Holdout (to certify anew).
	Advice []error

	// What was evaluated. Behind and Ahead are as from Evaluator.Horizon, and End is
	// the last time that the tube speaks of.
	Tube               *reach.Tube
	Shift              Shift
	Behind, Ahead, End float64
}

// Check evaluates the spec as Eval does, and adds what a person needs to judge
// the result. It allocates, and on a tube with holdout scores takes some ten
// evaluations a mode.
func (e *Evaluator) Check(ctx context.Context, t *reach.Tube, request Request) (_ *Report, err error) {
	if ctx, err = e.begin(ctx, t); err != nil {
		return nil, err
	}
	if err := request.check(); err != nil {
		return nil, err
	}
	r := &Report{Spec: e.name, Level: request.Probability, Tube: t, Shift: e.options.Shift, End: endOf(e.data)}
	if r.Result, err = e.Eval(ctx, t); err != nil {
		return nil, err
	}
	dt := e.frame.Dt
	if dt == 0 {
		dt = 1 // on uneven steps, only whether a horizon is 0 or infinite has a meaning
	}
	r.Behind, r.Ahead = e.Horizon(dt)
	warnedOf := r.Result
	if request.Series {
		if r.Series, err = e.Series(ctx, t, nil); err != nil {
			return nil, err
		}
		warnedOf.Exact = e.exact()
	}
	r.Atoms, r.Warnings = e.Atoms(), e.Warnings(t, warnedOf)
	if request.Explain {
		if r.Explanation, err = e.Explain(ctx, t); err != nil {
			return nil, err
		}
	}
	claims, err := e.claims(ctx)
	if err != nil {
		return nil, err
	}
	if best, ok := claims.best(); ok {
		r.Best = &best
	}
	r.Probability = e.probability(r.Verdict, claims)
	if r.judge(request); r.Outcome == Undefined {
		if err := e.advise(ctx, r, request); err != nil {
			return nil, err
		}
	}
	return r, nil
}

func (r Request) check() error {
	if most := r.MaxEpsilon; most != nil && !(*most >= 0 && *most <= 1) {
		return option.Errorf("%v must be from 0 to 1, not %v", option.Named("MaxEpsilon"), *most)
	}
	return checkLevel(r.Probability)
}

// judge sets the Outcome, and warns of a condition that the tube cannot meet.
func (r *Report) judge(request Request) {
	warn := func(topic, format string, args ...any) {
		r.Warnings = append(r.Warnings, warning(r.Spec, topic, format, args...))
	}
	switch {
	case request.Probability == 0:
		r.Outcome = r.Verdict
	case r.Probability != nil:
		if r.Outcome = r.Probability.Reaches(r.Level); r.Outcome == Undefined && r.Shift.risk(0) > 1-r.Level {
			warn("probability", "the shift alone is a risk of %v, so no tube can show a probability of %v", r.Shift.TV, r.Level)
		}
	default:
		warn("probability", "a probability of %v was asked for, but this result has none: that takes runs, or a certified tube that is given no observation", request.Probability)
	}
	most := request.MaxEpsilon
	switch {
	case most == nil || r.Deterministic && r.Shift.risk(0) <= *most:
		return
	case r.Deterministic:
		warn("max epsilon", "the shift alone is a risk above the ε of %v that was asked for", *most)
	case !r.Guaranteed:
		warn("max epsilon", "an ε of at most %v was asked for, but the tube carries no guarantee; certify gives it one", *most)
	case r.Guarantee.Repeats > 0: // there is a warning that it is void
	case r.Guarantee.Epsilon > *most:
		warn("max epsilon", "the tube's ε of %.4g is above the %v that was asked for; certify with %v can grow the tube to meet it", r.Guarantee.Epsilon, *most, option.Named("Epsilon"))
	default:
		return
	}
	if r.Outcome == True {
		r.Outcome = Undefined
	}
}
