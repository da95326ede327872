package atoms

import (
	"context"
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/interval"
)

// A verdict on a set must not contradict the verdict on a point of it. But the
// solvers bound an atom's exact value, and a point gets its float64 value: on
// [0, 1.5], x + 0.7 < 2.2 holds exactly and fails in float64 at the end. So where
// the margin, the bound that gives a verdict, may be within rounding of 0, it
// stands only on one of these grounds, which are tried in order:
//
//   - Float64 interval arithmetic over the set's bounding box confirms it.
//   - It exceeds the rounding error at the state that attains it.
//   - It is exactly 0, and no rounding makes the atom negative at that state, nor
//     at a polytope's vertices. This keeps norm(p) <= 2 true on a ball of radius 2.
//
// Otherwise the margin is lowered by the rounding error, and the verdict is open.

// nearZero is the share of an atom's terms below which its margin is looked at.
// It allows for two sums that each lose 10 bits unnoticed; see cancelled.
const nearZero = 0x1p-28

// near returns the margin below which the bounds lo and hi are looked at.
func (m *mapping) near(lo, hi, offset float64) float64 {
	return nearZero * (math.Abs(lo) + math.Abs(hi) + math.Abs(m.bias) + m.slope*math.Abs(offset))
}

// checkMargin returns the range h of an atom, which lies on one side of 0, with
// its margin lowered if it cannot stand.
func (s *Solver) checkMargin(a *code.Atom, step int, h interval.Interval, m *mapping) interval.Interval {
	k := step - s.from
	near := m.near(h.Lo, h.Hi, m.offset)
	if s.refiner.cancels[k] {
		near += 16 * s.roundingError(a, step, s.centers[k])
	}
	if h.Lo > near || -h.Hi > near || s.forms[a.Form].boundsWhole(a) {
		return h
	}
	switch r := robustness(a, h); {
	case r.True() && finite(h.Lo):
		h.Lo = s.margin(a, step, code.Lower, h.Lo, near)
	case r.False() && finite(h.Hi):
		h.Hi = -s.margin(a, step, code.Upper, -h.Hi, near)
	}
	return h
}

// boundsWhole reports whether f is a's whole value. The search for such a form
// encloses its float64 values itself.
func (f *form) boundsWhole(a *code.Atom) bool {
	return f.Class == code.General && f.Coefs[0] == a.Value
}

// roundingError returns a generous bound on the error of a's value at the state x.
func (s *Solver) roundingError(a *code.Atom, step int, x []float64) float64 {
	if width := s.rangeOf(a.Value, step, x, withErrors).Width(); width >= 0 {
		return 2 * width
	}
	return math.Inf(1)
}

// margin returns what can stand of a margin from 0 to near. For the upper side,
// all values are negated.
func (s *Solver) margin(a *code.Atom, step int, side code.Side, margin, near float64) float64 {
	least := func(x []float64, how arithmetic) float64 {
		r := s.rangeOf(a.Value, step, x, how)
		if side == code.Upper {
			return -r.Hi
		}
		return r.Lo
	}
	overBox := least(nil, inFloat64)
	if overBox > 0 || overBox == margin {
		return min(margin, overBox)
	}
	x := s.extreme(context.Background(), a, step, side)
	if x == nil {
		return -near
	}
	slop := min(s.roundingError(a, step, x)+s.roundingError(a, step, s.centers[step-s.from]), near)
	switch {
	case margin > slop:
		return margin
	case overBox == 0:
		return 0
	}

	touching := [][]float64{x} // the states where the atom may be 0
	if d := s.work.Describe(s.frame.Sets[step]); d.Kind == convex.Polytope {
		for vertex := range slices.Chunk(slices.Concat(d.Vector, d.Matrix), len(x)) {
			if !(least(vertex, inFloat64) > slop) && !slices.Equal(vertex, x) {
				touching = append(touching, vertex)
			}
		}
		if s.forms[a.Form].Class == code.Linear && len(touching) == 1 {
			return min(margin, least(x, inFloat64))
		}
	}
	if margin == 0 && !slices.ContainsFunc(touching, func(x []float64) bool { return !(least(x, inReals) >= 0) }) {
		return 0
	}
	return min(margin-slop, -math.SmallestNonzeroFloat64)
}
