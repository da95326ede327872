// Package plot draws results: a Band over time as text for a terminal, and
// Figures as SVG, PNG or PDF.
//
// Nothing is drawn narrower than it is. Where steps outnumber the room for them,
// each column shows the least and the greatest value of its steps, and an
// infinite bound gets a strip of its own beyond the end of the axis.
package plot

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime"
)

// A Band is an interval at each step of a tube.
type Band struct {
	title, label string
	clock        clock
	lower, upper []float64
	aroundZero   bool
	marks        []mark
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

func open(t *reach.Tube) *tube.Data { return tube.Open((*tube.Sealed)(t)) }

func clockOf(d *tube.Data) clock {
	if d.Continuous {
		return clock{d.Times, d.End, held, d.Origin}
	}
	return clock{d.Times, d.Times[len(d.Times)-1], joined, d.Origin}
}

// Robustness returns the result of e's spec, called name, at every step of t.
func Robustness(ctx context.Context, name string, e *runtime.Evaluator, t *reach.Tube) (*Band, error) {
	result, err := e.Eval(ctx, t)
	if err != nil {
		return nil, err
	}
	points, err := e.Series(ctx, t, nil)
	if err != nil {
		return nil, err
	}
	b := newBand("robustness of "+name, "robustness", open(t))
	b.aroundZero = true
	for i, p := range points {
		b.lower[i], b.upper[i] = p.Lower, p.Upper
	}
	// A window that slides meets new sets between the steps, too.
	if behind, ahead := e.Horizon(1); behind != 0 || ahead != 0 || slices.ContainsFunc(e.Atoms(), mayReadTime) {
		b.clock.isolate()
	}
	if result.LowerCause.Atom != "" {
		b.marks = addMark(b.marks, mark{lowerSide, result.LowerCause.Time, result.Lower})
	}
	if result.UpperCause.Atom != "" {
		b.marks = addMark(b.marks, mark{upperSide, result.UpperCause.Time, result.Upper})
	}
	return b, nil
}

// mayReadTime reports whether an atom may change while one set of a continuous
// tube holds. There, an atom that reads t is general.
func mayReadTime(a runtime.Atom) bool { return a.Class == "general" }

// Range returns the band of an expression that lies from lower[i] to upper[i] at
// step i of t. It needs both bounds for every step. On a continuous tube they
// must hold until the next step.
func Range(expression string, t *reach.Tube, lower, upper []float64) *Band {
	b := newBand("range of "+expression, expression, open(t))
	for i := range b.lower {
		if b.lower[i], b.upper[i] = lower[i], upper[i]; !(lower[i] <= upper[i]) {
			b.lower[i], b.upper[i] = math.Inf(-1), math.Inf(1) // NaN: nothing is known
		}
	}
	return b
}

func newBand(title, label string, d *tube.Data) *Band {
	n := len(d.Times)
	return &Band{title: title, label: label, clock: clockOf(d), lower: make([]float64, n), upper: make([]float64, n)}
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
