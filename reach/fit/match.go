package fit

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pacstl/pacstl/internal/tube"
)

// narrow makes s read the steps and signals of model, in model's order. The
// messages call that owner. Steps are matched by time, and signals by name if
// both sides have names.
//
// Runs that go on after model's last step count as cut. But where runs are held
// after their end, the steps go as far as the longest run of each file: then
// shorter ones are held further, and a run that changes later is marked.
func (s *source) narrow(model *tube.Data, owner string) error {
	p := &s.layout.Preparation
	held := p.AfterEnd != "" && !p.Cut && !model.Preparation.Cut
	steps, err := s.matchSteps(model, owner, held)
	if err != nil {
		return err
	}
	variables, err := s.matchVariables(model, owner)
	if err != nil {
		return err
	}
	appendPlaces := func(places []int, step int) []int {
		for point := range s.layout.Points {
			for _, variable := range variables {
				places = append(places, step*s.stepLength()+point*s.layout.Dim+variable)
			}
		}
		return places
	}
	last, end := steps[len(steps)-1], len(s.layout.Times)
	s.variables, s.unread = variables, last+1-len(slices.Compact(slices.Clone(steps)))
	repeatsLast := len(steps) > 1 && steps[len(steps)-2] == last
	if len(steps) != end || repeatsLast || len(variables) != s.layout.Dim || !slices.IsSorted(variables) {
		for _, step := range steps {
			s.picks = appendPlaces(s.picks, step)
		}
	}
	if part, ok := s.samples.(endingBy); ok {
		last = min(last, part.step)
	}
	if last < end-1 && held && model.Preparation.AfterEnd != "" {
		for step := last; step < end; step++ {
			s.after = appendPlaces(s.after, step)
		}
	} else if last < end-1 {
		p.Cut = true
	}
	p.AfterEnd = cmp.Or(p.AfterEnd, model.Preparation.AfterEnd)
	s.layout.Times, s.layout.Dim, s.layout.TimeUnit = model.Times, len(variables), cmp.Or(model.TimeUnit, s.layout.TimeUnit)
	if model.Names != nil {
		s.layout.Names = model.Names
	}
	return nil
}

func (s *source) matchSteps(model *tube.Data, owner string, held bool) ([]int, error) {
	own, err := outline(s.layout)
	if err != nil {
		return nil, err
	}
	steps, last := make([]int, len(model.Times)), len(own.Times)-1
	for i, t := range model.Times {
		at := tube.InUnit(t, model.TimeUnit, own.TimeUnit)
		step, ok := own.StepAt(at)
		if !ok && held && at > own.Times[last] {
			step = last
		} else if !ok || i > 0 && step == steps[i-1] {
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
	if !byName && model.Signals() != s.layout.Dim {
		return nil, fmt.Errorf("%s has %d variables, but the %s trajectories have %d", owner, model.Signals(), s.role, s.layout.Dim)
	}
	variables := make([]int, model.Signals())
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
