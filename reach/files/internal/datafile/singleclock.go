package datafile

import (
	"math"

	"github.com/pacstl/pacstl/reach/files/internal/table"
)

// SingleClock is mendSingle for a stream, which cannot look ahead. The first two
// times suggest an even grid, and later ones are put on it for as long as float32's
// rounding explains the difference.
type SingleClock struct {
	count       int // of the times so far, up to 2
	first, last float64
	step        float64    // 0 once the times have left the grid
	grid        table.Grid // of that step
	rate        float64    // 1/step, if that is the short decimal
	index       float64    // of the last time on the grid

	double bool // some time is no float32
	full   bool // as in areWidened
}

// Mend takes the stream's next time, and returns what it was meant to be.
func (c *SingleClock) Mend(t float64) float64 {
	c.double = c.double || float64(float32(t)) != t
	c.full = c.full || areWidened([]float64{t})
	last, sure := c.last, c.full && !c.double
	switch c.last = t; {
	case c.count == 0:
		if c.count, c.first = 1, t; sure {
			c.first = shortest(t)
		}
		return c.first
	case c.count == 1 && t == last:
		return c.first
	case c.count == 1:
		c.count = 2
		c.findStep(t-last, 2*singleULP(max(math.Abs(t), math.Abs(last))))
	}
	if c.step > 0 {
		if even, ok := c.onGrid(t, last, sure); ok {
			return even
		}
		c.step = 0
	}
	if sure {
		return shortest(t)
	}
	return t
}

// findStep looks for a step or a rate that is a short decimal, near gap.
func (c *SingleClock) findStep(gap, within float64) {
	for digits := 0; digits < 5 && gap > 2*within; digits++ {
		if step := rounded(gap, digits); math.Abs(step-gap) <= within {
			c.step, c.grid = step, table.NewGrid(step)
			return
		}
		if rate := rounded(1/gap, digits); math.Abs(1/rate-gap) <= within {
			c.step, c.rate = 1/rate, rate
			return
		}
	}
}

// onGrid returns the time on the grid that t, which follows last, may stand for.
func (c *SingleClock) onGrid(t, last float64, sure bool) (even float64, ok bool) {
	index := math.Round((t - c.first) / c.step)
	steps := index - c.index
	if c.index, even = index, c.first+c.grid.At(index); c.rate > 0 {
		even = c.first + index/c.rate
	}
	if !sure && sameTime(t, even, c.step/4) {
		return t, true
	}
	ulp := singleULP(max(math.Abs(t), math.Abs(last)))
	return even, math.Abs(t-last-steps*c.step) <= 2*ulp && math.Abs(t-even) <= max(c.step/100, 2*ulp) &&
		(sure && c.step > 4*ulp || c.step >= 1000*ulp && t != math.Trunc(t) && shortest(t) == t)
}
