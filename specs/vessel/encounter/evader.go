package main

import (
	"context"

	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime"
	"github.com/pacstl/pacstl/specs/vessel"
)

// The paper's evasion: off course to starboard, then parallel to the old course.
const (
	veerAngle     = 0.8
	veerTicks     = 45
	parallelTicks = 30
)

// evader is the paper's pilot. It makes one fixed evasion, when the lookout's bounds say so.
type evader struct {
	*lookout
	evades func(runtime.Point) bool

	evaded bool
	course float64 // the heading when the evasion began
	since  int     // ticks from then
}

func (p *evader) reset() { p.evaded, p.since = false, 0 }

func (p *evader) steer(ctx context.Context, own ego, other vessel.State) (order, runtime.Result, error) {
	result, err := p.assess(ctx, own, other)
	if !p.evaded && p.evades(result.Point) {
		p.evaded, p.course = true, own.heading
	}
	o := own.toGoal()
	if p.evaded && p.since < veerTicks+parallelTicks {
		if o.heading, o.evading = p.course, true; p.since < veerTicks {
			o.heading -= veerAngle
		}
		p.since++
	}
	return o, result, err
}

func (p *evader) leaves(voyage []vessel.State) (bool, error) {
	return outside(p.tube, 0, func(step int) [4][5]float64 { return voyage[step+1].SeenFrom(voyage[0]).Hull() })
}

// outside reports whether any corner of the hull is outside the tube, from a step on.
func outside(tube *reach.Tube, from int, corners func(step int) [4][5]float64) (bool, error) {
	for i := from; i < tube.Len(); i++ {
		step, err := tube.Step(i)
		if err != nil {
			return false, err
		}
		for _, corner := range corners(i) {
			if inside, err := step.Set.Contains(corner[:]); err != nil || !inside {
				return true, err
			}
		}
	}
	return false, nil
}
