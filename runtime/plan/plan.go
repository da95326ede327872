// Package plan chooses params and inputs so that a spec is true on a tube: with
// the greatest lower bound of robustness, or at the least cost.
//
// A tube's guarantee holds for all params and inputs at once, so it holds for a
// plan that was optimised on that tube, as long as the system does not react to
// the plan. The search is local, from several starts. A plan that it returns has
// been checked by the ordinary evaluator, but a better one may exist, and finding
// none that is true proves nothing.
package plan

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime"
)

// Range is the values that a param may have, or that an input may have at each step.
type Range struct {
	Name         string
	Lower, Upper float64
}

// Options says what to choose, and how hard to try.
type Options struct {
	// For has what to choose. Everything else stays as the evaluator has it.
	For []Range

	// Cost, if not nil, asks for the cheapest plan that makes the spec true. The
	// cost is minus its lower bound, as for a program from compile.Cost. It needs the
	// same other params, inputs and observation as the spec's evaluator.
	Cost *runtime.Evaluator

	// Start, if not nil, is where the search begins, such as the last tick's plan.
	// Only its Params and Inputs count, and what they lack starts mid-range.
	Start *Plan

	// Seed chooses the other starts. The same arguments give the same plan.
	Seed uint64

	// Evaluations is the most plans to try. With 0 that is 300 for each number
	// to choose, 30,000 at most, and some five times that while no plan is true.
	Evaluations int
}

// Plan is a choice of params and inputs, and how it fares.
type Plan struct {
	Params map[string]float64
	Inputs map[string][]float64 // a value for each of Times
	Times  []float64            // of the tube's steps

	// Result is the evaluator's for this plan. If its verdict is not True, the plan
	// has the greatest lower bound that was found, whatever it costs.
	Result runtime.Result

	Cost        float64 // 0 without Options.Cost
	Evaluations int     // how many plans were tried

	// Warnings are about the search. Evaluator.Check has those about the result.
	Warnings []runtime.Warning
}

// maxNumbers keeps the search's memory, some 50 numbers for each, under 50 MB.
const maxNumbers = 100_000

// Find searches for the best plan, and leaves e and o.Cost set to it. That none
// makes the spec true is no error: the plan's Result says so.
func Find(ctx context.Context, e *runtime.Evaluator, t *reach.Tube, o Options) (*Plan, error) {
	if ctx == nil {
		ctx = context.Background()
	}
	switch {
	case t.Len() == 0:
		return nil, errors.New("the tube is nil or has no steps")
	case len(o.For) == 0:
		return nil, option.Errorf("there is nothing to choose: name a param or an input and its range with %v", option.Named("For"))
	case o.Evaluations < 0:
		return nil, option.Errorf("%v is %d; it must be a positive number", option.Named("Evaluations"), o.Evaluations)
	}
	p, err := newProblem(ctx, e, t, o)
	if err != nil {
		return nil, err
	}
	start, err := p.start(o.Start)
	if err != nil {
		return nil, err
	}
	if err := newSearch(p, o).run(start); err != nil {
		return nil, err
	}
	return p.finish()
}

// start returns the values of a starting plan, moved into their ranges.
func (p *problem) start(from *Plan) ([]float64, error) {
	values := make([]float64, p.size)
	for _, v := range p.variables {
		own := v.part(values)
		for i := range own {
			own[i] = v.Lower/2 + v.Upper/2
		}
		if from == nil {
			continue
		}
		given := from.Inputs[v.Name]
		if x, ok := from.Params[v.Name]; ok {
			given = []float64{x}
		}
		if len(given) > 1 && len(given) != len(own) || slices.ContainsFunc(given, math.IsNaN) {
			return nil, option.Errorf("%v must give %s one number, or for an input one at each of the tube's %d steps", option.Named("Start"), v.Name, p.spec.tube.Len())
		}
		for i := 0; i < len(own) && len(given) > 0; i++ {
			own[i] = v.clamp(given[min(i, len(given)-1)])
		}
	}
	return values, nil
}

// finish checks the best plan with the ordinary evaluator.
func (p *problem) finish() (*Plan, error) {
	if p.best.values == nil {
		return nil, p.refusal
	}
	p.set(p.best.values)
	for _, f := range []*formula{p.spec, p.cost} { // a gradient tells what a formula reads
		if f == nil {
			continue
		}
		if _, err := f.evalWithGradient(p.ctx, f.tube); err != nil {
			return nil, err
		}
	}
	for _, v := range p.variables {
		if p.spec.gradient.Of(v.Name) == nil && (p.cost == nil || p.cost.gradient.Of(v.Name) == nil) {
			return nil, fmt.Errorf("the spec does not use %s, so there is nothing to choose it by", v.Name)
		}
	}
	plan := &Plan{Params: map[string]float64{}, Inputs: map[string][]float64{}, Times: p.spec.tube.Times(), Cost: p.best.cost, Evaluations: p.evaluations}
	for _, v := range p.variables {
		if own := v.part(p.best.values); v.isInput {
			plan.Inputs[v.Name] = slices.Clip(own)
		} else {
			plan.Params[v.Name] = own[0]
		}
	}
	if p.cost != nil && p.best.holds && !p.costVaries && p.evaluations > 1 {
		plan.Warnings = append(plan.Warnings, runtime.Warning{Topic: "cost", Err: fmt.Errorf("the cost was %v for every plan tried; "+
			"a number e costs its greatest value at any step, and G[T, T] (e <= 0) costs its value at time T", plan.Cost)})
	}
	var err error
	if plan.Result, err = p.spec.Eval(p.ctx, p.spec.tube); err != nil {
		return nil, err
	}
	return plan, nil
}
