package convex

import (
	"slices"

	"github.com/pacstl/pacstl/internal/interval"
)

// Movable returns a copy of s, and a function that puts the copy at s + shift
// without allocating, or reports an overflow. The copy is the one kind of Set
// that changes, so nothing may be kept by its identity.
//
// A centre or a vertex is rounded to nearest. A box's sides are rounded outward,
// far enough to take in every x for which x − shift rounds into s.
func Movable(s Set) (moved Set, move func(shift []float64) (ok bool)) {
	from, n := s.Description(), len(s.Center())
	if from.Kind == Preimage { // b would have to be multiplied out for each move
		identity := make([]float64, n*n)
		for i := range n {
			identity[i*n+i] = 1
		}
		if s, err := s.Map(identity, make([]float64, n)); err == nil {
			return Movable(s)
		}
		return s, func([]float64) bool { return false }
	}
	to := Description{from.Kind, slices.Clone(from.Vector), slices.Clone(from.Matrix)}
	moved, _ = New(to) // it has been accepted once
	return moved, func(shift []float64) bool {
		for i, c := range s.Center() {
			moved.Center()[i] = c + shift[i]
		}
		switch from.Kind {
		case Box:
			for i, by := range shift {
				to.Vector[i], to.Matrix[i] = -moveSide(-from.Vector[i], -by), moveSide(from.Matrix[i], by)
			}
		case Polytope:
			for i, x := range from.Vector {
				to.Vector[i] = x + shift[i]
			}
			for i, x := range from.Matrix {
				to.Matrix[i] = x + shift[i%n]
			}
		}
		return !notFinite(largest(to.Vector)) && !(from.Kind.HasVertices() && notFinite(largest(to.Matrix)))
	}
}

// moveSide moves an upper side. A difference rounds to 0 only if it is 0.
func moveSide(side, by float64) float64 {
	if side != 0 && by != 0 {
		side = interval.Up(side)
	}
	return interval.AddUp(side, by)
}
