package report

import (
	"fmt"
	"math"
	"strconv"

	"github.com/pacstl/pacstl/reach"
)

// digits is how many significant digits a bound is shown with.
const digits = 8

// Interval shows a robustness interval, rounded outward. A single value is
// shown alone, rounded to nearest.
func Interval(lower, upper float64) string {
	if lower == upper {
		return Number(lower)
	}
	return "[" + Number(rounded(lower, digits, -1)) + ", " + Number(rounded(upper, digits, 1)) + "]"
}

// Number shows x to 8 significant digits.
func Number(x float64) string { return format(x, digits) }

// Time shows a time, with enough digits for epoch seconds and without the noise of 3×0.1.
func Time(t float64) string { return format(t, 15) }

func format(x float64, digits int) string {
	switch size := math.Abs(x); {
	case math.IsInf(x, 1):
		return "inf"
	case math.IsInf(x, -1):
		return "-inf"
	case size >= 1e-4 && size < 1e15:
		return strconv.FormatFloat(nearest(x, digits), 'f', -1, 64)
	}
	return strconv.FormatFloat(x+0, 'g', digits, 64)
}

func nearest(x float64, digits int) float64 {
	short, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64)
	return short
}

// rounded returns x to that many digits, rounded toward the sign of dir. What
// lies past the twelfth digit does not count, so that 0.1 + 0.2 rounds up to 0.3.
func rounded(x float64, digits int, dir float64) float64 {
	short := nearest(x, digits)
	if (x-short)*dir > 1e-12*math.Abs(x) {
		unit := math.Pow10(int(math.Floor(math.Log10(math.Abs(x)))) + 1 - digits)
		return nearest(short+dir*unit, digits)
	}
	return short
}

// Risk shows ε to four digits, rounded up so that it claims no more than is known.
func Risk(epsilon float64) string { return format(rounded(epsilon, 4, 1), 4) }

// Reached shows a quantile to four digits, rounded down for the same reason.
func Reached(x float64) string { return format(rounded(x, 4, -1), 4) }

// Promise words a guarantee about an event.
func Promise(g reach.Guarantee, event string) string {
	if g.Epsilon >= 1 {
		return "none, since ε is 1"
	}
	risk := rounded(g.Epsilon, 4, 1)
	probability := format(math.Round((1-risk)*1e15)/1e15, 15)
	if risk > 0 && risk < 1e-11 {
		probability = "1 − " + Risk(risk)
	}
	promise := fmt.Sprintf("with confidence 1 − %v, %s with probability at least %s", g.Beta, event, probability)
	if g.Repeats > 0 {
		return "void, unless the holdout's repeats are natural; then, " + promise
	}
	return promise
}

// Float is a number in JSON, where the infinities are the strings "inf" and "-inf".
type Float float64

// MarshalJSON implements json.Marshaler.
func (x Float) MarshalJSON() ([]byte, error) { return x.Append(nil), nil }

// Append appends x as JSON, with every digit.
func (x Float) Append(b []byte) []byte {
	switch size := math.Abs(float64(x)); {
	case math.IsInf(size, 1):
		return strconv.AppendQuote(b, format(float64(x), 1))
	case size >= 1e-6 && size < 1e21:
		return strconv.AppendFloat(b, float64(x), 'f', -1, 64)
	}
	return strconv.AppendFloat(b, float64(x), 'g', -1, 64)
}
