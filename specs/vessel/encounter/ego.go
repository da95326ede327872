package main

import (
	"math"

	"github.com/pacstl/pacstl/specs/vessel"
)

const (
	egoSpeed     = 0.187 // m/s, at most
	turnRate     = 0.1   // rad/s, at most
	goalX, goalY = -4, 1.5
	goalRadius   = 0.5 // m: half the ego's radius
)

// ego is our own ship. Angles run anticlockwise from the x axis.
type ego struct{ x, y, heading float64 }

func newEgo() ego { return ego{x: 7, y: -1, heading: 2.89} }

// order is how to sail for one tick.
type order struct {
	heading, speed float64
	evading        bool // it is not the one that toGoal gives
}

func (e ego) toGoal() order {
	return order{heading: math.Atan2(goalY-e.y, goalX-e.x), speed: egoSpeed}
}

func (e ego) arrived() bool { return math.Hypot(goalX-e.x, goalY-e.y) <= goalRadius }

// turnTo returns the shorter turn to a heading.
func (e ego) turnTo(heading float64) float64 { return math.Remainder(heading-e.heading, 2*math.Pi) }

// advance steers and sails for one tick.
func (e *ego) advance(o order) {
	const most = turnRate * vessel.Period
	e.heading += max(-most, min(most, e.turnTo(o.heading)))
	sin, cos := math.Sincos(e.heading)
	e.x += o.speed * vessel.Period * cos
	e.y += o.speed * vessel.Period * sin
}

// seenFrom returns the ego in the other vessel's frame.
func (e ego) seenFrom(other vessel.State) ego {
	pose := vessel.State{Pose: [6]float64{0: e.x, 1: e.y, 5: e.heading}}.SeenFrom(other).Pose
	return ego{pose[0], pose[1], pose[5]}
}
