package algebra

import (
	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/expr"
)

// Planner lowers atoms to plans, and collects the forms that they share.
type Planner struct {
	*Builder
	Forms []code.Form

	origin, center, shifted expander
	shared                  map[string]sharedForm
	planned                 map[expr.Ref]code.Plan
}

// NewPlanner returns a planner for expressions on b's tape.
func NewPlanner(b *Builder) *Planner {
	p := &Planner{
		Builder: b,
		origin:  expander{Builder: b, done: map[expr.Ref]*poly{}},
		center:  expander{Builder: b, done: map[expr.Ref]*poly{}, aboutCenter: true},
		shared:  map[string]sharedForm{},
		planned: map[expr.Ref]code.Plan{},
	}
	p.shifted = expander{Builder: b, done: map[expr.Ref]*poly{}, whole: p.isShift}
	return p
}

// Plan returns how to bound the robustness h over a set.
func (p *Planner) Plan(h expr.Ref) code.Plan {
	if plan, ok := p.direct(h); ok {
		return plan
	}
	offset, scale, core := p.peel(h)
	return p.plan(code.General, p.generalForm(core), p.refOf(offset), scale)
}

func (p *Planner) plan(class code.Class, form int32, offset expr.Ref, scale coef) code.Plan {
	return code.Plan{
		Class: class, Form: form,
		Inner: code.Affine{Offset: offset, Scale: p.refOf(scale)},
		Outer: code.Affine{Offset: p.Const(0), Scale: p.Const(1)},
	}
}

// direct returns a plan for h that needs no search, if there is one.
func (p *Planner) direct(h expr.Ref) (code.Plan, bool) {
	if !p.moves(h) {
		return p.plan(code.Linear, code.None, h, zero), true
	}
	plan, ok := p.planned[h]
	if !ok {
		if plan, ok = p.classify(h); ok {
			p.planned[h] = plan
		}
	}
	return plan, ok
}

func (p *Planner) classify(h expr.Ref) (code.Plan, bool) {
	offset, scale, core := p.peel(h)
	q := p.origin.expand(core)
	if degree, ok := p.degree(q); ok && degree <= 2 {
		_, terms := q.split()
		switch degree {
		case 0:
			return p.plan(code.Linear, code.None, h, zero), true
		case 1:
			form, factor := p.linearForm(terms)
			return p.plan(code.Linear, form, h, p.times(scale, factor)), true
		}
		if plan, ok := p.squaredNorm(offset, scale, core); ok {
			return plan, true
		}
		form, factor, ok := p.quadraticForm(core, terms)
		return p.plan(code.Quadratic, form, h, p.times(scale, factor)), ok
	}
	if q != nil {
		// Other terms may have cancelled, and left one norm.
		if shift, terms := q.split(); len(terms) == 1 && terms[0].degree() == 1 {
			offset, scale, core = p.plus(offset, p.times(scale, shift)), p.times(scale, terms[0].coef), terms[0].monomial[0]
		}
	}
	switch in := p.Tape[core]; in.Op {
	case expr.Sqrt:
		if list, ok := p.radicand(in.A); ok {
			return p.norm(list, code.FoldAbs, offset, scale)
		}
	case expr.Abs:
		return p.folded(in.A, code.FoldAbs, offset, scale)
	case expr.Square:
		return p.folded(in.A, code.FoldSquare, offset, scale)
	}
	return code.Plan{}, false
}

// folded plans offset + scale·fold(u).
func (p *Planner) folded(u expr.Ref, fold code.Fold, offset, scale coef) (code.Plan, bool) {
	plan, ok := p.direct(u)
	if ok && plan.Fold == code.FoldSquare && plan.Class == code.Quadratic {
		// A plan has one fold, so a squared norm gives up its own.
		q := p.origin.expand(u)
		if degree, _ := p.degree(q); degree != 2 { // it is scaled by 0, or too large to expand
			return code.Plan{}, false
		}
		_, terms := q.split()
		var form int32
		var factor coef
		form, factor, ok = p.quadraticForm(u, terms)
		plan = p.plan(code.Quadratic, form, u, factor)
	}
	if !ok || plan.Fold != code.NoFold {
		return code.Plan{}, false
	}
	plan.Fold, plan.Outer = fold, code.Affine{Offset: p.refOf(offset), Scale: p.refOf(scale)}
	switch {
	case plan.Class != code.Linear:
		plan.Class = code.General
	case fold == code.FoldAbs:
		plan.Class = code.Norm
	default:
		plan.Class = code.Quadratic
	}
	return plan, true
}

// squaredNorm plans offset + scale·core where core is a sum of squares. Solved
// as a norm, it keeps its digits near the minimum.
func (p *Planner) squaredNorm(offset, scale coef, core expr.Ref) (code.Plan, bool) {
	shift, list, ok := p.squares(core)
	if !ok {
		return code.Plan{}, false
	}
	offset = p.plus(offset, p.times(scale, shift))
	if p.allSigned(list, -1) {
		scale = p.times(scale, minusOne)
		for i := range list {
			list[i].weight = p.times(list[i].weight, minusOne)
		}
	}
	if !p.allSigned(list, 1) {
		return code.Plan{}, false
	}
	return p.norm(list, code.FoldSquare, offset, scale)
}

// norm plans offset + scale·fold(√list).
func (p *Planner) norm(list []square, fold code.Fold, offset, scale coef) (code.Plan, bool) {
	// A common weight moves out to the scale, so that more atoms share the form.
	common := coef{list[0].weight.k, unit}
	for i := range list {
		list[i].weight = p.over(list[i].weight, common)
	}
	if fold == code.FoldAbs {
		common = p.coefOf(p.Unary(expr.Sqrt, p.refOf(common)))
	}
	scale = p.times(scale, common)
	rows := make([]expr.Ref, len(list))
	for i, s := range list {
		rows[i] = p.Binary(expr.Mul, s.base, p.Unary(expr.Sqrt, p.refOf(s.weight)))
	}
	if len(rows) == 1 {
		return p.folded(rows[0], fold, offset, scale)
	}
	form, ok := p.normForm(rows)
	if fold == code.FoldAbs {
		return p.plan(code.Norm, form, p.refOf(offset), scale), ok
	}
	plan := p.plan(code.Quadratic, form, p.Const(0), one)
	plan.Fold, plan.Outer = fold, code.Affine{Offset: p.refOf(offset), Scale: p.refOf(scale)}
	return plan, ok
}
