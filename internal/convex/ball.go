package convex

import (
	"fmt"
	"math"

	"github.com/pacstl/pacstl/internal/interval"
)

type ball struct {
	c      []float64
	radius float64
	matrix []float64 // the radius again, for Description
}

func newBall(d Description) (Set, error) {
	if d.Matrix[0] < 0 {
		return nil, fmt.Errorf("the radius is %v; it must be 0 or more", d.Matrix[0])
	}
	return &ball{d.Vector, d.Matrix[0], d.Matrix}, nil
}

func (b *ball) Description() Description { return Description{Ball, b.c, b.matrix} }

func (b *ball) Center() []float64 { return b.c }

func (b *ball) Linear(vars []int, a []float64) interval.Interval {
	a = a[:len(vars)]
	if len(a) == 1 && !notFinite(a[0]) {
		return around(interval.MulUp(b.radius, math.Abs(a[0])))
	}
	if s := Dot(a, a); moderate(s) && moderate(b.radius) {
		if r := math.Sqrt(s); !hasFewDigits(r) {
			return around(b.radius * r * (1 + float64(len(a)+2)*eps))
		}
	}
	return around(interval.MulUp(b.radius, length(a).Hi))
}

func (b *ball) Support(vars []int, a, x []float64) {
	copy(x, b.c)
	if size := norm(a[:len(vars)]); size > 0 && !notFinite(size) {
		for i, v := range vars {
			x[v] += b.radius * (a[i] / size)
		}
	}
}

func (b *ball) project(vars []int, w *Workspace) image {
	im := newImage(sphere, len(vars), len(vars), w)
	for i := range vars {
		im.row(i)[i], im.halfWidth[i] = b.radius, b.radius
	}
	return im
}

func (b *ball) lift(vars []int, u, x []float64) {
	copy(x, b.c)
	for i, v := range vars {
		x[v] += b.radius * u[i]
	}
}

// ellipsoid returns the ball in k dimensions as far as direct code looks at
// it, in the memory given, and whether direct code can take it.
func (b *ball) ellipsoid(k int, q *[9]float64, axes *[3]axis) (ellipsoid, bool) {
	if k > len(axes) || !moderate(b.radius) {
		return ellipsoid{}, false
	}
	for i := range k {
		q[i*k+i], axes[i].halfWidth = b.radius*b.radius, b.radius
	}
	return ellipsoid{n: k, q: q[:], axes: axes[:], qErr: eps}, true
}

func (b *ball) Quadratic(q *Quadratic, goal Goal, w *Workspace) (found Bracket) {
	var p smallQuadratic
	e, ok := b.ellipsoid(len(q.Vars), new([9]float64), new([3]axis))
	if ok && p.project(&e, &Quadratic{w.firstVars(e.n), q.G, q.P}) {
		found = p.bound(b, q, goal, w)
	} else {
		found = solveQuadratic(b, q, goal, w)
	}
	found.narrow(centeredQuadratic(q, func(int) interval.Interval { return interval.Square(interval.Point(b.radius)) }))
	return found
}

// Norm is ‖D‖ ± radius·stretch where M keeps the ball round, and so exact wherever the arithmetic is.
func (b *ball) Norm(n *Norm, goal Goal, w *Workspace) Bracket {
	if len(n.D) > 1 && len(n.Vars) > 0 {
		if stretch, ok := similarity(n.M, len(n.Vars)); ok {
			if goal.Witness != nil {
				solveNorm(b, n, goal, w)
			}
			total := interval.Add(length(n.D), around(interval.MulUp(b.radius, stretch.Hi)))
			if total.Lo = max(total.Lo, 0); notFinite(total.Hi) {
				return unknownNorm()
			}
			return Bracket{total, total}
		}
	}
	found := solveNorm(b, n, goal, w)
	found.narrow(alignedNorm(n, func(int) float64 { return b.radius }))
	return found
}

func (b *ball) Gauge() Gauge { return upperGauge(b) }

func (b *ball) estimator() estimator {
	delta := make([]float64, len(b.c))
	gauge := func(x []float64) float64 {
		for i, c := range b.c {
			delta[i] = x[i] - c
		}
		return ratio(norm(delta), b.radius)
	}
	holds := func(x []float64) bool {
		var square sum
		for i, c := range b.c {
			hi, lo := twoSum(x[i], -c)
			square.addSum(hi, sum{hi: hi, lo: 2 * lo})
			square.add(lo, lo)
		}
		square.add(-b.radius, b.radius)
		return square.bounds().Hi <= 0
	}
	return estimator{gauge: gauge, relative: float64(len(b.c)+4) * eps, holds: holds}
}

func (b *ball) Scale(s float64) (Set, error) {
	if err := checkScale(s); err != nil {
		return nil, err
	}
	return newComputed(Ball, b.c, []float64{interval.MulUp(s, b.radius)})
}

func (b *ball) Map(m, shift []float64) (Set, error) {
	n := len(b.c)
	if err := checkMap(m, shift, n); err != nil {
		return nil, err
	}
	center := mapRows(nil, m, shift, b.c, n)
	if stretch, ok := similarity(m, n); ok {
		return newComputed(Ball, center, []float64{interval.MulUp(stretch.Hi, b.radius)})
	}
	halfWidth := make([]float64, len(shift))
	for i := range halfWidth {
		halfWidth[i] = b.radius * norm(Row(m, i, n))
	}
	return enclosingEllipsoid(center, halfWidth, func(i, j int) interval.Interval {
		return interval.Scale(b.radius, interval.Scale(b.radius, sumProducts(Row(m, i, n), Row(m, j, n)).bounds()))
	})
}

// similarity reports whether a matrix with n columns maps balls to balls,
// which is when its rows are exactly orthogonal and of one length, stretch.
func similarity(m []float64, n int) (stretch interval.Interval, ok bool) {
	if len(m) == n*n && diagonalAbove(m, n, 0) {
		for i := range n {
			if math.Abs(m[i*n+i]) != math.Abs(m[0]) {
				return stretch, false
			}
		}
		return interval.Point(math.Abs(m[0])), true
	}
	first := sumProducts(m[:n], m[:n])
	for i := range len(m) / n {
		for j := range i + 1 {
			s := sumProducts(Row(m, i, n), Row(m, j, n))
			if j < i && s != (sum{}) || j == i && (s != first || s.err != 0) {
				return stretch, false
			}
		}
	}
	return length(m[:n]), true
}
