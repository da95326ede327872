package branch

import (
	"math"

	"github.com/pacstl/pacstl/internal/convex"
)

// corral is a few affinely independent points of a set, and the weights of the
// point of their hull that is nearest to a target.
type corral struct {
	rank, dim int
	size      int
	points    []float64 // in white coordinates, rank long
	deltas    []float64 // the same as offsets from the centre, dim long
	weights   []float64
	target    []float64

	q, r, ideal []float64
}

// init starts with the centre alone.
func (c *corral) init(rank, dim int) {
	c.rank, c.dim, c.size = rank, dim, 1
	c.points = resize(c.points, (rank+1)*rank)
	c.deltas = resize(c.deltas, (rank+1)*dim)
	c.weights = resize(c.weights, rank+1)
	c.ideal = resize(c.ideal, rank+1)
	c.target = resize(c.target, rank)
	c.q = resize(c.q, rank*rank)
	c.r = resize(c.r, rank*rank)
	c.weights[0] = 1
}

func (c *corral) point(i int) []float64 { return convex.Row(c.points, i, c.rank) }
func (c *corral) delta(i int) []float64 { return convex.Row(c.deltas, i, c.dim) }

// settle moves the weights to the nearest point, dropping the points that it
// does not need, and sets gap to the way from there to the target.
func (c *corral) settle(gap []float64) {
	for {
		c.findIdeal(gap)
		step, blocking := 1.0, -1
		for i, ideal := range c.ideal[:c.size] {
			if !(ideal >= 0) {
				if share := c.weights[i] / (c.weights[i] - ideal); blocking < 0 || share < step {
					step, blocking = share, i
				}
			}
		}
		if !finite(step) {
			c.size, c.weights[0] = 1, 1
			continue
		}
		for i, ideal := range c.ideal[:c.size] {
			c.weights[i] = max(0, c.weights[i]+step*(ideal-c.weights[i]))
		}
		if blocking < 0 {
			return
		}
		c.size--
		c.weights[blocking] = c.weights[c.size]
		copy(c.point(blocking), c.point(c.size))
		copy(c.delta(blocking), c.delta(c.size))
	}
}

// findIdeal sets the ideal weights to those of the nearest point in the affine
// hull, by a QR factorisation of the edges from the first point.
func (c *corral) findIdeal(gap []float64) {
	n, origin := c.rank, c.point(0)
	copy(gap, c.target)
	convex.AddScaled(gap, -1, origin)
	for i := range c.size - 1 {
		q, r := convex.Row(c.q, i, n), convex.Row(c.r, i, n)
		copy(q, c.point(i+1))
		convex.AddScaled(q, -1, origin)
		for j := range i {
			r[j] = convex.Dot(q, convex.Row(c.q, j, n))
			convex.AddScaled(q, -r[j], convex.Row(c.q, j, n))
		}
		r[i] = math.Sqrt(convex.Dot(q, q))
		for j := range q {
			q[j] /= r[i]
		}
		c.ideal[i+1] = convex.Dot(gap, q)
		convex.AddScaled(gap, -c.ideal[i+1], q)
	}
	c.ideal[0] = 1
	for i := c.size - 2; i >= 0; i-- {
		// A second pass keeps a short gap at right angles to the face.
		convex.AddScaled(gap, -convex.Dot(gap, convex.Row(c.q, i, n)), convex.Row(c.q, i, n))
		r := convex.Row(c.r, i, n)
		c.ideal[i+1] /= r[i]
		convex.AddScaled(c.ideal[1:], -c.ideal[i+1], r[:i])
		c.ideal[0] -= c.ideal[i+1]
	}
}
