package code

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/expr"
)

// verify checks everything that the runtime relies on without looking: each
// index is in range and points backward, each form has its full size, and no
// atom has two columns.
func (p *Program) verify() error {
	if p.Declared < 0 || p.Declared > len(p.States) {
		return errors.New("it declares more state variables than it has")
	}
	if err := every("tape instruction", p.Tape, p.validArithmetic); err != nil {
		return err
	}
	uses, bounded := p.Tape.Uses(), make([]bool, len(p.Atoms))
	return errors.Join(
		every("shift", p.Tape, func(_ int, in *expr.Instr) bool { return in.Op != expr.Shift || uses[in.B]&expr.PerStep == 0 }),
		every("param", p.Params, func(_ int, v *Param) bool { return !math.IsNaN(v.Default) }),
		every("form", p.Forms, p.validForm),
		every("atom", p.Atoms, p.validAtom),
		every("instruction", p.Instrs, func(i int, in *Instr) bool { return p.validInstr(i, in, uses, bounded) }),
		every("outline node", p.Outline, func(i int, n *Node) bool {
			return within(len(p.Instrs), n.Instr) && within(i, n.Children...)
		}),
		every("spec", p.Specs, func(_ int, s *Spec) bool { return within(len(p.Outline), s.Node) }),
	)
}

func every[T any](what string, items []T, valid func(int, *T) bool) error {
	for i := range items {
		if !valid(i, &items[i]) {
			return fmt.Errorf("%s %d is not valid", what, i)
		}
	}
	return nil
}

// within reports whether every index is in [0, n).
func within(n int, indices ...int32) bool {
	return !slices.ContainsFunc(indices, func(i int32) bool { return i < 0 || int(i) >= n })
}

func (p *Program) validArithmetic(i int, in *expr.Instr) bool {
	switch in.Op {
	case expr.Const, expr.Dt, expr.Time, expr.Later, expr.Elapsed:
		return in.A == 0 && in.B == 0
	case expr.Param:
		return within(len(p.Params), in.A) && in.B == 0
	case expr.Input:
		return within(len(p.Inputs), in.A) && in.B == 0
	case expr.Center, expr.State:
		return within(len(p.States), in.A) && in.B == 0
	}
	return in.Op < expr.NumStored && within(i, in.A, in.B) && (in.Op.Arity() == 2 || in.B == 0)
}

func (p *Program) validForm(_ int, f *Form) bool {
	n := len(f.Vars)
	for i := 1; i < n; i++ {
		if f.Vars[i] <= f.Vars[i-1] {
			return false
		}
	}
	if !within(len(p.States), f.Vars...) || !within(len(p.Tape), f.Coefs...) {
		return false
	}
	switch f.Class {
	case Linear:
		return n > 0 && len(f.Coefs) == n
	case Quadratic:
		return n > 0 && f.Rows() == n && len(f.Coefs)%(n+1) == 0
	case Norm:
		return n > 0 && f.Rows() > 0 && len(f.Coefs)%(n+1) == 0
	}
	return f.Class == General && n == 0 && len(f.Coefs) == 1
}

func (p *Program) validAtom(_ int, a *Atom) bool {
	for _, ref := range a.refs() {
		if !within(len(p.Tape), *ref) {
			return false
		}
	}
	return a.Class <= General && a.Fold <= FoldSquare && a.Strict[Lower] == a.Strict[Upper] &&
		(a.Form == None || within(len(p.Forms), a.Form))
}

func (p *Program) validInstr(i int, in *Instr, uses []expr.Uses, bounded []bool) bool {
	operands, n := in.Operands()
	switch {
	case in.Op >= NumStored || !within(i, operands[:n]...):
		return false
	case in.Op == Bound:
		if !within(len(p.Atoms), in.A) || bounded[in.A] {
			return false
		}
		bounded[in.A] = true
	case in.Op.Windowed():
		return within(len(p.Tape), in.Lo, in.Hi) && (uses[in.Lo]|uses[in.Hi])&expr.PerStep == 0
	}
	return true
}
