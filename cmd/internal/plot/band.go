// Package plot draws results: a Band over time or a Histogram of runs as text
// for a terminal, and Figures as SVG, PNG or PDF.
//
// Nothing is drawn narrower than it is. Where steps outnumber the room for them,
// each column shows the least and the greatest value of its steps, and an
// infinite bound gets a strip of its own beyond the end of the axis.
package plot

import (
	"math"
	"slices"
	"time"

	"github.com/pacstl/pacstl/reach"
)

// A Band is an interval at each step of a tube.
type Band struct {
	title, label string
	clock        clock
	lower, upper []float64
	aroundZero   bool
	marks        []mark
	axis         *extent // of the values, if some are left beyond it
}

// A clock is the times of a band's steps, and what is known between them.
type clock struct {
	times   []float64
	end     float64
	between between
	origin  time.Time
}

type between uint8

const (
	joined   between = iota // time is discrete, and lines only guide the eye
	held                    // a step's interval holds until the next step
	isolated                // time is continuous, but only the steps' own times are known
)

// A mark is the place where the lower or the upper bound arises.
type mark struct {
	side side
	x, y float64
}

type side uint8

const (
	lowerSide side = iota
	upperSide
	bothSides
)

func either[T any](condition bool, yes, no T) T {
	if condition {
		return yes
	}
	return no
}

// clockOf returns t's clock. An evaluator may give its times in another unit.
func clockOf(t *reach.Tube, times []float64) clock {
	last := len(times) - 1
	end, continuous := t.Continuous()
	if !continuous {
		return clock{times, times[last], joined, t.Origin()}
	}
	if own := t.Times(); own[len(own)-1] != times[last] {
		end *= times[last] / own[len(own)-1]
	} else if own[0] != times[0] {
		end *= times[0] / own[0]
	}
	return clock{times, end, held, t.Origin()}
}

// Range returns the band of an expression that lies from lower[i] to upper[i] at
// step i of t, whose time is times[i]. On a continuous tube the bounds must hold
// until the next step.
func Range(expression string, t *reach.Tube, times, lower, upper []float64) *Band {
	b := &Band{title: "range of " + expression, label: expression, clock: clockOf(t, times)}
	b.lower, b.upper = make([]float64, len(times)), make([]float64, len(times))
	for i := range b.lower {
		if b.lower[i], b.upper[i] = lower[i], upper[i]; !(lower[i] <= upper[i]) {
			b.lower[i], b.upper[i] = math.Inf(-1), math.Inf(1) // NaN: nothing is known
		}
	}
	return b
}

// focus keeps bounds that rest on missing data from flattening the rest. Those are
// the bounds from step whole on, and any whose partner is infinite. If they would
// take up over half of the axis, it spans only the others, 0 and shown. Bounds
// beyond it are then moved outward: to its edge, or into the strip past that.
func (b *Band) focus(whole int, shown ...float64) {
	var axis extent
	axis.add(append(shown, 0)...)
	for i := range whole {
		if !math.IsInf(b.lower[i], 0) && !math.IsInf(b.upper[i], 0) {
			axis.add(b.lower[i], b.upper[i])
		}
	}
	if axis.half() == 0 || b.values().half()/2 <= axis.half() {
		return
	}
	for i, lower := range b.lower {
		if lower < axis.lo {
			b.lower[i], axis.below, axis.cutBelow = math.Inf(-1), true, axis.cutBelow || !math.IsInf(lower, 0)
		} else if !math.IsInf(lower, 0) {
			b.lower[i] = min(lower, axis.hi)
		}
		if upper := b.upper[i]; upper > axis.hi {
			b.upper[i], axis.above, axis.cutAbove = math.Inf(1), true, axis.cutAbove || !math.IsInf(upper, 0)
		} else if !math.IsInf(upper, 0) {
			b.upper[i] = max(upper, axis.lo)
		}
	}
	b.axis = &axis
}

// addMark appends m, or merges it with a mark in the same place.
func addMark(marks []mark, m mark) []mark {
	if len(marks) == 1 && marks[0].x == m.x && marks[0].y == m.y {
		return []mark{{bothSides, m.x, m.y}}
	}
	return append(marks, m)
}

// values returns the extent of the band's vertical axis.
func (b *Band) values() (e extent) {
	if b.axis != nil {
		return *b.axis
	}
	e.add(b.lower...)
	e.add(b.upper...)
	if b.aroundZero {
		e.add(0)
	}
	return e
}

func (c clock) extent() (e extent) {
	e.add(c.times[0], c.end)
	return e
}

// columns returns a function that tells which of n columns holds a time.
func (c clock) columns(n int) func(t float64) int {
	span := c.extent().padded(0)
	return func(t float64) int { return min(max(int(span.fraction(t)*float64(n)), 0), n-1) }
}

// move makes the clock start at a time.
func (c *clock) move(start float64) {
	first := c.times[0]
	c.times, c.end = slices.Clone(c.times), c.end-first+start
	for i, t := range c.times {
		c.times[i] = t - first + start
	}
}

// apart reports whether two clocks have no time in common.
func (c clock) apart(other clock) bool { return c.times[0] > other.end || other.times[0] > c.end }

func (c clock) name() string {
	if c.origin.IsZero() {
		return "time"
	}
	return "seconds since " + c.origin.Format(time.RFC3339Nano)
}

// isolate says that values may change between the steps of a continuous tube.
func (c *clock) isolate() {
	if c.between == held {
		c.between = isolated
	}
}

// until returns the time at which step i's set stops holding.
func (c clock) until(i int) float64 {
	switch {
	case c.between != held:
		return c.times[i]
	case i+1 < len(c.times):
		return c.times[i+1]
	}
	return c.end
}

// A slab is an interval over a stretch of time.
type slab struct{ from, to, lower, upper float64 }

// slabs returns the band in at most about 2·columns pieces. Steps that lie within
// one column of the time axis are merged into their hull.
func (b *Band) slabs(columns int) []slab {
	var slabs []slab
	column := b.clock.columns(columns)
	for i, t := range b.clock.times {
		s := slab{t, b.clock.until(i), b.lower[i], b.upper[i]}
		if n := len(slabs) - 1; n >= 0 && column(slabs[n].from) == column(s.to) {
			slabs[n] = slab{slabs[n].from, s.to, min(slabs[n].lower, s.lower), max(slabs[n].upper, s.upper)}
		} else {
			slabs = append(slabs, s)
		}
	}
	return slabs
}
