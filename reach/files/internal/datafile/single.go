package datafile

import (
	"math"
	"slices"
	"strconv"

	"github.com/pacstl/pacstl/reach/files/internal/table"
)

// Times that were made in float32 are off by far more than evaluation allows, so
// a window that ends at 10.4 would miss the step at 10.400001. Such times are
// put back on the even grid that they were meant to be on, or else become the
// shortest decimals that round to them.

// mendSingle changes times in place if they came from float32. With sure, the
// file says that they did. Otherwise their digits must show it.
func mendSingle(times []float64, sure bool) {
	sure = sure || areWidened(times)
	if grid := singleGrid(times, sure); grid != nil && (sure || !slices.ContainsFunc(times, func(t float64) bool { return shortest(t) != t })) {
		copy(times, grid)
		return
	}
	for i := 0; sure && i < len(times); i++ {
		times[i] = shortest(times[i])
	}
}

// areWidened reports whether all times are float32 values, and some fraction
// fills all the digits of one, as whole numbers and multiples of ¼ do not.
func areWidened(times []float64) (full bool) {
	for _, t := range times {
		if float64(float32(t)) != t {
			return false
		}
		full = full || math.Float32bits(float32(t))&3 != 0 && math.Abs(t) < 1<<14
	}
	return full
}

func shortest(t float64) float64 {
	var text [32]byte
	t, _ = strconv.ParseFloat(string(strconv.AppendFloat(text[:0], t, 'g', -1, 32)), 64)
	return t
}

func singleULP(t float64) float64 {
	_, exponent := math.Frexp(t)
	return math.Ldexp(1, exponent-24)
}

// singleGrid returns the even times that float32 may have rounded to these, or
// nil. Their step or their rate is a short decimal. No time moves by more than a
// hundredth of a step or its own rounding, whether it was a product or a running sum.
func singleGrid(times []float64, sure bool) []float64 {
	n := len(times) - 1
	if n < 1 {
		return nil
	}
	mean, coarsest := (times[n]-times[0])/float64(n), singleULP(max(math.Abs(times[0]), math.Abs(times[n])))
	fits := func(step float64, near func(t, previous float64) bool) bool {
		for i := 1; i <= n; i++ {
			if !near(times[i], times[i-1]) || math.Abs(times[i]-times[0]-float64(i)*step) > max(step/100, 2*coarsest) {
				return false
			}
		}
		return true
	}
	exactly := func(t, previous float64) bool { return sameTime(t, previous+mean, mean/4) }
	if !(mean > 4*coarsest) || !sure && (mean < 1000*coarsest || fits(mean, exactly)) {
		return nil
	}
	for digits := range 5 {
		for _, isRate := range []bool{false, true} {
			step, first := rounded(mean, digits), shortest(times[0])
			at := table.NewGrid(step).At
			if rate := rounded(1/mean, digits); isRate {
				step, at = 1/rate, func(k float64) float64 { return k / rate }
			}
			if !fits(step, func(t, previous float64) bool {
				return math.Abs(t-previous-step) <= 2*singleULP(max(math.Abs(t), math.Abs(previous)))
			}) {
				continue
			}
			grid, start := make([]float64, n+1), math.Round(first/step)
			if math.Abs(at(start)-first) <= 2*singleULP(first) {
				first = 0
			} else {
				start = 0
			}
			for i := range grid {
				grid[i] = first + at(start+float64(i))
			}
			return grid
		}
	}
	return nil
}

// rounded keeps so many digits of x after its first.
func rounded(x float64, digits int) float64 {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits, 64), 64)
	return x
}
