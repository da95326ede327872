package main

import (
	"math"

	"github.com/pacstl/pacstl/specs/vessel"
)

const (
	egoSpeed     = 0.187 // m/s
	turnRate     = 0.1   // rad/s, at most
	goalX, goalY = -4, 1.5
	goalRadius   = 0.5 // m: half the ego's radius

	// The evasion: off course to starboard, then parallel to the old course.
	veerAngle     = 0.8
	veerTicks     = 45
	parallelTicks = 30
)

// ego is our own ship. Angles run anticlockwise from the x axis.
type ego struct {
	x, y, heading float64

	evaded bool    // the evasion has begun; there is only one
	course float64 // the heading at that moment
	since  int     // ticks from then
}

func newEgo() ego { return ego{x: 7, y: -1, heading: 2.89} }

func (e *ego) evade() { e.evaded, e.course = true, e.heading }

func (e *ego) arrived() bool { return math.Hypot(goalX-e.x, goalY-e.y) <= goalRadius }

// advance steers and sails for one tick.
func (e *ego) advance() {
	wanted := math.Atan2(goalY-e.y, goalX-e.x)
	if e.evaded {
		if e.since < veerTicks {
			wanted = e.course - veerAngle
		} else if e.since < veerTicks+parallelTicks {
			wanted = e.course
		}
		e.since++
	}
	const most = turnRate * vessel.Period
	e.heading += max(-most, min(most, math.Remainder(wanted-e.heading, 2*math.Pi)))
	sin, cos := math.Sincos(e.heading)
	e.x += egoSpeed * vessel.Period * cos
	e.y += egoSpeed * vessel.Period * sin
}
