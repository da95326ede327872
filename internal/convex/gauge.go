package convex

import (
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/interval"
)

// Holdout runs are counted by their gauges, and signals that saturate put many
// of them exactly on a boundary. So a gauge is an estimate raised by a bound on
// its error. Where that leaves open whether a state is in the set, exact
// arithmetic decides if it can, and otherwise the state counts as outside.

// estimator is a gauge rounded to nearest, and what is known of its error.
type estimator struct {
	gauge Gauge

	// The truth is at most (gauge + absolute)/(1 − relative). The errors also
	// cover whatever Scale does not round outward.
	absolute, relative float64

	// holds, unless nil, reports whether x is seen to be in the set.
	holds func(x []float64) bool
}

// NearestGauge is s.Gauge rounded to nearest: for display, and not for counting.
func NearestGauge(s Set) Gauge { return s.estimator().gauge }

func upperGauge(s Set) Gauge {
	e, center := s.estimator(), s.Center()
	factor := ratio(1+4*eps, max(1-e.relative, 0))
	return func(x []float64) float64 {
		g := e.gauge(x)
		if g <= e.absolute && slices.Equal(x, center) {
			return 0
		}
		upper := (g + e.absolute + underflow) * factor
		if upper > 1 && g <= (1+e.absolute)*factor && e.holds != nil && e.holds(x) {
			return 1
		}
		return ratio(upper, 1)
	}
}

// inUnitBall reports whether the vector with entries within entry(i) is seen to be no longer than 1.
func inUnitBall(n int, entry func(i int) interval.Interval) bool {
	square := 0.0
	for i := range n {
		square = interval.AddUp(square, interval.Square(entry(i)).Hi)
	}
	return square <= 1
}

// alongAxis encloses (x − c)/semiAxis, where 0/0 is 0.
func alongAxis(x, c float64, semiAxis interval.Interval) interval.Interval {
	if x == c {
		return interval.Point(0)
	}
	return interval.Div(interval.Sub(interval.Point(x), interval.Point(c)), semiAxis)
}

// ratio returns a/b for a, b ≥ 0, with 0/0 = 0 and +Inf in place of NaN.
func ratio(a, b float64) float64 {
	if a == 0 {
		return 0
	}
	if r := a / b; r >= 0 {
		return r
	}
	return math.Inf(1)
}

// whitener takes states to the coordinates in which a set is round.
type whitener struct {
	whitened
	domain  domain
	cols    int
	c, mean []float64 // the true centre is c + mean
	inverse []float64 // rank×rank: z from the leading entries of δ, in order
	follow  []float64 // the other entries of δ from the leading ones, on a flat set
	slack   []float64 // by dimension: how far rounding may put a state off a flat set
	errors  []float64 // by dimension: bounds the rounding of δ and of the set, per unit of gauge
	delta   []float64 // in order
	w       *Workspace
}

func newWhitener(c []float64, im image, w *Workspace) *whitener {
	n := len(c)
	f := &whitener{domain: im.domain, c: c, mean: make([]float64, n), slack: make([]float64, n), errors: make([]float64, n), delta: make([]float64, n), w: w}
	if im.domain == cube {
		im.dropZeroColumns()
	}
	for i, halfWidth := range im.halfWidth {
		f.errors[i] = im.factorError[i] + float64(2*n+8)*eps*halfWidth
	}
	if im.domain == simplex {
		for i := range n {
			for _, x := range im.row(i) {
				f.mean[i] += x / float64(im.cols)
			}
			for j := range im.cols {
				im.row(i)[j] -= f.mean[i]
			}
		}
	}
	f.cols, f.whitened = im.cols, im.whiten(w)
	r := f.rank
	f.inverse, f.follow = make([]float64, r*r), make([]float64, (n-r)*r)
	for at, i := range f.order {
		t := Row(f.t, i, n)
		var out []float64
		if at < r {
			out = Row(f.inverse, at, r)
		} else {
			out = Row(f.follow, at-r, r)
		}
		for j := range min(at, r) {
			AddScaled(out, t[j], Row(f.inverse, j, r))
		}
		if at < r {
			out[at] = -1
			scale(out, -1/t[at])
		} else if im.halfWidth[i] > 0 { // a dimension with no width at all is exact
			f.slack[i] = eps*math.Abs(c[i]) + 2*im.flatness()*im.halfWidth[i]
			for j, x := range out {
				p := f.order[j]
				f.slack[i] += math.Abs(x) * (eps*math.Abs(c[p]) + 2*im.flatness()*im.halfWidth[p])
			}
		}
	}
	return f
}

// dropZeroColumns removes the generators that add nothing.
func (im *image) dropZeroColumns() {
	var kept []int
	for j := range im.cols {
		for i := range im.rows {
			if im.a[i*im.cols+j] != 0 {
				kept = append(kept, j)
				break
			}
		}
	}
	for i := range im.rows {
		for at, j := range kept {
			im.a[i*len(kept)+at] = im.a[i*im.cols+j]
		}
	}
	im.cols = len(kept)
}

// magnify returns the most gauge that errors of the given sizes, by dimension, can make.
func (f *whitener) magnify(errors []float64) float64 {
	z := make([]float64, f.rank)
	for at := range z {
		for j, x := range Row(f.inverse, at, f.rank) {
			z[at] += math.Abs(x) * errors[f.order[j]]
		}
	}
	if f.domain == simplex { // see newGaugeProgram
		return norm(z) * float64(f.cols)
	}
	return norm(z)
}

// estimator returns the set's gauge: a norm of a linear function of δ where the
// set is an ellipsoid or a parallelotope, and otherwise a linear program.
func (f *whitener) estimator() estimator {
	r, m, measure := f.rank, f.inverse, norm
	switch {
	case f.domain == sphere || r == 0:
	case f.domain == cube && r == f.cols:
		m, measure = make([]float64, r*r), largest
		for i := range r {
			for j := range r {
				AddScaled(Row(m, i, r), f.u[j*r+i], Row(f.inverse, j, r))
			}
		}
	default:
		measure = newGaugeProgram(newColumns(f.domain, f.u, r, f.cols, f.w)).gauge
	}
	a := newPanels(m, r, r)
	z := make([]float64, a.rows)
	gauge := func(x []float64) float64 {
		delta := f.delta[:len(f.order)]
		for at, i := range f.order {
			delta[at] = x[i] - f.c[i] - f.mean[i]
		}
		a.apply(z, delta)
		g := ratio(measure(z[:r]), 1)
		for at, i := range f.order[r:] {
			off := delta[r+at] - Dot(Row(f.follow, at, r), delta)
			if !(math.Abs(off) <= f.slack[i]*max(g, 1)) {
				return math.Inf(1)
			}
		}
		return g
	}
	return estimator{gauge: gauge, relative: f.magnify(f.errors) + float64(f.cols)*eps}
}

// panels is a matrix laid out for fast products: four rows at a time, column
// by column, without the zeros at their right end.
type panels struct {
	rows   int // rounded up to a multiple of 4
	panels [][][4]float64
}

func newPanels(a []float64, rows, cols int) panels {
	var p panels
	for ; p.rows < rows; p.rows += 4 {
		panel := make([][4]float64, cols)
		for i := p.rows; i < min(p.rows+4, rows); i++ {
			for j, x := range Row(a, i, cols) {
				panel[j][i-p.rows] = x
			}
		}
		for len(panel) > 0 && panel[len(panel)-1] == [4]float64{} {
			panel = panel[:len(panel)-1]
		}
		p.panels = append(p.panels, slices.Clip(panel))
	}
	return p
}

// apply sets z to the matrix times x.
func (p *panels) apply(z, x []float64) {
	for i, panel := range p.panels {
		var a, b, c, d float64
		for j, v := range x[:len(panel)] {
			column := &panel[j]
			a += column[0] * v
			b += column[1] * v
			c += column[2] * v
			d += column[3] * v
		}
		out := z[4*i : 4*i+4]
		out[0], out[1], out[2], out[3] = a, b, c, d
	}
}
