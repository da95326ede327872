package runtime

import (
	"context"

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
	param, err := e.param(name)
	if err != nil {
		return Solution{}, err
	}
	defer param.Set(*param.value)
	found, err := tightest.Search(ctx, e.spec, name, *param.value, lo, hi, func(value float64) (bool, float64, error) {
		param.Set(value)
		p, err := e.point(ctx, t)
		return p.Verdict == True, p.Lower, err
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
