package runtime

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/reach"
)

// The errors that Solve wraps when there is no tightest value.
var (
	ErrNoValue     = errors.New("no value makes the spec true")
	ErrNotMonotone = errors.New("the verdict is not monotone")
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

// A trial is the spec's result at one value of the param.
type trial struct {
	value, margin float64
	holds         bool
}

// Solve searches from lo to hi for the tightest value of a param. Either limit
// may be infinite. It tries the param on a grid, checks that the verdict changes
// only once there, and bisects. The param keeps the value that it had.
func (e *Evaluator) Solve(ctx context.Context, t *reach.Tube, name string, lo, hi float64) (Solution, error) {
	param, err := e.param(name)
	if err != nil {
		return Solution{}, err
	}
	if !(lo < hi) {
		return Solution{}, fmt.Errorf("the range from %v to %v is empty", lo, hi)
	}
	defer param.Set(*param.value)
	s, err := e.search(ctx, t, name, param, lo, hi)
	if err != nil {
		return Solution{}, err
	}
	if !slices.ContainsFunc(e.spec.Tape, func(in expr.Instr) bool { return e.isParam(in, name) }) {
		return Solution{}, fmt.Errorf("the spec does not use the param %s", name)
	}
	param.Set(s.Value)
	r, err := e.Eval(ctx, t)
	s.Vacuous = r.Vacuous
	return s, err
}

func (e *Evaluator) search(ctx context.Context, t *reach.Tube, name string, param Param, lo, hi float64) (_ Solution, err error) {
	try := func(value float64) (trial, error) {
		param.Set(value)
		p, err := e.point(ctx, t)
		return trial{value, p.Lower, p.Verdict == True}, err
	}

	// A value that makes a window invalid is outside the param's domain.
	var trials []trial
	for _, value := range searchGrid(*param.value, lo, hi) {
		var next trial
		if next, err = try(value); err == nil {
			trials = append(trials, next)
		} else if ctx.Err() != nil {
			return Solution{}, err
		}
	}
	if len(trials) == 0 {
		return Solution{}, err
	}
	var changes []int
	for i := 1; i < len(trials); i++ {
		if trials[i].holds != trials[i-1].holds {
			changes = append(changes, i)
		}
	}
	first, last := trials[0], trials[len(trials)-1]
	switch {
	case len(changes) > 1:
		a, b, c := trials[changes[0]-1], trials[changes[0]], trials[changes[1]]
		return Solution{}, fmt.Errorf("%w in %s: the spec is %s at %v, %s at %v and %s at %v; give a range in which it changes once",
			ErrNotMonotone, name, a, a.value, b, b.value, c, c.value)
	case len(changes) == 0 && !first.holds:
		return Solution{}, fmt.Errorf("%w: %s was tried at %d values from %v to %v", ErrNoValue, name, len(trials), first.value, last.value)
	case len(changes) == 0 && first.margin <= last.margin:
		return Solution{Value: first.value, Above: true, AtLimit: true}, nil
	case len(changes) == 0:
		return Solution{Value: last.value, AtLimit: true}, nil
	}
	good, bad := trials[changes[0]-1].value, trials[changes[0]].value
	if last.holds {
		good, bad = bad, good
	}
	value, err := bisect(try, good, bad, e.boundsWindow(name))
	return Solution{Value: value, Above: last.holds}, err
}

func (t trial) String() string {
	if t.holds {
		return "true"
	}
	return "not true"
}

// searchGrid returns rising values from lo to hi: evenly spaced if both are
// finite, and otherwise ever further apart round 0, start and the finite limit.
func searchGrid(start, lo, hi float64) []float64 {
	const even, octaves = 64, 20 // a million times the default either way
	values := []float64{start, lo, hi, 0}
	if width := hi - lo; !math.IsInf(width, 0) {
		for i := range even {
			values = append(values, lo+width*float64(i)/even)
		}
	} else {
		for _, anchor := range []float64{start, lo, hi, 0} {
			unit := math.Abs(start)
			if unit == 0 || math.IsInf(unit, 0) {
				unit = 1
			}
			for k := -6; k <= octaves; k++ {
				values = append(values, anchor-math.Ldexp(unit, k), anchor+math.Ldexp(unit, k))
			}
		}
		values = append(values, -1<<30, 1<<30) // map coordinates, whatever the default
	}
	values = slices.DeleteFunc(values, func(x float64) bool { return !(x >= lo && x <= hi) || math.IsInf(x, 0) })
	slices.Sort(values)
	return slices.Compact(values)
}

// bisect narrows down the change between good and bad, and returns a short
// decimal on its good side.
func bisect(try func(float64) (trial, error), good, bad float64, isTime bool) (float64, error) {
	const halvings = 80 // past the digits of a float64, unless the answer is 0
	above := good > bad
	for range halvings {
		mid := good + (bad-good)/2
		if mid == good || mid == bad {
			break
		}
		next, err := try(mid)
		if err != nil {
			return 0, err
		}
		if next.holds {
			good = mid
		} else {
			bad = mid
		}
	}
	// Times are equal within a millionth of a step, so a bisected bound stops that far short of one.
	digits := 13
	if isTime {
		digits = 4
	}
	for ; digits < 17; digits++ {
		short, _ := strconv.ParseFloat(strconv.FormatFloat(good, 'e', digits, 64), 64)
		if (short > good) == above {
			if next, err := try(short); err == nil && next.holds {
				return short, nil
			}
		}
	}
	return good, nil
}

// boundsWindow reports whether a param is itself a bound of some window.
func (e *Evaluator) boundsWindow(name string) bool {
	return slices.ContainsFunc(e.spec.Instrs, func(in code.Instr) bool {
		return in.Op.Windowed() && (e.isParam(e.spec.Tape[in.Lo], name) || e.isParam(e.spec.Tape[in.Hi], name))
	})
}

func (e *Evaluator) isParam(in expr.Instr, name string) bool {
	return in.Op == expr.Param && e.spec.Params[in.A].Name == name
}
