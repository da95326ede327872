//go:build !amd64 || purego

package rho

const hasVectors = false

func ofRowVector(out []Value, xs []float64, zero Value) bool { return ofRow(out, xs, zero) }

func extremesVector(out, x, y []Value, mode Value) { extremes(out, x, y, mode) }

func leastVector(row []Value, mode Value, lanes *[block]Value) {
	for i := range lanes {
		lanes[i] = least(row, mode)
	}
}
