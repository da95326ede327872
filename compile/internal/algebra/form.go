package algebra

import (
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/expr"
)

// maxCoefs limits a form to a quadratic or a norm in about 300 variables, whose
// eigenvalues already take tens of milliseconds a step.
const maxCoefs = 100_000

// A sharedForm is a form's number, and the leading constant of the polynomial
// that it was made from.
type sharedForm struct {
	number int32
	lead   *big.Rat
}

// share returns the form called key, and makes it if it is new.
func (p *Planner) share(key string, lead *big.Rat, build func() code.Form) sharedForm {
	shared, ok := p.shared[key]
	if !ok {
		shared = sharedForm{int32(len(p.Forms)), lead}
		p.shared[key] = shared
		p.Forms = append(p.Forms, build())
	}
	return shared
}

// shareScaled shares a form among the polynomials that are constant multiples
// of each other. It returns what to multiply the form by to get terms.
func (p *Planner) shareScaled(terms []term, build func() code.Form) (form int32, factor coef) {
	var key strings.Builder
	lead := terms[0].k
	for _, t := range terms {
		fmt.Fprint(&key, t.monomial, t.ref, " ", new(big.Rat).Quo(t.k, lead))
	}
	shared := p.share(key.String(), lead, build)
	return shared.number, coef{new(big.Rat).Quo(lead, shared.lead), unit}
}

func (p *Planner) zeros(n int) []expr.Ref { return slices.Repeat([]expr.Ref{p.Const(0)}, n) }

// scatter writes the coefficients of the linear terms into row, by variable.
func (p *Planner) scatter(row []expr.Ref, vars []int32, terms []term) {
	for _, t := range terms {
		if t.degree() != 1 || p.Tape[t.monomial[0]].Op != expr.State {
			continue
		}
		// About the centre, a variable that cancels can leave a term that is 0 unseen.
		if i, ok := p.place(vars, t.monomial[0]); ok {
			row[i] = p.refOf(t.coef)
		}
	}
}

func (p *Planner) linearForm(terms []term) (form int32, factor coef) {
	outside := one
	if len(terms) == 1 {
		outside, terms = terms[0].coef, []term{{terms[0].monomial, one}}
	}
	form, factor = p.shareScaled(terms, func() code.Form {
		vars := p.variables(terms)
		f := code.Form{Class: code.Linear, Vars: vars, Coefs: p.zeros(len(vars))}
		p.scatter(f.Coefs, vars, terms)
		return f
	})
	return form, p.times(outside, factor)
}

// quadraticForm returns the form of core, whose terms about the origin are given.
func (p *Planner) quadraticForm(core expr.Ref, terms []term) (form int32, factor coef, ok bool) {
	vars, centered := p.variables(terms), p.center.expand(core)
	n := len(vars)
	if centered == nil || n*(n+1) > maxCoefs {
		return code.None, zero, false
	}
	form, factor = p.shareScaled(terms, func() code.Form {
		f := code.Form{Class: code.Quadratic, Vars: vars, Coefs: p.zeros(n * (n + 1))}
		p.scatter(f.Coefs, vars, centered.terms)
		for _, t := range terms {
			if t.degree() == 2 {
				i, _ := p.place(vars, t.monomial[0])
				j, _ := p.place(vars, t.monomial[1])
				if i != j {
					t.coef = p.times(t.coef, half)
				}
				f.Coefs[n+i*n+j], f.Coefs[n+j*n+i] = p.refOf(t.coef), p.refOf(t.coef)
			}
		}
		return f
	})
	return form, factor, true
}

// normForm returns the form of the norm of rows, each linear in the state.
func (p *Planner) normForm(rows []expr.Ref) (form int32, ok bool) {
	var all []term
	for _, row := range rows {
		if !p.isLinear(row) {
			return code.None, false
		}
		all = append(all, p.origin.expand(row).terms...)
	}
	vars := p.variables(all)
	m, n := len(rows), len(vars)
	if n == 0 || m*(n+1) > maxCoefs {
		return code.None, false
	}
	slices.Sort(rows)
	return p.share(fmt.Sprint("norm", rows), nil, func() code.Form {
		f := code.Form{Class: code.Norm, Vars: vars, Coefs: append(rows, p.zeros(m*n)...)}
		for i, row := range rows {
			p.scatter(f.Coefs[m+i*n:], vars, p.origin.expand(row).terms)
		}
		return f
	}).number, true
}

func (p *Planner) generalForm(core expr.Ref) int32 {
	return p.share(fmt.Sprint("general", core), nil, func() code.Form {
		return code.Form{Class: code.General, Coefs: []expr.Ref{core}}
	}).number
}
