// Package forecast lays out and samples the planning ego's tube, which looks much
// further ahead than the paper's, in longer steps.
package forecast

import (
	"math/rand/v2"

	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/fit"
	"github.com/pacstl/pacstl/specs/vessel"
)

const (
	Steps  = 9 // the present, and 16 s from then
	Stride = 4 // ticks from one step to the next
)

// Samples is vessel.VoyageSamples for a tube that is given the present: each run
// starts at the tick itself, and has the four points of Motion a step.
func Samples(count int, seed uint64, pick func(*rand.Rand) int) reach.Samples {
	layout := reach.Layout{Names: []string{"px", "py", "vx", "vy", "turning"}, Points: 4, Count: count}
	for step := range Steps {
		layout.Times = append(layout.Times, float64(step*Stride)*vessel.Period)
	}
	return fit.Simulate(layout, seed, func(random *rand.Rand, trajectory []float64) error {
		tick := max(pick(random), 0)
		voyage := vessel.Voyage(random, tick+1+(Steps-1)*Stride)[tick:]
		for step := range Steps {
			for _, corner := range voyage[step*Stride].SeenFrom(voyage[0]).Motion() {
				trajectory = trajectory[copy(trajectory, corner[:]):]
			}
		}
		return nil
	})
}
