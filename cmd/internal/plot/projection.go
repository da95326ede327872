package plot

import "math"

// hullTolerance is how far an outline may lie inside its set, as a share of the
// panel. That is 0.1 points, well under the line that draws it.
const hullTolerance = 1.0 / 2000

type xy [2]float64

// A projection is a mode seen in two of its dimensions.
type projection struct {
	*mode
	dims    [2]int
	extents [2]extent
	units   xy // half of each axis, so that both count alike in a distance

	direction []float64 // scratch
}

func newProjection(m *mode, dims [2]int) *projection {
	p := &projection{mode: m, dims: dims, direction: make([]float64, m.Dim())}
	for i, dim := range dims {
		lower, upper := m.span(dim)
		p.extents[i].add(lower...)
		p.extents[i].add(upper...)
		p.extents[i].below, p.extents[i].above = false, false // only rounding outward can overflow
		p.units[i] = p.extents[i].padded(0).half()
	}
	return p
}

func (p *projection) of(state []float64) xy { return xy{state[p.dims[0]], state[p.dims[1]]} }

func (p *projection) centre(step int) xy {
	if p.sets != nil {
		return p.of(p.sets[step].Center())
	}
	x, _ := p.span(p.dims[0])
	y, _ := p.span(p.dims[1])
	return xy{x[step], y[step]}
}

// offset returns b − a in the units of the axes.
func (p *projection) offset(a, b xy) xy {
	return xy{(b[0]/2 - a[0]/2) / p.units[0], (b[1]/2 - a[1]/2) / p.units[1]}
}

func dot(a, b xy) float64 { return a[0]*b[0] + a[1]*b[1] }

// furthest returns the point of steps from to to−1 that lies furthest along normal.
func (p *projection) furthest(from, to int, normal xy) (best xy) {
	least := min(p.units[0], p.units[1])
	for i, dim := range p.dims {
		p.direction[dim] = normal[i] * (least / p.units[i])
	}
	for step := from; step < to; step++ {
		var point xy
		if p.sets == nil {
			point = p.centre(step)
		} else if state, err := p.sets[step].Support(p.direction); err == nil {
			point = p.of(state)
		} else {
			point = p.centre(step) // the direction has overflowed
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
