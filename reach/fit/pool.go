package fit

import (
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach/internal/kernel"
)

// A pool draws the extent of a small mode toward that of all modes, whatever the
// shape. It takes every point's deviation from the mean of its own mode, and sums
// those up in a few borrowed deviations with the same covariance: the rows of the
// triangular factor of their QR decomposition. These are laid, with both signs,
// about the mean of each mode.
type pool struct {
	clouds [][]float64 // by mode
	means  []float64   // by mode, then dimension
	dim    int
	perRun int // values

	columns  []float64 // all deviations, by dimension and then by point
	borrowed []float64 // by deviation, then dimension
	points   []float64
}

const (
	// trustedRuns is the size of mode from which on the borrowed deviations are scaled down.
	trustedRuns = 30

	// In a covariance, the borrowed deviations count as at least so many points.
	borrowedPoints = 16

	// A set that encloses them reaches at least so many standard deviations out:
	// as far as a uniform distribution does.
	borrowedRadius = 1.73
)

// load takes the points of all modes at one step.
func (p *pool) load(cloud []float64, modes []tube.Mode, points, dim int, shape Shape) {
	p.clouds, p.dim, p.perRun = p.clouds[:0], dim, points*dim
	p.means = append(p.means[:0], make([]float64, len(modes)*dim)...)
	p.columns = slices.Grow(p.columns[:0], len(cloud))[:len(cloud)]
	count, i := len(cloud)/dim, 0
	for k, mode := range modes {
		own, mean := cloud[:mode.Runs*p.perRun], p.means[k*dim:][:dim]
		p.clouds, cloud = append(p.clouds, own), cloud[len(own):]
		meanStates(mean, own, dim, len(own)/dim, dim)
		for j := range mean {
			for at, to := j, j*count+i; at < len(own); at, to = at+dim, to+1 {
				p.columns[to] = own[at] - mean[j]
			}
		}
		i += len(own) / dim
	}
	radius, copies := max(math.Sqrt(float64(dim)), borrowedRadius), 1
	if shape == Covariance {
		radius, copies = math.Sqrt(float64(dim)), (borrowedPoints+2*dim-1)/(2*dim)
	}
	p.factor(count, radius/math.Sqrt(float64(count)))
	for range copies - 1 {
		p.borrowed = append(p.borrowed, p.borrowed[:dim*dim]...)
	}
}

// factor sets borrowed to a multiple of the triangular factor, by modified Gram–Schmidt.
func (p *pool) factor(count int, multiple float64) {
	p.borrowed = append(p.borrowed[:0], make([]float64, p.dim*p.dim)...)
	for k := range p.dim {
		column := p.columns[k*count:][:count]
		squares := kernel.Dot(column, column)
		if !(squares > 0 && squares <= math.MaxFloat64) {
			continue
		}
		length := multiple * math.Sqrt(squares)
		p.borrowed[k*p.dim+k] = length
		for j := k + 1; j < p.dim; j++ {
			other := p.columns[j*count:][:count]
			along := kernel.Dot(column, other) / squares
			kernel.AddScaled(other, -along, column)
			p.borrowed[k*p.dim+j] = along * length
		}
	}
}

// widened returns a mode's points and the borrowed ones. A value that all of a
// mode's runs share, such as a gear, stays as it is.
func (p *pool) widened(k int) []float64 {
	own, dim := p.clouds[k], p.dim
	p.points = append(append(append(p.points[:0], own...), p.borrowed...), p.borrowed...)
	runs, laid := len(own)/p.perRun, p.points[len(own):]
	for j, mean := range p.means[k*dim:][:dim] {
		shared, weight := runs > 1, min(math.Sqrt(trustedRuns/float64(runs)), 1)
		for i := j; shared && i < len(own); i += dim {
			shared = own[i] == mean
		}
		if shared {
			weight = 0
		}
		for i := j; i < len(p.borrowed); i += dim {
			laid[i], laid[len(p.borrowed)+i] = mean+weight*p.borrowed[i], mean-weight*p.borrowed[i]
		}
	}
	return p.points
}
