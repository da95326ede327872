package runtime

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime/internal/atoms"
	"github.com/pacstl/pacstl/runtime/internal/rho"
	"github.com/pacstl/pacstl/runtime/internal/vm"
)

// Evaluator checks one spec against tubes. It serves one goroutine at a time.
type Evaluator struct {
	binding
	at    float64
	hasAt bool

	view // of the tube that the frame is bound to

	found []foundInput // by input

	// whyNoInput is vm.Job.InputGaps. inputGaps is the same, or nil while no input has a gap.
	whyNoInput, inputGaps func(input, step int) error

	observed   observation
	conditions conditions

	discrete, continuous *vm.Machine
	machine              *vm.Machine    // the one that suits the tube
	reports              []atoms.Report // by atom, over the modes so far
	hull                 rho.Range      // of the root's bounds, over the modes so far
}

// NewEvaluator returns an evaluator for one of p's specs.
func (p *Program) NewEvaluator(o Options) (*Evaluator, error) {
	b, err := p.bind(o)
	if err != nil {
		return nil, err
	}
	e := &Evaluator{binding: b, found: make([]foundInput, len(b.spec.Inputs)), discrete: vm.New(b.spec, false)}
	e.machine, e.whyNoInput = e.discrete, func(input, step int) error { return e.found[input].why(step) }
	e.UseObserved(o.Observed)
	if e.UseInputs(o.Inputs); o.At != nil {
		e.At(*o.At)
	}
	return e, nil
}

// with returns an evaluator of a rewrite of e's spec, on the tube that e is bound to.
// The two share their params and inputs, so it serves only until e is next used.
func (e *Evaluator) with(spec *code.Program) *Evaluator {
	other := *e
	other.spec, other.discrete, other.continuous, other.reports = spec, vm.New(spec, false), nil, nil
	return &other
}

// check reports an Evaluator that NewEvaluator did not make.
func (e *Evaluator) check() error {
	if e == nil || e.spec == nil {
		return errors.New("the evaluator is nil or the zero Evaluator; make one with Program.NewEvaluator")
	}
	return nil
}

// Param returns a handle on the param called name.
func (e *Evaluator) Param(name string) (Param, error) {
	if err := e.check(); err != nil {
		return Param{}, err
	}
	return e.param(name)
}

// At makes the evaluations that follow take place at time t, instead of at the
// tube's first step. Unless the tube is continuous, t must be the time of a step.
// −Inf stands for the first step again.
func (e *Evaluator) At(t float64) {
	if e != nil {
		e.at, e.hasAt = t, !math.IsInf(t, -1)
	}
}

// Eval checks the spec against a tube. It solves an atom exactly only at the
// steps, and in the modes, where that can change the result.
func (e *Evaluator) Eval(ctx context.Context, t *reach.Tube) (r Result, err error) {
	if ctx, err = e.begin(ctx, t); err == nil {
		err = e.evaluate(ctx, &r)
	}
	if err != nil {
		return Result{}, err
	}
	return r, nil
}

// Series appends to points the spec's result at every step of a tube.
func (e *Evaluator) Series(ctx context.Context, t *reach.Tube, points []Point) (_ []Point, err error) {
	if ctx, err = e.begin(ctx, t); err != nil {
		return points, err
	}
	before, steps := len(points), len(e.source.Times)
	for mode, sets := range e.modes {
		if _, err := e.run(ctx, sets, vm.Everywhere); err != nil {
			return points[:before], err
		}
		e.gatherReports(mode)
		points = slices.Grow(points[:before], steps)[:before+steps]
		m, series, done := e.machine, points[before:], 0
		if mode == 0 && !e.data.Continuous {
			done = setExact(series, e.data.Times, m.Single())
		}
		for i := done; i < len(series); i++ {
			step := e.position(i)
			if r := m.At(m.Root, m.StepOf(step)); mode == 0 {
				series[i].set(e.data.Times[step], r)
			} else {
				series[i].widen(r)
			}
		}
	}
	return points, nil
}

// setExact sets the first points to values whose two bounds are one, and returns how many.
func setExact(points []Point, times []float64, values []rho.Value) int {
	points, times = points[:len(values)], times[:len(values)]
	for i, v := range values {
		p, x := &points[i], v.Float()
		p.Time, p.Lower, p.Upper, p.Verdict = times[i], x, x, True+Verdict(uint64(v)>>63)*(False-True)
	}
	return len(values)
}

func open(t *reach.Tube) *tube.Data {
	if t == nil {
		return new(tube.Data)
	}
	return tube.Open((*tube.Sealed)(t))
}

// begin opens every evaluation: it binds t, and returns a context that is not nil.
func (e *Evaluator) begin(ctx context.Context, t *reach.Tube) (context.Context, error) {
	if ctx == nil {
		ctx = context.Background()
	}
	if err := e.check(); err != nil {
		return ctx, err
	}
	return ctx, e.bindTube(open(t))
}

// run runs the machine that suits the bound tube, with sets in place of its own.
func (e *Evaluator) run(ctx context.Context, sets []convex.Set, scope vm.Scope) (step int, err error) {
	return e.runWithin(ctx, sets, scope, nil)
}

// runMode runs one of the bound tube's modes, and widens e.hull to take in its result.
// The modes are taken in order, and a bound that cannot widen the hull is not solved for.
func (e *Evaluator) runMode(ctx context.Context, mode int) (step int, widened [2]bool, err error) {
	within := &e.hull
	if mode == 0 {
		within = nil
	}
	if step, err = e.runWithin(ctx, e.modes[mode], vm.RootOnly, within); err != nil {
		return 0, widened, err
	}
	bounds := e.machine.At(e.machine.Root, step)
	if mode == 0 {
		e.hull = bounds
	}
	widened[code.Lower], widened[code.Upper] = bounds.Lo < e.hull.Lo, bounds.Hi > e.hull.Hi
	e.hull.Lo, e.hull.Hi = min(e.hull.Lo, bounds.Lo), max(e.hull.Hi, bounds.Hi)
	return step, widened, nil
}

func (e *Evaluator) runWithin(ctx context.Context, sets []convex.Set, scope vm.Scope, hull *rho.Range) (step int, err error) {
	data := e.data
	e.frame.Sets = sets
	job := vm.Job{Tube: data, Frame: &e.frame, Clip: e.options.Clip, Scope: scope, Time: data.Times[0], Hull: hull, Gaps: e.gaps, InputGaps: e.inputGaps}
	if data.Continuous && sets != nil && (data.Sets == nil || &sets[0] != &data.Sets[0]) {
		other := *data // the grid keeps the sets of the tube that it was made for
		other.Sets, job.Tube = sets, &other
	}
	if e.hasAt && scope != vm.Everywhere {
		if job.Step, job.Time, err = locate(data, e.at); err != nil {
			return 0, err
		}
	}
	if data.Continuous && e.continuous == nil {
		dense, err := e.spec.Densify()
		if err != nil {
			return 0, err
		}
		e.continuous = vm.New(dense, true)
	}
	if e.machine = e.discrete; data.Continuous {
		e.machine = e.continuous
	}
	e.machine.Solver.Limits = e.options.limits()
	return e.machine.Run(ctx, job)
}

// gatherReports leaves in the solver how each atom has fared over the modes up to this one.
func (e *Evaluator) gatherReports(mode int) {
	if len(e.modes) == 1 {
		return
	}
	reports := e.machine.Solver.Reports
	for i := 0; mode > 0 && i < len(reports); i++ {
		r, earlier := &reports[i], e.reports[i]
		r.Inexact, r.LacksData, r.Gap = r.Inexact || earlier.Inexact, r.LacksData || earlier.LacksData, max(r.Gap, earlier.Gap)
		if earlier.Undefined && (!r.Undefined || earlier.Time < r.Time) {
			r.Undefined, r.Time = true, earlier.Time
		}
	}
	e.reports = append(e.reports[:0], reports...)
}

// locate returns the step at time t, and its own time.
func locate(data *tube.Data, t float64) (step int, time float64, err error) {
	if step, ok := data.StepAt(t); ok {
		return step, data.Times[step], nil
	}
	first, last := data.Times[0], endOf(data)
	next, _ := slices.BinarySearch(data.Times, t)
	switch {
	case math.IsNaN(t) || t < first || t > last:
		return 0, 0, fmt.Errorf("cannot evaluate at time %v: the tube runs from %v to %v", t, first, last)
	case data.Continuous:
		return next - 1, t, nil
	}
	return 0, 0, fmt.Errorf("cannot evaluate at time %v: the nearest steps are at %v and %v", t, data.Times[next-1], data.Times[next])
}

// endOf returns the last time that a tube speaks of.
func endOf(data *tube.Data) float64 {
	if data.Continuous {
		return data.End
	}
	return data.Times[len(data.Times)-1]
}
