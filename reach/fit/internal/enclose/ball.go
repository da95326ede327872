package enclose

import (
	"context"
	"math"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/reach/internal/kernel"
)

// Ball returns the least ball around the points.
//
// Under any weights that sum to 1, the points' variance is at most the least
// squared radius. The weights rest on a core of points, which the furthest
// point joins until the variance meets the squared distance to it.
func (f *Fitter) Ball(ctx context.Context, points []float64, dim int) (Result, error) {
	lower, upper, err := bounds(points, dim)
	if err != nil {
		return Result{}, err
	}
	origin, extent := points[:dim], 0.0
	for j := range dim {
		extent = max(extent, upper[j]-lower[j])
	}
	core := core{center: make([]float64, dim), members: [][]float64{make([]float64, dim)}, weights: []float64{1}}
	center := make([]float64, dim)
	d := draft{grow: 1 + 1e-12, rank: dim}
	radius := 0.0
	for round := 0; ; round++ {
		for j := range dim {
			center[j] = origin[j] + core.center[j]
		}
		far, distance := origin, 0.0
		for i := 0; i < len(points); i += dim {
			if d := distance2(points[i:i+dim], center); d > distance {
				far, distance = points[i:i+dim], d
			}
		}
		radius = math.Sqrt(distance)
		if extent < minExtent {
			break
		}
		d.Gap = max(float64(dim)*math.Log(distance/core.variance), 0)
		// Most clouds go well below the tolerance in a few more rounds.
		if d.Gap <= tolerance/100 || d.Gap <= tolerance && round > 4*dim+16 || round == maxRounds+4*dim {
			break
		}
		if err := ctx.Err(); err != nil {
			return Result{}, err
		}
		member := make([]float64, dim)
		for j := range dim {
			member[j] = far[j] - origin[j]
		}
		core.members, core.weights = append(core.members, member), append(core.weights, 0)
		before := core.variance
		if core.balance(min(d.Gap, 1) / 100 / float64(dim)); core.variance <= before {
			break // the centre's rounding is all that is left
		}
	}
	if extent == 0 {
		d.Flat = dim
	} else {
		radius = max(radius, minExtent)
	}
	d.LogVolume = logUnitBall(dim) + float64(dim)*math.Log(radius)
	d.describe = func(grow, blur float64) convex.Description {
		return convex.Description{Kind: convex.Ball, Vector: center, Matrix: []float64{radius*grow + blur*extent}}
	}
	return d.settle(points, dim)
}

// core is a few weighted points.
type core struct {
	members  [][]float64
	weights  []float64
	center   []float64 // their mean
	variance float64
}

// balance moves weight from the nearest member to the furthest, until their
// squared distances from the mean differ by at most the given fraction.
func (c *core) balance(fraction float64) {
	const maxMoves = 1000 // the next round takes up what is left
	for move := 0; ; move++ {
		near, far, least, most := 0, 0, math.Inf(1), 0.0
		c.variance = 0
		for i, member := range c.members {
			d := distance2(member, c.center)
			c.variance += c.weights[i] * d
			if d > most {
				far, most = i, d
			}
			if d < least && c.weights[i] > 0 {
				near, least = i, d
			}
		}
		if most-least <= fraction*most || move == maxMoves {
			return
		}
		shift := min((most-least)/(2*distance2(c.members[near], c.members[far])), c.weights[near])
		c.weights[near] -= shift
		c.weights[far] += shift
		kernel.AddScaled(c.center, shift, c.members[far])
		kernel.AddScaled(c.center, -shift, c.members[near])
	}
}

func distance2(x, y []float64) float64 {
	sum := 0.0
	for j, v := range x {
		sum += (v - y[j]) * (v - y[j])
	}
	return sum
}
