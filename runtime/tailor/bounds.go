package tailor

import (
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/expr"
)

// An atom is split into bounds by moving what does not depend on the state to the
// other side of the comparison: 2·abs(x − 1) ≤ 4 becomes x ≤ 3 and x ≥ −1. What is
// left on the state's side is a signal, or else is "compared" and gets a derived
// dimension. Params stay on the other side where they can, so that the dimension
// serves any value of theirs.

// A bound says that one result of the tape is above or below a threshold.
type bound struct {
	ref           expr.Ref
	dim           int // that holds the result; −1 if none does
	above, strict bool
	threshold     []float64 // by step; nil if it is not known
	folds         int       // how many abs have been split on the way
	atom          string
}

func (b *bound) holds(step int, x float64) bool {
	limit := b.threshold[step]
	if x == limit {
		return !b.strict
	}
	return b.above && x > limit || !b.above && x < limit
}

// A use is an atom or an instruction, and the verdict that is wanted of it.
type use struct {
	index int32
	truth bool
}

// A condition gives an atom a verdict: that all of some bounds hold, or any of them.
type condition struct {
	join   code.Op // And or Or
	bounds []int
}

// bounds are those of a program's atoms.
type bounds struct {
	list   []bound
	ofAtom map[use]condition // for every atom that reads the state

	compared []expr.Ref
	dimOf    map[expr.Ref]int // of the compared results that have a dimension

	tape  expr.Tape // folded
	uses  []expr.Uses
	dims  []int
	times []float64
}

func newBounds(p *code.Program, folded expr.Tape, dims []int, times []float64) *bounds {
	s := &bounds{tape: folded, uses: folded.Uses(), dims: dims, times: times, dimOf: map[expr.Ref]int{}}
	// The evaluator reads a derived dimension in every atom that has it, so the
	// atoms are split again until none looks inside another's.
	for known := -1; known < len(s.compared); {
		known, s.list, s.ofAtom = len(s.compared), nil, map[use]condition{}
		for _, u := range atomUses(p) {
			a := &p.Atoms[u.index]
			if !s.moves(a.Value) {
				continue
			}
			b := bound{ref: a.Value, above: u.truth, strict: a.Strict[code.Lower] == u.truth, threshold: make([]float64, len(times)), atom: a.Text}
			if a.Flag {
				b.strict, b.threshold = true, slices.Repeat([]float64{0.5}, len(times))
			}
			s.ofAtom[u] = condition{code.And, s.split(b)}
		}
	}
	// The verdicts that only make specs false are not worth dimensions of their own.
	for _, u := range atomUses(p) {
		all, split := s.ofAtom[u]
		opposite := use{u.index, !u.truth}
		if _, done := s.ofAtom[opposite]; done || !split {
			continue
		}
		some := condition{join: code.Or}
		for _, k := range all.bounds {
			b := s.list[k]
			b.above, b.strict = !b.above, !b.strict
			some.bounds, s.list = append(some.bounds, len(s.list)), append(s.list, b)
		}
		s.ofAtom[opposite] = some
	}
	return s
}

// atomUses returns the verdicts that the atoms may need, for the specs to be true.
func atomUses(p *code.Program) (uses []use) {
	wanted := map[use]bool{}
	for i := range p.Specs {
		wanted[use{p.Root(i), true}] = true
	}
	for i, in := range slices.Backward(p.Instrs) {
		for _, truth := range []bool{true, false} {
			if !wanted[use{int32(i), truth}] {
				continue
			}
			if in.Op == code.Bound {
				uses = append(uses, use{in.A, truth})
			}
			operands, n := in.Operands()
			for _, operand := range operands[:n] {
				wanted[use{operand, truth != (in.Op == code.Not)}] = true
			}
		}
	}
	slices.Reverse(uses)
	return uses
}

func (s *bounds) moves(ref expr.Ref) bool {
	return s.uses[ref]&(expr.UsesState|expr.UsesRange|expr.UsesCenter) != 0
}

// split adds the bounds that together say what b does, and returns their numbers.
func (s *bounds) split(b bound) []int {
	in := s.tape[b.ref]
	inner, fixed := in.A, in.B
	if in.Op.Arity() == 2 && s.moves(in.B) {
		inner, fixed = in.B, in.A
	}
	// next is b for the operand that moves, if the other is k and the threshold x.
	next := func(flip bool, threshold func(x, k float64) float64) bound {
		n, others := b, b.threshold
		if n.ref, n.above, n.threshold = inner, b.above != flip, nil; in.Op.Arity() == 2 {
			others = s.values(fixed)
		}
		for step := range min(len(b.threshold), len(others)) {
			n.threshold = append(n.threshold, threshold(b.threshold[step], others[step]))
		}
		return n
	}
	negated := func(x, _ float64) float64 { return -x }
	switch factor := s.tape[fixed].Value; {
	case in.Op.Arity() == 0 || slices.Contains(s.compared, b.ref) || in.Op.Arity() == 2 && s.moves(fixed):
	case in.Op == expr.Neg:
		return s.split(next(true, negated))
	case in.Op == expr.Abs && !b.above && b.folds < mostAbs:
		b.folds++
		return append(s.split(next(false, func(x, _ float64) float64 { return x })), s.split(next(true, negated))...)
	case in.Op == expr.Add:
		return s.split(next(false, func(x, k float64) float64 { return x - k }))
	case in.Op == expr.Sub && inner == in.A:
		return s.split(next(false, func(x, k float64) float64 { return x + k }))
	case in.Op == expr.Sub:
		return s.split(next(true, func(x, k float64) float64 { return k - x }))
	case factor == 0 || factor-factor != 0: // not a constant that can be divided out
	case in.Op == expr.Mul:
		return s.split(next(factor < 0, func(x, k float64) float64 { return x / k }))
	case in.Op == expr.Div && inner == in.A:
		return s.split(next(factor < 0, func(x, k float64) float64 { return x * k }))
	}
	if in.Op != expr.State && !slices.Contains(s.compared, b.ref) {
		s.compared = append(s.compared, b.ref)
	}
	s.list = append(s.list, b)
	return []int{len(s.list) - 1}
}

// mostAbs limits how many nested abs are split, since each doubles the bounds.
const mostAbs = 2

// values returns a result that does not depend on the state, by step, or nil if
// it depends on an input or is not a number.
func (s *bounds) values(ref expr.Ref) []float64 {
	tape, ok := s.tape.Isolate(ref, nil)
	if !ok {
		return nil
	}
	values := expr.NewTracer(tape).Eval(s.times, nil)
	if slices.ContainsFunc(values, math.IsNaN) {
		return nil
	}
	return values
}

// place gives each bound its dimension, once dimOf is known.
func (s *bounds) place() {
	for i := range s.list {
		b := &s.list[i]
		if dim, derived := s.dimOf[b.ref]; derived {
			b.dim = dim
		} else if b.dim = -1; s.tape[b.ref].Op == expr.State {
			b.dim = s.dims[s.tape[b.ref].A]
		}
	}
}
