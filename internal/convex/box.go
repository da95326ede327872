package convex

import (
	"fmt"
	"math"

	"github.com/pacstl/pacstl/internal/interval"
)

type box struct{ lower, upper, c []float64 }

func newBox(d Description) (Set, error) {
	b := &box{d.Vector, d.Matrix, make([]float64, len(d.Vector))}
	if err := b.findCenter(); err != nil {
		return nil, err
	}
	return b, nil
}

func (b *box) findCenter() error {
	for i, lo := range b.lower {
		hi := b.upper[i]
		if lo > hi {
			return fmt.Errorf("in dimension %d the lower bound %v is above the upper bound %v", i, lo, hi)
		}
		b.c[i] = min(max(lo/2+hi/2, lo), hi)
	}
	return nil
}

func (b *box) Description() Description { return Description{Box, b.lower, b.upper} }

func (b *box) Center() []float64 { return b.c }

// span returns the range of δ in dimension v, rounded outward.
func (b *box) span(v int) interval.Interval {
	return interval.Interval{Lo: interval.AddDown(b.lower[v], -b.c[v]), Hi: interval.AddUp(b.upper[v], -b.c[v])}
}

func (b *box) Linear(vars []int, a []float64) (total interval.Interval) {
	for i, v := range vars {
		total = interval.Add(total, interval.Scale(a[i], b.span(v)))
	}
	return finiteOrEntire(total)
}

func finiteOrEntire(r interval.Interval) interval.Interval {
	if notFinite(r.Lo) || notFinite(r.Hi) {
		return interval.Entire()
	}
	return r
}

func (b *box) Support(vars []int, a, x []float64) { boxSupport(b, vars, a, x) }

func boxSupport(b Set, vars []int, a, x []float64) {
	copy(x, b.Center())
	for i, v := range vars {
		if side, _ := Side(b, v); a[i] > 0 {
			x[v] = side.Hi
		} else if a[i] < 0 {
			x[v] = side.Lo
		}
	}
}

// project returns a cube about the centre, which is off the middle by its rounding.
func (b *box) project(vars []int, w *Workspace) image {
	im := newImage(cube, len(vars), len(vars), w)
	for i, v := range vars {
		span := b.span(v)
		im.halfWidth[i], im.factorError[i] = span.Magnitude(), math.Abs(span.Lo+span.Hi)
		im.row(i)[i] = im.halfWidth[i]
	}
	return im
}

func (b *box) lift(vars []int, u, x []float64) {
	copy(x, b.c)
	for i, v := range vars {
		x[v] = min(max((1-u[i])/2*b.lower[v]+(1+u[i])/2*b.upper[v], b.lower[v]), b.upper[v])
	}
}

func (b *box) Quadratic(q *Quadratic, goal Goal, w *Workspace) Bracket {
	if diagonalAbove(q.P, len(q.Vars), 0) {
		return separableQuadratic(b, q, goal, w)
	}
	return solveQuadratic(b, q, goal, w)
}

func (b *box) Norm(n *Norm, goal Goal, w *Workspace) Bracket {
	for j := range n.Vars {
		if entries(n.M, j, len(n.Vars)) > 1 {
			return solveNorm(b, n, goal, w)
		}
	}
	return separableNorm(b, n, goal, w)
}

func (b *box) Gauge() Gauge { return upperGauge(b) }

func (b *box) estimator() estimator {
	return estimator{gauge: b.gauge, relative: 2 * eps, holds: b.holds}
}

func (b *box) gauge(x []float64) (g float64) {
	for i, c := range b.c {
		face := b.upper[i]
		if x[i] < c {
			face = b.lower[i]
		}
		if r := ratio(math.Abs(x[i]-c), math.Abs(face-c)); r > g {
			g = r
		}
	}
	return g
}

func (b *box) holds(x []float64) bool {
	for i, lower := range b.lower {
		if !(lower <= x[i] && x[i] <= b.upper[i]) {
			return false
		}
	}
	return true
}

func (b *box) Scale(s float64) (Set, error) {
	if err := checkScale(s); err != nil {
		return nil, err
	}
	if s == 1 {
		return b, nil
	}
	lower, upper := make([]float64, len(b.c)), make([]float64, len(b.c))
	for i, c := range b.c {
		side := interval.Add(interval.Point(c), interval.Scale(s, b.span(i)))
		lower[i], upper[i] = side.Lo, side.Hi
	}
	return newComputed(Box, lower, upper)
}

func (b *box) Map(m, shift []float64) (Set, error) {
	n := len(b.c)
	if err := checkMap(m, shift, n); err != nil {
		return nil, err
	}
	if !b.staysAligned(m) {
		var generators []float64
		for j := range n {
			if r := b.span(j).Magnitude(); r > 0 {
				for i := range shift {
					generators = append(generators, m[i*n+j]*r)
				}
			}
		}
		return newComputed(Zonotope, mapRows(nil, m, shift, b.c, n), generators)
	}
	lower, upper := make([]float64, len(shift)), make([]float64, len(shift))
	for i, s := range shift {
		lo, hi := sum{hi: s}, sum{hi: s}
		for j, a := range Row(m, i, n) {
			from, to := b.lower[j], b.upper[j]
			if a < 0 {
				from, to = to, from
			}
			lo.add(a, from)
			hi.add(a, to)
		}
		lower[i], upper[i] = lo.bounds().Lo, hi.bounds().Hi
	}
	return newComputed(Box, lower, upper)
}

// staysAligned reports whether m takes each edge of the box along one axis.
func (b *box) staysAligned(m []float64) bool {
	for j := range b.c {
		if b.lower[j] < b.upper[j] && entries(m, j, len(b.c)) > 1 {
			return false
		}
	}
	return true
}

// entries counts those that are not 0 in column j of a matrix with n columns.
func entries(m []float64, j, n int) (count int) {
	for i := j; i < len(m); i += n {
		if m[i] != 0 {
			count++
		}
	}
	return count
}
