package runtime

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/internal/source"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime/internal/vm"
)

// Evaluator checks one spec against tubes. It serves one goroutine at a time.
type Evaluator struct {
	binding
	at    float64
	hasAt bool

	data  *tube.Data  // the tube that the frame is bound to
	table *tube.Data  // of inputs
	found [][]float64 // by input: its values from table or data; empty until needed

	discrete, continuous *vm.Machine
	machine              *vm.Machine // the one that ran last
}

// NewEvaluator returns an evaluator for one of p's specs.
func (p *Program) NewEvaluator(o Options) (*Evaluator, error) {
	b, err := p.bind(o)
	if err != nil {
		return nil, err
	}
	e := &Evaluator{binding: b, found: make([][]float64, len(b.spec.Inputs)), discrete: vm.New(b.spec, false)}
	e.machine = e.discrete
	return e, nil
}

// Param returns a handle on the param called name.
func (e *Evaluator) Param(name string) (Param, error) { return e.param(name) }

// At makes the evaluations that follow take place at time t, instead of at the
// tube's first step. Unless the tube is continuous, t must be the time of a step.
// −Inf stands for the first step again.
func (e *Evaluator) At(t float64) { e.at, e.hasAt = t, !math.IsInf(t, -1) }

// Eval checks the spec against a tube. It solves an atom exactly only at the
// steps where that can change the result.
func (e *Evaluator) Eval(ctx context.Context, t *reach.Tube) (Result, error) {
	data := open(t)
	step, err := e.run(ctx, data, vm.RootOnly)
	if err != nil {
		return Result{}, err
	}
	return e.result(ctx, data, step)
}

// Series appends to points the spec's result at every step of a tube.
func (e *Evaluator) Series(ctx context.Context, t *reach.Tube, points []Point) ([]Point, error) {
	data := open(t)
	if _, err := e.run(ctx, data, vm.Everywhere); err != nil {
		return points, err
	}
	m, before := e.machine, len(points)
	points = slices.Grow(points, len(data.Times))[:before+len(data.Times)]
	for step, time := range data.Times {
		points[before+step].set(time, m.At(m.Root, m.StepOf(step)))
	}
	return points, nil
}

func open(t *reach.Tube) *tube.Data {
	if t == nil {
		return new(tube.Data)
	}
	return tube.Open((*tube.Sealed)(t))
}

// run binds data and runs the machine that suits it.
func (e *Evaluator) run(ctx context.Context, data *tube.Data, scope vm.Scope) (step int, err error) {
	if err := e.bindTube(data); err != nil {
		return 0, err
	}
	job := vm.Job{Tube: data, Frame: &e.frame, Clip: e.options.Clip, Scope: scope, Time: data.Times[0]}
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

func (e *Evaluator) bindTube(data *tube.Data) error {
	if len(data.Times) == 0 {
		return errors.New("the tube is nil or has no steps")
	}
	if err := e.checkParams(); err != nil {
		return err
	}
	if data != e.data {
		e.data = nil
		if err := e.findStates(layoutOf(data), e.frame.Dims); err != nil {
			return err
		}
		f := &e.frame
		if f.Times, f.Sets, f.Columns, f.Dt = data.Times, data.Sets, data.Columns, data.Dt; len(data.Times) == 1 {
			f.Dt = e.options.Dt
		}
		switch {
		case !e.usesDt || f.Dt > 0:
		case len(data.Times) == 1:
			return e.spec.Source.Wrap(source.Pos{}, option.Errorf("the spec uses dt, but the tube has only one step: give %v", option.Named("Dt")))
		default:
			return e.spec.Source.Errorf(source.Pos{}, "the spec uses dt, but the tube's steps are uneven: write its time bounds as numbers")
		}
		for i := range e.found {
			e.found[i] = e.found[i][:0]
		}
		e.data = data
	}
	return e.bindInputs(data)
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
