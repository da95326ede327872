//go:build !amd64 || purego

package kernel

const hasVectors = false

func dotVector(x, y []float64) float64 { return dot(x, y) }

func addScaledVector(dst []float64, a float64, x []float64) { addScaled(dst, a, x) }

func combineVector(dst, weights, rows []float64, stride int, square bool) {
	combinePortable(dst, weights, rows, stride, square)
}
