// Package convex holds the kinds of set that a tube is made of, and bounds
// linear functions, quadratics and norms over them.
//
// A function is given about the set's centre c, in terms of δ = (x − c)[Vars],
// the few coordinates that it touches. Nothing is ever expanded about the
// origin, so map coordinates lose no digits. Matrices are row-major. Sets are
// immutable; scratch memory lives in a Workspace, and no bound allocates once
// its Workspace is warm. A function's Vars are distinct.
//
// Each kind of set has a file, and a row in the table of kind.go. For quadratics and norms a set projects itself
// to an image of a ball, a cube or a simplex (image.go), which solve.go turns to
// principal axes and hands to secular.go or polytopal.go. Ellipsoids have direct
// code for two and three dimensions. docs/design/solvers.md has the derivations.
package convex

import "github.com/pacstl/pacstl/internal/interval"

// Set is a closed, bounded, convex set of states.
type Set interface {
	// Description returns the numbers that the set was made from.
	Description() Description

	// Center returns the centre, which the caller must not change. Its length
	// is the set's dimension.
	Center() []float64

	// Linear returns the range of a·δ, rounded outward.
	Linear(vars []int, a []float64) interval.Interval

	// Support sets x to a whole state in the set where a·δ is greatest.
	Support(vars []int, a, x []float64)

	// Quadratic bounds q over the set.
	Quadratic(q *Quadratic, goal Goal, w *Workspace) Bracket

	// Norm bounds n over the set.
	Norm(n *Norm, goal Goal, w *Workspace) Bracket

	// Gauge prepares to measure how far states lie from the centre. It rounds
	// up: a state whose gauge is at most s is in the set that Scale(s) returns.
	Gauge() Gauge

	// estimator is what Gauge is made from.
	estimator() estimator

	// Scale returns the set scaled about its centre by a finite s ≥ 0.
	Scale(s float64) (Set, error)

	// Map returns the image under x ↦ m·x + shift. The matrix has len(shift) rows.
	Map(m, shift []float64) (Set, error)
}

// Gauge returns the least factor by which a set must be scaled about its
// centre to contain x: at most 1 inside, and +Inf off a flat set, beyond rounding
// if that is tilted. One Gauge serves one goroutine.
type Gauge func(x []float64) float64

// Quadratic is the function G·δ + δᵀPδ, with P symmetric.
type Quadratic struct {
	Vars []int
	G, P []float64
}

// Norm is the function ‖D + Mδ‖. M has a row for each entry of D.
type Norm struct {
	Vars []int
	D, M []float64
}

// Goal says which extremes to solve for. The zero Goal asks only for a cheap
// bracket, at a small fraction of the cost.
type Goal struct {
	Min, Max bool

	// Witness, if not nil, receives a whole state in the set that attains the
	// inner bound of the one extreme that is asked for.
	Witness []float64
}

// Bracket locates a function's extremes over a set: the minimum lies in
// [Outer.Lo, Inner.Lo] and the maximum in [Inner.Hi, Outer.Hi]. Outer is the
// sound answer; Inner is made of values that the function takes in the set,
// to within rounding. A solved Outer always lies within the cheap bracket.
// An extreme that is solved for comes out the same, to the bit, whether or not
// the other one is.
type Bracket struct {
	Outer, Inner interval.Interval
}
