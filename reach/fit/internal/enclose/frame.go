package enclose

import (
	"bytes"
	"math"
	"slices"
	"strconv"

	"github.com/pacstl/pacstl/reach/internal/kernel"
)

// frame holds a cloud in coordinates that suit it, whatever its units, offset
// and rank. A point x is origin + loadings·q, up to a residual in the flat
// coordinates. q₀ is 1, and the rows of q are orthogonal with mean square 1.
type frame struct {
	arena
	dim, count int
	rank       int       // q has rank + 1 rows
	stride     int       // count, padded with zeros
	q          []float64 // a row for each basis vector, a column for each point
	origin     []float64
	extent     []float64 // half of each coordinate's range
	loadings   []float64 // dim × (dim + 1)
	width      []float64 // that the set gets along a flat coordinate; else 0
	logDet     float64   // of the map from q₁… and the widths to the x that vary
	pivots     []int     // the coordinate that gave each of q₁…
}

// These are fractions of a coordinate's extent.
const (
	// A shape matrix holds squares, so float64 cannot resolve a tilted
	// direction that is thinner than this.
	alwaysFlat = 1e-7
	// A thicker direction is real, however coarsely the data is rounded.
	neverFlat = 1e-5
	// A flat direction is at least this wide, so that it survives rounding.
	minWidth = 1e-6
)

// flatCost is how much log det may be lost to the residuals in flat directions.
const flatCost = 2e-4

// axis is a coordinate that waits to join the basis or to be found flat.
type axis struct {
	index int
	// Relative to the extent: the mean square that the basis does not explain
	// yet, and how much of that may be the data's own rounding.
	spread, noise float64
}

func (f *frame) row(k int) []float64 { return f.q[k*f.stride:][:f.stride] }

func (f *frame) loading(j int) []float64 { return f.loadings[j*(f.dim+1):][:f.rank+1] }

// load sets the frame up for points, by Gram–Schmidt with pivoting. That works
// on the points themselves: a covariance would square their condition number.
func (f *frame) load(points []float64, dim int) error {
	lower, upper, err := bounds(points, dim)
	if err != nil {
		return err
	}
	f.dim, f.count, f.rank = dim, len(points)/dim, 0
	f.stride = kernel.Pad(f.count)
	f.q = f.resize(f.q, (dim+1)*f.stride)
	f.origin, f.extent, f.width = f.resize(f.origin, dim), f.resize(f.extent, dim), f.resize(f.width, dim)
	f.loadings = f.resize(f.loadings, dim*(dim+1))
	f.logDet, f.pivots = 0, f.pivots[:0]

	var waiting []axis // waiting[i] lies in row rank + 1 + i
	for j := range dim {
		f.origin[j] = lower[j] + (upper[j]-lower[j])/2
		f.extent[j] = max(upper[j]-f.origin[j], f.origin[j]-lower[j])
		size := max(-lower[j], upper[j])
		// A constant that was computed varies in its last few bits.
		if f.extent[j] <= max(size*0x1p-48, minExtent) {
			f.width[j] = f.extent[j]
			continue
		}
		waiting = append(waiting, axis{index: j, noise: rounding(points[j:], dim, size) / f.extent[j]})
	}
	f.transpose(points, waiting)
	for i := range waiting {
		row := f.row(1 + i)
		waiting[i].spread = kernel.Dot(row, row) / float64(f.count)
	}
	f.eliminate(waiting, 0)
	for len(waiting) > 0 {
		waiting = f.pivot(waiting)
	}
	f.widen()
	return nil
}

// rounding estimates the error that storage has left in every stride-th value,
// of which size is the largest: as float64, as float32, or as a short decimal.
func rounding(x []float64, stride int, size float64) float64 {
	const looks = 32 // enough not to take round numbers for rounded ones
	single, digits := true, 0
	var buffer [32]byte
	for i := 0; i < min(len(x), looks*stride) && (single || digits < 15); i += stride {
		single = single && float64(float32(x[i])) == x[i]
		decimal := strconv.AppendFloat(buffer[:0], math.Abs(x[i]), 'e', -1, 64)
		digits = max(digits, bytes.IndexByte(decimal, 'e')-1, 1)
	}
	binary := size * 0x1p-53
	if single {
		binary = size * 0x1p-24
	}
	return max(binary, math.Pow10(int(math.Floor(math.Log10(size)))+1-digits)/2)
}

// transpose fills row 0 with ones and the next rows with the axes, in [−1, 1].
func (f *frame) transpose(points []float64, axes []axis) {
	const batch = 128 // points that stay in the cache while each axis takes its turn
	for i := range f.count {
		f.q[i] = 1
	}
	for start := 0; start < f.count; start += batch {
		for k, a := range axes {
			row, column := f.row(1 + k)[start:min(start+batch, f.count)], points[start*f.dim+a.index:]
			origin, scale, dim := f.origin[a.index], 1/f.extent[a.index], f.dim
			for i := range row {
				row[i] = (column[i*dim] - origin) * scale
			}
		}
	}
}

// eliminate takes the newest basis row, which has the given noise, out of the
// axes that are still waiting.
func (f *frame) eliminate(waiting []axis, noise float64) {
	basis := f.row(f.rank)
	for i := range waiting {
		a, row := &waiting[i], f.row(f.rank+1+i)
		share := kernel.Dot(row, basis) / float64(f.count)
		kernel.AddScaled(row, -share, basis)
		f.loading(a.index)[f.rank] = share * f.extent[a.index]
		a.spread -= share * share
		a.noise += math.Abs(share) * noise
	}
}

// pivot settles the axis with the most spread, and returns the others.
func (f *frame) pivot(waiting []axis) []axis {
	best := 0
	for i, a := range waiting {
		if a.spread > waiting[best].spread {
			best = i
		}
	}
	a, row := waiting[best], f.row(f.rank+1+best)
	spread := math.Sqrt(kernel.Dot(row, row) / float64(f.count))
	if flat := min(max(2*a.noise, alwaysFlat), neverFlat); spread <= flat {
		if lo, hi := minMax(row); max(-lo, hi) <= flat {
			f.width[a.index] = max(-lo, hi, 0x1p-52) * f.extent[a.index]
			last := len(waiting) - 1
			waiting[best] = waiting[last]
			copy(row, f.row(f.rank+1+last))
			return waiting[:last]
		}
	}
	f.rank++
	basis, scale := f.row(f.rank), 1/spread
	for i, x := range row {
		row[i] = basis[i]
		basis[i] = x * scale
	}
	waiting[best] = waiting[0]
	f.loading(a.index)[f.rank] = spread * f.extent[a.index]
	f.logDet += math.Log(spread * f.extent[a.index])
	f.pivots = append(f.pivots, a.index)
	f.eliminate(waiting[1:], a.noise*scale)
	return waiting[1:]
}

// widen turns the residuals in f.width into widths. A residual r adds (r/width)²
// to a point's squared gauge, and so rank times that to log det. The width
// is what keeps new points of the same subspace inside, rounded as they are.
func (f *frame) widen() {
	slack := math.Sqrt(float64((f.dim-f.rank)*max(f.rank, 1)) / flatCost)
	for j, residual := range f.width {
		if residual > 0 {
			f.width[j] = max(slack*residual, minWidth*f.extent[j], minExtent)
			f.logDet += math.Log(f.width[j])
		}
	}
}

// logVolume takes one that leaves out the constant coordinates, in which a set
// stays exactly flat, and returns it with them.
func (f *frame) logVolume(varying float64) float64 {
	if slices.Contains(f.extent, 0) {
		return math.Inf(-1)
	}
	return varying
}

func minMax(x []float64) (lo, hi float64) {
	lo, hi = x[0], x[0]
	for _, v := range x {
		if v < lo {
			lo = v
		} else if v > hi {
			hi = v
		}
	}
	return lo, hi
}
