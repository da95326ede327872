package code

import (
	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/internal/source"
)

// Class is the algebraic kind of a function of the state.
type Class uint8

// The classes. The numbers are stored in .stlc files.
const (
	Linear Class = iota
	Quadratic
	Norm
	General
)

func (c Class) String() string { return [...]string{"linear", "quadratic", "norm", "general"}[c] }

// Form is a function f that a solver bounds over a set, shared by the atoms
// that differ only in scale and offset. With δ = (x − centre)[Vars]:
//
//	Linear     f = a·δ          Coefs is a
//	Quadratic  f = G·δ + δᵀPδ   Coefs is G, then P by rows
//	Norm       f = ‖D + Mδ‖     Coefs is D, then M by rows
//	General    f = Coefs[0], as a function of the state
//
// Except in a General form, a result of the tape is read at the set's centre.
type Form struct {
	Class Class
	Vars  []int32
	Coefs []expr.Ref

	// Literals, in the form of a joint atom, are the values of the atoms that it
	// joins. Where one is undefined, the others may still decide. No file stores them.
	Literals []expr.Ref
}

// Rows returns the length of a Norm's D.
func (f *Form) Rows() int { return len(f.Coefs) / (len(f.Vars) + 1) }

// Fold is an even function applied to a form's range.
type Fold uint8

// The folds. The numbers are stored in .stlc files.
const (
	NoFold Fold = iota
	FoldAbs
	FoldSquare
)

// Affine is the map u ↦ Offset + Scale·u.
type Affine struct{ Offset, Scale expr.Ref }

// Plan gets an atom's range from a form's: it is Inner(f), or with a fold
// Outer(fold(Inner(f))). A set is connected, so nothing is lost on the way.
type Plan struct {
	Class        Class // of the atom, which a fold can set apart from the form's
	Form         int32 // None if the atom does not depend on the state
	Fold         Fold
	Inner, Outer Affine
}

// Side is one end of an interval.
type Side uint8

// The sides.
const (
	Lower Side = iota
	Upper
)

// Atom is a comparison.
type Atom struct {
	Text  string
	Pos   source.Pos
	Value expr.Ref // the robustness at a state
	Plan

	// Strict says, by Side, that a bound of exactly 0 counts as just below it.
	// The two differ only in a joint atom.
	Strict [2]bool

	// The robustness is Subject − Threshold, or with Below its negative.
	Subject   string
	Threshold expr.Ref
	Below     bool

	// Flag says that Value is a signal that stands for a formula: true above ½ and
	// false below. Where it is known exactly, it must be 0 or 1.
	Flag bool

	// Joint marks an atom made by Tighten, and Skip its sides that would add nothing.
	Joint bool
	Skip  [2]bool
}

// refs returns pointers to every result of the tape that a reads.
func (a *Atom) refs() [6]*expr.Ref {
	return [...]*expr.Ref{&a.Value, &a.Threshold, &a.Inner.Offset, &a.Inner.Scale, &a.Outer.Offset, &a.Outer.Scale}
}

// Roots appends the results of the tape that bounding a takes.
func (p *Program) Roots(a *Atom, roots []expr.Ref) []expr.Ref {
	if roots = append(roots, a.Value, a.Threshold); a.Form == None {
		return roots
	}
	return append(append(roots, a.Inner.Offset, a.Inner.Scale, a.Outer.Offset, a.Outer.Scale), p.Forms[a.Form].Coefs...)
}
