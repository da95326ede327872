package runtime

import (
	"context"
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/binomial"
	"github.com/pacstl/pacstl/internal/code"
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

	// Outcome is the verdict, after the conditions of the Request.
	Outcome Verdict

	Atoms       []Atom
	Series      []Point      // if it was requested
	Explanation *Explanation // likewise

	Warnings []Warning

	// Advice says what to try where the verdict or Outcome is Undefined. Each is a
	// *reach.OptionError about Clip, Tight, Budget or Explain, or about Samples (to
	// count runs), For (to fit a tube for this spec) or Holdout (to certify on more runs).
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
	r := &Report{Spec: e.name, Tube: t, Shift: e.options.Shift, End: endOf(e.data)}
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
	r.judge(request)
	if r.Outcome == Undefined || r.Verdict == Undefined && request.Probability == 0 {
		r.Advice, err = e.advise(ctx, r, request)
	}
	if err != nil {
		return nil, err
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
		r.Outcome = r.Probability.Reaches(request.Probability)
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

// advise returns what may settle an open result. It tries the options that are
// cheap to try, and names those only if they work.
func (e *Evaluator) advise(ctx context.Context, r *Report, request Request) (advice []error, err error) {
	add := func(format string, args ...any) { advice = append(advice, option.Errorf(format, args...)) }
	sampled := e.data.Observed == 0 && (r.Guaranteed || len(e.data.Scores) > 0)
	if r.Verdict == Undefined {
		clipped, err := e.clippedVerdict(ctx, r.Result)
		if err != nil {
			return nil, err
		}
		if clipped != Undefined {
			add("%v ignores what lies past the end, and gives %s", option.Named("Clip"), clipped)
			return advice, nil
		}
		tight, err := e.tightVerdict(ctx)
		if err != nil {
			return nil, err
		}
		if tight != Undefined {
			add("%v bounds the atoms of a step jointly, and gives %s", option.Named("Tight"), tight)
			return advice, nil
		}
		if slices.ContainsFunc(r.Atoms, func(a Atom) bool {
			return a.Class == code.General.String() && a.Gap > 0 && a.Gap >= min(-r.Lower, r.Upper)
		}) {
			add("a larger %v narrows the bounds that are not exact, which may decide it", option.Named("Budget"))
		}
		if !request.Explain {
			add("%v shows the states that leave it open", option.Named("Explain"))
		}
		if sampled {
			add("%v judges the runs themselves, which no set's width affects", option.Named("Samples"))
			add("%v fits a tube that suits this spec, with modes if they help", option.Named("For"))
		}
		return advice, nil
	}
	if risk := 1 - request.Probability; r.Probability != nil && sampled && r.Verdict == True && risk > 0 && r.Probability.Lower < request.Probability && r.Shift == (Shift{}) {
		needed := binomial.SamplesNeeded(risk, math.Min(r.Probability.Beta/2, 0.5))
		add("%v certifies the tube on more runs; that probability takes at least %.0f", option.Named("Holdout"), needed)
	}
	return advice, nil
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
