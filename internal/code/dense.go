package code

import "github.com/pacstl/pacstl/internal/expr"

// Densify returns p for continuous time, where a step is either an instant of
// a grid or the open interval between two instants.
func (p *Program) Densify() (*Program, error) {
	for _, in := range p.Instrs {
		if in.Op == Next || in.Op == Prev {
			return nil, p.Source.Errorf(in.Pos, "next, prev, rise and fall count steps, which a continuous tube does not have: use a time window")
		}
	}
	uses := p.Tape.Uses()
	for _, a := range p.Atoms {
		if uses[a.Value]&expr.UsesSteps != 0 {
			return nil, p.Source.Errorf(a.Pos, "other steps' values, as in diff, rate, integral and initial, need steps, which a continuous tube does not have")
		}
	}
	out := p.withTimeTolerance().rewrite(func(out *Program, _ int32, in Instr) int32 {
		if in.Op != Until && in.Op != Since {
			return out.emit(in)
		}
		// To reach a time inside an open interval, A must hold on a part of it,
		// unless that time is the present one.
		goal := in.B
		held := out.emit(Instr{Op: Or, A: in.A, B: out.emit(Instr{Op: OnGrid})})
		in.B = out.emit(Instr{Op: And, A: goal, B: held})
		now := out.emit(Instr{Op: And, A: goal, B: out.emit(Instr{Op: Immediate, Lo: in.Lo, Hi: in.Hi, Pos: in.Pos})})
		return out.emit(Instr{Op: Or, A: out.emit(in), B: now})
	})
	// Within an interval t is one more unknown, which only the search handles.
	uses = out.Tape.Uses()
	for i := range out.Atoms {
		if a := &out.Atoms[i]; uses[a.Value]&expr.UsesTime != 0 {
			a.Plan = out.search(a.Value)
		}
	}
	return out.Extract(out.Specs...), nil
}
