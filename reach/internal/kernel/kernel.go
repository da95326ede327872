// Package kernel holds the four loops that fitting spends its time in. Each has
// a portable form, and on amd64 a twin in AVX2 that may round differently.
//
// A matrix is passed as rows that begin stride values apart, so that one vector
// instruction works on neighbouring points.
package kernel

import (
	"math"
	"slices"
)

// Block is the number of values that the vector loops take at a time. Any
// length works, but what is left over goes through the portable form.
const Block = 16

// Pad rounds n up to a whole number of blocks.
func Pad(n int) int { return (n + Block - 1) &^ (Block - 1) }

// vectorized returns how many of n values the vector loops take.
func vectorized(n int) int {
	if !hasVectors {
		return 0
	}
	return n &^ (Block - 1)
}

// Dot returns x·y.
func Dot(x, y []float64) float64 {
	y = y[:len(x)]
	n, sum := vectorized(len(x)), 0.0
	if n > 0 {
		sum = dotVector(x[:n], y)
	}
	return sum + dot(x[n:], y[n:])
}

// FirstNotFinite returns the index of the first NaN or infinity, or −1.
func FirstNotFinite(x []float64) int {
	if Dot(x, x) <= math.MaxFloat64 { // many times quicker than looking at each
		return -1
	}
	return slices.IndexFunc(x, func(v float64) bool { return v-v != 0 })
}

// AddScaled adds a·x to dst.
func AddScaled(dst []float64, a float64, x []float64) {
	x = x[:len(dst)]
	n := vectorized(len(dst))
	if n > 0 {
		addScaledVector(dst[:n], a, x)
	}
	addScaled(dst[n:], a, x[n:])
}

// AddCombination adds Σₖ weights[k]·rows[k] to dst.
func AddCombination(dst, weights, rows []float64, stride int) {
	combine(dst, weights, rows, stride, false)
}

// AddSquare adds the square of Σₖ weights[k]·rows[k] to dst, entry by entry.
func AddSquare(dst, weights, rows []float64, stride int) {
	combine(dst, weights, rows, stride, true)
}

func combine(dst, weights, rows []float64, stride int, square bool) {
	if len(dst) == 0 || len(weights) == 0 {
		return
	}
	_ = rows[(len(weights)-1)*stride+len(dst)-1] // the assembly checks no bounds
	n := vectorized(len(dst))
	if n > 0 {
		combineVector(dst[:n], weights, rows, stride, square)
	}
	if n < len(dst) {
		combinePortable(dst[n:], weights, rows[n:], stride, square)
	}
}

func dot(x, y []float64) float64 {
	y = y[:len(x)]
	sum := 0.0
	for i, v := range x {
		sum += v * y[i]
	}
	return sum
}

func addScaled(dst []float64, a float64, x []float64) {
	x = x[:len(dst)]
	for i, v := range x {
		dst[i] += a * v
	}
}

func combinePortable(dst, weights, rows []float64, stride int, square bool) {
	i := 0
	for ; i+4 <= len(dst); i += 4 { // four sums at once keep the adders busy
		var a, b, c, d float64
		for k, w := range weights {
			row := (*[4]float64)(rows[k*stride+i:])
			a, b, c, d = a+w*row[0], b+w*row[1], c+w*row[2], d+w*row[3]
		}
		if square {
			a, b, c, d = a*a, b*b, c*c, d*d
		}
		out := (*[4]float64)(dst[i:])
		out[0], out[1], out[2], out[3] = out[0]+a, out[1]+b, out[2]+c, out[3]+d
	}
	for ; i < len(dst); i++ {
		sum := 0.0
		for k, w := range weights {
			sum += w * rows[k*stride+i]
		}
		if square {
			sum *= sum
		}
		dst[i] += sum
	}
}
