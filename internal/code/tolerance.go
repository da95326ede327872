package code

import "github.com/pacstl/pacstl/internal/expr"

// withTimeTolerance returns p with each comparison of t as tolerant as a window,
// so that t <= 0.3 holds at the step whose time is 3 × 0.1. Such an atom is
// piecewise linear in t and reads no state. Its robustness becomes 0 where moving
// t by the step's slack could make it so.
func (p *Program) withTimeTolerance() *Program {
	s := sloper{Program: p, uses: p.Tape.Uses(), slopes: map[expr.Ref]expr.Ref{}}
	for i, a := range p.Atoms {
		if a.Flag || s.uses[a.Value]&(expr.UsesTime|expr.UsesState|expr.UsesRange) != expr.UsesTime {
			continue
		}
		if s.Program == p {
			s.Program = p.copyAtoms()
		}
		if slope := s.slope(a.Value); slope != None {
			near := s.compute(expr.Instr{Op: expr.Mul, A: slope, B: s.compute(expr.Instr{Op: expr.Slack})})
			s.Atoms[i].Value = s.compute(expr.Instr{Op: expr.Snap, A: a.Value, B: near})
		}
	}
	return s.Program
}

// A sloper adds to a tape how fast its results can change with t.
type sloper struct {
	*Program
	uses   []expr.Uses
	slopes map[expr.Ref]expr.Ref
}

// slope returns a bound on the size of ref's slope in t, or None if ref is not
// piecewise linear in t.
func (s *sloper) slope(ref expr.Ref) expr.Ref {
	slope, done := s.slopes[ref]
	if !done {
		slope = s.slopeAnew(ref)
		s.slopes[ref] = slope
	}
	return slope
}

func (s *sloper) slopeAnew(ref expr.Ref) expr.Ref {
	timed := func(ref expr.Ref) bool { return s.uses[ref]&expr.UsesTime != 0 }
	join := func(op expr.Op, a, b expr.Ref) expr.Ref {
		if a == None || b == None {
			return None
		}
		return s.compute(expr.Instr{Op: op, A: a, B: b})
	}
	in := s.Tape[ref]
	if !timed(ref) {
		return s.compute(expr.Instr{})
	}
	switch in.Op {
	case expr.Time:
		return s.compute(expr.Instr{Value: 1})
	case expr.Neg, expr.Abs, expr.Shift, expr.Initial:
		return s.slope(in.A)
	case expr.Add, expr.Sub:
		return join(expr.Add, s.slope(in.A), s.slope(in.B))
	case expr.Min, expr.Max:
		return join(expr.Max, s.slope(in.A), s.slope(in.B))
	case expr.Mul, expr.Div:
		if in.Op == expr.Mul && timed(in.B) {
			in.A, in.B = in.B, in.A
		}
		if !timed(in.B) {
			return join(in.Op, s.slope(in.A), s.compute(expr.Instr{Op: expr.Abs, A: in.B}))
		}
	}
	return None
}
