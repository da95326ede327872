package expr

import (
	"math"
	"math/rand/v2"
	"testing"
)

// Rows of each length pass through the vector loops, the portable ones, or both.
func TestRowsAgreeWithApplyToTheBit(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	special := []float64{0, math.Copysign(0, -1), 5e-324, math.MaxFloat64, math.Inf(1), math.Inf(-1), math.NaN()}
	draw := func(n int) (row []float64) {
		for range n {
			x := random.NormFloat64()
			if random.IntN(4) == 0 {
				x = special[random.IntN(len(special))]
			}
			row = append(row, x)
		}
		return row
	}
	for n := range 100 {
		for _, op := range []Op{Add, Sub, Mul, Div, Square, Neg, Abs, Sqrt, Min, Max} {
			a, b, out := draw(n), draw(n), make([]float64, n+1)
			ApplyRows(op, out[:n], a, b)
			for i := range n {
				if want := Apply(op, a[i], b[i]); math.Float64bits(out[i]) != math.Float64bits(want) && !(math.IsNaN(want) && math.IsNaN(out[i])) {
					t.Fatalf("%v of %v and %v is %v, want %v", op, a[i], b[i], out[i], want)
				}
			}
			if out[n] != 0 {
				t.Fatalf("%v wrote past a row of %d", op, n)
			}
		}
	}
}
