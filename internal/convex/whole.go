package convex

import "github.com/pacstl/pacstl/internal/interval"

// Range returns the range of a·x over s, for whole states x, rounded outward.
func Range(s Set, a []float64) interval.Interval {
	var vars []int
	var weights []float64
	for v, x := range a {
		if x != 0 {
			vars, weights = append(vars, v), append(weights, x)
		}
	}
	r := interval.Add(sumProducts(a, s.Center()).bounds(), s.Linear(vars, weights))
	if s.Description().Kind.HasVertices() && !notFinite(r.Width()) {
		// The way round by the centre may round where the vertex itself does not.
		x := make([]float64, len(a))
		s.Support(vars, weights, x)
		if hi := sumProducts(a, x).bounds().Hi; hi < r.Hi {
			r.Hi = hi
		}
		scale(weights, -1)
		s.Support(vars, weights, x)
		if lo := sumProducts(a, x).bounds().Lo; lo > r.Lo {
			r.Lo = lo
		}
	}
	return interval.Interval{Lo: r.Lo + 0, Hi: r.Hi + 0} // never −0
}

// AppendMapped appends m·x + shift to dst, each entry rounded once, as Map does to a point.
func AppendMapped(dst, m, shift, x []float64) []float64 { return mapRows(dst, m, shift, x, len(x)) }
