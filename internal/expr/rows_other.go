//go:build !amd64 || purego

package expr

func applyVectors(Op, []float64, []float64, []float64) int { return 0 }
