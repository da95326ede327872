package tube

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/convex"
)

// Seal checks d and returns it as a tube, which keeps d's slices.
func Seal(d Data) (*Sealed, error) {
	for _, check := range []func() error{
		d.checkTimes, d.checkStates, d.checkDim, d.checkNames, d.checkGuarantees,
		d.checkScoreModes, d.checkPreparation, d.checkLimits, d.checkDerived, d.checkGiven,
	} {
		if err := check(); err != nil {
			return nil, err
		}
	}
	d.SetTimes(d.Times)
	d.split()
	return &Sealed{d}, nil
}

// split sets the parts of a union.
func (d *Data) split() {
	if d.parts = nil; d.Given != nil {
		return
	}
	part := *d
	part.Modes, part.Scores, part.ScoreModes = nil, nil, nil
	for _, mode := range d.Modes {
		part.Sets = mode.Sets
		d.parts = append(d.parts, Sealed{part})
	}
}

// MaxModes is the most modes that a tube may have. Each costs an evaluation.
const MaxModes = 1024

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
	switch {
	case d.Modes == nil:
	case d.Sets != nil || d.Columns != nil:
		return errors.New("the tube has modes, and sets or points besides")
	case len(d.Modes) > MaxModes:
		return fmt.Errorf("the tube has %d modes; the limit is %d", len(d.Modes), MaxModes)
	case len(d.Modes) == 0 || len(d.Modes) == 1 && d.Given == nil:
		return fmt.Errorf("a union needs two modes or more, not %d", len(d.Modes))
	case slices.ContainsFunc(d.Modes, func(m Mode) bool { return m.Runs < 0 }):
		return errors.New("a mode has a negative number of runs")
	}
	for k, sets := range d.SetLists() {
		if err := d.checkSets(sets); err != nil {
			return d.InMode(k, err)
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

func (d *Data) checkSets(sets []convex.Set) error {
	if len(sets) != len(d.Times) {
		return fmt.Errorf("there are %d sets for %d times", len(sets), len(d.Times))
	}
	dim := d.Dim()
	for i, set := range sets {
		if n := len(set.Center()); n != dim {
			return fmt.Errorf("step %d: the set has %d dimensions, but step 0 has %d", i, n, dim)
		}
	}
	return nil
}

// InMode adds the mode's number to err, if the tube has several.
func (d *Data) InMode(k int, err error) error {
	if len(d.Modes) > 1 {
		return fmt.Errorf("mode %d: %w", k, err)
	}
	return err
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

func (d *Data) checkScoreModes() error {
	want := 0
	if len(d.Modes) > 1 {
		want = len(d.Scores)
	}
	if len(d.ScoreModes) != want {
		return fmt.Errorf("%d scores name their mode, but %d must", len(d.ScoreModes), want)
	}
	for i, k := range d.ScoreModes {
		if k < 0 || k >= len(d.Modes) {
			return fmt.Errorf("score %d is from mode %d, but the modes are 0 to %d", i, k, len(d.Modes)-1)
		}
	}
	return nil
}

func (d *Data) checkPreparation() error {
	p := d.Preparation
	for _, choice := range []struct {
		name, value string
		allowed     []string
	}{
		{"interpolation", p.Interpolate, []string{"hold", "linear"}},
		{"rule for a run that ends early", p.AfterEnd, []string{"hold"}},
		{"rule for gaps", p.Gaps, []string{"hold"}},
		{"rule for repeated times", p.Repeated, []string{"first", "last", "range"}},
		{"time unit", d.TimeUnit, []string{"ns", "us", "ms", "s", "min", "h"}},
	} {
		if choice.value != "" && !slices.Contains(choice.allowed, choice.value) {
			return fmt.Errorf("the %s is %q; it must be one of %q", choice.name, choice.value, choice.allowed)
		}
	}
	if !finite(p.Resample) || p.Resample < 0 {
		return fmt.Errorf("the step of the resampling is %v; it must be a finite number, 0 or more", p.Resample)
	}
	if d.AngleStarts != nil && len(d.AngleStarts) != len(p.Angles) {
		return fmt.Errorf("there are %d starting values for %d angles", len(d.AngleStarts), len(p.Angles))
	}
	for i, start := range d.AngleStarts {
		if d.Signal(p.Angles[i]) < 0 || !finite(start) {
			return fmt.Errorf("the angle %q must be a signal, and start at a finite number", p.Angles[i])
		}
	}
	return nil
}

func (d *Data) checkLimits() error {
	switch {
	case d.Limits == nil:
		return nil
	case len(d.Limits) != d.Dim():
		return fmt.Errorf("there are %d limits for %d dimensions", len(d.Limits), d.Dim())
	case d.Given != nil || d.Columns != nil:
		return errors.New("only a tube of boxes that needs no observation can have limits")
	}
	for k, sets := range d.SetLists() {
		for i, set := range sets {
			lower, upper, ok := Corners(set)
			for j, limit := range d.Limits {
				if !ok || !(limit.Lo <= lower[j] && upper[j] <= limit.Hi) {
					return d.InMode(k, fmt.Errorf("step %d: the set is not a box within the tube's limits", i))
				}
			}
		}
	}
	return nil
}

// Corners returns the corners of a box or a point, which the caller must not change.
func Corners(set convex.Set) (lower, upper []float64, ok bool) {
	d := set.Description()
	if d.Kind == convex.Point {
		return d.Vector, d.Vector, true
	}
	return d.Vector, d.Matrix, d.Kind == convex.Box
}
