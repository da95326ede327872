package branch

import (
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/interval"
)

const (
	// flat is the share of a leaf's range that may go unexplained by the axes
	// without making it an axis itself. Rounding leaves about √ε of thickness
	// in a singular ellipsoid.
	flat = 0x1p-24

	// rounding bounds the relative error of a few operations and a call of
	// package math, with room to spare.
	rounding = 0x1p-47

	// tiny, added to a magnitude, covers the errors of underflow.
	tiny = 0x1p-960
)

// coordinates are the y that a search works in: a few of the leaves, about
// the centre, of which the others are combinations over this set; then τ, for
// the free unknowns. How the axes are chosen affects speed alone.
type coordinates struct {
	*function
	axes []int  // the leaves whose slopes·δ are coordinates
	root []span // the coordinates' ranges

	// A leaf lies in mix·y + rest.
	mix  []float64
	rest []span

	resolutions []float64 // how much each leaf changes when a state is rounded

	// In the coordinates u = whiten·y the set is about as wide one way as
	// another. Its farthest point along u[k] is the centre plus axisEnd(k).
	whiten   []float64
	axisEnds []float64
	stride   int // of mix and whiten

	residues  []float64 // the part of each leaf's slopes that the axes do not explain
	direction []float64 // in the dimensions in use
}

func (f *coordinates) leafMix(leaf int) []float64 { return f.mix[leaf*f.stride:][:len(f.root)] }
func (f *coordinates) whitening(k int) []float64  { return f.whiten[k*f.stride:][:k+1] }
func (f *coordinates) axisEnd(k int) []float64    { return convex.Row(f.axisEnds, k, len(f.set.Center())) }

// along returns slopes·δ, for a δ in all the set's dimensions.
func (f *coordinates) along(slopes, delta []float64) (sum float64) {
	for j, dim := range f.dims {
		sum += slopes[j] * delta[dim]
	}
	return sum
}

// support sets delta to the offset from the centre at which slopes·δ is greatest.
func (f *coordinates) support(slopes, delta []float64) {
	f.set.Support(f.dims, slopes, delta)
	convex.AddScaled(delta, -1, f.set.Center())
}

// find chooses the axes by Gram–Schmidt, with the set's own extent as the length.
func (f *coordinates) find(fn *function) {
	f.function = fn
	n, leaves := len(f.dims), len(f.leaves)
	f.stride = min(n, leaves) + len(f.free)
	f.axes, f.root = f.axes[:0], f.root[:0]
	f.mix = resize(f.mix, leaves*f.stride)
	f.whiten = resize(f.whiten, f.stride*f.stride)
	f.axisEnds = resize(f.axisEnds, f.stride*len(f.set.Center()))
	f.residues = resize(f.residues, leaves*n)
	f.direction = resize(f.direction, n)
	for i := range leaves {
		copy(convex.Row(f.residues, i, n), f.leafSlopes(i))
	}
	for len(f.axes) < min(n, leaves) {
		leaf, extent := f.leastExplained()
		if leaf < 0 {
			break
		}
		f.addAxis(leaf, extent)
	}
	f.root = append(f.root, f.extent[n:]...)
	f.rest, f.resolutions = f.rest[:0], resize(f.resolutions, leaves)
	for i := range leaves {
		f.rest = append(f.rest, interval.Add(f.offsets[i], f.settleMix(i)))
		for j, slope := range f.leafSlopes(i) {
			f.resolutions[i] += math.Abs(slope*f.center[j]) * 0x1p-53
		}
	}
}

// leastExplained returns the leaf that would best make a new axis and the range
// of its residue, or -1 if none is needed.
func (f *coordinates) leastExplained() (leaf int, extent span) {
	leaf, best := -1, 0.0
	for i, whole := range f.leafExtents {
		residue, r := convex.Row(f.residues, i, len(f.dims)), whole
		if !slices.ContainsFunc(residue, func(x float64) bool { return x != 0 }) {
			continue
		}
		if len(f.axes) > 0 {
			r = f.set.Linear(f.dims, residue)
		}
		share := r.Width() / whole.Width()
		if !(share > flat) {
			continue
		}
		// A term that is only added to the result never needs splitting.
		if i == f.linearLeaf() {
			share /= 16
		}
		if share > best {
			leaf, extent, best = i, r, share
		}
	}
	return leaf, extent
}

func (f *coordinates) addAxis(leaf int, extent span) {
	n, k := len(f.dims), len(f.axes)
	d, axisEnd, residue := f.direction, f.axisEnd(k), convex.Row(f.residues, leaf, n)
	sign := math.Copysign(1, extent.Hi+extent.Lo)
	for j := range d {
		d[j] = sign * residue[j]
	}
	f.support(d, axisEnd)
	length := f.along(residue, axisEnd)
	for j := range d {
		d[j] = residue[j] / length
	}
	clear(residue)
	if !finite(1/length) || !finite(length) || !finite(f.along(d, axisEnd)) {
		return // the set is thinner here than the spacing of numbers
	}
	f.axes, f.root = append(f.axes, leaf), append(f.root, f.leafExtents[leaf])
	w, mix := f.whitening(k), f.leafMix(leaf)
	convex.AddScaled(w, -1/length, mix)
	w[k] = 1 / length
	clear(mix)
	mix[k] = 1
	for i := range f.leaves {
		other := convex.Row(f.residues, i, n)
		share := f.along(other, axisEnd)
		convex.AddScaled(other, -share, d)
		convex.AddScaled(f.leafMix(i), share, w)
	}
}

// settleMix completes a leaf's mix, and returns the range of what it leaves out.
func (f *coordinates) settleMix(leaf int) (rest span) {
	slopes, mix := f.leafSlopes(leaf), f.leafMix(leaf)
	copy(mix[len(f.axes):], slopes[len(f.dims):])
	if slices.Contains(f.axes, leaf) {
		return span{}
	}
	for k, m := range mix[:len(f.axes)] {
		// Leaves that differ by a constant should move together exactly.
		if whole := math.Round(m); whole != 0 && math.Abs(m-whole) < rounding {
			mix[k] = whole
		}
	}
	for j := range f.dims {
		left := interval.Point(slopes[j])
		for k, axis := range f.axes {
			left = interval.Sub(left, interval.Scale(mix[k], interval.Point(f.leafSlopes(axis)[j])))
		}
		f.direction[j] = 0
		if finite(left.Magnitude()) {
			f.direction[j] = left.Mid()
		}
		rest = interval.Add(rest, interval.Mul(interval.Sub(left, interval.Point(f.direction[j])), f.extent[j]))
	}
	return interval.Add(rest, f.set.Linear(f.dims, f.direction))
}

// slopesOf sets f.direction to the slopes in the state of normal·y, and returns
// a bound on the error that their rounding makes over the set.
func (f *coordinates) slopesOf(normal []float64) (slack float64) {
	clear(f.direction)
	for k, axis := range f.axes {
		for j, slope := range f.leafSlopes(axis)[:len(f.dims)] {
			if term := normal[k] * slope; slope != 0 {
				f.direction[j] += term
				slack += (math.Abs(term) + math.Abs(f.direction[j]) + tiny) * f.extent[j].Magnitude()
			}
		}
	}
	return slack * 0x1p-52
}

// supportBound returns an upper bound of normal·y over the set.
func (f *coordinates) supportBound(normal []float64) float64 {
	slack := f.slopesOf(normal)
	if !finite(slack) {
		return math.Inf(1)
	}
	return interval.AddUp(f.set.Linear(f.dims, f.direction).Hi, slack)
}

// locate sets y to the coordinates of the centre plus delta, leaving τ alone.
func (f *coordinates) locate(y, delta []float64) {
	for k, axis := range f.axes {
		y[k] = f.along(f.leafSlopes(axis), delta)
	}
}

// toWhite sets u to whiten·y. They may be one slice.
func (f *coordinates) toWhite(u, y []float64) {
	for k := len(f.axes) - 1; k >= 0; k-- {
		u[k] = convex.Dot(f.whitening(k), y)
	}
}

// fromWhite sets normal so that normal·y = direction·u.
func (f *coordinates) fromWhite(normal, direction []float64) {
	clear(normal)
	for k := range f.axes {
		convex.AddScaled(normal, direction[k], f.whitening(k))
	}
}
