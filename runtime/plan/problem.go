package plan

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime"
)

// problem tries plans, and remembers the best. A plan's values are those of
// each variable in turn.
type problem struct {
	ctx        context.Context
	spec, cost *formula // cost may be nil
	variables  []variable
	size       int // of a plan's values

	evaluations int
	best        trial
	costVaries  bool  // two plans have had different costs
	refusal     error // why the first plan that could not be evaluated was refused
}

// formula is an evaluator, its tube, and its gradient at the last plan.
type formula struct {
	*runtime.Evaluator
	tube     *reach.Tube
	gradient runtime.Gradient
}

// variable is a param or an input to choose.
type variable struct {
	Range
	isInput     bool
	from, count int // its place in a plan's values
	setters     []func(values []float64)
}

func (v *variable) part(values []float64) []float64 { return values[v.from:][:v.count] }

func (v *variable) clamp(x float64) float64 { return min(max(x, v.Lower), v.Upper) }

// trial is a plan and how it fares.
type trial struct {
	values []float64
	holds  bool
	lower  float64
	cost   float64
}

func newProblem(ctx context.Context, e *runtime.Evaluator, t *reach.Tube, o Options) (*problem, error) {
	p := &problem{ctx: ctx, spec: &formula{Evaluator: e, tube: t}}
	if o.Cost != nil {
		// A cost is over the steps that are planned, even if the runs went on after them.
		data := *tube.Open((*tube.Sealed)(t))
		data.Preparation.Cut = false
		planned, err := tube.Seal(data)
		if err != nil {
			return nil, err
		}
		p.cost = &formula{Evaluator: o.Cost, tube: (*reach.Tube)(planned)}
	}
	for i, r := range o.For {
		switch width := r.Upper - r.Lower; {
		case !(width >= 0) || math.IsInf(width, 0):
			return nil, option.Errorf("%v: the range of %s, from %v to %v, must be finite and rising", option.Named("For"), r.Name, r.Lower, r.Upper)
		case slices.ContainsFunc(o.For[:i], func(earlier Range) bool { return earlier.Name == r.Name }):
			return nil, option.Errorf("%v names %s twice", option.Named("For"), r.Name)
		}
		v := variable{Range: r, from: p.size, count: 1}
		if err := v.bind(e); err != nil {
			return nil, err
		}
		if v.isInput {
			v.count = t.Len()
		}
		if o.Cost != nil {
			if err := v.bind(o.Cost); err != nil {
				return nil, fmt.Errorf("in the cost, %w", err)
			}
		}
		if p.variables, p.size = append(p.variables, v), p.size+v.count; p.size > maxNumbers {
			return nil, fmt.Errorf("there are over %d numbers to choose, which is the limit; plan on a tube with fewer steps", maxNumbers)
		}
	}
	return p, nil
}

// bind adds the handle on v in one more evaluator.
func (v *variable) bind(e *runtime.Evaluator) error {
	param, noParam := e.Param(v.Name)
	input, noInput := e.Input(v.Name)
	switch {
	case len(v.setters) > 0 && (noInput == nil) != v.isInput:
		return fmt.Errorf("%s must be declared as it is in the spec", v.Name)
	case noParam == nil:
		v.setters = append(v.setters, func(values []float64) { param.Set(values[0]) })
	case noInput == nil:
		v.setters, v.isInput = append(v.setters, func(values []float64) { input.Set(values...) }), true
	case noParam.Error() == noInput.Error(): // it is the evaluator that is at fault
		return noParam
	default:
		return fmt.Errorf("only a param or an input can be chosen\n  %w\n  %w", noParam, noInput)
	}
	return nil
}

func (p *problem) set(values []float64) {
	for i := range p.variables {
		for _, set := range p.variables[i].setters {
			set(p.variables[i].part(values))
		}
	}
}

// try evaluates a plan on the tube.
func (p *problem) try(values []float64) trial { return p.tryOn(p.spec.tube, values, (*formula).eval) }

func (f *formula) eval(ctx context.Context, t *reach.Tube) (runtime.Point, error) {
	r, err := f.Eval(ctx, t)
	return r.Point, err
}

func (f *formula) evalWithGradient(ctx context.Context, t *reach.Tube) (runtime.Point, error) {
	return f.Gradient(ctx, t, &f.gradient)
}

// tryOn evaluates a plan on the tube, or on a scaled one. A plan that is refused,
// such as one that turns a window inside out, is the worst there is.
func (p *problem) tryOn(on *reach.Tube, values []float64, eval func(*formula, context.Context, *reach.Tube) (runtime.Point, error)) trial {
	p.evaluations++
	p.set(values)
	point, err := eval(p.spec, p.ctx, on)
	t := trial{values: values, holds: point.Verdict == runtime.True, lower: point.Lower}
	if p.cost != nil && err == nil {
		point, err = eval(p.cost, p.ctx, p.cost.tube)
		t.cost = 0 - point.Lower
	}
	if err != nil {
		if p.refusal == nil {
			p.refusal = err
		}
		return trial{values: values, lower: math.Inf(-1), cost: math.Inf(1)}
	}
	p.costVaries = p.costVaries || p.best.values != nil && t.cost != p.best.cost
	if on == p.spec.tube && (p.best.values == nil || t.compare(p.best) < 0) {
		p.keep(t)
	}
	return t
}

func (p *problem) keep(t trial) {
	t.values = append(p.best.values[:0], t.values...)
	p.best = t
}

// compare orders plans: a true one comes first, then among those the cheaper, and
// then the one with the greater lower bound.
func (t trial) compare(other trial) int {
	switch {
	case t.holds != other.holds && t.holds:
		return -1
	case t.holds != other.holds:
		return 1
	case t.holds && t.cost != other.cost:
		return cmp.Compare(t.cost, other.cost)
	}
	return cmp.Compare(other.lower, t.lower)
}

// addGradient adds weight times the gradient of f's lower bound to sum.
func (p *problem) addGradient(sum []float64, weight float64, f *formula) {
	for i := range p.variables {
		own := p.variables[i].part(sum)
		for j, rate := range f.gradient.Of(p.variables[i].Name) {
			own[j] += weight * rate
		}
	}
}
