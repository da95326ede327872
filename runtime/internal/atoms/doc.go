// Package atoms bounds a program's atoms at single steps.
//
// On a trace, an atom's value is a result of the tape (registers.go). Over a
// set it takes three stages. The tape is evaluated at the set's centre, which
// gives the coefficients of the atom's form. A solver bounds the form over the
// set, cheaply at first and exactly on request (solver.go, cell.go). The atom's
// plan maps those bounds to robustness (mapping.go, range.go), and a bound that
// is within rounding of 0 gets a closer look (ties.go).
//
// A value from another step, such as x[t − dt] or integral(x), is a crossing. Its
// operand is bounded like an atom at the steps that are read, and to the atoms
// that read it the crossing is then a known interval. crossing.go does this for
// a whole tube, and feed.go for one step after another.
package atoms
