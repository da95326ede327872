package main

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime"
	"github.com/pacstl/pacstl/specs/vessel"
)

// maxTicks ends an encounter in which the ego misses its goal. It needs about 145.
const maxTicks = 200

// policy says when to evade.
type policy struct {
	name   string
	evades func(runtime.Point) bool
}

var policies = []policy{
	{"cautious", func(p runtime.Point) bool { return p.Upper > 0 }},   // the danger is possible
	{"optimistic", func(p runtime.Point) bool { return p.Lower > 0 }}, // the danger is certain
	{"never", func(runtime.Point) bool { return false }},              // for comparison
}

// tick is the record of one pass through the control loop.
type tick struct {
	own   ego
	other vessel.State
	runtime.Result
	took time.Duration // to assess
}

// newVoyage returns the other vessel's states in one encounter, up to the end
// of the last prediction. Its generator is unrelated to those of the training.
func newVoyage(seed uint64) []vessel.State {
	return vessel.Voyage(rand.New(rand.NewPCG(seed, 0)), maxTicks+vessel.Steps)
}

// sail runs the control loop until the ego reaches its goal.
func sail(ctx context.Context, l *lookout, p policy, voyage []vessel.State) ([]tick, error) {
	log := make([]tick, 0, maxTicks)
	for own := newEgo(); !own.arrived(); own.advance() {
		if len(log) == maxTicks {
			return nil, fmt.Errorf("the %s ego is not at its goal after %d ticks", p.name, maxTicks)
		}
		other, start := voyage[len(log)], time.Now()
		result, err := l.assess(ctx, own, other)
		took := time.Since(start)
		if err != nil {
			return nil, err
		}
		if !own.evaded && p.evades(result.Point) {
			own.evade()
		}
		log = append(log, tick{own, other, result, took})
	}
	return log, nil
}

// evasion returns the tick at which the ego began to evade, or −1.
func evasion(log []tick) int {
	return slices.IndexFunc(log, func(t tick) bool { return t.own.evaded })
}

// closest returns the least distance between the ships' centres at a tick.
func closest(log []tick) float64 {
	least := math.Inf(1)
	for _, t := range log {
		least = min(least, math.Hypot(t.own.x-t.other.Pose[0], t.own.y-t.other.Pose[1]))
	}
	return least
}

// leaves reports whether any corner of the hull, in the states that follow the
// first, is outside the tube that is placed at the first.
func leaves(tube *reach.Tube, voyage []vessel.State) (bool, error) {
	for i := range vessel.Steps {
		step, err := tube.Step(i)
		if err != nil {
			return false, err
		}
		for _, corner := range voyage[i+1].SeenFrom(voyage[0]).Hull() {
			if inside, err := step.Set.Contains(corner[:]); err != nil || !inside {
				return true, err
			}
		}
	}
	return false, nil
}
