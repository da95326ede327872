package tube

import (
	"errors"
	"fmt"
	"math"
)

// Seal checks d and returns it as a tube, which keeps d's slices.
func Seal(d Data) (*Sealed, error) {
	for _, check := range []func() error{d.checkTimes, d.checkStates, d.checkNames, d.checkGuarantees} {
		if err := check(); err != nil {
			return nil, err
		}
	}
	d.Slack = slacks(d.Times)
	d.Dt = evenStep(d.Times, d.Slack)
	return &Sealed{d}, nil
}

func finite(x float64) bool { return x-x == 0 }

func (d *Data) checkTimes() error {
	if len(d.Times) == 0 {
		return errors.New("the tube has no steps")
	}
	first, previous := d.Times[0], math.Inf(-1)
	for i, t := range d.Times {
		switch {
		case !finite(t - first):
			return fmt.Errorf("step %d: the time %v is not a finite number, or too far from the first", i, t)
		case t > previous:
			previous = t
		case t == previous:
			return fmt.Errorf("step %d: the time %v repeats", i, t)
		default:
			return fmt.Errorf("step %d: the time goes back from %v to %v", i, previous, t)
		}
	}
	if last := d.Times[len(d.Times)-1]; d.Continuous && !(finite(d.End) && d.End >= last) {
		return fmt.Errorf("a continuous tube must end at a finite time from its last step (%v) on, not at %v", last, d.End)
	}
	return nil
}

func (d *Data) checkStates() error {
	if d.Sets != nil && len(d.Sets) != len(d.Times) {
		return fmt.Errorf("there are %d sets for %d times", len(d.Sets), len(d.Times))
	}
	dim := d.Dim()
	if dim == 0 {
		return errors.New("the tube has no dimensions")
	}
	for i, set := range d.Sets {
		if n := len(set.Center()); n != dim {
			return fmt.Errorf("step %d: the set has %d dimensions, but step 0 has %d", i, n, dim)
		}
	}
	for j, column := range d.Columns {
		if len(column) != len(d.Times) {
			return fmt.Errorf("dimension %d has %d values for %d times", j, len(column), len(d.Times))
		}
		for i, x := range column {
			if !finite(x) {
				return fmt.Errorf("step %d: dimension %d is %v, not a finite number", i, j, x)
			}
		}
	}
	return nil
}

func (d *Data) checkNames() error {
	if d.Names != nil && len(d.Names) != d.Dim() {
		return fmt.Errorf("there are %d names for %d dimensions", len(d.Names), d.Dim())
	}
	seen := make(map[string]bool, len(d.Names))
	for i, name := range d.Names {
		if name == "" {
			return fmt.Errorf("dimension %d has an empty name", i)
		}
		if seen[name] {
			return fmt.Errorf("two dimensions are named %q", name)
		}
		seen[name] = true
	}
	return nil
}

func (d *Data) checkGuarantees() error {
	if g := d.Guarantee; g != nil {
		switch {
		case d.Deterministic:
			return errors.New("a tube cannot be deterministic and have a guarantee from samples as well")
		case !(g.Epsilon >= 0 && g.Epsilon <= 1):
			return fmt.Errorf("the guarantee's epsilon is %v; it must be from 0 to 1", g.Epsilon)
		case !(g.Beta > 0 && g.Beta < 1):
			return fmt.Errorf("the guarantee's beta is %v; it must be above 0 and below 1", g.Beta)
		case g.Misses < 0 || g.Misses > g.Samples:
			return fmt.Errorf("the guarantee counts %d misses in %d samples", g.Misses, g.Samples)
		case g.Repeats < 0 || g.Repeats > g.Samples:
			return fmt.Errorf("the guarantee counts %d repeats in %d samples", g.Repeats, g.Samples)
		case g.Samples > 0 && d.Scores != nil && len(d.Scores) != g.Samples:
			return fmt.Errorf("there are %d scores for %d holdout samples", len(d.Scores), g.Samples)
		}
	}
	if d.Steps != nil && len(d.Steps) != len(d.Times) {
		return fmt.Errorf("there are %d step guarantees for %d steps", len(d.Steps), len(d.Times))
	}
	for i, s := range d.Steps {
		if s.Known && !(s.Epsilon >= 0 && s.Epsilon <= 1) {
			return fmt.Errorf("step %d: epsilon is %v; it must be from 0 to 1", i, s.Epsilon)
		}
	}
	for i, s := range d.Scores {
		if math.IsNaN(s) || s < 0 {
			return fmt.Errorf("score %d is %v; it must be 0 or more", i, s)
		}
	}
	return nil
}
