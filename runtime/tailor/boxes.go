package tailor

import (
	"context"
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/interval"
	"github.com/pacstl/pacstl/reach"
)

// The box of all runs is the training's range at each step, widened so that new
// runs stay inside. How much is found by leaving one run out: the most by which
// a run sticks out of the range of the others, as a share of that range. A new run
// is as likely as any of the n to be the one that sticks out most, so each dimension
// loses about one run in n + 1. Whole numbers are not widened, and nothing is widened
// past a value at which it saturates.

// Only so many runs' facts are kept for the search, and only so many bytes of them.
const mostRuns, mostFactBytes = 4000, 1 << 28

// A census is what one pass over the training finds.
type census struct {
	dim    int
	ranges []extremes // by step, then by dimension
	totals []total    // by dimension
	rooms  []float64  // by bound: how near the runs come to its threshold while they satisfy it
	runs   []facts    // evenly chosen, if there are too many
}

// extremes are the two least and the two greatest values.
type extremes struct{ least, second, penultimate, greatest float64 }

func (e *extremes) add(x float64) {
	if x < e.second {
		e.least, e.second = min(e.least, x), max(e.least, x)
	}
	if x > e.penultimate {
		e.greatest, e.penultimate = max(e.greatest, x), min(e.greatest, x)
	}
}

var noExtremes = extremes{math.Inf(1), math.Inf(1), math.Inf(-1), math.Inf(-1)}

// A total is about one dimension at all steps. Its extremes are over runs, so two
// are equal where different runs stop at the very same value.
type total struct {
	lows, highs extremes
	fractions   bool
}

func survey(ctx context.Context, samples reach.Samples, bounds []bound) (*census, error) {
	layout := samples.Layout()
	steps, dim := len(layout.Times), layout.Dim
	c := &census{
		dim: dim, ranges: slices.Repeat([]extremes{noExtremes}, steps*dim),
		totals: slices.Repeat([]total{{lows: noExtremes, highs: noExtremes}}, dim), rooms: slices.Repeat([]float64{math.Inf(1)}, len(bounds)),
	}
	kept := min(max(mostFactBytes/(len(bounds)*steps/8+1), 1), mostRuns)
	stride, number := (layout.Count+kept-1)/kept, 0
	return c, samples.Each(ctx, func(trajectory []float64) error {
		for j := range dim {
			t, low, high := &c.totals[j], math.Inf(1), math.Inf(-1)
			for i := j; i < len(trajectory); i += dim {
				if x := trajectory[i]; x-x == 0 { // a derived value may be undefined
					c.ranges[i].add(x)
					low, high, t.fractions = min(low, x), max(high, x), t.fractions || x != math.Trunc(x)
				}
			}
			if low <= high {
				t.lows.add(low)
				t.highs.add(high)
			}
		}
		known := newFacts(len(bounds) * steps)
		for k := range bounds {
			b := &bounds[k]
			for step := range steps {
				if x := trajectory[step*dim+b.dim]; x-x == 0 && b.holds(step, x) {
					known.add(k*steps + step)
					c.rooms[k] = min(c.rooms[k], math.Abs(x-b.threshold[step]))
				}
			}
		}
		if number%stride == 0 {
			c.runs = append(c.runs, known)
		}
		number++
		return nil
	})
}

// A box is the box of all runs.
type box struct {
	lower, upper [][]float64 // by step, then by dimension
	limits       []interval.Interval
	whole        []bool // by dimension: it has only whole numbers
}

func (c *census) box() box {
	steps := len(c.ranges) / c.dim
	var b box
	for range steps {
		b.lower, b.upper = append(b.lower, make([]float64, c.dim)), append(b.upper, make([]float64, c.dim))
	}
	for j, t := range c.totals {
		limit := interval.Interval{Lo: math.Inf(-1), Hi: math.Inf(1)}
		if t.lows.least == t.lows.second && t.lows.least < limit.Hi {
			limit.Lo = t.lows.least
		}
		if t.highs.greatest == t.highs.penultimate && t.highs.greatest > limit.Lo {
			limit.Hi = t.highs.greatest
		}
		margin := 0.0
		for i := j; i < len(c.ranges) && t.fractions; i += c.dim {
			if e := c.ranges[i]; e.least < e.greatest {
				margin = max(margin, max(e.second-e.least, e.greatest-e.penultimate)/(e.greatest-e.least))
			}
		}
		for step := range steps {
			e := c.ranges[step*c.dim+j]
			if e.least > e.greatest { // no run has a value here, so any will do
				e.least = min(max(0, limit.Lo), limit.Hi)
				e.greatest = e.least
			}
			pad := margin*e.greatest - margin*e.least
			b.lower[step][j], b.upper[step][j] = max(e.least-pad, limit.Lo, -math.MaxFloat64), min(e.greatest+pad, limit.Hi, math.MaxFloat64)
		}
		b.limits, b.whole = append(b.limits, limit), append(b.whole, !t.fractions)
	}
	return b
}

// cut returns the boxes of a mode: the box of all runs, within the bounds that the mode needs.
func (b box) cut(bounds []bound, rooms []float64, needs facts) (sets []convex.Set, err error) {
	steps := len(b.lower)
	sets = make([]convex.Set, steps)
	for step := range sets {
		lower, upper := slices.Clone(b.lower[step]), slices.Clone(b.upper[step])
		for k := range bounds {
			switch bound := &bounds[k]; {
			case needs.bit(k*steps+step) == 0:
			case bound.above:
				lower[bound.dim] = max(lower[bound.dim], bound.face(step, rooms[k], b.whole[bound.dim]))
			default:
				upper[bound.dim] = min(upper[bound.dim], bound.face(step, rooms[k], b.whole[bound.dim]))
			}
		}
		for j := range lower {
			lower[j], upper[j] = min(lower[j], upper[j]), max(lower[j], upper[j]) // crossed only by rounding
		}
		if sets[step], err = convex.New(convex.Description{Kind: convex.Box, Vector: lower, Matrix: upper}); err != nil {
			return nil, err
		}
	}
	return sets, nil
}

// face returns where to put a box's side for a bound: halfway from the threshold
// to the nearest run, so that neither rounding nor a new run is likely to cross it.
func (b *bound) face(step int, room float64, whole bool) float64 {
	threshold, side := b.threshold[step], 1.0
	if !b.above {
		side = -1
	}
	face := threshold + side*room/2
	switch {
	case math.IsInf(threshold, 0):
		return threshold
	case whole:
		return side * math.Ceil(side*face)
	}
	return face
}
