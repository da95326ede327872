package request

import (
	"context"

	"github.com/pacstl/pacstl/cmd/report"
	"github.com/pacstl/pacstl/compile"
	"github.com/pacstl/pacstl/runtime"
	"github.com/pacstl/pacstl/runtime/plan"
)

// planning is plan.Options as Python gives it.
type planning struct {
	For         []plan.Range
	Minimize    *string
	StartParams map[string]float64
	StartInputs map[string][]float64
	Seed        uint64
	Evaluations int
}

func (r *Request) plan(ctx context.Context) error {
	e, options, err := r.prepare()
	if err != nil {
		return err
	}
	p := r.Plan
	o := plan.Options{For: p.For, Seed: p.Seed, Evaluations: p.Evaluations, Start: &plan.Plan{Params: p.StartParams, Inputs: p.StartInputs}}
	if p.Minimize != nil {
		cost, err := compile.Cost(r.Program, *p.Minimize)
		if err != nil {
			return err
		}
		if o.Cost, err = r.evaluator(cost, options); err != nil {
			return err
		}
	}
	found, err := plan.Find(ctx, e, r.Tube, o)
	if err != nil {
		return err
	}
	result, err := e.Check(ctx, r.Tube, runtime.Request{})
	if err != nil {
		return err
	}
	r.warnAll(found.Warnings)
	r.warnAll(result.Warnings)
	r.reply.Page, err = report.Plan(found, result, o.Cost != nil)
	return err
}
