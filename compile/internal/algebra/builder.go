// Package algebra builds a program's tape, finds each atom's class, and lowers
// the atom to a solver plan.
package algebra

import (
	"math"

	"github.com/pacstl/pacstl/internal/expr"
)

// Builder appends to a tape. It folds constants, and gives equal expressions
// the same Ref. The zero Builder is ready to use.
type Builder struct {
	Tape     expr.Tape
	uses     []expr.Uses
	positive []bool // by Ref: the result is never negative
	known    map[instrKey]expr.Ref
	centered map[expr.Ref]expr.Ref
	peeled   int // instructions that peel has walked over
}

// instrKey is an instruction with its value as bits, so that NaN equals itself.
type instrKey struct {
	op    expr.Op
	a, b  expr.Ref
	value uint64
}

func (b *Builder) add(in expr.Instr) expr.Ref {
	key := instrKey{in.Op, in.A, in.B, math.Float64bits(in.Value)}
	if ref, ok := b.known[key]; ok {
		return ref
	}
	if b.known == nil {
		b.known, b.centered = map[instrKey]expr.Ref{}, map[expr.Ref]expr.Ref{}
	}
	ref := expr.Ref(len(b.Tape))
	b.known[key] = ref
	b.Tape = append(b.Tape, in)
	b.uses = append(b.uses, in.Uses(b.uses))
	b.positive = append(b.positive, b.neverNegative(in))
	return ref
}

func (b *Builder) neverNegative(in expr.Instr) bool {
	switch in.Op {
	case expr.Const:
		return in.Value >= 0
	case expr.Abs, expr.Square, expr.Sqrt, expr.Exp, expr.Dt:
		return true
	case expr.Add, expr.Mul, expr.Div, expr.Min:
		return b.positive[in.A] && b.positive[in.B]
	}
	return false
}

// Const returns the constant x.
func (b *Builder) Const(x float64) expr.Ref {
	if x == 0 {
		x = 0 // never −0
	}
	return b.add(expr.Instr{Op: expr.Const, Value: x})
}

// Leaf returns a variable: op is Param, Input or State with its number, or another leaf with 0.
func (b *Builder) Leaf(op expr.Op, number int) expr.Ref {
	return b.add(expr.Instr{Op: op, A: expr.Ref(number)})
}

// Uses returns what ref depends on.
func (b *Builder) Uses(ref expr.Ref) expr.Uses { return b.uses[ref] }

// moves reports whether ref varies over a set.
func (b *Builder) moves(ref expr.Ref) bool { return b.uses[ref]&expr.UsesState != 0 }

// Value returns ref's value if it is a constant.
func (b *Builder) Value(ref expr.Ref) (x float64, ok bool) {
	return b.Tape[ref].Value, b.Tape[ref].Op == expr.Const
}

func (b *Builder) is(ref expr.Ref, x float64) bool {
	v, ok := b.Value(ref)
	return ok && v == x
}

// Unary returns op of x.
func (b *Builder) Unary(op expr.Op, x expr.Ref) expr.Ref {
	switch in := b.Tape[x]; {
	case op == expr.Initial && b.uses[x]&expr.PerStep == 0:
		return x
	case op.CrossesSteps():
	case in.Op == expr.Const:
		return b.Const(expr.Apply(op, in.Value, 0))
	case op == expr.Neg && in.Op == expr.Neg, op == expr.Square && in.Op == expr.Sqrt && b.positive[in.A]:
		return in.A
	case op == expr.Abs && b.positive[x]:
		return x
	case (op == expr.Square || op == expr.Abs) && (in.Op == expr.Abs || in.Op == expr.Neg):
		return b.Unary(op, in.A)
	}
	return b.add(expr.Instr{Op: op, A: x})
}

// Binary returns op of x and y.
func (b *Builder) Binary(op expr.Op, x, y expr.Ref) expr.Ref {
	if op == expr.Shift && (b.uses[x]&expr.PerStep == 0 || b.is(y, 0)) {
		return x
	}
	u, constX := b.Value(x)
	v, constY := b.Value(y)
	if constX && constY {
		return b.Const(expr.Apply(op, u, v))
	}
	commutes := op == expr.Add || op == expr.Mul || op == expr.Min || op == expr.Max
	if commutes && (constX || !constY && x > y) {
		x, y = y, x
	}
	switch {
	case (op == expr.Add || op == expr.Sub) && b.is(y, 0), (op == expr.Mul || op == expr.Div || op == expr.Pow) && b.is(y, 1):
		return x
	case op == expr.Sub && b.is(x, 0):
		return b.Unary(expr.Neg, y)
	case op == expr.Mul && b.is(y, -1):
		return b.Unary(expr.Neg, x)
	case op == expr.Mul && x == y, op == expr.Pow && b.is(y, 2):
		return b.Unary(expr.Square, x)
	case op == expr.Pow && b.is(y, 0.5):
		return b.Unary(expr.Sqrt, x)
	}
	return b.add(expr.Instr{Op: op, A: x, B: y})
}

// AtCenter returns ref with the state fixed at the set's centre, at every step.
func (b *Builder) AtCenter(ref expr.Ref) expr.Ref {
	if b.uses[ref]&(expr.UsesState|expr.UsesRange) == 0 {
		return ref
	}
	fixed, ok := b.centered[ref]
	if ok {
		return fixed
	}
	switch in := b.Tape[ref]; in.Op.Arity() {
	case 0:
		fixed = b.Leaf(expr.Center, int(in.A))
	case 1:
		fixed = b.Unary(in.Op, b.AtCenter(in.A))
	default:
		fixed = b.Binary(in.Op, b.AtCenter(in.A), b.AtCenter(in.B))
	}
	b.centered[ref] = fixed
	return fixed
}
