package stream

import (
	"math"

	"github.com/pacstl/pacstl/internal/tube"
)

// A clock is a tube.Clock that works the slack out only where it can change: at
// a step shorter than any before, or where the time passes a power of 2.
type clock struct {
	last, slack     float64
	shortest, limit float64 // of the steps so far; the next power of 2

	start float64
	full  tube.Clock // it may have missed the latest steps
}

// tick takes the next step's time, and returns its slack.
func (c *clock) tick(t float64) float64 {
	if t-c.last < c.shortest || t >= c.limit {
		c.measure(t)
	}
	c.last = t
	return c.slack
}

func (c *clock) measure(t float64) {
	if last, ticked := c.full.Last(); !ticked {
		c.start, c.shortest = t, math.Inf(1)
	} else if c.shortest = min(c.shortest, t-c.last); last < c.last {
		c.full.Tick(c.last)
	}
	_, exponent := math.Frexp(max(math.Abs(c.start), math.Abs(t)))
	c.slack, c.limit = c.full.Tick(t), math.Ldexp(1, exponent)
}

func newClock() clock { return clock{limit: math.Inf(-1)} }

// Last returns the newest step's time.
func (m *Monitor) Last() (t float64, ok bool) {
	_, ok = m.clock.full.Last()
	return m.clock.last, ok
}

// Slack returns how near a time must be to that of the next step, t, to count as equal.
func (m *Monitor) Slack(t float64) float64 {
	clock := m.clock
	return clock.tick(t)
}
