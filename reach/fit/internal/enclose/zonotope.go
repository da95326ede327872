package enclose

import (
	"context"
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/reach/internal/kernel"
)

// Zonotope returns a zonotope around the points, with a generator for each
// coordinate that varies: the sheared box of their frame, or else the box along
// the axes if that is smaller.
func (f *Fitter) Zonotope(ctx context.Context, points []float64, dim int) (Result, error) {
	frame := &f.frame
	if err := frame.load(points, dim); err != nil {
		return Result{}, err
	}
	if err := frame.shear(ctx); err != nil {
		return Result{}, err
	}

	center, widths, logDet := slices.Clone(frame.origin), frame.width, frame.logDet
	var generators []float64
	for j := range dim {
		center[j] += frame.loading(j)[0]
	}
	for k := 1; k <= frame.rank; k++ {
		lo, hi := minMax(frame.row(k)[:frame.count])
		logDet += math.Log((hi - lo) / 2)
		for j := range dim {
			center[j] += frame.loading(j)[k] * (lo + hi) / 2
			generators = append(generators, frame.loading(j)[k]*(hi-lo)/2)
		}
	}
	sides, logBox := make([]float64, dim), 0.0
	for j, extent := range frame.extent {
		if extent > 0 {
			sides[j] = max(extent, frame.width[j])
			logBox += math.Log(sides[j])
		}
	}
	if logBox <= logDet {
		center, widths, logDet, generators = slices.Clone(frame.origin), sides, logBox, nil
	}

	d := draft{rank: frame.rank, grow: 1 + 1e-10}
	d.Flat, d.Gap, d.LogVolume = dim-frame.rank, math.NaN(), frame.logVolume(float64(dim)*math.Ln2+logDet)
	d.describe = func(grow, blur float64) convex.Description {
		rows := slices.Clone(generators)
		for j, width := range widths {
			if width += blur * frame.extent[j]; width > 0 {
				rows = append(rows, make([]float64, dim)...)
				rows[len(rows)-dim+j] = width
			}
		}
		for i := range rows {
			rows[i] *= grow
		}
		return convex.Description{Kind: convex.Zonotope, Vector: center, Matrix: rows}
	}
	return d.settle(points, dim)
}

const (
	// A shear must gain leastGain on each of the cloud's parts, or sureGain on the
	// whole. Others fit the sample's noise, and bring misses rather than a smaller set.
	leastGain, sureGain = 0.02, 0.25
	parts               = 4
	// Passes over all pairs of rows; later ones rarely find such a gain.
	shearPasses = 4
)

// shear replaces rows qᵢ by qᵢ + t·qⱼ wherever that narrows their range. Such a
// change keeps volumes, so the box around the rows shrinks with it.
func (f *frame) shear(ctx context.Context) error {
	for range shearPasses {
		changed := false
		for i := 1; i <= f.rank; i++ {
			for j := 1; j <= f.rank; j++ {
				if err := ctx.Err(); err != nil {
					return err
				}
				changed = i != j && f.shearPair(i, j) || changed
			}
		}
		if !changed {
			break
		}
	}
	return nil
}

// shearPair narrows row i by row j, and reports whether it could.
func (f *frame) shearPair(i, j int) bool {
	p, q := f.row(i)[:f.count], f.row(j)[:f.count]
	add := func(to int, t float64, from int) {
		kernel.AddScaled(f.row(to), t, f.row(from))
		for k := range f.dim {
			f.loading(k)[from] -= t * f.loading(k)[to]
		}
	}
	before := ranges(p, q, 0)
	if t := narrowest(p, q); t != 0 && ranges(p, q, t).beats(before) {
		add(i, t, j)
		return true
	}
	if i < j {
		return false
	}
	// No single shear helps a square that stands on its corner. Two in a row
	// turn the sides into the diagonals, p + t·q and (q − p/t)/2.
	other := ranges(q, p, 0)
	t := before[0] / other[0]
	after, across := ranges(p, q, t), ranges(p, q, -t)
	for k := range after {
		before[k], after[k] = before[k]*other[k], after[k]*across[k]/(2*t)
	}
	if !after.beats(before) {
		return false
	}
	add(i, t, j)
	add(j, -1/(2*t), i)
	return true
}

// sizes measures the whole cloud, and then each of its interleaved parts.
type sizes [1 + parts]float64

// ranges returns the range of p + t·q.
func ranges(p, q []float64, t float64) (s sizes) {
	lowest, highest := math.Inf(1), math.Inf(-1)
	for part := range min(parts, len(p)) {
		lo, hi := math.Inf(1), math.Inf(-1)
		for i := part; i < len(p); i += parts {
			x := p[i] + t*q[i]
			lo, hi = min(lo, x), max(hi, x)
		}
		s[1+part], lowest, highest = hi-lo, min(lowest, lo), max(highest, hi)
	}
	s[0] = highest - lowest
	return s
}

// beats reports whether s is smaller in a way that new points will bear out. A
// shear that only dodges an outlier helps just the part that holds it.
func (s sizes) beats(before sizes) bool {
	if s[0] < before[0]*(1-sureGain) {
		return true
	}
	for k := range s {
		if s[k] >= before[k]*(1-leastGain) {
			return false
		}
	}
	return true
}

// tangent is a line under the range of p + t·q, which is convex in t.
type tangent struct{ atZero, slope float64 }

func (l tangent) at(t float64) float64 { return l.atZero + t*l.slope }

// tangentAt returns the tangent that touches at t.
func tangentAt(p, q []float64, t float64) tangent {
	low, high, lo, hi := 0, 0, math.Inf(1), math.Inf(-1)
	for i, x := range p {
		x += t * q[i]
		if x < lo {
			low, lo = i, x
		}
		if x > hi {
			high, hi = i, x
		}
	}
	return tangent{p[high] - p[low], q[high] - q[low]}
}

// narrowest returns the t at which p + t·q has the least range, or 0 if that
// gains too little. Each trial is where the two best tangents cross.
func narrowest(p, q []float64) float64 {
	near := tangentAt(p, q, 0)
	best, least := 0.0, near.atZero*(1-leastGain)
	if near.slope == 0 {
		return 0
	}
	// Far downhill, q alone decides which points are extreme.
	lo, hi := minMax(q)
	far := tangentAt(p, q, -math.Copysign(4*near.atZero/(hi-lo), near.slope))
	for range 32 { // a handful do, since the range is piecewise linear
		t := (far.atZero - near.atZero) / (near.slope - far.slope)
		if !(near.at(t) < least*(1-1e-9)) {
			break
		}
		line := tangentAt(p, q, t)
		if line.at(t) < least {
			best, least = t, line.at(t)
		}
		if line.slope*near.slope > 0 {
			near = line
		} else {
			far = line
		}
	}
	return best
}
