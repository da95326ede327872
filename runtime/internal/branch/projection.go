package branch

import (
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/convex"
)

// shape is how a projection finds its nearest points.
type shape uint8

const (
	hull    shape = iota // any set, through its support points
	round                // the unit ball, in white coordinates
	aligned              // a box whose own axes are the search's
)

// maxSkew is how far an ellipsoid's axis ends may be from conjugate for it to count
// as round. They are that far only if it is hardly wider than rounding.
const maxSkew = 0x1p-20

// projection is the set as seen in the search's coordinates. It finds points of the
// set and the directions of planes that touch it. No outer bound rests on it.
type projection struct {
	*coordinates
	shape  shape
	radius float64 // of a round projection: 1, less what its axis ends are skewed by

	delta   []float64 // the last point found, as an offset from the centre
	normal  []float64 // the outward direction there, in y
	u       []float64
	nearest convex.Nearest

	// An orthonormal basis, in white coordinates, of the slopes of a box's planes.
	basis, inward []float64
}

func (s *projection) init(f *coordinates) {
	s.coordinates = f
	s.delta = resize(s.delta, len(f.set.Center()))
	s.normal = resize(s.normal, len(f.root))
	s.u = resize(s.u, len(f.axes))
	s.inward = resize(s.inward, len(f.axes))
	s.shape = hull
	if f.given.Kind == convex.Box && s.isAligned() {
		s.shape = aligned
	} else if f.given.Kind.Round() {
		if skew := s.skew(); skew < maxSkew {
			s.shape, s.radius = round, 1-skew
		}
	}
	s.reset()
}

// reset forgets earlier searches.
func (s *projection) reset() {
	if s.shape == hull {
		s.nearest.Reset(len(s.axes), len(s.delta))
	}
}

func (s *projection) skew() (sum float64) {
	for k := range s.axes {
		s.locate(s.u, s.axisEnd(k))
		s.toWhite(s.u, s.u)
		for _, x := range s.u[:k] {
			sum += math.Abs(x)
		}
	}
	return sum
}

// isAligned reports whether each axis is a multiple of one state variable.
func (s *projection) isAligned() bool {
	for _, axis := range s.axes {
		count := 0
		for _, slope := range s.leafSlopes(axis)[:len(s.dims)] {
			if slope != 0 {
				count++
			}
		}
		if count != 1 {
			return false
		}
	}
	return true
}

// project moves y to a point of the set nearby, and sets s.delta to it. If y
// was outside it sets s.normal and returns true.
func (s *projection) project(y []float64) (outside bool) {
	clear(s.delta)
	if s.shape == aligned {
		for k, axis := range s.axes {
			for j, slope := range s.leafSlopes(axis)[:len(s.dims)] {
				if slope != 0 {
					s.delta[s.dims[j]] = s.extent[j].Clamp(y[k] / slope)
				}
			}
		}
		return false
	}
	s.toWhite(s.u, y)
	if s.shape == round {
		length := math.Sqrt(convex.Dot(s.u, s.u))
		outside = length > s.radius
		scale := min(1, s.radius/length)
		for k, u := range s.u {
			convex.AddScaled(s.delta, scale*u, s.axisEnd(k))
		}
	} else {
		outside = s.nearest.Find(s.u, s.delta, negligibleDistance, s.whiteSupport)
	}
	if outside {
		s.fromWhite(s.normal, s.u)
		s.locate(y, s.delta)
	}
	return outside
}

// minInwardRank is the number of axes from which moveInward saves more than it costs.
const minInwardRank = 4

// include notes the slopes of one more plane, or of the first, for moveInward.
func (s *projection) include(slopes []float64, first bool) {
	n := len(s.axes)
	if first {
		s.basis = s.basis[:0]
	}
	if s.shape != round || n < minInwardRank || len(s.basis) == n*n {
		return
	}
	// The axis ends are the unit vectors of the white coordinates.
	s.slopesOf(slopes)
	for k := range s.u {
		s.u[k] = s.along(s.direction, s.axisEnd(k))
	}
	before := convex.Dot(s.u, s.u)
	for b := range slices.Chunk(s.basis, n) {
		convex.AddScaled(s.u, -convex.Dot(s.u, b), b)
	}
	if after := convex.Dot(s.u, s.u); after > before*negligibleDistance {
		for _, u := range s.u {
			s.basis = append(s.basis, u/math.Sqrt(after))
		}
	}
}

// moveInward moves y toward the centre of a round set, orthogonally to every
// plane's gradient, as far as box allows. A linear program leaves those directions
// at a corner, and cutting off the corners of a ball in many dimensions would never end.
func (s *projection) moveInward(y []float64, box []span) {
	n := len(s.axes)
	if len(s.basis) == 0 || len(s.basis) == n*n {
		return
	}
	s.toWhite(s.u, y)
	for b := range slices.Chunk(s.basis, n) {
		convex.AddScaled(s.u, -convex.Dot(s.u, b), b)
	}
	clear(s.delta)
	for k, u := range s.u {
		convex.AddScaled(s.delta, -u, s.axisEnd(k))
	}
	s.locate(s.inward, s.delta)
	share := 1.0
	for k, step := range s.inward {
		if end := box[k].Clamp(y[k] + step); end != y[k]+step {
			share = min(share, (end-y[k])/step)
		}
	}
	convex.AddScaled(y, share, s.inward)
}

// negligibleDistance is the distance, in white coordinates, that counts as none.
const negligibleDistance = 0x1p-40

// whiteSupport sets point to where the set is farthest along a direction, both
// in white coordinates, and delta to its offset from the centre.
func (s *projection) whiteSupport(direction, point, delta []float64) (ok bool) {
	s.fromWhite(s.normal, direction)
	if !finite(s.slopesOf(s.normal)) {
		return false
	}
	s.support(s.direction, delta)
	s.locate(point, delta)
	s.toWhite(point, point)
	return true
}
