package algebra

import (
	"math/big"
	"slices"

	"github.com/pacstl/pacstl/internal/expr"
)

// A square is weight·base², where base is linear in the state.
type square struct {
	weight coef
	base   expr.Ref
}

// peel writes ref as offset + scale·core, where only core depends on the state.
func (b *Builder) peel(ref expr.Ref) (offset, scale coef, core expr.Ref) {
	offset, scale = zero, one
	for ; b.peeled < maxWork; b.peeled++ {
		in := b.Tape[ref]
		if in.Op == expr.Neg {
			scale, ref = b.times(scale, minusOne), in.A
			continue
		}
		if in.Op.Arity() < 2 || b.moves(in.A) == b.moves(in.B) {
			return offset, scale, ref
		}
		inner, other := in.A, in.B
		if b.moves(in.B) {
			inner, other = other, inner
		}
		switch c := b.coefOf(other); {
		case in.Op == expr.Add:
			offset = b.plus(offset, b.times(scale, c))
		case in.Op == expr.Sub && inner == in.A:
			offset = b.plus(offset, b.times(b.times(scale, minusOne), c))
		case in.Op == expr.Sub:
			offset, scale = b.plus(offset, b.times(scale, c)), b.times(scale, minusOne)
		case in.Op == expr.Mul:
			scale = b.times(scale, c)
		case in.Op == expr.Div && inner == in.A:
			scale = b.over(scale, c)
		default:
			return offset, scale, ref
		}
		ref = inner
	}
	return offset, scale, ref
}

// squares writes ref as offset plus weighted squares, if it is spelt that way.
func (p *Planner) squares(ref expr.Ref) (offset coef, list []square, ok bool) {
	type part struct {
		weight coef
		ref    expr.Ref
	}
	offset = zero
	for parts := []part{{one, ref}}; len(parts) > 0; {
		next := parts[len(parts)-1]
		parts = parts[:len(parts)-1]
		shift, scale, core := p.peel(next.ref)
		offset, scale = p.plus(offset, p.times(next.weight, shift)), p.times(next.weight, scale)
		p.peeled++
		switch in := p.Tape[core]; {
		case len(list)+len(parts) > maxTerms || p.peeled > maxWork:
			return zero, nil, false
		case in.Op == expr.Add:
			parts = append(parts, part{scale, in.B}, part{scale, in.A})
		case in.Op == expr.Sub:
			parts = append(parts, part{p.times(scale, minusOne), in.B}, part{scale, in.A})
		case in.Op == expr.Square && p.isLinear(in.A):
			list = append(list, square{scale, in.A})
		default:
			return zero, nil, false
		}
	}
	return offset, list, true
}

func (p *Planner) isLinear(ref expr.Ref) bool {
	degree, ok := p.degree(p.origin.expand(ref))
	return ok && degree <= 1
}

// isShift reports whether ref adds a known number to something linear.
func (p *Planner) isShift(ref expr.Ref) bool {
	in := p.Tape[ref]
	return (in.Op == expr.Add || in.Op == expr.Sub) && p.moves(in.A) != p.moves(in.B) && p.isLinear(ref)
}

// radicand writes ref as a sum of squares with weights that are never negative.
func (p *Planner) radicand(ref expr.Ref) ([]square, bool) {
	if offset, list, ok := p.squares(ref); ok {
		if !offset.isZero() {
			list = append(list, square{offset, p.Const(1)})
		}
		if p.allSigned(list, 1) {
			return list, true
		}
	}
	// A form in x − a keeps its digits, and its coefficients stay constant whatever a is.
	if list, ok := p.completeSquares(p.shifted.expand(ref)); ok {
		return list, true
	}
	return p.completeSquares(p.origin.expand(ref))
}

func (p *Planner) allSigned(list []square, sign int) bool {
	for _, s := range list {
		if p.sign(s.weight) != sign {
			return false
		}
	}
	return true
}

// completeSquares writes a quadratic with constant coefficients as a sum of
// squares, by an exact LDLᵀ factorisation. It fails if q is ever negative.
func (p *Planner) completeSquares(q *poly) ([]square, bool) {
	const maxVars = 16 // exact elimination grows as the fifth power
	if degree, ok := p.degree(q); !ok || degree != 2 {
		return nil, false
	}
	var vars []expr.Ref
	for _, t := range q.terms {
		vars = append(vars, t.monomial[:t.degree()]...)
	}
	slices.Sort(vars)
	vars = slices.Compact(vars)
	n := len(vars) + 1 // the last variable is the number 1
	if n > maxVars+1 {
		return nil, false
	}
	m := make([]big.Rat, n*n)
	for _, t := range q.terms {
		if t.ref != unit {
			return nil, false
		}
		at := [2]int{n - 1, n - 1}
		for i, generator := range t.monomial[:t.degree()] {
			at[i], _ = slices.BinarySearch(vars, generator)
		}
		for _, cell := range []*big.Rat{&m[at[0]*n+at[1]], &m[at[1]*n+at[0]]} {
			cell.Add(cell, new(big.Rat).Mul(t.k, half.k))
		}
	}
	var list []square
	for i := range n {
		pivot, base := &m[i*n+i], p.Const(0)
		for j := i; j < n; j++ {
			if m[i*n+j].Sign() == 0 {
				continue
			}
			if pivot.Sign() <= 0 {
				return nil, false
			}
			ratio, variable := new(big.Rat).Quo(&m[i*n+j], pivot), p.Const(1)
			if j < len(vars) {
				variable = vars[j]
			}
			base = p.Binary(expr.Add, base, p.Binary(expr.Mul, variable, p.refOf(coef{ratio, unit})))
			for k := j; k < n && j > i; k++ {
				m[j*n+k].Sub(&m[j*n+k], new(big.Rat).Mul(ratio, &m[i*n+k]))
			}
		}
		if pivot.Sign() > 0 {
			list = append(list, square{coef{pivot, unit}, base})
		}
	}
	return list, true
}
