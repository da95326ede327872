package enclose

import (
	"math"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/reach/internal/kernel"
)

// Screen estimates an ellipsoid's gauge for many points at once, several times
// as fast as the set's own. It only picks out the points that are worth a
// proper measurement. It is safe to share between goroutines.
type Screen struct {
	center  []float64
	inverse []float64 // L⁻¹, for the shape LLᵀ
}

// ScreenError bounds the relative error of an estimate, a hundred times over.
const ScreenError = 1e-6

// screenBatch is how many points are transposed at a time.
const screenBatch = 2 * kernel.Block

// NewScreen returns nil for a set that a screen would not serve: any but an
// ellipsoid, or one that is too thin to estimate or too small to gain from it.
func NewScreen(set convex.Set) *Screen {
	d := set.Description()
	n := len(d.Vector)
	if d.Kind != convex.Ellipsoid || n < 4 {
		return nil
	}
	factor := make([]float64, n*n)
	for i := range n {
		copy(factor[i*n:], d.Matrix[i*n:][:i+1])
		if d.Matrix[i*n+i] < minExtent*minExtent || !choleskyRow(factor, n, i) {
			return nil
		}
	}
	s := &Screen{center: d.Vector, inverse: make([]float64, n*n)}
	invertLower(s.inverse, factor, n)
	condition := 0.0 // tr(Q⁻¹·diag Q), as in sensitivity
	for k, x := range s.inverse {
		condition += x * x * d.Matrix[k%n*(n+1)]
	}
	if !(condition*float64(n)*0x1p-52 <= ScreenError/100) {
		return nil
	}
	return s
}

// ScreenScratch returns the scratch memory that Estimate needs in dim dimensions.
func ScreenScratch(dim int) []float64 { return make([]float64, (dim+1)*screenBatch) }

// Estimate fills gauges with the estimates for points that begin stride values
// apart. Where that would overflow or underflow, it gives NaN.
func (s *Screen) Estimate(gauges, points []float64, stride int, scratch []float64) {
	n := len(s.center)
	squares, rows := scratch[:screenBatch], scratch[screenBatch:]
	for first := 0; first < len(gauges); first += screenBatch {
		out := gauges[first:min(first+screenBatch, len(gauges))]
		for j, center := range s.center {
			row, column := rows[j*screenBatch:][:len(out)], points[first*stride+j:]
			for i := range row {
				row[i] = column[i*stride] - center
			}
		}
		clear(squares)
		for j := range n {
			kernel.AddSquare(squares[:kernel.Pad(len(out))], s.inverse[j*n:][:j+1], rows, screenBatch)
		}
		for i, square := range squares[:len(out)] {
			if out[i] = math.Sqrt(square); !(square > 1e-200 && square < 1e200) {
				out[i] = math.NaN()
			}
		}
	}
}

// worstGauge returns the points' greatest gauge, or any number up to 1 if it is
// no more than that.
func worstGauge(set convex.Set, points []float64, dim int) float64 {
	gauge, screen, worst := set.Gauge(), NewScreen(set), 0.0
	var estimates [screenBatch]float64
	scratch := ScreenScratch(dim)
	for ; len(points) > 0; points = points[min(len(points), screenBatch*dim):] {
		batch := estimates[:min(screenBatch, len(points)/dim)]
		if screen != nil {
			screen.Estimate(batch, points, dim, scratch)
		}
		for i, estimate := range batch {
			if screen == nil || !(estimate < 1-ScreenError) {
				worst = max(worst, gauge(points[i*dim:][:dim]))
			}
		}
	}
	return worst
}
