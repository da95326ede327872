package plot

import (
	"math"

	"github.com/pacstl/pacstl/internal/tube"
)

// hullTolerance is how far an outline may lie inside its set, as a share of the
// panel. That is 0.1 points, well under the line that draws it.
const hullTolerance = 1.0 / 2000

type xy [2]float64

// A projection is a tube seen in two of its dimensions.
type projection struct {
	data    *tube.Data
	dims    [2]int
	extents [2]extent
	units   xy // half of each axis, so that both count alike in a distance

	direction, state []float64 // scratch
}

func newProjection(d *tube.Data, dims [2]int) *projection {
	p := &projection{data: d, dims: dims, direction: make([]float64, 2), state: make([]float64, d.Dim())}
	for i, dim := range dims {
		for step := range d.Times {
			p.extents[i].add(span(d, step, dim))
		}
		p.extents[i].below, p.extents[i].above = false, false // only rounding outward can overflow
		p.units[i] = p.extents[i].padded(0).half()
	}
	return p
}

var unit = []float64{1}

// span returns the range of one dimension at a step.
func span(d *tube.Data, step, dim int) (lower, upper float64) {
	if d.Sets == nil {
		return d.Columns[dim][step], d.Columns[dim][step]
	}
	centre, r := d.Sets[step].Center()[dim], d.Sets[step].Linear([]int{dim}, unit)
	return centre + r.Lo, centre + r.Hi
}

func (p *projection) centre(step int) xy {
	if p.data.Sets == nil {
		return xy{p.data.Columns[p.dims[0]][step], p.data.Columns[p.dims[1]][step]}
	}
	c := p.data.Sets[step].Center()
	return xy{c[p.dims[0]], c[p.dims[1]]}
}

// offset returns b − a in the units of the axes.
func (p *projection) offset(a, b xy) xy {
	return xy{(b[0]/2 - a[0]/2) / p.units[0], (b[1]/2 - a[1]/2) / p.units[1]}
}

func dot(a, b xy) float64 { return a[0]*b[0] + a[1]*b[1] }

// furthest returns the point of steps from to to−1 that lies furthest along normal.
func (p *projection) furthest(from, to int, normal xy) (best xy) {
	least := min(p.units[0], p.units[1])
	p.direction[0], p.direction[1] = normal[0]*(least/p.units[0]), normal[1]*(least/p.units[1])
	for step := from; step < to; step++ {
		point := p.centre(step)
		if p.data.Sets != nil {
			p.data.Sets[step].Support(p.dims[:], p.direction, p.state)
			point = xy{p.state[p.dims[0]], p.state[p.dims[1]]}
		}
		if step == from || dot(normal, p.offset(best, point)) > 0 {
			best = point
		}
	}
	return best
}

// hull returns the outline of the convex hull of steps from to to−1, anticlockwise.
// Each edge is split at the point furthest beyond it until none lies beyond, so a
// polygon keeps its corners and any convex set is met within hullTolerance.
func (p *projection) hull(from, to int) []xy {
	const deepest = 12 // a circle needs 5; this only stops rounding from running on
	var outline []xy
	var edge func(a, b xy, depth int)
	edge = func(a, b xy, depth int) {
		along := p.offset(a, b)
		if length := math.Hypot(along[0], along[1]); length > 0 && depth < deepest {
			normal := xy{along[1] / length, -along[0] / length}
			if c := p.furthest(from, to, normal); dot(normal, p.offset(a, c)) > hullTolerance {
				edge(a, c, depth+1)
				edge(c, b, depth+1)
				return
			}
		}
		if length := len(outline); length == 0 || outline[length-1] != a {
			outline = append(outline, a)
		}
	}
	var extremes [4]xy
	for i, normal := range []xy{{1, 0}, {0, 1}, {-1, 0}, {0, -1}} {
		extremes[i] = p.furthest(from, to, normal)
	}
	for i, a := range extremes {
		edge(a, extremes[(i+1)%4], 0)
	}
	return outline
}
