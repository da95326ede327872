package atoms

import (
	"math"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/interval"
	"github.com/pacstl/pacstl/runtime/internal/rho"
)

// Plain returns an atom's robustness at the centre of a step's set.
func (s *Solver) Plain(atom int32, step int) rho.Range {
	a := &s.program.Atoms[atom]
	x := s.at(a.Value, step-s.from)
	if math.IsNaN(x) {
		return s.undefined(atom, step)
	}
	return robustness(a, interval.Point(x))
}

// Range returns an atom's bounds at a step, given its form's cell. outer is
// sound; solving the cell further can move it inward at most as far as limit.
func (s *Solver) Range(atom int32, step int, c *Cell) (outer, limit rho.Range) {
	a, k := &s.program.Atoms[atom], step-s.from
	f := &s.forms[a.Form]
	settled := c.solved == [2]bool{true, true}
	if s.plain(f, step) || math.IsNaN(s.at(a.Value, k)) {
		outer = s.Plain(atom, step)
		return outer, outer
	}
	if c.undefined && !settled {
		return rho.Unknown(), robustness(a, c.Inner)
	}

	var h interval.Interval
	if f.Class == code.Linear && s.shapes[k] == cornery && !c.undefined {
		h = s.fold(a, k, s.atCorners(a, f, step))
	} else {
		h = s.through(a, k, c.Outer)
	}
	if c.undefined || !(h.Lo <= h.Hi) {
		return s.undefined(atom, step), rho.Unknown()
	}
	outer = robustness(a, h)
	if settled {
		return outer, outer
	}

	inner := c.Inner
	if c.solved[code.Lower] {
		inner.Lo = c.Outer.Lo
	}
	if c.solved[code.Upper] {
		inner.Hi = c.Outer.Hi
	}
	if h = s.through(a, k, inner); math.IsNaN(h.Lo) || math.IsNaN(h.Hi) {
		h = interval.Interval{Lo: math.Inf(1), Hi: math.Inf(-1)}
	}
	return outer, robustness(a, h)
}

func robustness(a *code.Atom, h interval.Interval) rho.Range {
	r := rho.Range{rho.Of(h.Lo, a.Strict[code.Lower]), rho.Of(h.Hi, a.Strict[code.Upper])}
	if a.Skip[code.Lower] {
		r[code.Lower] = rho.Bottom
	}
	if a.Skip[code.Upper] {
		r[code.Upper] = rho.Top
	}
	return r
}

// atCorners evaluates a linear function plainly at its two extreme corners, so
// that the box [0.1, 0.3] gives x >= 0.1 a bound of exactly 0.
func (s *Solver) atCorners(a *code.Atom, f *form, step int) interval.Interval {
	var ends [2]float64
	for side := range ends {
		s.support(f, step, code.Side(side), s.state(step))
		ends[side] = s.valueAt(&s.probe, a.Inner.Offset, step-s.from, s.corner)
	}
	return interval.Interval{Lo: min(ends[0], ends[1]), Hi: max(ends[0], ends[1])}
}

// state returns scratch memory for one state.
func (s *Solver) state(step int) []float64 {
	s.corner = append(s.corner[:0], s.centers[step-s.from]...)
	return s.corner
}

// support sets x to where a linear form is least or greatest, after gather.
func (s *Solver) support(f *form, step int, side code.Side, x []float64) {
	if side == code.Lower {
		negate(f.coefs)
		defer negate(f.coefs)
	}
	s.frame.Sets[step].Support(f.dims, f.coefs, x)
}

func negate(xs []float64) {
	for i, x := range xs {
		xs[i] = -x
	}
}

// through maps a range of a's form to the range of a, at step k of the block.
// It rounds outward, and a wider range never gives a narrower one.
func (s *Solver) through(a *code.Atom, k int, f interval.Interval) interval.Interval {
	return s.fold(a, k, s.affine(a.Inner, k, f))
}

func (s *Solver) fold(a *code.Atom, k int, u interval.Interval) interval.Interval {
	if a.Fold == code.NoFold {
		return u
	}
	if !(u.Lo >= 0 && u.Hi >= 0) {
		u = interval.Interval{Lo: max(u.Lo, -u.Hi, 0), Hi: max(-u.Lo, u.Hi, 0)}
	}
	if a.Fold == code.FoldSquare {
		u = interval.Interval{Lo: interval.MulDown(u.Lo, u.Lo), Hi: interval.MulUp(u.Hi, u.Hi)}
	}
	return s.affine(a.Outer, k, u)
}

func (s *Solver) affine(m code.Affine, k int, u interval.Interval) interval.Interval {
	offset, scale := s.at(m.Offset, k), s.at(m.Scale, k)
	if scale < 0 {
		u, scale = interval.Interval{Lo: -u.Hi, Hi: -u.Lo}, -scale
	}
	if scale != 1 {
		if !finite(scale) {
			return interval.Point(math.NaN())
		}
		u = interval.Interval{Lo: interval.MulDown(scale, u.Lo), Hi: interval.MulUp(scale, u.Hi)}
	}
	if offset != 0 {
		u = interval.Interval{Lo: interval.AddDown(offset, u.Lo), Hi: interval.AddUp(offset, u.Hi)}
	}
	return u
}

// Needs returns the sides of the form that decide one side of an atom.
func (s *Solver) Needs(atom int32, step int, c *Cell, side code.Side) (want [2]bool) {
	a, k := &s.program.Atoms[atom], step-s.from
	if a.Skip[side] {
		return want
	}
	if s.at(a.Inner.Scale, k) < 0 {
		side ^= 1
	}
	if a.Fold != code.NoFold {
		if s.at(a.Outer.Scale, k) < 0 {
			side ^= 1
		}
		switch u := s.affine(a.Inner, k, c.Outer); {
		case u.Hi <= 0:
			side ^= 1
		case !(u.Lo >= 0):
			return [2]bool{true, true}
		}
	}
	want[side] = true
	return want
}

// Sides returns the sides of a form that any of its atoms has a use for.
func (s *Solver) Sides(form int32) [2]bool {
	if atoms := s.forms[form].atoms; len(atoms) == 1 && s.program.Atoms[atoms[0]].Joint {
		skip := s.program.Atoms[atoms[0]].Skip
		return [2]bool{!skip[code.Lower], !skip[code.Upper]}
	}
	return [2]bool{true, true}
}
