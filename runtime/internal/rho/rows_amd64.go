//go:build !purego

package rho

import "golang.org/x/sys/cpu"

var hasVectors = cpu.X86.HasAVX2

// The first slice of each holds one block or more, and only whole ones.

//go:noescape
func ofRowVector(out []Value, xs []float64, zero Value) (ok bool)

//go:noescape
func extremesVector(out, x, y []Value, mode Value)

// leastVector leaves in lanes some values whose least is the row's.
//
//go:noescape
func leastVector(row []Value, mode Value, lanes *[block]Value)
