package rho

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// Rows of each length pass through the vector loops, the portable ones, or both.
func TestRowsAgreeWithOneValueAtATime(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	special := []float64{0, math.Copysign(0, -1), 5e-324, -5e-324, math.Inf(1), math.Inf(-1), 1, -1}
	draw := func(n int, strict bool) []Value {
		xs, row := make([]float64, n), make([]Value, n)
		for i := range xs {
			if xs[i] = random.NormFloat64(); random.IntN(n) < 3 {
				xs[i] = special[random.IntN(len(special))]
			}
		}
		if !OfRow(row, xs, strict) || !slices.EqualFunc(row, xs, func(v Value, x float64) bool { return v == Of(x, strict) }) {
			t.Fatalf("OfRow(%v, %v) = %v", xs, strict, row)
		}
		if xs[random.IntN(n)] = math.NaN(); OfRow(make([]Value, n), xs, strict) {
			t.Fatalf("OfRow missed the NaN in %v", xs)
		}
		return row
	}
	for trial := range 2000 {
		n := 1 + trial%100
		x, y := draw(n, true), draw(n, false)
		if Least(x, Minimum) != slices.Min(x) || Least(x, Maximum) != ^slices.Max(x) {
			t.Fatalf("Least of %v", x)
		}
		lower, upper := slices.Clone(x), slices.Clone(y)
		Extremes(lower, lower, y, Minimum)
		Extremes(upper, x, upper, Maximum)
		for i := range x {
			if lower[i] != min(x[i], y[i]) || upper[i] != max(x[i], y[i]) {
				t.Fatalf("Extremes of %v and %v are %v and %v", x[i], y[i], lower[i], upper[i])
			}
		}
	}
}
