package convex

import (
	"math"

	"github.com/pacstl/pacstl/internal/interval"
)

// projector is a set that is the image of a domain, which is all that the general solvers ask.
type projector interface {
	Set

	// project returns the set's δ as an image, in w's memory.
	project(vars []int, w *Workspace) image

	// lift sets x to the whole state with coefficients u in project(vars).
	lift(vars []int, u, x []float64)
}

// unknown is the bracket that is true of every function; it is left after an overflow.
func unknown() Bracket {
	return Bracket{interval.Entire(), interval.Interval{Lo: math.Inf(1), Hi: math.Inf(-1)}}
}

func unknownNorm() Bracket {
	b := unknown()
	b.Outer.Lo, b.Inner.Hi = 0, 0
	return b
}

// solveQuadratic bounds q in any number of variables.
func solveQuadratic(s projector, q *Quadratic, goal Goal, w *Workspace) Bracket {
	if len(q.Vars) <= 1 {
		return separableQuadratic(s, q, goal, w)
	}
	w.reset()
	if goal.Witness != nil {
		s.Support(nil, nil, goal.Witness)
	}
	im := s.project(q.Vars, w)
	b, open := cheapQuadratic(&im, q, w)
	if !open || !goal.Min && !goal.Max {
		return b
	}
	f, ok := principalQuadratic(&im, q, w)
	if !ok {
		return b
	}
	u := coefficients(goal, im.cols, w)
	if goal.Max {
		outer, inner := f.minimize(-1, u, w)
		b.narrowMax(f.err-outer*f.unit, -inner*f.unit-f.err)
	}
	if goal.Min {
		outer, inner := f.minimize(1, u, w)
		b.narrowMin(outer*f.unit-f.err, inner*f.unit+f.err)
	}
	if u != nil {
		s.lift(q.Vars, u, goal.Witness)
	}
	return b
}

// solveNorm bounds n with any number of rows, in their space.
func solveNorm(s projector, n *Norm, goal Goal, w *Workspace) Bracket {
	if len(n.D) <= 1 {
		return separableNorm(s, n, goal, w)
	}
	w.reset()
	if goal.Witness != nil {
		s.Support(nil, nil, goal.Witness)
	}
	im := s.project(n.Vars, w)
	y, ok := newNormImage(&im, n, w)
	switch {
	case !ok:
		return unknownNorm()
	case y.err == 0:
		return constant(length(n.D))
	}
	b := y.cheap(w)
	if !goal.Min && !goal.Max {
		return b
	}
	f, ok := y.principal(w)
	if !ok {
		return b
	}
	u := coefficients(goal, im.cols, w)
	if goal.Max {
		outer, inner := f.minimize(-1, u, w)
		square := Dot(y.d, y.d)
		b.narrowMax(math.Sqrt(square-outer)*f.unit+f.err, math.Sqrt(max(square-inner, 0))*f.unit-f.err)
	}
	if goal.Min {
		outer, inner := f.distance(y.d, u, w)
		b.narrowMin(outer*f.unit-f.err, inner*f.unit+f.err)
	}
	if u != nil {
		s.lift(n.Vars, u, goal.Witness)
	}
	return b
}

// coefficients returns room for a witness's coefficients, or nil if none is wanted.
func coefficients(goal Goal, cols int, w *Workspace) []float64 {
	if goal.Witness == nil {
		return nil
	}
	return w.floats.take(cols)
}

// narrowMin takes in a solver's bracket for the minimum. The inner bound is the
// solver's own even if it is worse, because the witness attains that one.
func (b *Bracket) narrowMin(outer, inner float64) {
	if outer > b.Outer.Lo {
		b.Outer.Lo = outer
	}
	if !notFinite(inner) {
		b.Inner.Lo = inner
	}
}

func (b *Bracket) narrowMax(outer, inner float64) {
	if outer < b.Outer.Hi {
		b.Outer.Hi = outer
	}
	if !notFinite(inner) {
		b.Inner.Hi = inner
	}
}
