package atoms

import (
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/expr"
)

// A solver's answer is added to values of the tape at the set's centre, so their
// rounding shifts the whole interval: by 0.01 for x² − 2ax + a² in map coordinates.
// Where terms cancel, such values are computed again in twice the precision.

// cancelled is how small a sum must be beside a term to be computed again. Above
// it 12 digits are left, and few steps of an ordinary spec fall below it.
const cancelled = 0x1p-10

// A refiner knows which results of a tape the solvers rest on.
type refiner struct {
	refs    []expr.Ref // those results and what they are made of, in order
	watched []expr.Ref // the sums, in refs or inside any atom, that can cancel the leading digits of a rounded term
	risky   []bool     // by Ref: it is in both lists
	bent    []bool     // by Ref: it is not spelt as a linear function of the state
	wides   []wide     // by Ref
	lossy   []bool     // by Ref: it is a sum that cancels, or is made from one

	cancels []bool // by step of the block: one of the watched sums cancels
}

func newRefiner(p *code.Program, uses []expr.Uses) (r refiner) {
	moves := func(ref expr.Ref) bool { return uses[ref]&expr.UsesState != 0 }
	needed := make([]bool, len(p.Tape))
	for _, a := range p.Atoms {
		needed[a.Inner.Offset] = moves(a.Inner.Offset)
	}
	for _, f := range p.Forms {
		for _, ref := range f.Coefs {
			needed[ref] = needed[ref] || moves(ref) && f.Class != code.General
		}
	}
	r.risky, r.bent = make([]bool, len(p.Tape)), make([]bool, len(p.Tape))
	rounded := func(ref expr.Ref) bool { return p.Tape[ref].Op.Arity() > 0 }
	unsigned := neverNegative(p.Tape)
	inner := make([]bool, len(p.Tape)) // by Ref: another result is made from it
	for ref, in := range slices.Backward(p.Tape) {
		if in.Op.Arity() > 0 {
			inner[in.A], inner[in.B] = true, inner[in.B] || in.Op.Arity() > 1
		}
		sum := (in.Op == expr.Add || in.Op == expr.Sub) && moves(expr.Ref(ref)) && !unsigned[ref] && (rounded(in.A) || rounded(in.B))
		if sum && (needed[ref] || inner[ref]) {
			r.watched = append(r.watched, expr.Ref(ref))
		}
		if !needed[ref] {
			continue
		}
		if r.refs = append(r.refs, expr.Ref(ref)); in.Op.Arity() > 0 {
			needed[in.A] = true
		}
		if in.Op.Arity() > 1 {
			needed[in.B] = true
		}
		r.risky[ref] = sum
	}
	slices.Reverse(r.refs)
	for _, ref := range r.refs {
		switch in := p.Tape[ref]; in.Op {
		case expr.State:
		case expr.Neg, expr.Div:
			r.bent[ref] = r.bent[in.A]
		case expr.Add, expr.Sub, expr.Mul:
			r.bent[ref] = r.bent[in.A] || r.bent[in.B] || in.Op == expr.Mul && moves(in.A) && moves(in.B)
		default:
			r.bent[ref] = moves(ref)
		}
	}
	return r
}

// neverNegative marks the results that are squares, magnitudes or sums of such, in which nothing cancels.
func neverNegative(tape expr.Tape) []bool {
	marks := make([]bool, len(tape))
	for ref, in := range tape {
		marks[ref] = in.Op == expr.Square || in.Op == expr.Abs || in.Op == expr.Add && marks[in.A] && marks[in.B]
	}
	return marks
}

func cancels(sum, term float64) bool { return math.Abs(sum) < cancelled*math.Abs(term) }

// refine corrects the block's results where they cancel. A point keeps the
// values of plain evaluation.
func (s *Solver) refine() {
	r, found := &s.refiner, false
	r.cancels = append(r.cancels[:0], make([]bool, s.to-s.from)...)
	for _, ref := range r.watched {
		terms := s.Row(s.tape[ref].A, s.from, s.to)
		for k, sum := range s.Row(ref, s.from, s.to) {
			if cancels(sum, terms[k]) && s.shapes[k] != convex.OnePoint {
				r.cancels[k], found = true, true
			}
		}
	}
	if found && r.wides == nil {
		r.wides, r.lossy = make([]wide, len(s.tape)), make([]bool, len(s.tape))
	}
	for k := 0; found && k < len(r.cancels); k++ {
		if r.cancels[k] {
			s.refineStep(k)
		}
	}
}

// refineStep changes only what is made from a sum that cancels, so that no
// atom's bounds depend on which other atoms the program has.
func (s *Solver) refineStep(k int) {
	r := &s.refiner
	for _, ref := range r.refs {
		in, plain := &s.tape[ref], s.at(ref, k)
		a, b, lossy := wide{}, wide{}, false
		if in.Op.Arity() > 0 {
			a, lossy = r.wides[in.A], r.lossy[in.A]
		}
		if in.Op.Arity() > 1 {
			b, lossy = r.wides[in.B], lossy || r.lossy[in.B]
		}
		x, ok := applyWide(in.Op, a, b)
		if !ok || !finite(x.hi) {
			x = wide{hi: plain}
		}
		r.wides[ref], r.lossy[ref] = x, lossy || r.risky[ref] && cancels(plain, s.at(in.A, k))
	}
	for _, ref := range r.refs {
		if r.lossy[ref] {
			s.values[int(ref)*s.stride+k] = r.wides[ref].hi
		}
	}
}

// wide is the number hi + lo, of which hi is the nearest float64.
type wide struct{ hi, lo float64 }

// twoSum returns a + b exactly.
func twoSum(a, b float64) wide {
	s := a + b
	c := s - a
	return wide{s, (a - (s - c)) + (b - c)}
}

// applyWide is expr.Apply in twice the precision, for the operations of a
// polynomial. The conversions forbid fusing.
func applyWide(op expr.Op, a, b wide) (_ wide, ok bool) {
	switch op {
	case expr.Neg:
		return wide{-a.hi, -a.lo}, true
	case expr.Add:
		s := twoSum(a.hi, b.hi)
		return twoSum(s.hi, s.lo+(a.lo+b.lo)), true
	case expr.Sub:
		return applyWide(expr.Add, a, wide{-b.hi, -b.lo})
	case expr.Mul:
		p := float64(a.hi * b.hi)
		return twoSum(p, float64(math.FMA(a.hi, b.hi, -p)+(a.hi*b.lo+a.lo*b.hi))), true
	case expr.Square:
		return applyWide(expr.Mul, a, a)
	case expr.Pow:
		if b.hi == 3 || b.hi == 4 { // the higher powers that can cancel in a form
			square, _ := applyWide(expr.Square, a, a)
			if b.hi == 4 {
				a = square
			}
			return applyWide(expr.Mul, square, a)
		}
	case expr.Div:
		q := a.hi / b.hi
		return twoSum(q, (math.FMA(-q, b.hi, a.hi)+a.lo-q*b.lo)/b.hi), true
	}
	return wide{}, false
}
