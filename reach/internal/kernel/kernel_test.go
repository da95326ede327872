package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// Small whole numbers make every sum exact, so the vector loops, the portable
// ones and the definitions must agree to the bit.
func TestFormsAgree(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	draw := func(n int) []float64 {
		x := make([]float64, n)
		for i := range x {
			x[i] = float64(random.IntN(2001) - 1000)
		}
		return x
	}
	for n := range 5 * Block {
		count, stride := 1+random.IntN(14), n+random.IntN(5)
		start, weights, rows := draw(n+1), draw(count), draw(count*stride)
		// same applies f to all but the last value, which must stay as it is.
		same := func(name string, term func(i int) float64, f func(dst []float64)) {
			got, want := slices.Clone(start), slices.Clone(start)
			for i := range n {
				want[i] += term(i)
			}
			if f(got[:n]); !slices.Equal(got, want) {
				t.Errorf("%s of %d values = %v, want %v", name, n, got, want)
			}
		}
		scaled := func(i int) float64 { return weights[0] * rows[i] }
		sum := func(i int) (s float64) {
			for k, w := range weights {
				s += w * rows[k*stride+i]
			}
			return s
		}
		square := func(i int) float64 { return sum(i) * sum(i) }
		same("AddScaled", scaled, func(dst []float64) { AddScaled(dst, weights[0], rows) })
		same("addScaled", scaled, func(dst []float64) { addScaled(dst, weights[0], rows) })
		same("AddCombination", sum, func(dst []float64) { AddCombination(dst, weights, rows, stride) })
		same("portable sum", sum, func(dst []float64) { combinePortable(dst, weights, rows, stride, false) })
		same("AddSquare", square, func(dst []float64) { AddSquare(dst, weights, rows, stride) })
		same("portable square", square, func(dst []float64) { combinePortable(dst, weights, rows, stride, true) })
		if got, want := Dot(start[:n], rows), dot(start[:n], rows); got != want {
			t.Errorf("Dot of %d values = %v, want %v", n, got, want)
		}
	}
}
