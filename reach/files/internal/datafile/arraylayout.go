package datafile

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach/files/internal/array"
	"github.com/pacstl/pacstl/reach/files/internal/table"
)

var sampleAxes = []string{"trajectory", "step", "point", "state"}

// arrayRuns reads the runs of one array, or of one for each signal.
type arrayRuns struct {
	source               *source
	arrays               []*array.Array
	axes                 []int // where each of sampleAxes is in them
	count, steps, points int
	width                int   // states in each array
	lengths              []int // of the runs, if they differ
	cut                  bool  // the file says that the runs went on

	signals []arraySignal
	named   bool

	// Each run has times of its own in a signal, or else all have the same.
	time    *arraySignal
	times   []float64
	repeats bool
	clock   table.Clock
}

// arraySignal is a state of one of the arrays, or else a number for each run.
type arraySignal struct {
	name         string // x0, x1, … if the file gives none
	array, state int
	byRun        []float64
	optional     bool // it is read only if it is asked for by name
}

func (s *source) arrayRuns(arrays []*array.Array, o Options) (*arrayRuns, error) {
	b, err := s.newBundle(arrays, &o, true)
	if err != nil {
		return nil, err
	}
	if _, ok := b.kind(); ok && o.Variable == "" {
		return nil, errors.New("the file holds a tube, not samples")
	}
	r := &arrayRuns{source: s, clock: b.clock, repeats: b.repeats, cut: b.cut}
	if r.arrays, err = b.chooseSamples(&o); err != nil {
		return nil, err
	}
	for _, a := range r.arrays {
		if times, _ := b.otherTimes(a); times != nil {
			err = b.errOtherTimes(a)
		} else if r.axes, err = b.sampleOrder(a, o); err == nil {
			err = r.measure(a)
		}
		if err != nil {
			return nil, within(a, err)
		}
	}
	if err := r.findSignals(b, o); err != nil {
		return nil, within(r.arrays[0], err)
	}
	if err := r.findConstants(b, o); err != nil {
		return nil, err
	}
	if o.Variable == "" && len(o.Columns)+len(o.Signals) == 0 {
		b.noticeRest(o)
	}
	_, err = r.reading(&o)
	return r, err
}

// chooseSamples takes the one array of samples, or one for each state.
func (b *bundle) chooseSamples(o *Options) ([]*array.Array, error) {
	suits := func(a *array.Array) bool { return a.Numeric() && len(a.Shape) >= 3 }
	asked := func(a *array.Array) bool {
		return isMatrix(a) && len(a.Shape) == 2 && slices.Contains(o.Signals, a.Name)
	}
	if !slices.ContainsFunc(b.arrays, suits) || slices.ContainsFunc(b.arrays, asked) {
		if signals := b.signalArrays(o); signals != nil {
			b.takeSignals(signals, o)
			return signals, nil
		}
		suits = isMatrix
	}
	a, err := b.choose(*o, suits, "the samples")
	return []*array.Array{a}, err
}

// sampleOrder returns where each of sampleAxes is in a.
func (b *bundle) sampleOrder(a *array.Array, o Options) ([]int, error) {
	if o.Axes != nil {
		if !slices.Contains(o.Axes, "trajectory") {
			return nil, option.Errorf("%v must say which axis is the trajectory", optAxes)
		}
		return order(a, o.Axes, sampleAxes)
	}
	usual := sampleAxes
	switch len(a.Shape) {
	case 4:
	case 3:
		usual = []string{"trajectory", "step", "state"}
	case 2:
		return nil, option.Errorf("the array (%s) has two axes, and samples have three; for trajectories of a single state give %v, and for a single step %v", a.Size(), option.Set("Axes", "trajectory,step"), option.Set("Axes", "trajectory,state"))
	default:
		return nil, fmt.Errorf("the array has %d axes; samples are [trajectory, step, state] or [trajectory, step, point, state]", len(a.Shape))
	}
	count, steps, dim := a.Shape[0], a.Shape[1], a.Shape[len(a.Shape)-1]
	// A fit needs more trajectories than states, so the opposite suggests
	// another order; for NumPy, only if the states are many as well.
	const few = 16
	named := b.names != nil || o.Names != nil
	if !named && dim > count && (b.matlab || dim > max(steps, few)) {
		return nil, option.Errorf("the array (%s) would be %d trajectories of %d states; say what its axes are, as in %v or %v", a.Size(), count, dim, option.Set("Axes", "step,state,trajectory"), option.Set("Axes", "trajectory,step,state"))
	}
	if b.matlab && a.Lengths == nil && (b.times == nil || count == steps) {
		o.noticef("reading the array (%s) as %d trajectories of %d steps; %v gives another order", a.Size(), count, steps, optAxes)
	}
	return order(a, usual, sampleAxes)
}

func (r *arrayRuns) measure(a *array.Array) error {
	r.count, r.steps, r.points, r.width = a.Shape[r.axes[0]], a.Shape[r.axes[1]], a.Shape[r.axes[2]], a.Shape[r.axes[3]]
	switch {
	case a.Lengths != nil && (r.axes[0] != 0 || r.axes[1] != 1):
		return errors.New("its lists differ in length, so they must be runs, with the step as their first axis")
	case !slices.Equal(a.Lengths, r.arrays[0].Lengths):
		return fmt.Errorf("its runs have other lengths than those of %s", describe(r.arrays[:1]))
	}
	r.lengths = a.Lengths
	return nil
}

// findSignals names the arrays' states, and finds the times.
func (r *arrayRuns) findSignals(b *bundle, o Options) error {
	dim := r.width * len(r.arrays)
	names, err := o.names(b.names, dim)
	switch {
	case err != nil:
		return hintAxes(err)
	case names != nil && len(names) != dim:
		return hintAxes(fmt.Errorf("there are %d names for %d dimensions", len(names), dim))
	case b.times != nil && len(b.times) != r.steps:
		return hintAxes(fmt.Errorf("there are %d times for %d steps", len(b.times), r.steps))
	case dim > 100*table.MaxColumns: // too many even to choose from
		return checkDim(dim)
	}
	time := -1
	if o.TimeColumn != "" || b.times == nil && o.Dt == 0 && dim > 1 {
		if time, err = o.FindTime(names, dim); err != nil {
			return err
		}
	}
	r.named = names != nil
	for j := range dim {
		s := arraySignal{name: "x" + strconv.Itoa(len(r.signals)), array: j / r.width, state: j % r.width}
		if r.named {
			s.name = names[j]
		}
		if j != time {
			r.signals = append(r.signals, s)
			continue
		}
		o.noticeUnit(s.name)
		r.time, r.clock = &s, o.ClockFor(s.name)
		if r.arrays[s.array].Type.PerSecond > 0 { // whose values come as seconds
			r.clock.PerSecond = 1
		}
	}
	if r.time == nil {
		r.times, err = o.times(b.times, r.steps)
	}
	return err
}

func hintAxes(err error) error {
	return option.Errorf("%w; if the axes are in another order, give it with %v", err, optAxes)
}

// findConstants takes each list with a number for every run as a signal. Beside
// an array for each signal it is one like them. Beside an array of whole states,
// or if it is named like a label, it is read only by those who ask for it.
func (r *arrayRuns) findConstants(b *bundle, o Options) error {
	var rest []*array.Array
	for _, a := range b.arrays {
		taken := func(s arraySignal) bool { return s.name == a.Name }
		byRun := isVector(a) && a.Len() == r.count && r.count != r.steps // or it could as well be by step
		if !byRun || a.Name == "" || len(r.signals) > table.MaxColumns || slices.ContainsFunc(r.signals, taken) {
			rest = append(rest, a)
			continue
		}
		values, err := a.Floats(b.file)
		if err != nil {
			return within(a, err)
		}
		label, _ := new(Options).findRun([]string{a.Name}, 1)
		r.signals = append(r.signals, arraySignal{name: a.Name, byRun: values, optional: (!b.bySignal || label == 0) && !slices.Contains(o.Signals, a.Name)})
	}
	b.arrays = rest
	return nil
}

// noticeConstants tells the user of samples which numbers by run are not among the states.
func (r *arrayRuns) noticeConstants(o Options) {
	var names []string
	for _, s := range r.signals {
		if s.optional {
			names = append(names, s.name)
		}
	}
	if names != nil && o.Signals == nil && len(o.Columns) == 0 && o.Variable == "" {
		o.noticef("not used: %s, with a number for each run; %v can make that a state", text.List(names), optColumns)
	}
}
