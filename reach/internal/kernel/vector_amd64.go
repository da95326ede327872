//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

var hasVectors = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// The first slice of each holds one Block or more, and only whole ones.

//go:noescape
func dotVector(x, y []float64) float64

//go:noescape
func addScaledVector(dst []float64, a float64, x []float64)

//go:noescape
func combineVector(dst, weights, rows []float64, stride int, square bool)
