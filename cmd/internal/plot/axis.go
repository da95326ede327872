package plot

import (
	"math"
	"strconv"

	"github.com/pacstl/pacstl/cmd/internal/report"
)

// An extent is the finite range of some values, and the infinities among them.
type extent struct {
	lo, hi       float64
	finite       bool // lo and hi are set
	below, above bool // there is a −∞, a +∞

	// The strip for that infinity also holds finite values that lie beyond the axis.
	cutBelow, cutAbove bool
}

// join widens e to hold other.
func (e *extent) join(other extent) {
	if other.finite {
		e.add(other.lo, other.hi)
	}
	e.below, e.above = e.below || other.below, e.above || other.above
}

func (e *extent) add(values ...float64) {
	for _, v := range values {
		switch {
		case math.IsNaN(v):
		case math.IsInf(v, 0):
			e.below, e.above = e.below || v < 0, e.above || v > 0
		case !e.finite:
			e.lo, e.hi, e.finite = v, v, true
		default:
			e.lo, e.hi = min(e.lo, v), max(e.hi, v)
		}
	}
}

// half returns half the extent's length, which cannot overflow.
func (e extent) half() float64 { return e.hi/2 - e.lo/2 }

// fraction maps lo to 0 and hi to 1.
func (e extent) fraction(v float64) float64 { return (v/2 - e.lo/2) / e.half() }

// at is the inverse of fraction.
func (e extent) at(fraction float64) float64 { return e.lo*(1-fraction) + e.hi*fraction }

// padded returns e with that share of its length added at each end. An extent too
// short for floating point to divide gets a length.
func (e extent) padded(share float64) extent {
	const (
		resolution = 2e-15  // some ten ulps
		tiny       = 1e-290 // leaves the ticks' powers of ten normal numbers
	)
	size, pad := max(-e.lo, e.hi), 2*share*e.half()
	switch {
	case size == 0:
		pad = 1.2 // keeps the ticks at ±1 clear of the ends
	case e.half() < max(resolution*size, tiny):
		pad = max(min(size/10, 1), 1e-9*size, tiny)
	}
	e.lo, e.hi = max(e.lo-pad, -math.MaxFloat64), min(e.hi+pad, math.MaxFloat64)
	return e
}

type tick struct {
	value float64
	label string
}

// tickStep returns the least m·10^exponent, with m 1, 2 or 5, that cuts a padded
// extent into at most n parts.
func (e extent) tickStep(n int) (m float64, exponent int) {
	x := e.half() / float64(max(n, 3)) * 2
	exponent = int(math.Floor(math.Log10(x)))
	for _, m := range []float64{1, 2, 5} {
		if decimal(m, exponent) >= x*(1-1e-9) {
			return m, exponent
		}
	}
	return 1, exponent + 1
}

// decimal returns the float nearest to n·10^exponent, for a whole number n.
func decimal(n float64, exponent int) float64 {
	x, _ := strconv.ParseFloat(strconv.FormatFloat(n, 'f', 0, 64)+"e"+strconv.Itoa(exponent), 64)
	return x + 0
}

// ticks returns round values that cut a padded extent into at most n parts. Where
// they would share many leading digits, as epoch times and map coordinates do,
// the labels count from a round offset.
func (e extent) ticks(n int) (ticks []tick, offset float64) {
	m, exponent := e.tickStep(n)
	step := decimal(m, exponent)
	first, last := math.Ceil(e.lo/step-1e-9), math.Floor(e.hi/step+1e-9)
	base := 0.0 // the offset, in units of 10^exponent
	if max(-first, last)*m >= 1e5 {
		base = math.Round(first*m/100) * 100
	}
	for i := 0; i <= min(int(last-first), 2*n+2); i++ {
		units := (first + float64(i)) * m
		ticks = append(ticks, tick{decimal(units, exponent), short(decimal(units-base, exponent))})
	}
	return ticks, decimal(base, exponent)
}

// short shows a round number in few characters.
func short(x float64) string {
	if math.Abs(x) >= 1e7 {
		return strconv.FormatFloat(x, 'g', -1, 64)
	}
	return report.Time(x)
}

// offsetNote is what an axis's name needs after it, if its labels count from offset.
func offsetNote(offset float64) string {
	if offset == 0 {
		return ""
	}
	return " (add " + report.Time(offset) + ")"
}
