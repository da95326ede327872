package branch

import (
	"math"

	"github.com/pacstl/pacstl/internal/interval"
)

// incumbent is the best point found so far.
type incumbent struct {
	value float64
	delta []float64 // its offset from the centre, in all the set's dimensions
	y     []float64

	x, trial []float64 // scratch
}

// offer evaluates the function as it was written at a point of the set, and
// keeps the point if it is the best. Of y it reads only τ.
func (s *search) offer(delta, y []float64) (value float64) {
	f, b := s.model.coordinates, &s.best
	for j, dim := range f.dims {
		b.x[j] = f.coordinate(dim, delta[dim])
	}
	for k, tau := range y[len(f.axes):] {
		j := len(f.dims) + k
		b.x[j] = f.sides[j].Clamp(f.center[j] + tau)
	}
	value = s.sign * f.at(b.x, s.plain)
	if value < b.value {
		b.value = value
		copy(b.delta, delta)
		copy(b.y, y)
		f.locate(b.y, delta)
		s.findCutoff()
	}
	return value
}

// probe starts the incumbent off with the centre and the ends of each axis.
// Both extremes see the same points, and so agree on how much the function varies.
func (s *search) probe() {
	f, b, delta := s.model.coordinates, &s.best, s.projection.delta
	b.delta, b.trial = resize(b.delta, len(delta)), resize(b.trial, len(f.root))
	b.x, b.y = resize(b.x, len(f.center)), resize(b.y, len(f.root))
	b.value, s.greatest = math.Inf(1), math.Inf(-1)
	try := func() {
		if value := s.offer(delta, s.y); value > s.greatest {
			s.greatest = value
		}
	}
	clear(delta)
	try()
	for k := len(f.axes); k < len(f.root); k++ {
		for _, s.y[k] = range [...]float64{f.root[k].Lo, f.root[k].Hi} {
			try()
		}
	}
	for _, axis := range f.axes {
		for _, sign := range [...]float64{-1, 1} {
			for j := range f.direction {
				f.direction[j] = sign * f.leafSlopes(axis)[j]
			}
			f.support(f.direction, delta)
			try()
		}
	}
	s.findCutoff()
}

// searchLocally is a local search. It examines boxes about the best point, as trust
// regions, only for the points that this turns up.
func (s *search) searchLocally(budget int) {
	m := &s.model
	m.release()
	stop := min(budget, s.boxes+s.boxes/2)
	// Within 2^-14 of a smooth minimum the value is off by a few billionths.
	for radius := 0.125; radius > 0x1p-14 && s.boxes < stop; {
		for j, r := range m.root {
			y, extent := r.Clamp(s.best.y[j]), radius*r.Width()
			m.box[j] = interval.Intersect(r, span{Lo: y - extent, Hi: y + extent})
		}
		cutoff := s.cutoff
		if _, open := s.examine(math.Inf(-1)); s.best.value < cutoff {
			continue
		} else if !open {
			return
		}
		radius /= 2
	}
}

// tryInsideBorder tries points just inside the border cut that the model holds, starting
// from an anchor that is excess outside it. Beside a jump the least value is a
// limit, which the anchors, on the border or beyond it, never come near.
func (s *search) tryInsideBorder(excess float64) {
	m, y := &s.model, s.best.trial
	steepness := 0.0
	for j, slope := range m.plane.slopes {
		y[j] = slope * m.root[j].Width()
		steepness += y[j] * y[j]
	}
	step := (max(excess, 0)*1.0625 + m.noise + m.size*rounding) / steepness
	// Projecting onto the set undoes part of each step.
	for try := 0; try < 6 && finite(step); try++ {
		for j, r := range m.root {
			y[j] = r.Clamp(s.y[j] - step*m.plane.slopes[j]*r.Width()*r.Width())
		}
		s.projection.project(y)
		if before := s.best.value; s.offer(s.projection.delta, y) < before {
			return
		}
		step *= 4
	}
}
