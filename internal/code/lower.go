package code

import (
	"slices"

	"github.com/pacstl/pacstl/internal/expr"
)

// Lowered is a program as the solvers run it. Its instructions, and the numbers
// of its atoms and of its tape's results, are those of the program it came from.
type Lowered struct {
	*Program

	// Own is how many atoms that program has. Each later one is no comparison: its
	// Value is the operand of a Crossing.
	Own       int
	Crossings []Crossing // in the tape's order

	// The forms from this number on bound an atom's whole Value, where the
	// compiler's plan does not apply.
	Replanned int
}

// Crossing is an instruction of the tape that looks at other steps.
type Crossing struct {
	Ref     expr.Ref
	Operand int32 // the atom that bounds its operand; None if it has none
	Reader  int32 // one of the program's own atoms that depends on it
}

// Lower prepares p for the solvers. derived[i] is the results of the tape that
// the data holds as a dimension; they become state variable len(p.States)+i.
func (p *Program) Lower(derived [][]expr.Ref) *Lowered {
	l := &Lowered{Program: p.withTimeTolerance().copyAtoms(), Own: len(p.Atoms), Replanned: len(p.Forms)}
	renamed := l.substitute(derived)
	uses := l.Tape.Uses()
	plan := func(a *Atom) {
		literals := []expr.Ref(nil)
		if a.Joint {
			for _, ref := range l.Forms[a.Form].Literals {
				literals = append(literals, renamed[ref])
			}
		}
		if a.Plan = (Plan{Form: None}); uses[a.Value]&(expr.UsesState|expr.UsesRange) != 0 {
			a.Plan = l.search(a.Value)
			l.Forms[a.Form].Literals = literals
		}
	}
	for i := range l.Atoms {
		if a := &l.Atoms[i]; renamed[a.Value] != a.Value || uses[a.Value]&expr.UsesRange != 0 {
			a.Value, a.Threshold = renamed[a.Value], renamed[a.Threshold]
			plan(a)
		}
	}

	uses = l.Tape.Uses()
	readers := slices.Repeat([]int32{None}, len(uses)) // by Ref
	for i, a := range slices.Backward(l.Atoms) {
		for _, ref := range l.Roots(&a, nil) {
			readers[ref] = int32(i)
		}
	}
	for ref, in := range slices.Backward(l.Tape[:len(uses)]) {
		if readers[ref] == None {
			continue
		}
		visitFirst(in.Op.Arity(), &in.A, &in.B, func(operand *int32) { readers[*operand] = readers[ref] })
		if !in.Op.CrossesSteps() {
			continue
		}
		c := Crossing{Ref: expr.Ref(ref), Operand: None, Reader: readers[ref]}
		if in.Op.Arity() > 0 {
			a := Atom{Value: in.A, Threshold: in.A}
			plan(&a)
			c.Operand, l.Atoms = int32(len(l.Atoms)), append(l.Atoms, a)
		}
		l.Crossings = append(l.Crossings, c)
	}
	slices.Reverse(l.Crossings)
	return l
}

// substitute adds a copy of each result that depends on a derived one, and returns
// what stands for each result from now on. The originals stay, since other atoms'
// forms may read them as coefficients.
func (l *Lowered) substitute(derived [][]expr.Ref) (renamed []expr.Ref) {
	renamed = make([]expr.Ref, len(l.Tape))
	for ref := range renamed {
		renamed[ref] = expr.Ref(ref)
	}
	for i, refs := range derived {
		state := l.compute(expr.Instr{Op: expr.State, A: int32(len(l.States) + i)})
		for _, ref := range refs {
			renamed[ref] = state
		}
	}
	for ref, in := range l.Tape[:len(renamed)] {
		visitFirst(in.Op.Arity(), &in.A, &in.B, func(operand *int32) { *operand = renamed[*operand] })
		if int(renamed[ref]) == ref && (in.A != l.Tape[ref].A || in.B != l.Tape[ref].B) {
			renamed[ref] = l.compute(in)
		}
	}
	return renamed
}
