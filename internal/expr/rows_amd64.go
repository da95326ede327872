//go:build !purego

package expr

import "golang.org/x/sys/cpu"

// applyVectors does the first part of ApplyRows in AVX2, and returns its length.
func applyVectors(op Op, out, a, b []float64) int {
	n := len(out) &^ 3
	if n == 0 || !cpu.X86.HasAVX2 {
		return 0
	}
	switch out = out[:n]; op {
	case Add:
		addVector(out, a, b)
	case Sub:
		subVector(out, a, b)
	case Mul:
		mulVector(out, a, b)
	case Square:
		mulVector(out, a, a)
	case Abs:
		absVector(out, a, a)
	case Sqrt:
		sqrtVector(out, a, a)
	default:
		return 0
	}
	return n
}

//go:noescape
func addVector(out, a, b []float64)

//go:noescape
func subVector(out, a, b []float64)

//go:noescape
func mulVector(out, a, b []float64)

//go:noescape
func absVector(out, a, b []float64)

//go:noescape
func sqrtVector(out, a, b []float64)
