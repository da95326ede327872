package program

import (
	"slices"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/expr"
)

// Periodic reports whether the atoms of a program keep their values when
// whole turns are added to a state variable, a different number at each step.
// wrapped says that wrap is among the functions that make it so.
//
// A result "turns" if it is a sum that has the variable as a term. Only further
// sums, and the functions with a period of 2π, may read such a result.
func Periodic(p *code.Program, state int32) (periodic, wrapped bool) {
	turns, spoiled := make([]bool, len(p.Tape)), make([]bool, len(p.Tape))
	for ref, in := range p.Tape {
		var reads bool
		for _, operand := range []expr.Ref{in.A, in.B}[:in.Op.Arity()] {
			reads, spoiled[ref] = reads || turns[operand], spoiled[ref] || spoiled[operand]
		}
		switch in.Op {
		case expr.State, expr.Center:
			turns[ref] = in.A == state
		case expr.Add, expr.Sub, expr.Neg, expr.Shift, expr.Initial:
			turns[ref] = reads
		case expr.Mul:
			// diff multiplies by 0 or 1.
			whole := p.Tape[in.A].Op == expr.Later || p.Tape[in.B].Op == expr.Later
			turns[ref], spoiled[ref] = reads && whole, spoiled[ref] || reads && !whole
		case expr.Wrap:
			wrapped = wrapped || reads
		case expr.Sin, expr.Cos, expr.Tan:
		default:
			spoiled[ref] = spoiled[ref] || reads
		}
	}
	return !slices.ContainsFunc(p.Atoms, func(a code.Atom) bool { return turns[a.Value] || spoiled[a.Value] }), wrapped
}
