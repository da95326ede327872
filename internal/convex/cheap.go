package convex

import (
	"math"

	"github.com/pacstl/pacstl/internal/interval"
)

// A cheap bracket costs a few passes over an image and no iteration. Its outer
// bound comes from ranges of single terms, and its inner one from two support
// points. The runtime solves only where that bracket could matter.

// rounding bounds the relative error of a few sums along im's rows and columns.
func (im *image) rounding() float64 { return float64(2*(im.rows+im.cols)+8) * eps }

// extremes returns the range of a·z over im, and sets low and high to points that attain it.
func (im *image) extremes(a, low, high []float64, w *Workspace) (least, greatest float64) {
	v, u := w.floats.take(im.cols), w.floats.take(im.cols)
	for i, x := range a {
		AddScaled(v, x, im.row(i))
	}
	for _, point := range [...][]float64{high, low} {
		clear(u)
		im.domain.addExtreme(u, 1, v)
		for i := range point {
			point[i] = Dot(im.row(i), u)
		}
		scale(v, -1)
	}
	return im.domain.extent(v)
}

// cheapQuadratic is the cheap bracket on any image: the linear term's range
// plus that of each product, and the values where the linear term is extreme.
// It reports whether solving could do better.
func cheapQuadratic(im *image, q *Quadratic, w *Workspace) (b Bracket, open bool) {
	k := im.rows
	low, high := w.floats.take(k), w.floats.take(k)
	least, greatest := im.extremes(q.G, low, high, w)
	var down, up, err, atLow, atHigh float64
	for i, halfWidth := range im.halfWidth {
		p, gradientSize := Row(q.P, i, k), 0.0
		for j, x := range p {
			term := interval.MulUp(math.Abs(x), im.halfWidth[j]+im.factorError[j])
			gradientSize += term
			if j != i || x < 0 {
				down += term * halfWidth
			}
			if j != i || x > 0 {
				up += term * halfWidth
			}
		}
		if slope := math.Abs(q.G[i]) + 2*gradientSize; slope != 0 && halfWidth != 0 {
			err += slope*(im.rounding()*halfWidth+im.factorError[i]) + float64(k+im.cols)*underflowError*(1+slope+halfWidth)
		}
		atLow += low[i] * (q.G[i] + Dot(p, low))
		atHigh += high[i] * (q.G[i] + Dot(p, high))
	}
	b.Outer = interval.Interval{Lo: least - down - err, Hi: greatest + up + err}
	b.Inner = interval.Interval{Lo: min(atLow, atHigh) + err, Hi: max(atLow, atHigh) - err}
	if notFinite(b.Outer.Hi - b.Outer.Lo + atLow + atHigh) {
		return unknown(), false
	}
	// With no linear term, squares of one sign never cross 0.
	if linear := largest(q.G); linear == 0 && down == 0 && diagonalAbove(q.P, k, 1) {
		b.Outer.Lo = 0
	} else if linear == 0 && up == 0 && diagonalAbove(q.P, k, -1) {
		b.Outer.Hi = 0
	}
	return b, err > 0
}

// diagonalAbove reports whether side·p is diagonal with no negative entry. A side of 0 asks only the first.
func diagonalAbove(p []float64, k int, side float64) bool {
	for i := range k {
		for j, x := range Row(p, i, k) {
			if j != i && x != 0 || side*x < 0 {
				return false
			}
		}
	}
	return true
}

// normImage is the set d + image in a norm's rows, in a unit that makes it about 1 across.
type normImage struct {
	image
	d    []float64
	unit float64
	err  float64 // bounds its distance from the true set, in the norm's own unit; 0 only for a point
}

// newNormImage maps im by n, and reports whether nothing overflowed.
func newNormImage(im *image, n *Norm, w *Workspace) (y normImage, ok bool) {
	y = normImage{image: newImage(im.domain, len(n.D), im.cols, w), d: w.floats.take(len(n.D))}
	for i := range y.rows {
		for j, x := range Row(n.M, i, im.rows) {
			if x != 0 && im.halfWidth[j] != 0 {
				AddScaled(y.row(i), x, im.row(j))
				y.err += math.Abs(x)*(float64(im.rows+2)*eps*im.halfWidth[j]+im.factorError[j]) + float64(im.cols+2)*underflowError
			}
		}
	}
	y.measure()
	size := norm(n.D) + norm(y.halfWidth)
	if notFinite(4*size + y.err) {
		return y, false
	}
	y.unit = powerOfTwo(size)
	AddScaled(y.d, 1/y.unit, n.D)
	scale(y.a, 1/y.unit)
	scale(y.halfWidth, 1/y.unit)
	return y, true
}

// cheap is the cheap bracket on any image: the supporting plane across d, the
// farthest corner of the bounding box, and the two extreme points along d.
func (y *normImage) cheap(w *Workspace) Bracket {
	low, high, far := w.floats.take(y.rows), w.floats.take(y.rows), w.floats.take(y.rows)
	least, _ := y.extremes(y.d, low, high, w)
	for i, d := range y.d {
		from, to := y.domain.extent(y.row(i))
		low[i], high[i], far[i] = d+low[i], d+high[i], max(-d-from, d+to)
	}
	near := 0.0
	if distance := norm(y.d); distance > tiny {
		near = distance + least/distance
	}
	err := y.err + 4*y.rounding()*y.unit
	a, b := norm(low), norm(high)
	return Bracket{
		interval.Interval{Lo: max(near*y.unit-err, 0), Hi: norm(far)*y.unit + err},
		interval.Interval{Lo: min(a, b)*y.unit + err, Hi: max(a, b)*y.unit - err},
	}
}
