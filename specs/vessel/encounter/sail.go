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
	"github.com/pacstl/pacstl/specs/vessel/encounter/internal/forecast"
)

// maxTicks ends an encounter in which the ego misses its goal. It needs about 145.
const maxTicks = 250

// A pilot steers the ego.
type pilot interface {
	// reset readies the pilot for a new encounter.
	reset()

	// steer returns one tick's order, and the result that it rests on.
	steer(ctx context.Context, own ego, other vessel.State) (order, runtime.Result, error)

	// leaves reports whether a voyage leaves the tube that is placed at its first state.
	leaves(voyage []vessel.State) (bool, error)
}

type policy struct {
	name string
	tube *reach.Tube
	pilot
}

// newPolicies returns the paper's two policies on a tube, the planning one, and
// last one that never turns.
func newPolicies(tube *reach.Tube) ([]policy, error) {
	l, err := newLookout(tube)
	if err != nil {
		return nil, err
	}
	p, err := newPlanner()
	if err != nil {
		return nil, err
	}
	return []policy{
		{"cautious", tube, &evader{lookout: l, evades: func(p runtime.Point) bool { return p.Upper > 0 }}},   // the danger is possible
		{"optimistic", tube, &evader{lookout: l, evades: func(p runtime.Point) bool { return p.Lower > 0 }}}, // the danger is certain
		{"planning", p.tube, p},
		{"never", tube, &evader{lookout: l, evades: func(runtime.Point) bool { return false }}},
	}, nil
}

// tick is the record of one pass through the control loop.
type tick struct {
	own   ego
	other vessel.State
	order order
	runtime.Result
	took time.Duration // to steer
}

// newVoyage returns the other vessel's states in one encounter, up to the end
// of the last prediction. Its generator is unrelated to those of the training.
func newVoyage(seed uint64) []vessel.State {
	return vessel.Voyage(rand.New(rand.NewPCG(seed, 0)), maxTicks+forecast.Steps*forecast.Stride)
}

// sail runs the control loop until the ego reaches its goal.
func sail(ctx context.Context, p policy, voyage []vessel.State) ([]tick, error) {
	log := make([]tick, 0, maxTicks)
	p.reset()
	for own := newEgo(); !own.arrived(); {
		if len(log) == maxTicks {
			return nil, fmt.Errorf("the %s ego is not at its goal after %d ticks", p.name, maxTicks)
		}
		other, start := voyage[len(log)], time.Now()
		order, result, err := p.steer(ctx, own, other)
		if err != nil {
			return nil, err
		}
		log = append(log, tick{own, other, order, result, time.Since(start)})
		own.advance(order)
	}
	return log, nil
}

// evasion returns the tick at which the ego began to evade, or −1.
func evasion(log []tick) int {
	return slices.IndexFunc(log, func(t tick) bool { return t.order.evading })
}

// closest returns the least distances at a tick from the ego to the vessel's centre, and to its hull.
func closest(log []tick) (centre, hull float64) {
	centre, hull = math.Inf(1), math.Inf(1)
	for _, t := range log {
		seen := t.own.seenFrom(t.other)
		centre = min(centre, math.Hypot(seen.x, seen.y))
		hull = min(hull, math.Hypot(max(0, math.Abs(seen.x)-vessel.HalfLength), max(0, math.Abs(seen.y)-vessel.HalfBeam)))
	}
	return centre, hull
}
