package reach

import (
	"errors"
	"fmt"
	"slices"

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

// Step returns step i, from 0 to Len() − 1.
func (t *Tube) Step(i int) (Step, error) {
	d := t.data()
	switch {
	case t.Len() == 0:
		return Step{}, errZeroTube
	case i < 0 || i >= t.Len():
		return Step{}, fmt.Errorf("there is no step %d; the tube's steps are 0 to %d", i, t.Len()-1)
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

// Deterministic reports whether the tube is declared to enclose every trajectory.
func (t *Tube) Deterministic() bool { return t.data().Deterministic }
