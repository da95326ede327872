package enclose

import (
	"context"
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/kernel"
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
	// A shear that gains less than this fraction only fits the sample's noise.
	leastGain = 0.02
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
	if t := narrowest(p, q); t != 0 {
		add(i, t, j)
		return true
	}
	if i < j {
		return false
	}
	// No single shear helps a square that stands on its corner. Two in a row
	// turn the sides into the diagonals, p + t·q and (q − p/t)/2.
	width := func(p []float64, t float64) float64 { return tangentAt(p, q, t).at(t) }
	wp, wq := width(p, 0), width(q, 0)
	t := wp / wq
	if width(p, t)*width(p, -t)/(2*t) >= wp*wq*(1-leastGain) {
		return false
	}
	add(i, t, j)
	add(j, -1/(2*t), i)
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
