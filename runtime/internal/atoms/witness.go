package atoms

import (
	"context"
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/expr"
)

// Witness returns a state in a step's set where an atom is least or greatest,
// as far as the solver can tell, with the time and the atom's robustness there.
// It returns nil where the atom is undefined.
func (s *Solver) Witness(ctx context.Context, atom int32, step int, side code.Side) (x []float64, time, value float64) {
	s.focus(s.all)
	s.Load(step)
	a, k := &s.Program.Atoms[atom], step-s.from
	if s.frame.Sets == nil {
		for _, column := range s.frame.Columns {
			x = append(x, column[step])
		}
	} else if x = slices.Clone(s.centers[k]); a.Form != code.None && !s.plain(&s.forms[a.Form], step) {
		x = s.extreme(ctx, a, step, side)
	}
	if x == nil {
		return nil, 0, 0
	}
	time, value = s.frame.Times[step], s.valueAt(&s.probe, a.Value, k, x)
	if s.frame.Spans != nil {
		time, value = s.extremeTime(a, step, side, x)
	} else if s.frame.Sets != nil && s.uses[a.Value]&expr.UsesRange != 0 {
		r := s.rangeOf(a.Value, step, x, inFloat64) // with the other steps at their worst
		value = [...]float64{r.Lo, r.Hi}[side]
	}
	if a.Flag && !math.IsNaN(value) {
		value = flagRange(value, value).At(side).Float()
	}
	if math.IsNaN(value) || len(s.frame.Unknown) > 0 && math.IsNaN(s.at(a.Value, k)) {
		return nil, 0, 0
	}
	return x, time, value
}

// Dimension returns the dimension of the data that holds a state variable of s.Program.
func (s *Solver) Dimension(variable int32) int { return s.dims[variable] }

// extremeTime returns when, during a step of continuous time, an atom is least
// or greatest at the state x. It zooms in on the best of some even samples.
func (s *Solver) extremeTime(a *code.Atom, step int, side code.Side, x []float64) (time, value float64) {
	const samples, rounds = 64, 6
	p, whole := probe{moved: expr.UsesTime}, s.frame.Spans[step]
	span, value := whole, math.NaN()
	for range rounds {
		gap := (span.Hi - span.Lo) / samples
		for i := range samples + 1 {
			p.time = min(span.Lo+float64(i)*gap, span.Hi)
			if v := s.valueAt(&p, a.Value, step-s.from, x); math.IsNaN(value) || side == code.Lower && v < value || side == code.Upper && v > value {
				time, value = p.time, v
			}
		}
		span.Lo, span.Hi = max(time-gap, whole.Lo), min(time+gap, whole.Hi)
	}
	return time, value
}

func (s *Solver) extreme(ctx context.Context, a *code.Atom, step int, side code.Side) []float64 {
	f, k := &s.forms[a.Form], step-s.from
	var m mapping
	if s.mapping(&m, a, k); a.Fold == code.NoFold {
		if m.scale < 0 {
			side ^= 1
		}
		return s.formWitness(ctx, f, step, side)
	}
	x, y := s.formWitness(ctx, f, step, code.Lower), s.formWitness(ctx, f, step, code.Upper)
	if x == nil || y == nil {
		return nil
	}
	inside := func(x []float64) float64 { return m.offset + m.scale*s.formAt(f, k, x) }
	wantsLeast := (side == code.Lower) == (m.gain >= 0)
	if u, v := inside(x), inside(y); !wantsLeast || (u < 0) == (v < 0) {
		if wantsLeast == (math.Abs(u) < math.Abs(v)) {
			return x
		}
		return y
	}
	// The fold's minimum is a zero, on the segment between the two extremes.
	mid := make([]float64, len(x))
	for range 64 {
		for i := range mid {
			mid[i] = x[i] + (y[i]-x[i])/2
		}
		if (inside(mid) < 0) == (inside(x) < 0) {
			copy(x, mid)
		} else {
			copy(y, mid)
		}
	}
	return mid
}

func (s *Solver) formWitness(ctx context.Context, f *form, step int, side code.Side) []float64 {
	x, defined := slices.Clone(s.centers[step-s.from]), true
	switch {
	case f.Class == code.General:
		_, defined = s.searchSide(ctx, f, step, side, Full, x)
	case !s.gather(f, step):
		defined = false
	case f.Class == code.Linear:
		s.support(f, step, side, x)
	default:
		s.bracket(ctx, f, step, convex.Goal{Min: side == code.Lower, Max: side == code.Upper, Witness: x}, s.Limits)
	}
	if !defined {
		return nil
	}
	return x
}

// formAt returns f at the state x, after gather.
func (s *Solver) formAt(f *form, k int, x []float64) (sum float64) {
	if f.Class == code.General {
		return s.valueAt(&s.probe, f.Coefs[0], k, x)
	}
	center := s.centers[k]
	along := func(row []float64) (dot float64) {
		for j, dim := range f.dims {
			dot += row[j] * (x[dim] - center[dim])
		}
		return dot
	}
	if f.Class == code.Linear {
		return along(f.coefs)
	}
	for i, d := range f.norm.D {
		row := d + along(f.norm.M[i*len(f.dims):])
		if f.Class == code.Norm {
			sum = math.Hypot(sum, row)
		} else {
			sum += row * (x[f.dims[i]] - center[f.dims[i]])
		}
	}
	return sum
}
