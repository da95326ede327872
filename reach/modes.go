package reach

import (
	"errors"
	"fmt"
	"slices"

	"github.com/pacstl/pacstl/internal/tube"
)

// Union returns the tube whose modes are the given tubes: a trajectory is inside
// if it stays in one of them throughout. They must have the same times and names,
// and be made of plain sets or points. The union claims nothing until it is
// certified or given a guarantee.
func Union(modes ...*Tube) (*Tube, error) {
	if len(modes) == 0 {
		return nil, errors.New("a union needs two modes or more, not 0")
	}
	first := modes[0].data()
	d := tube.Data{Names: first.Names, Times: first.Times, Origin: first.Origin, TimeUnit: first.TimeUnit, Preparation: first.Preparation,
		Derived: first.Derived, AngleStarts: first.AngleStarts}
	for k, mode := range modes {
		m := mode.data()
		switch {
		case mode.Len() == 0:
			return nil, fmt.Errorf("mode %d: %w", k, errZeroTube)
		case m.Modes != nil || m.Observed > 0:
			return nil, fmt.Errorf("mode %d has modes of its own, or depends on an observation", k)
		case !slices.Equal(m.Times, d.Times) || !slices.Equal(m.Names, d.Names) || m.TimeUnit != d.TimeUnit:
			return nil, fmt.Errorf("mode %d has other times or names than mode 0", k)
		case !slices.EqualFunc(m.Derived, d.Derived, func(a, b tube.Derived) bool { return slices.Equal(a.Tape, b.Tape) }) ||
			!slices.Equal(m.Preparation.Angles, d.Preparation.Angles):
			return nil, fmt.Errorf("mode %d has other derived dimensions or angles than mode 0", k)
		}
		sets, err := m.AsSets()
		if err != nil {
			return nil, fmt.Errorf("mode %d: %w", k, err)
		}
		d.Modes = append(d.Modes, tube.Mode{Sets: sets})
		d.Preparation.Cut = d.Preparation.Cut || m.Preparation.Cut
		d.AnglesInferred = d.AnglesInferred || m.AnglesInferred
		d.Provenance.Training = append(d.Provenance.Training, m.Provenance.Training...)
		d.Provenance.Calibration = append(d.Provenance.Calibration, m.Provenance.Calibration...)
	}
	slices.Sort(d.Provenance.Training)
	slices.Sort(d.Provenance.Calibration)
	d.Provenance = tube.Provenance{Training: slices.Compact(d.Provenance.Training), Calibration: slices.Compact(d.Provenance.Calibration)}
	return seal(d)
}

// Modes returns the number of tubes that t is the union of: 1 for most tubes.
func (t *Tube) Modes() int { return max(len(t.data().Modes), min(t.Len(), 1)) }

// Mode returns mode k, from 0 to Modes() − 1. The one mode of a plain tube is
// that tube. A union's guarantee is not one mode's, so those claim nothing.
func (t *Tube) Mode(k int) (*Tube, error) {
	return t.derive(func(d *tube.Data) error {
		switch {
		case d.Given != nil:
			return tube.ErrNotObserved
		case k < 0 || k >= t.Modes():
			return fmt.Errorf("there is no mode %d; the tube's modes are 0 to %d", k, t.Modes()-1)
		case d.Modes != nil:
			d.Sets, d.Modes = d.Modes[k].Sets, nil
			d.Deterministic, d.Guarantee, d.Steps, d.Scores = false, nil, nil, nil
		}
		return nil
	})
}

// Given returns the number of first steps that must be observed to place the
// tube's sets, or 0 if it needs no observation.
func (t *Tube) Given() int {
	if g := t.data().Given; g != nil {
		return g.Steps
	}
	return 0
}

// Observe returns a given tube with its sets placed by a trace, which needs each
// signal at each of the first Given() steps, and may have more.
//
// The result keeps the guarantee, which is an average over what is observed: a
// new trajectory leaves its own tube with probability at most ε.
func (t *Tube) Observe(trace *Tube) (*Tube, error) {
	d := t.data()
	switch {
	case t.Len() == 0 || trace.Len() == 0:
		return nil, errZeroTube
	case d.Given == nil:
		return nil, errors.New("the tube takes no observation: it was not fitted given its first steps")
	}
	observation, err := d.AppendObservation(nil, trace.data())
	if err != nil {
		return nil, err
	}
	placed, err := tube.NewPlacement(d).Place(observation)
	return (*Tube)(placed), err
}

// Observed returns the number of steps that placed a tube from [Tube.Observe], or else 0.
func (t *Tube) Observed() int { return t.data().Observed }
