package enclose

import (
	"math"

	"github.com/pacstl/pacstl/reach/internal/kernel"
)

// These work on n×n lower triangular matrices, mostly so small that LAPACK's
// calls would cost more than the arithmetic.

// choleskyRow turns row i of l from that of a symmetric matrix into that of its
// Cholesky factor, given the rows above. It fails unless the matrix is positive.
func choleskyRow(l []float64, n, i int) bool {
	row := l[i*n:][:i+1]
	for j, entry := range row {
		above := l[j*n:][:j+1]
		for k, x := range row[:j] {
			entry -= x * above[k]
		}
		if j < i {
			row[j] = entry / above[j]
		} else {
			row[j] = math.Sqrt(entry)
		}
	}
	return row[i] > 0
}

// invertLower sets inverse to that of l.
func invertLower(inverse, l []float64, n int) {
	clear(inverse)
	for i := range n {
		row := inverse[i*n:][:i+1]
		kernel.AddCombination(row[:i], l[i*n:][:i], inverse, n)
		row[i] = -1
		scale := -1 / l[i*n+i]
		for j := range row {
			row[j] *= scale
		}
	}
}
