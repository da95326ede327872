package rho

import "math"

// The loops over whole rows. On amd64 they have twins in AVX2, which take the
// values up to the last whole block.
const block = 8

// A maximum is a minimum of complements, so one loop serves both: it takes one of
// these as its mode, and the exclusive or of each value with that.
const (
	Minimum Value = 0
	Maximum Value = -1
)

// vectorized returns how many of n values the vector loops take.
func vectorized(n int) int {
	if !hasVectors || n < 4*block { // a call would cost more than it saves
		return 0
	}
	return n &^ (block - 1)
}

// OfRow sets out to Of each of xs, and reports whether none was NaN.
func OfRow(out []Value, xs []float64, strict bool) (ok bool) {
	n, zero := vectorized(len(out)), Of(0, strict)
	ok = n == 0 || ofRowVector(out[:n], xs[:n], zero)
	return ofRow(out[n:], xs[n:], zero) && ok
}

func ofRow(out []Value, xs []float64, zero Value) (ok bool) {
	var greatest uint64 // of the magnitudes, doubled
	for i, x := range xs[:len(out)] {
		bits, v := math.Float64bits(x), OfNonzero(x)
		if bits<<1 == 0 {
			v = zero
		}
		out[i], greatest = v, max(greatest, bits<<1)
	}
	return greatest <= uint64(Top)<<1
}

// OfFlags sets out to Top where xs is 1 and Bottom where it is 0, and reports
// whether each was one of the two.
func OfFlags(out []Value, xs []float64) (ok bool) {
	ok = true
	for i, x := range xs[:len(out)] {
		v := Bottom
		if x > 0.5 {
			v = Top
		}
		out[i], ok = v, ok && x*(x-1) == 0
	}
	return ok
}

// Extremes sets each of out to the minimum or the maximum of x's and y's. Either may be out.
func Extremes(out, x, y []Value, mode Value) {
	n := vectorized(len(out))
	if n > 0 {
		extremesVector(out[:n], x[:n], y[:n], mode)
	}
	extremes(out[n:], x[n:], y[n:], mode)
}

func extremes(out, x, y []Value, mode Value) {
	x, y = x[:len(out)], y[:len(out)]
	for i := range out {
		out[i] = min(x[i]^mode, y[i]^mode) ^ mode
	}
}

// Least returns the least of v ^ mode over the row, or Top if it is empty.
func Least(row []Value, mode Value) Value {
	n := vectorized(len(row))
	if n == 0 {
		return least(row, mode)
	}
	var lanes [block]Value
	leastVector(row[:n], mode, &lanes)
	return min(least(lanes[:], Minimum), least(row[n:], mode))
}

func least(row []Value, mode Value) Value {
	even, odd := Top, Top
	for ; len(row) >= 2; row = row[2:] {
		even, odd = min(even, row[0]^mode), min(odd, row[1]^mode)
	}
	if len(row) > 0 {
		even = min(even, row[0]^mode)
	}
	return min(even, odd)
}
