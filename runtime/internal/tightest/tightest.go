// Package tightest finds the value of a param at which a spec stops holding. It
// tries the param on a grid, checks that the answer changes only once there, and
// bisects that change.
package tightest

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/expr"
)

// The errors that Search wraps when there is no tightest value.
var (
	ErrNoValue     = errors.New("no value makes the spec true")
	ErrNotMonotone = errors.New("the verdict is not monotone")
)

// Solution is runtime.Solution, where the fields are explained.
type Solution struct {
	Value                   float64
	Above, AtLimit, Vacuous bool
}

// Judge says whether the spec holds at a value of the param. If it does at all
// values, the margins tell which end of the range is the tighter.
type Judge func(value float64) (holds bool, margin float64, err error)

// A trial is a Judge's answer.
type trial struct {
	value, margin float64
	holds         bool
}

// Search looks from lo to hi, which may be infinite, for the tightest value of
// the param of spec called name. start is the param's present value.
func Search(ctx context.Context, spec *code.Program, name string, start, lo, hi float64, judge Judge) (Solution, error) {
	if !(lo < hi) {
		return Solution{}, fmt.Errorf("the range from %v to %v is empty", lo, hi)
	}
	isParam := func(in expr.Instr) bool { return in.Op == expr.Param && spec.Params[in.A].Name == name }
	boundsWindow := slices.ContainsFunc(spec.Instrs, func(in code.Instr) bool {
		return in.Op.Windowed() && (isParam(spec.Tape[in.Lo]) || isParam(spec.Tape[in.Hi]))
	})
	s, err := search(ctx, name, searchGrid(start, lo, hi), boundsWindow, judge)
	if err == nil && !slices.ContainsFunc(spec.Tape, isParam) {
		return Solution{}, fmt.Errorf("the spec does not use the param %s", name)
	}
	return s, err
}

func search(ctx context.Context, name string, grid []float64, isTime bool, judge Judge) (_ Solution, err error) {
	// A value that makes a window invalid is outside the param's domain.
	var trials []trial
	for _, value := range grid {
		next := trial{value: value}
		if next.holds, next.margin, err = judge(value); err == nil {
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
	value, err := bisect(judge, good, bad, isTime)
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
func bisect(judge Judge, good, bad float64, isTime bool) (float64, error) {
	const halvings = 80 // past the digits of a float64, unless the answer is 0
	above := good > bad
	for range halvings {
		mid := good + (bad-good)/2
		if mid == good || mid == bad {
			break
		}
		holds, _, err := judge(mid)
		if err != nil {
			return 0, err
		}
		if holds {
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
			if holds, _, err := judge(short); err == nil && holds {
				return short, nil
			}
		}
	}
	return good, nil
}
