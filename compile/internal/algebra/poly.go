package algebra

import (
	"cmp"
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/expr"
)

// An expansion that passes one of these limits makes its atom general, which is
// slower and still sound.
const (
	maxDegree = 4         // lets cubes and fourth powers cancel; only degree 2 has a solver
	maxTerms  = 10_000    // a full quadratic in 139 variables
	maxWork   = 3_000_000 // terms handled in a whole program: about a second
)

// A monomial is a product of generators, in falling order and padded with unit.
// A generator is a state variable, an absolute value or a norm, or what an
// expander keeps whole.
type monomial [maxDegree]expr.Ref

var constant = monomial{unit, unit, unit, unit}

func single(generator expr.Ref) monomial {
	m := constant
	m[0] = generator
	return m
}

func (m monomial) degree() int {
	if n := slices.Index(m[:], unit); n >= 0 {
		return n
	}
	return maxDegree
}

type term struct {
	monomial
	coef
}

func compareTerms(s, t term) int { return slices.Compare(s.monomial[:], t.monomial[:]) }

// A poly is a sum of terms, in rising order of their monomials, none of them
// zero. A nil *poly stands for an expression that is no polynomial.
type poly struct{ terms []term }

// split returns p's constant term and its other terms.
func (p *poly) split() (coef, []term) {
	if len(p.terms) > 0 && p.terms[0].monomial == constant {
		return p.terms[0].coef, p.terms[1:]
	}
	return zero, p.terms
}

// An expander multiplies expressions out, about the origin or about the set's
// centre. The first tells the class; the second keeps the digits.
type expander struct {
	*Builder
	aboutCenter bool
	whole       func(expr.Ref) bool // what not to multiply out; may be nil
	done        map[expr.Ref]*poly
	work        int
}

func (e *expander) expand(ref expr.Ref) *poly {
	p, ok := e.done[ref]
	if !ok {
		p = e.expandAnew(ref)
		e.done[ref] = p
	}
	return p
}

func (e *expander) expandAnew(ref expr.Ref) *poly {
	if !e.moves(ref) {
		return e.number(e.coefOf(ref))
	}
	generator := &poly{[]term{{single(ref), one}}}
	if e.whole != nil && e.whole(ref) {
		return generator
	}
	switch in := e.Tape[ref]; in.Op {
	case expr.State:
		if e.aboutCenter {
			return e.sum(e.number(coef{one.k, ref}), generator)
		}
		return generator
	case expr.Abs, expr.Sqrt:
		if (in.Op == expr.Abs || e.positive[in.A]) && e.expand(in.A) != nil {
			return generator
		}
	case expr.Neg:
		return e.product(e.expand(in.A), e.number(minusOne))
	case expr.Add:
		return e.sum(e.expand(in.A), e.expand(in.B))
	case expr.Sub:
		return e.sum(e.expand(in.A), e.product(e.expand(in.B), e.number(minusOne)))
	case expr.Mul:
		return e.product(e.expand(in.A), e.expand(in.B))
	case expr.Square:
		return e.product(e.expand(in.A), e.expand(in.A))
	case expr.Div:
		if !e.moves(in.B) {
			return e.product(e.expand(in.A), e.number(e.over(one, e.coefOf(in.B))))
		}
	case expr.Pow:
		if n, ok := e.Value(in.B); ok && n >= 0 && n <= maxDegree && n == math.Trunc(n) && e.expand(in.A) != nil {
			p := e.number(one)
			for range int(n) {
				p = e.product(p, e.expand(in.A))
			}
			return p
		}
	}
	return nil
}

func (e *expander) number(c coef) *poly {
	if c.isZero() {
		return &poly{}
	}
	return &poly{[]term{{constant, c}}}
}

// afford counts n terms against the limits.
func (e *expander) afford(n int) bool {
	if n > 2*maxTerms || e.work+n > maxWork {
		return false
	}
	e.work += max(n-8, 0) // small polynomials are paid for by the limit on instructions
	return true
}

func (e *expander) sum(p, q *poly) *poly {
	if p == nil || q == nil || !e.afford(len(p.terms)+len(q.terms)) {
		return nil
	}
	return e.collect(slices.Concat(p.terms, q.terms))
}

func (e *expander) product(p, q *poly) *poly {
	if p == nil || q == nil || !e.afford(len(p.terms)*len(q.terms)) {
		return nil
	}
	var terms []term
	for _, s := range p.terms {
		for _, t := range q.terms {
			c := e.times(s.coef, t.coef)
			if root := s.monomial[0]; s.monomial == t.monomial && s.degree() == 1 && e.isRoot(root) {
				square := e.product(e.expand(e.Unary(expr.Square, root)), e.number(c))
				if square == nil || len(terms) > 2*maxTerms {
					return nil
				}
				terms = append(terms, square.terms...)
				continue
			}
			if s.degree()+t.degree() > maxDegree || e.shareRoot(s.monomial, t.monomial) {
				return nil
			}
			m := s.monomial
			copy(m[s.degree():], t.monomial[:])
			slices.SortFunc(m[:], func(a, b expr.Ref) int { return cmp.Compare(b, a) })
			terms = append(terms, term{m, c})
		}
	}
	return e.collect(terms)
}

// isRoot reports whether a generator is an absolute value or a norm.
func (b *Builder) isRoot(generator expr.Ref) bool {
	return b.Tape[generator].Op == expr.Abs || b.Tape[generator].Op == expr.Sqrt
}

// shareRoot reports whether m and n have a root in common. Its square has a
// second spelling, so terms might cancel about the origin and not about the centre.
func (b *Builder) shareRoot(m, n monomial) bool {
	return slices.ContainsFunc(m[:m.degree()], func(g expr.Ref) bool { return b.isRoot(g) && slices.Contains(n[:], g) })
}

// collect adds up like terms.
func (e *expander) collect(terms []term) *poly {
	slices.SortStableFunc(terms, compareTerms)
	kept := terms[:0]
	for _, t := range terms {
		if n := len(kept); n > 0 && kept[n-1].monomial == t.monomial {
			t.coef = e.plus(kept[n-1].coef, t.coef)
			kept = kept[:n-1]
		}
		if !t.isZero() {
			kept = append(kept, t)
		}
	}
	return &poly{kept}
}

// degree returns p's degree in the state. It fails if p is nil or holds a norm.
func (b *Builder) degree(p *poly) (degree int, ok bool) {
	if p == nil {
		return 0, false
	}
	for _, t := range p.terms {
		for _, generator := range t.monomial[:t.degree()] {
			if b.isRoot(generator) {
				return 0, false
			}
		}
		degree = max(degree, t.degree())
	}
	return degree, true
}

// variables returns the numbers of the state variables in terms, rising.
func (b *Builder) variables(terms []term) []int32 {
	var vars []int32
	for _, t := range terms {
		for _, generator := range t.monomial[:t.degree()] {
			vars = append(vars, b.Tape[generator].A)
		}
	}
	slices.Sort(vars)
	return slices.Compact(vars)
}

// place returns where the state variable generator stands in vars.
func (b *Builder) place(vars []int32, generator expr.Ref) (int, bool) {
	return slices.BinarySearch(vars, b.Tape[generator].A)
}
