// Package obstacle simulates a robot that passes a pillar on whichever side it
// starts. One convex set a step covers the pillar, so it takes a tube with modes
// to show that the robot keeps clear.
package obstacle

import (
	"math"
	"math/rand/v2"

	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/fit"
)

const (
	steps  = 41
	period = 0.25 // s

	pillar = 4.0 // m along the way
	berth  = 1.6 // m, how far to the side the robot aims to pass
	gain   = 2.0 // 1/s, of its steering
	noise  = 0.02
)

// Samples returns count runs, each with 41 steps at 0, 0.25, …, 10 s and the
// position x, y in metres.
func Samples(count int, seed uint64) reach.Samples {
	layout := reach.Layout{Names: []string{"x", "y"}, Count: count}
	for i := range steps {
		layout.Times = append(layout.Times, float64(i)*period)
	}
	return fit.Simulate(layout, seed, drive)
}

func drive(random *rand.Rand, trajectory []float64) error {
	x, y, speed := 0.1*random.NormFloat64(), 0.25*random.NormFloat64(), 0.75+0.1*random.Float64()
	side := math.Copysign(berth, y)
	for step := range steps {
		trajectory[2*step], trajectory[2*step+1] = x, y
		ahead := (x + speed/gain - pillar) / 2 // it steers early, by its own lag
		y += period*gain*(side*math.Exp(-ahead*ahead)-y) + noise*random.NormFloat64()
		x += period*speed + noise*random.NormFloat64()
	}
	return nil
}
