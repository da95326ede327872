package convex

import (
	"math"
	"testing"
)

// Small whole numbers make zeros, round images and ties common.
func TestAlignedEllipsoidsAgainstHighPrecision(t *testing.T) {
	var w Workspace
	for seed := range 400 {
		r := seeded(seed)
		k := 2 + r.IntN(3)
		d, vars := Description{Ellipsoid, make([]float64, k), make([]float64, k*k)}, make([]int, k)
		q := &Quadratic{vars, make([]float64, k), make([]float64, k*k)}
		n := &Norm{vars, make([]float64, k), make([]float64, k*k)}
		for i, j := range r.Perm(k) {
			vars[i], d.Matrix[i*k+i], q.P[i*k+i] = i, float64(r.IntN(10)), float64(r.IntN(7)-3)
			n.M[i*k+j], n.D[i] = float64(r.IntN(5)-2), float64(r.IntN(3)/2*(r.IntN(9)-4))
		}
		if r.IntN(4) == 0 {
			d.Kind, d.Matrix = Ball, []float64{float64(1 + r.IntN(3))}
		}
		s, both := must(t, d), Goal{Min: true, Max: true}
		check := func(f form, got Bracket) {
			least, greatest := f.onEllipsoid(s)
			for _, slack := range []float64{least - got.Outer.Lo, got.Outer.Hi - greatest} {
				if slack < -1e-15 || slack > 1e-9 || math.IsNaN(slack) {
					t.Errorf("seed %d: %v and %v on %v: got %v, want [%v, %v]", seed, q, n, d, got, least, greatest)
				}
			}
		}
		check(quadraticForm(q), s.Quadratic(q, both, &w))
		check(normForm(n), s.Norm(n, both, &w))
	}
}
