package branch

import (
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/internal/interval"
)

// In x > 0.5 -> log(x) <= 1, the second atom is undefined on part of the set,
// where the first decides. An atom that can be undefined is wrapped in an
// opAtom. Over a box where it may be, the wrapper's range is the hull of the
// atom's own and a fallback, and it has no plane. Splitting then separates the
// boxes where the guard decides from those where the atom is defined.
//
// The fallback is every number, unless the guard is the very operand whose sign
// matters, as in x > 0 -> log(x) <= 1. No split could separate those. But where
// the atom is undefined the guard is then at least 0, so giving the atom any
// value from 0 up changes nothing about the least value of their maximum.

// maxJoined limits the walks that pair guards with atoms, so that a formula
// which shares its parts cannot take exponential time.
const maxJoined = 64

// edge says when an instruction is undefined.
type edge struct {
	operand expr.Ref // only where this is at most −margin; none if never, or anywhere
	margin  float64
}

const anywhere expr.Ref = -2

// wrapping is a copy of instructions under way, with their atoms wrapped.
type wrapping struct {
	*program
	tape  expr.Tape
	list  []instr
	edges []edge
	left  int // of maxJoined
}

// wrapAtoms appends to all a copy of the Mins and Maxes that join the atoms of
// its last instruction, with the atoms wrapped, and returns that copy's place.
// Arithmetic that shares a result with an atom still sees it unwrapped.
func (p *program) wrapAtoms(tape expr.Tape, all []instr, atoms []expr.Ref) ([]instr, expr.Ref) {
	w := wrapping{program: p, tape: tape}
	for _, in := range all {
		w.add(in)
	}
	copies := map[expr.Ref]expr.Ref{}
	var join func(ref expr.Ref) expr.Ref
	join = func(ref expr.Ref) expr.Ref {
		place, done := copies[ref]
		switch in := all[ref]; {
		case done:
		case w.edges[ref].operand == none:
			place = ref
		case in.op != expr.Min && in.op != expr.Max || slices.Contains(atoms, ref):
			place = w.wrap(ref, interval.Entire())
		default:
			a, b := join(in.a), join(in.b)
			place = w.add(instr{in.op, w.protect(a, in.op, b), w.protect(b, in.op, a), 0})
		}
		copies[ref] = place
		return place
	}
	root := join(expr.Ref(len(all) - 1))
	return w.list, root
}

func (w *wrapping) wrap(atom expr.Ref, fallback span) expr.Ref {
	w.fallbacks = append(w.fallbacks, fallback)
	return w.add(instr{opAtom, atom, none, int32(len(w.fallbacks) - 1)})
}

func (w *wrapping) add(in instr) expr.Ref {
	e := edge{operand: none}
	switch in.op {
	case expr.Sqrt:
		e = edge{in.a, math.SmallestNonzeroFloat64}
	case expr.Log:
		e.operand = in.a
	case expr.Pow:
		if n, ok := constantOf(w.tape, w.list[in.b]); !ok || n < 0 || n != math.Trunc(n) {
			e.operand = in.a
		}
	case expr.Tan, expr.Asin, expr.Acos:
		e.operand = anywhere
	case expr.Div:
		if w.list[in.b].op != opKnown {
			e.operand = anywhere
		}
	}
	for _, operand := range [...]expr.Ref{in.a, in.b} {
		switch {
		case operand == none || in.op == opAtom || w.edges[operand].operand == none:
		case e.operand == none:
			e = w.edges[operand]
		case e.operand == w.edges[operand].operand:
			e.margin = min(e.margin, w.edges[operand].margin)
		default:
			e.operand = anywhere
		}
	}
	w.list, w.edges = append(w.list, in), append(w.edges, e)
	return expr.Ref(len(w.list) - 1)
}

// protect returns formula, which op joins with guards, with a narrower fallback
// for each atom that one of them guards.
func (w *wrapping) protect(formula expr.Ref, op expr.Op, guards expr.Ref) expr.Ref {
	w.left = maxJoined
	var rewrite func(ref expr.Ref) expr.Ref
	rewrite = func(ref expr.Ref) expr.Ref {
		in := w.list[ref]
		switch w.left--; {
		case w.left < 0:
		case in.op == expr.Min || in.op == expr.Max:
			if a, b := rewrite(in.a), rewrite(in.b); a != in.a || b != in.b {
				return w.add(instr{in.op, a, b, 0})
			}
		case in.op == opAtom && w.edges[in.a].operand >= 0 && w.guards(guards, op, w.edges[in.a].operand):
			fallback := span{Lo: w.edges[in.a].margin, Hi: math.Inf(1)}
			if op == expr.Min {
				fallback = interval.Neg(fallback)
			}
			return w.wrap(in.a, fallback)
		}
		return ref
	}
	return rewrite(formula)
}

// guards reports whether the chain of op at ref holds −operand, if op is Max, or operand, if it is Min.
func (w *wrapping) guards(ref expr.Ref, op expr.Op, operand expr.Ref) bool {
	in, negated := w.list[ref], op == expr.Max
	if w.left--; in.op == op && w.left >= 0 {
		return w.guards(in.a, op, operand) || w.guards(in.b, op, operand)
	}
	for in.op == expr.Neg {
		ref, in, negated = in.a, w.list[in.a], !negated
	}
	if negated {
		other := w.list[operand]
		return other.op == expr.Neg && other.a == ref || in.op == expr.Sub && other == instr{expr.Sub, in.b, in.a, 0}
	}
	return ref == operand
}

// mayBeGuarded reports whether the function has wrapped atoms, and is undefined at
// the last point only because of its unknowns. A known fault is there all over the set.
func (f *function) mayBeGuarded() bool {
	for i, in := range f.plain {
		if in.op == opKnown && math.IsNaN(f.values[i]) || in.op == expr.Div && f.plain[in.b].op == opKnown && f.values[in.b] == 0 {
			return false
		}
	}
	return len(f.fallbacks) > 0
}

// fallback returns the value of an undefined atom that is worst for the extreme being sought.
func (f *function) fallback(atom instr) float64 {
	if f.toward < 0 {
		return f.fallbacks[atom.arg].Hi
	}
	return f.fallbacks[atom.arg].Lo
}

// markUndefined notes whether node i may be undefined in the box. It returns its
// range, given that range r holds its values wherever its operands are defined.
func (m *model) markUndefined(i int, r span) span {
	in := m.nodes[i]
	first, second := operands(in, m.undefined)
	if in.op == opAtom {
		if first {
			return interval.Hull(r, m.fallbacks[in.arg])
		}
		return r
	}
	a, b := operands(in, m.ranges)
	m.undefined[i] = first || second || m.unproved[i] && !interval.Defined(in.op, a, b)
	return r
}

// chargeUndefined gives a gap to each node whose operands may leave its domain.
func (m *model) chargeUndefined(gaps []float64, gap float64) {
	for i := 0; m.partial && i < len(m.nodes); i++ {
		if m.undefined[i] && m.unproved[i] {
			gaps[i] = gap
		}
	}
}
