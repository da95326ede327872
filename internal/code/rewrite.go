package code

import (
	"slices"

	"github.com/pacstl/pacstl/internal/expr"
)

// rewrite returns a copy of p in which each instruction is replaced by what
// replace emits for it. replace gets the instruction's old number, and the
// instruction with its operands renumbered.
func (p *Program) rewrite(replace func(out *Program, old int32, in Instr) int32) *Program {
	out := p.copyAtoms()
	out.Outline, out.Instrs = slices.Clone(p.Outline), nil
	number := make([]int32, len(p.Instrs))
	for i, in := range p.Instrs {
		visitFirst(in.Op.Arity(), &in.A, &in.B, func(operand *int32) { *operand = number[*operand] })
		number[i] = replace(out, int32(i), in)
	}
	for i := range out.Outline {
		out.Outline[i].Instr = number[out.Outline[i].Instr]
	}
	return out
}

// copyAtoms returns a copy of p whose tape, forms and atoms can be changed.
func (p *Program) copyAtoms() *Program {
	out := *p
	out.Tape, out.Forms, out.Atoms = slices.Clone(p.Tape), slices.Clone(p.Forms), slices.Clone(p.Atoms)
	return &out
}

func (p *Program) emit(in Instr) int32 {
	p.Instrs = append(p.Instrs, in)
	return int32(len(p.Instrs) - 1)
}

func (p *Program) compute(in expr.Instr) expr.Ref {
	p.Tape = append(p.Tape, in)
	return expr.Ref(len(p.Tape) - 1)
}

// search returns the plan that bounds value by branch and bound.
func (p *Program) search(value expr.Ref) Plan {
	p.Forms = append(p.Forms, Form{Class: General, Coefs: []expr.Ref{value}})
	same := Affine{Offset: p.compute(expr.Instr{}), Scale: p.compute(expr.Instr{Value: 1})}
	return Plan{Class: General, Form: int32(len(p.Forms) - 1), Inner: same, Outer: same}
}
