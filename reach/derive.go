package reach

import (
	"fmt"
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/tube"
)

// derive returns t as edit leaves it. The edit may replace slices, but not write to them.
func (t *Tube) derive(edit func(d *tube.Data) error) (*Tube, error) {
	if t.Len() == 0 {
		return nil, errZeroTube
	}
	d := *t.data()
	if err := edit(&d); err != nil {
		return nil, err
	}
	if d.Scores == nil {
		d.ScoreModes = nil
	}
	return seal(d)
}

// WithNames returns the tube with its dimensions named, or with no names if none are given.
func (t *Tube) WithNames(names ...string) (*Tube, error) {
	return t.derive(func(d *tube.Data) error {
		d.Names, d.Preparation.Angles = copyNames(names), slices.Clone(d.Preparation.Angles)
		for i, angle := range d.Preparation.Angles {
			if j := t.data().Signal(angle); j >= 0 && (d.Names == nil || j < len(names)) {
				d.Preparation.Angles[i] = d.Name(j)
			}
		}
		return nil
	})
}

// WithGuarantee returns the tube with g, on the caller's word, in place of what
// it claimed. The steps' own ε stay if β is the same, and the holdout scores
// unless g counts a different number of samples.
func (t *Tube) WithGuarantee(g Guarantee) (*Tube, error) {
	return t.derive(func(d *tube.Data) error {
		if d.Guarantee == nil || d.Guarantee.Beta != g.Beta {
			d.Steps = nil
		}
		if d.Guarantee != nil && d.Guarantee.Repeats > 0 && g.Samples == 0 {
			d.Steps, d.Scores = nil, nil // they were void, and g does not vouch for them
		}
		if g.Samples != 0 && g.Samples != len(d.Scores) {
			d.Scores = nil
		}
		d.Guarantee, d.Deterministic = (*tube.Guarantee)(&g), false
		return nil
	})
}

// AsDeterministic returns the tube declared, on the caller's word, to enclose
// every trajectory, as the result of model-based reachability does. That
// replaces any guarantee from samples.
func (t *Tube) AsDeterministic() (*Tube, error) {
	return t.derive(func(d *tube.Data) error {
		d.Deterministic, d.Guarantee, d.Steps, d.Scores = true, nil, nil, nil
		return nil
	})
}

// AsContinuous returns the tube declared to hold between its steps: each set
// until the next step, and the last until end. Samples say nothing of the times
// between steps, so their guarantee and scores are dropped; call
// [Tube.WithGuarantee] afterwards for one that covers those times.
func (t *Tube) AsContinuous(end float64) (*Tube, error) {
	return t.derive(func(d *tube.Data) error {
		if !d.Continuous || end > d.End {
			d.Guarantee, d.Steps, d.Scores = nil, nil, nil
		}
		d.Continuous, d.End = true, end
		return nil
	})
}

// Scale returns the tube with each set scaled about its centre by s ≥ 0. From
// s = 1 up the tube only grows, and keeps its guarantee or stays deterministic;
// below 1 it claims nothing. The holdout scores are divided by s. A side on
// which a fit found a signal to saturate does not grow.
func (t *Tube) Scale(s float64) (*Tube, error) {
	return t.derive(func(d *tube.Data) error {
		if !finite(s) || s < 0 {
			return fmt.Errorf("the scale is %v; it must be a finite number, 0 or more", s)
		}
		if s < 1 {
			if d.Guarantee != nil && d.Guarantee.Repeats > 0 {
				d.Scores = nil // nothing would be left to say that they are void
			}
			d.Deterministic, d.Guarantee, d.Steps = false, nil, nil
		}
		return d.Scale(s)
	})
}

// Delay returns the tube with by, which may be negative, added to every time.
// It keeps its guarantee, which assumes that the dynamics do not depend on time.
// A derived dimension that reads the time is dropped.
func (t *Tube) Delay(by float64) (*Tube, error) {
	return t.derive(func(d *tube.Data) error {
		if !finite(by) {
			return fmt.Errorf("the delay is %v, not a finite number", by)
		}
		first, last := d.Times[0], d.Times[len(d.Times)-1]
		before, after := max(-first, last), max(-(first+by), last+by)
		times := make([]float64, len(d.Times))
		for i, time := range d.Times {
			times[i] = time + by
			// Times brought from far off, as epoch seconds are, keep a rounding
			// that would now look like uneven steps.
			if even := times[0] + float64(i)*d.Dt; d.Dt > 0 && before > 16*after && math.Abs(even-times[i]) <= 0x1p-51*before {
				times[i] = even
			}
		}
		if d.Times = times; d.Continuous {
			d.End = times[len(times)-1] + (d.End - last)
		}
		if by != 0 && slices.ContainsFunc(d.Derived, tube.Derived.ReadsTime) {
			n := d.Dim()
			return affine{matrix: identity(n), shift: make([]float64, n), dim: n, delays: true}.apply(d)
		}
		return nil
	})
}
