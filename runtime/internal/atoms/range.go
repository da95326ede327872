package atoms

import (
	"math"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/internal/interval"
	"github.com/pacstl/pacstl/runtime/internal/rho"
)

// Plain returns an atom's robustness at the centre of a step's set.
func (s *Solver) Plain(atom int32, step int) rho.Range {
	return s.only(atom, step, s.at(s.Program.Atoms[atom].Value, step-s.from))
}

// only returns the bounds of an atom that has the one value x at a step.
func (s *Solver) only(atom int32, step int, x float64) rho.Range {
	if math.IsNaN(x) {
		return s.undefined(atom, step)
	}
	return robustness(&s.Program.Atoms[atom], interval.Point(x))
}

// atCenter evaluates ref plainly at a set's centre, whatever refine has made of it.
func (s *Solver) atCenter(ref expr.Ref, k int) float64 {
	return s.valueAt(&s.probe, ref, k, s.centers[k])
}

// A Strip receives an atom's bounds for a run of steps, by side.
type Strip [2][]rho.Value

func (s *Strip) set(i int, r rho.Range) { s[code.Lower][i], s[code.Upper][i] = r.Lo, r.Hi }

func (s *Strip) from(i int) *Strip { return &Strip{s[code.Lower][i:], s[code.Upper][i:]} }

// Ranges gives an atom's bounds from its form's cells, which start at the step
// from. outer is sound. If limit is not nil, it receives how far inward solving
// the cells could move outer.
func (s *Solver) Ranges(atom int32, from int, cells []Cell, outer, limit *Strip) {
	a, k := &s.Program.Atoms[atom], from-s.from
	values, offsets := s.Row(a.Value, from, from+len(cells)), s.Row(a.Inner.Offset, from, from+len(cells))
	quick := !s.atoms[atom].varying && !a.Flag && !a.Joint
	var m mapping
	s.mapping(&m, a, k)
	for i := 0; i < len(cells); i++ {
		if quick && limit == nil && s.shapes[k+i] == convex.WithVertices {
			i += s.quickThresholds(a, k+i, values[i:], outer.from(i))
		} else if quick && limit == nil {
			i += s.quickSolved(&m, k+i, values[i:], offsets[i:], cells[i:], outer[code.Lower][i:], outer[code.Upper][i:])
		} else if quick {
			i += s.quickEstimated(&m, k+i, values[i:], offsets[i:], cells[i:], outer.from(i), limit.from(i))
		}
		if i == len(cells) {
			break
		}
		if m.offset = offsets[i]; s.atoms[atom].varying {
			s.mapping(&m, a, k+i)
		}
		r, settled := s.rangeAt(atom, from+i, &cells[i], &m)
		if outer.set(i, r); limit == nil {
			continue
		}
		if !settled {
			r = robustness(a, m.limit(&cells[i]))
		}
		limit.set(i, r)
	}
}

// rangeAt returns an atom's bounds at a step, and whether solving would leave them as they are.
func (s *Solver) rangeAt(atom int32, step int, c *Cell, m *mapping) (_ rho.Range, settled bool) {
	a, k := &s.Program.Atoms[atom], step-s.from
	f, x := &s.forms[a.Form], s.at(a.Value, k)
	// A joint atom may be bounded although it has no value at the centre.
	if c.constant || math.IsNaN(x) && (!a.Joint || len(s.frame.Unknown) > 0) {
		if s.shapes[k] != convex.OnePoint && c.constant && (!math.IsNaN(x) || len(s.frame.Unknown) == 0) {
			x = s.atCenter(a.Value, k)
		}
		return s.only(atom, step, x), true
	}
	var h interval.Interval
	if f.Class == code.Linear && s.shapes[k] == convex.WithVertices && !c.undefined {
		h = s.atCorners(a, f, step, m)
	} else {
		h = m.through(c.Outer)
	}
	settled = c.solved(code.Lower) && c.solved(code.Upper)
	switch {
	case c.undefined && !settled:
		return rho.Unknown(), false
	case c.undefined || !(h.Lo <= h.Hi):
		return s.undefined(atom, step), true
	case !finite(h.Hi-h.Lo) && s.overflows(a, f, k, h),
		h.Lo == 0 && (m.scale == 0 || m.gain == 0) && x != 0: // the scale underflowed
		report := &s.Reports[s.atoms[atom].reports]
		report.Inexact, report.Gap = true, math.Inf(1)
		return rho.Unknown(), true
	case (h.Lo >= 0 || h.Hi <= 0) && !a.Flag:
		h = s.checkMargin(a, step, h, m)
	}
	return robustness(a, h), settled
}

// overflows reports whether h is infinite only because a number left float64's
// range on the way, and not because a threshold is infinite.
func (s *Solver) overflows(a *code.Atom, f *form, k int, h interval.Interval) bool {
	if h.Lo != h.Hi {
		return f.Class == code.Linear && h == interval.Entire()
	}
	return s.atCenter(a.Value, k) != h.Lo || s.probe.overflowed
}

func robustness(a *code.Atom, h interval.Interval) rho.Range {
	if a.Flag {
		return flagRange(h.Lo, h.Hi)
	}
	r := rho.Range{Lo: rho.Of(h.Lo, a.Strict[code.Lower]), Hi: rho.Of(h.Hi, a.Strict[code.Upper])}
	if a.Skip[code.Lower] {
		r.Lo = rho.Bottom
	}
	if a.Skip[code.Upper] {
		r.Hi = rho.Top
	}
	return r
}

// atCorners evaluates a linear function plainly at its two extreme corners, so
// that the box [0.1, 0.3] gives x >= 0.1 a bound of exactly 0.
func (s *Solver) atCorners(a *code.Atom, f *form, step int, m *mapping) interval.Interval {
	s.gather(f, step)
	if s.refiner.bent[a.Inner.Offset] { // its squares cancel, but their rounding does not
		return m.through(s.frame.Sets[step].Linear(f.dims, f.coefs))
	}
	var ends [2]float64
	for side := range ends {
		s.support(f, step, code.Side(side), s.state(step))
		ends[side] = s.valueAt(&s.probe, a.Inner.Offset, step-s.from, s.corner)
	}
	u := interval.Interval{Lo: min(ends[0], ends[1]), Hi: max(ends[0], ends[1])}
	if a.Fold == code.NoFold {
		return u
	}
	switch h := m.foldNearest(u); {
	case !finite(h.Hi - h.Lo):
		return m.fold(u)
	case u.Lo == u.Hi: // the set is flat here, and acts as a point
		return interval.Point(s.valueAt(&s.probe, a.Value, step-s.from, s.corner))
	default:
		return h
	}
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

// Needs returns the sides of the form that decide one side of an atom.
func (s *Solver) Needs(atom int32, step int, c *Cell, side code.Side) (want [2]bool) {
	a := &s.Program.Atoms[atom]
	if a.Skip[side] {
		return want
	}
	var m mapping
	if s.mapping(&m, a, step-s.from); m.scale < 0 {
		side ^= 1
	}
	if a.Fold != code.NoFold {
		if m.gain < 0 {
			side ^= 1
		}
		switch u := affine(m.offset, m.scale, c.Outer); {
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
	if atoms := s.forms[form].atoms; len(atoms) == 1 && s.Program.Atoms[atoms[0]].Joint {
		skip := s.Program.Atoms[atoms[0]].Skip
		return [2]bool{!skip[code.Lower], !skip[code.Upper]}
	}
	return [2]bool{true, true}
}
