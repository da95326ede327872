package runtime

import (
	"context"
	"math"

	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime/internal/tightest"
)

// The errors that Solve wraps when there is no tightest value.
var (
	ErrNoValue     = tightest.ErrNoValue
	ErrNotMonotone = tightest.ErrNotMonotone
)

// Solution is the tightest value of a param at which a spec is true.
type Solution struct {
	Value float64
	Above bool // the spec is true from Value upward, and otherwise downward

	// AtLimit says that the spec is true all over the range, so that Value is
	// only the end of it with the smaller margin.
	AtLimit bool

	// Vacuous says that the spec is true at Value only because a window holds no step.
	Vacuous bool
}

// Solve searches from lo to hi for the tightest value of a param. Either limit
// may be infinite. It tries the param on a grid, checks that the verdict changes
// only once there, and bisects. The param keeps the value that it had.
func (e *Evaluator) Solve(ctx context.Context, t *reach.Tube, name string, lo, hi float64) (Solution, error) {
	return e.SolveProbability(ctx, t, name, lo, hi, 0)
}

// SolveProbability is Solve for the tightest value at which the lower bound of
// Report.Probability is at least level. With level 0 it is Solve.
func (e *Evaluator) SolveProbability(ctx context.Context, t *reach.Tube, name string, lo, hi, level float64) (_ Solution, err error) {
	param, err := e.Param(name)
	if err == nil {
		err = checkLevel(level)
	}
	if err != nil {
		return Solution{}, err
	}
	defer param.Set(*param.value)
	start := *param.value
	if math.IsNaN(start) {
		param.Set(0)
	}
	if ctx, err = e.begin(ctx, t); err != nil {
		return Solution{}, err
	}
	if level > 0 && e.probability(Undefined, claims{}) == nil {
		return Solution{}, option.Errorf("%v takes runs, or a certified tube that is given no observation", option.Named("Probability"))
	}
	found, err := tightest.Search(ctx, e.spec, name, start, lo, hi, func(value float64) (bool, float64, error) {
		param.Set(value)
		e.useConditions()
		p, err := e.point(ctx)
		if err != nil || level == 0 {
			return p.Verdict == True, p.Lower, err
		}
		claims, err := e.claims(ctx)
		return e.probability(p.Verdict, claims).Lower >= level, p.Lower, err
	})
	if err != nil {
		return Solution{}, err
	}
	s := Solution(found)
	param.Set(s.Value)
	r, err := e.Eval(ctx, t)
	s.Vacuous = r.Vacuous
	return s, err
}
