// Package reach describes where a system can be: sets of states, tubes of such
// sets over time, and the guarantee that trajectories stay in a tube.
//
// Build a tube in memory with [NewTube] or [NewTrace]. Package reach/files reads
// and writes tubes, and reach/fit makes and certifies them from simulation runs.
//
// # Conventions
//
// A state is a []float64. A matrix is any gonum [mat.Matrix], or plain slices
// wrapped in [Rows]. Steps and dimensions count from 0, and angles are in radians.
//
// Sets and tubes are immutable and safe to share between goroutines. Every
// function copies the slices that it takes and returns, and a method that
// changes a tube returns a new one. Bad input, a zero [Set] and a nil or zero
// [Tube] give errors; nothing here panics on them. A set has at most 500 dimensions.
//
// # Rounding
//
// The range of a function over a set is rounded outward, and is exact wherever
// the arithmetic is. A set that is scaled or mapped may grow a little, but its
// boundary never moves inward by more than the rounding of its coordinates.
//
// # Guarantees
//
// A tube carries a probabilistic [Guarantee], or is a deterministic enclosure of
// every trajectory, or claims nothing. A verdict on the tube inherits the claim.
// Each method that derives a tube keeps the claim only as far as it still holds,
// and says what it assumes.
package reach
