package prepare

import (
	"math"

	"github.com/pacstl/pacstl/internal/option"
)

// MaxStepsBetween is the most steps of a grid between two rows. Beyond it, a
// wrong time or unit is the likelier cause, and one row would take minutes.
const MaxStepsBetween = 100_000_000

// A grid is even times. Where the first time and the step are short decimals, so
// are all: step 2 from 0.1 by 0.1 is at 0.3, the number that a file would have held.
type grid struct {
	step                float64
	first, units, scale float64 // step k is at (first + k·units) / scale
	next                float64 // the number of the step to come
	last                float64 // the time of the one before
}

func newGrid(first, step float64) grid {
	for digits := range 10 {
		scale := math.Pow10(digits)
		if f, u := math.Round(first*scale), math.Round(step*scale); f/scale == first && u/scale == step && math.Abs(f) < 0x1p52 {
			return grid{step: step, first: f, units: u, scale: scale}
		}
	}
	return grid{step: step, first: first, units: step, scale: 1}
}

// check returns an error if the grid cannot go on from a row at last to one at t.
func (g *grid) check(last, t float64) error {
	switch {
	case (t-last)/g.step > MaxStepsBetween:
		return option.Errorf("%v would put more than %d steps between the times %v and %v; is its unit that of the times?", option.Named("Resample"), MaxStepsBetween, last, t)
	case math.Abs(t)*0x1p-48 > g.step:
		return option.Errorf("%v is %v, too short to tell steps apart at the time %v", option.Named("Resample"), g.step, t)
	}
	return nil
}

// resample sets s.step to the grid's next step, unless that lies past the row after.
// A row counts as on the grid within a millionth of a step, or 4 ulps. A run that
// keeps its last state gets a step for it, or a crash between two steps would be lost.
func (s *Steps) resample() bool {
	g, a, b := &s.grid, &s.before, &s.after
	t := (g.first + float64(g.next*g.units)) / g.scale
	holds := s.rules.AfterEnd != "" && s.ended && !s.older.waits && !s.newest.waits // b is the last row
	switch slack := max(g.step*1e-6, math.Abs(t)*0x1p-50); {
	case t > b.t+slack && !(holds && g.last < b.t-slack):
		b.waits = false
		return false
	case t >= b.t-slack:
		s.step.set(t, b.lo, b.hi)
	default:
		s.step.set(t, a.lo, a.hi)
		share := (t - a.t) / (b.t - a.t)
		for j := 0; s.rules.Interpolate == "linear" && j < len(b.lo); j++ {
			s.step.lo[j], s.step.hi[j] = between(a.lo[j], b.lo[j], share), between(a.hi[j], b.hi[j], share)
		}
	}
	g.next, g.last = g.next+1, t
	return true
}

// between returns the value that lies a share of the way from a to b. Rounding
// never takes it past either, and a NaN keeps its payload.
func between(a, b, share float64) float64 {
	switch {
	case math.IsNaN(a):
		return a
	case math.IsNaN(b):
		return b
	}
	return min(max(float64((1-share)*a)+float64(share*b), min(a, b)), max(a, b))
}
