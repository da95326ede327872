package branch

import (
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/internal/interval"
)

// A distance such as sqrt(dot(d, P*d)) touches the edge of its domain where
// d = 0, and no search can show that it goes no further. Algebra can: its
// operand is a quadratic form in the terms d, and P is positive semidefinite.

// maxTerms keeps the check, of one evaluation for each pair of terms, short.
const maxTerms = 32

// degree is how a plain instruction depends on the terms below it.
type degree uint8

const (
	constant  degree = iota
	term             // anything that is not one of the others
	linear           // a sum of known multiples of terms
	quadratic        // a sum of known multiples of products of two terms, and of constants
)

// grade is a plain instruction's degree, and the first instruction that is
// seen to have the same value.
type grade struct {
	degree degree
	first  expr.Ref
}

func (l *lowering) degreeOf(in instr) degree {
	if in.op == opKnown {
		return constant
	}
	if in.a == none {
		return term
	}
	a, b := l.grades[in.a].degree, constant
	if in.b != none {
		b = l.grades[in.b].degree
	}
	if a == term {
		a = linear
	}
	if b == term {
		b = linear
	}
	switch {
	case a == linear && (l.squares(in) || in.op == expr.Mul && b == linear):
		return quadratic
	case in.op == expr.Neg, in.op == expr.Div && b == constant, in.op == expr.Mul && min(a, b) == constant:
		return max(a, b)
	case (in.op == expr.Add || in.op == expr.Sub) && (a == b || min(a, b) == constant && max(a, b) == quadratic):
		return max(a, b)
	}
	return term
}

// formCheck is scratch memory for floor.
type formCheck struct {
	needed []bool
	terms  []expr.Ref
	values []span
	matrix []span
}

// floor returns a lower bound of plain instruction last if that is a constant
// plus a positive semidefinite form, and else −Inf.
func (c *formCheck) floor(f *function, last expr.Ref) float64 {
	if f.grades[last].degree != quadratic || !c.findTerms(f, last) {
		return math.Inf(-1)
	}
	// Polarisation: q(eᵢ + eⱼ) − q(eᵢ) − q(eⱼ) is twice the entry (i, j).
	n, origin := len(c.terms), c.at(f, last, none, none)
	c.matrix = resize(c.matrix, n*n)
	m := c.matrix
	for i, first := range c.terms {
		m[i*n+i] = interval.Sub(c.at(f, last, first, none), origin)
		for j, second := range c.terms[:i] {
			both := interval.Sub(c.at(f, last, first, second), origin)
			m[i*n+j] = interval.Scale(0.5, interval.Sub(both, interval.Add(m[i*n+i], m[j*n+j])))
		}
	}
	if !semidefinite(m, n) {
		return math.Inf(-1)
	}
	return origin.Lo
}

// findTerms lists the terms of a form, and reports whether they are few enough.
func (c *formCheck) findTerms(f *function, last expr.Ref) bool {
	c.needed, c.values, c.terms = resize(c.needed, int(last)+1), resize(c.values, int(last)+1), c.terms[:0]
	c.needed[last] = true
	for i := last; i >= 0 && len(c.terms) <= maxTerms; i-- {
		switch in, g := f.plain[i], f.grades[i]; {
		case !c.needed[i] || g.degree == constant:
		case g.degree != term:
			c.needed[in.a] = true
			if in.b != none {
				c.needed[in.b] = true
			}
		case !slices.Contains(c.terms, g.first):
			c.terms = append(c.terms, g.first)
		}
	}
	return len(c.terms) <= maxTerms
}

// at encloses the form where the two given terms are 1 and the rest 0.
func (c *formCheck) at(f *function, last, one, other expr.Ref) span {
	for i, in := range f.plain[:last+1] {
		switch g := f.grades[i]; {
		case !c.needed[i]:
		case g.degree == constant:
			c.values[i] = interval.Point(f.knownValue(in.arg))
		case g.degree != term:
			a, b := operands(in, c.values)
			c.values[i] = enclose(in.op, a, b)
		case g.first == one || g.first == other:
			c.values[i] = interval.Point(1)
		default:
			c.values[i] = span{}
		}
	}
	return c.values[last]
}

// semidefinite reports whether Cholesky's elimination shows every symmetric
// matrix within m, given by its lower triangle, to be positive semidefinite.
func semidefinite(m []span, n int) bool {
	for k := range n {
		pivot := m[k*n+k]
		if !(pivot.Lo >= 0) {
			return false
		}
		for i := k + 1; i < n; i++ {
			if m[i*n+k] == (span{}) {
				continue
			}
			if pivot.Lo == 0 {
				return false
			}
			factor := interval.Div(m[i*n+k], pivot)
			for j := k + 1; j <= i; j++ {
				m[i*n+j] = interval.Sub(m[i*n+j], interval.Mul(factor, m[j*n+k]))
			}
		}
	}
	return true
}
