package fit

import (
	"context"
	"fmt"
	"slices"

	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/internal/kernel"
)

// maxValues bounds what is held in one piece, a trajectory or all the points of
// a step, to 1 GB: what a 32-bit machine can still address.
const maxValues = 1 << 27

// maxDim is the most dimensions that a set may have.
const maxDim = 1000

// source reads samples and holds them to their layout, since anyone may
// implement reach.Samples. It can narrow them to some steps and variables.
type source struct {
	samples reach.Samples
	role    string // "training" or "holdout", for messages
	layout  reach.Layout

	length int   // of a trajectory as it arrives
	picks  []int // where each value of the layout is in that; nil for all in order
}

func open(samples reach.Samples, role string) (*source, error) {
	if samples == nil {
		return nil, fmt.Errorf("there are no %s trajectories", role)
	}
	s := &source{samples: samples, role: role, layout: cloned(samples.Layout())}
	if s.layout.Count < 1 {
		return nil, fmt.Errorf("there are no %s trajectories", role)
	}
	if err := checkLayout(s.layout); err != nil {
		return nil, fmt.Errorf("the %s trajectories: %w", role, err)
	}
	s.length = len(s.layout.Times) * s.stepLength()
	return s, nil
}

func checkLayout(l reach.Layout) error {
	switch {
	case len(l.Times) < 1 || l.Dim < 1 || l.Points < 1 || l.Count < 0:
		return fmt.Errorf("the layout has %d trajectories, %d steps, %d points a step and %d variables; it needs at least one of each", l.Count, len(l.Times), l.Points, l.Dim)
	case l.Dim > maxDim:
		return fmt.Errorf("there are %d state variables, and the limit is %d; check the order of the axes", l.Dim, maxDim)
	case float64(len(l.Times))*float64(l.Points)*float64(l.Dim) > maxValues:
		return fmt.Errorf("a trajectory has more than %d values", maxValues)
	}
	_, err := outline(l)
	return err
}

// outline returns a tube with the layout's names and times, and states of zeros.
func outline(l reach.Layout) (*tube.Data, error) {
	zeros := make([]float64, len(l.Times))
	sealed, err := tube.Seal(tube.Data{Names: l.Names, Times: l.Times, Columns: slices.Repeat([][]float64{zeros}, l.Dim)})
	if err != nil {
		return nil, err
	}
	return tube.Open(sealed), nil
}

func (s *source) stepLength() int { return s.layout.Points * s.layout.Dim }

// each visits the trajectories with their numbers. All their values are finite.
func (s *source) each(ctx context.Context, visit func(i int, trajectory []float64) error) error {
	count, picked := 0, make([]float64, len(s.picks))
	err := s.samples.Each(ctx, func(trajectory []float64) error {
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case count == s.layout.Count:
			return fmt.Errorf("there are more %s trajectories than the %d that were announced", s.role, count)
		case len(trajectory) != s.length:
			return fmt.Errorf("%s trajectory %d has %d values, not %d", s.role, count, len(trajectory), s.length)
		}
		if s.picks != nil {
			for i, from := range s.picks {
				picked[i] = trajectory[from]
			}
			trajectory = picked
		}
		if i := kernel.FirstNotFinite(trajectory); i >= 0 {
			return fmt.Errorf("%s trajectory %d, time %v: %s is %v, not a finite number",
				s.role, count, s.layout.Times[i/s.stepLength()], s.name(i%s.layout.Dim), trajectory[i])
		}
		count++
		return visit(count-1, trajectory)
	})
	if err == nil && count != s.layout.Count {
		return fmt.Errorf("there are %d %s trajectories, not the %d that were announced", count, s.role, s.layout.Count)
	}
	return err
}

func (s *source) name(variable int) string {
	if s.layout.Names == nil {
		return fmt.Sprintf("x%d", variable)
	}
	return fmt.Sprintf("%q", s.layout.Names[variable])
}

// narrow makes s read the steps and variables of model, in model's order. The
// messages call that owner. Steps are matched by time, and variables by name if
// both sides have names.
func (s *source) narrow(model *tube.Data, owner string) error {
	steps, err := s.matchSteps(model, owner)
	if err != nil {
		return err
	}
	variables, err := s.matchVariables(model, owner)
	if err != nil {
		return err
	}
	if len(steps) != len(s.layout.Times) || len(variables) != s.layout.Dim || !slices.IsSorted(variables) {
		for _, step := range steps {
			for point := range s.layout.Points {
				for _, variable := range variables {
					s.picks = append(s.picks, step*s.stepLength()+point*s.layout.Dim+variable)
				}
			}
		}
	}
	s.layout.Times, s.layout.Dim = model.Times, len(variables)
	if model.Names != nil {
		s.layout.Names = model.Names
	}
	return nil
}

func (s *source) matchSteps(model *tube.Data, owner string) ([]int, error) {
	own, err := outline(s.layout)
	if err != nil {
		return nil, err
	}
	steps := make([]int, len(model.Times))
	for i, t := range model.Times {
		step, ok := own.StepAt(t)
		if !ok || i > 0 && step == steps[i-1] {
			return nil, fmt.Errorf("%s has a step at time %v, but the %s trajectories have none: their times are %s", owner, t, s.role, listTimes(own.Times))
		}
		steps[i] = step
	}
	return steps, nil
}

func listTimes(times []float64) string {
	switch last := len(times) - 1; last {
	case 0:
		return fmt.Sprint(times[0])
	case 1:
		return fmt.Sprintf("%v, %v", times[0], times[1])
	default:
		return fmt.Sprintf("%v, %v, …, %v", times[0], times[1], times[last])
	}
}

func (s *source) matchVariables(model *tube.Data, owner string) ([]int, error) {
	byName := model.Names != nil && s.layout.Names != nil
	if !byName && model.Dim() != s.layout.Dim {
		return nil, fmt.Errorf("%s has %d variables, but the %s trajectories have %d", owner, model.Dim(), s.role, s.layout.Dim)
	}
	variables := make([]int, model.Dim())
	for i := range variables {
		variables[i] = i
		if byName {
			if variables[i] = slices.Index(s.layout.Names, model.Names[i]); variables[i] < 0 {
				return nil, fmt.Errorf("%s has the variable %q, but the %s trajectories have only %q", owner, model.Names[i], s.role, s.layout.Names)
			}
		}
	}
	return variables, nil
}
