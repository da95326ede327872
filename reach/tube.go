package reach

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/tube"
)

// Tube is a set of states for each of a rising series of times, and what is
// known about trajectories staying inside. A plain trace is a tube of points.
// A Tube is immutable and safe to share between goroutines.
type Tube tube.Sealed

// Guarantee says that, with confidence 1 − Beta, a new trajectory stays in a
// tube with probability at least 1 − Epsilon.
type Guarantee struct {
	Epsilon, Beta float64

	// Misses of Samples holdout trajectories left the tube. Both are 0 where
	// that is not known.
	Misses, Samples int

	// Repeats of the holdout trajectories were not fresh: they copy each other, or
	// ones that shaped the tube. Unless the system really draws the very same
	// trajectory now and then, that voids the guarantee.
	Repeats int
}

// Step is the set of states at one time.
type Step struct {
	Time float64
	Set  Set
}

// NewTube returns the tube with the given steps, whose times must rise and
// whose sets, of any kinds, must have one dimension. Specs find the dimensions
// by their names, which are x0, x1, … if names is empty.
func NewTube(names []string, steps []Step) (*Tube, error) {
	d := tube.Data{Names: copyNames(names), Times: make([]float64, len(steps)), Sets: make([]convex.Set, len(steps))}
	for i, step := range steps {
		if step.Set.open() == nil {
			return nil, fmt.Errorf("step %d: %w", i, errZeroSet)
		}
		d.Times[i], d.Sets[i] = step.Time, step.Set.open()
	}
	return seal(d)
}

// NewTrace returns a plain trace: the tube of points whose dimension j has the
// value columns[j][i] at times[i]. It is smaller and faster than the same tube from [NewTube].
func NewTrace(names []string, times []float64, columns ...[]float64) (*Tube, error) {
	d := tube.Data{Names: copyNames(names), Times: slices.Clone(times), Columns: make([][]float64, len(columns))}
	for j, column := range columns {
		d.Columns[j] = slices.Clone(column)
	}
	return seal(d)
}

// copyNames returns nil for no names.
func copyNames(names []string) []string { return append([]string(nil), names...) }

func seal(d tube.Data) (*Tube, error) {
	s, err := tube.Seal(d)
	return (*Tube)(s), err
}

var errZeroTube = errors.New("the tube is nil or the zero Tube; make one with reach.NewTube, or load one")

// data returns the content, which is empty for a nil tube and must not be changed.
func (t *Tube) data() *tube.Data {
	if t == nil {
		return &tube.Data{}
	}
	return tube.Open((*tube.Sealed)(t))
}

// Len returns the number of steps.
func (t *Tube) Len() int { return len(t.data().Times) }

// Dim returns the number of dimensions.
func (t *Tube) Dim() int { return t.data().Dim() }

// String says how many steps and dimensions the tube has.
func (t *Tube) String() string {
	return fmt.Sprintf("tube of %d steps in %d dimensions", t.Len(), t.Dim())
}

// Names returns the names of the dimensions, or nil if they have none.
func (t *Tube) Names() []string { return slices.Clone(t.data().Names) }

// Times returns the steps' times.
func (t *Tube) Times() []float64 { return slices.Clone(t.data().Times) }

// Dt returns the time between steps if they are evenly spaced, and otherwise 0.
func (t *Tube) Dt() float64 { return t.data().Dt }

// TimeUnit returns the unit of the times, such as "s" or "ms", if the data stated one.
func (t *Tube) TimeUnit() string { return t.data().TimeUnit }

// Origin returns the date of time 0 if the times came from dates, and otherwise the zero Time.
func (t *Tube) Origin() time.Time { return t.data().Origin }

// Continuous reports whether each set holds until the next step, and the last until end.
func (t *Tube) Continuous() (end float64, ok bool) { return t.data().End, t.data().Continuous }

// IsTrace reports whether the tube is a plain trace, as [NewTrace] makes.
func (t *Tube) IsTrace() bool { return t.data().Columns != nil }

// Derived returns how many of the last dimensions are not signals, but
// expressions of them that a fit for a spec added.
func (t *Tube) Derived() int { return len(t.data().Derived) }

// Preparation returns what was done to the data that the tube came from.
func (t *Tube) Preparation() Preparation {
	p := Preparation(t.data().Preparation)
	p.Angles = slices.Clone(p.Angles)
	return p
}

// Bounds returns the least and the greatest value of a dimension at each step,
// over all modes and rounded outward. On a trace both are its values.
func (t *Tube) Bounds(dim int) (lower, upper []float64, err error) {
	d := t.data()
	switch {
	case t.Len() == 0:
		return nil, nil, errZeroTube
	case dim < 0 || dim >= t.Dim():
		return nil, nil, fmt.Errorf("there is no dimension %d; the tube's dimensions are 0 to %d", dim, t.Dim()-1)
	case d.Given != nil:
		return nil, nil, tube.ErrNotObserved
	case d.Columns != nil:
		return slices.Clone(d.Columns[dim]), slices.Clone(d.Columns[dim]), nil
	}
	lower, upper = slices.Repeat([]float64{math.Inf(1)}, t.Len()), slices.Repeat([]float64{math.Inf(-1)}, t.Len())
	axis := make([]float64, t.Dim())
	axis[dim] = 1
	for _, sets := range d.SetLists() {
		for i, set := range sets {
			r := convex.Range(set, axis)
			lower[i], upper[i] = min(lower[i], r.Lo), max(upper[i], r.Hi)
		}
	}
	return lower, upper, nil
}

// Step returns step i, from 0 to Len() − 1. A union has no one set at a step:
// ask each [Tube.Mode]. A given tube has none before [Tube.Observe].
func (t *Tube) Step(i int) (Step, error) {
	d := t.data()
	switch {
	case t.Len() == 0:
		return Step{}, errZeroTube
	case i < 0 || i >= t.Len():
		return Step{}, fmt.Errorf("there is no step %d; the tube's steps are 0 to %d", i, t.Len()-1)
	case d.Given != nil:
		return Step{}, tube.ErrNotObserved
	case d.Modes != nil:
		return Step{}, fmt.Errorf("the tube has %d modes, and a set for each at every step", len(d.Modes))
	case d.Sets != nil:
		return Step{d.Times[i], Set(convex.Seal(d.Sets[i]))}, nil
	}
	x := make([]float64, len(d.Columns))
	for j, column := range d.Columns {
		x[j] = column[i]
	}
	set, err := Point(x)
	return Step{d.Times[i], set}, err
}

// Guarantee returns the tube's probabilistic guarantee, if it has one.
func (t *Tube) Guarantee() (g Guarantee, ok bool) {
	if g := t.data().Guarantee; g != nil {
		return Guarantee(*g), true
	}
	return Guarantee{}, false
}

// StepGuarantee returns the guarantee that a trajectory is inside at step i
// alone, if the tube has one. Misses and Samples are 0 where they are not known.
func (t *Tube) StepGuarantee(i int) (g Guarantee, ok bool) {
	steps := t.data().Steps
	if i < 0 || i >= len(steps) || !steps[i].Known {
		return Guarantee{}, false
	}
	g, _ = t.Guarantee()
	if g.Epsilon, g.Misses = steps[i].Epsilon, steps[i].Misses; g.Misses < 0 {
		g.Misses, g.Samples = 0, 0
	}
	return g, true
}

// Scores returns each holdout trajectory's score, or nil if the tube has none. A
// score is the least factor by which the sets must be scaled to contain the
// trajectory, and may be +Inf. In a union, modes has the mode that needs the least.
func (t *Tube) Scores() (scores []float64, modes []int) {
	return slices.Clone(t.data().Scores), slices.Clone(t.data().ScoreModes)
}

// Deterministic reports whether the tube is declared to enclose every trajectory.
func (t *Tube) Deterministic() bool { return t.data().Deterministic }
