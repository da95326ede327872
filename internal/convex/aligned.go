package convex

import (
	"math"

	"github.com/pacstl/pacstl/internal/interval"
)

// An ellipsoid whose axes are the function's own often has a closed form, which
// is exact wherever the arithmetic is. So a set that touches a threshold passes it.

// aligned reports whether e's axes in vars are exactly those dimensions.
func (e *ellipsoid) aligned(vars []int) bool {
	for i, v := range vars {
		for _, u := range vars[:i] {
			if e.q[v*e.n+u] != 0 {
				return false
			}
		}
		if e.axes[v].centerError != 0 {
			return false
		}
	}
	return e.exact && e.qErr == 0
}

// centeredQuadratic encloses Σpᵢδᵢ², whose extremes are at the centre or the end
// of an axis, given each dimension's squared semi-axis. Any other q gets Entire.
func centeredQuadratic(q *Quadratic, square func(v int) interval.Interval) (total interval.Interval) {
	k := len(q.Vars)
	if largest(q.G) != 0 || !diagonalAbove(q.P, k, 0) {
		return interval.Entire()
	}
	for i, v := range q.Vars {
		end := interval.Scale(q.P[i*k+i], square(v))
		total.Lo, total.Hi = min(total.Lo, end.Lo), max(total.Hi, end.Hi)
	}
	return total
}

// alignedNorm encloses an n whose rows each read a variable of their own, if its
// image is round or has the origin on an axis. Any other n gets Entire.
func alignedNorm(n *Norm, semiAxis func(v int) float64) interval.Interval {
	k := len(n.Vars)
	shortest, longest, along, offsets := math.Inf(1), 0.0, 0.0, 0
	for i, d := range n.D {
		halfWidth, shared := 0.0, 0
		for j, x := range Row(n.M, i, k) {
			if x != 0 {
				halfWidth, shared = interval.MulUp(math.Abs(x), semiAxis(n.Vars[j])), shared+entries(n.M, j, k)
			}
		}
		if shared > 1 {
			return interval.Entire()
		}
		if shortest, longest = min(shortest, halfWidth), max(longest, halfWidth); d != 0 {
			along, offsets = halfWidth, offsets+1
		}
	}
	if offsets == 0 || shortest == longest {
		along = longest
	} else if offsets > 1 {
		return interval.Entire()
	}
	// From a point on an axis, the near end of that axis is nearest. The far end is
	// farthest if the set bends there more sharply than the sphere about the point.
	distance := length(n.D)
	total := interval.Add(distance, around(along))
	if along < longest && interval.MulDown(along, interval.AddDown(distance.Lo, along)) < interval.MulUp(longest, longest) {
		total.Hi = math.Inf(1)
	}
	return total
}

// narrow narrows b to an enclosure of the function.
func (b *Bracket) narrow(total interval.Interval) {
	if total.Lo > b.Outer.Lo {
		b.Outer.Lo, b.Inner.Lo = total.Lo, max(b.Inner.Lo, total.Lo)
	}
	if total.Hi < b.Outer.Hi {
		b.Outer.Hi, b.Inner.Hi = total.Hi, min(b.Inner.Hi, total.Hi)
	}
}
