package datafile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files/internal/array"
	"github.com/pacstl/pacstl/reach/internal/kernel"
)

// samples are trajectories that can be streamed any number of times, from
// several goroutines at once.
type samples struct {
	layout reach.Layout
	each   func(ctx context.Context, visit func(trajectory []float64) error) error
}

func (s *samples) Layout() reach.Layout {
	l := s.layout
	l.Names, l.Times = slices.Clone(l.Names), slices.Clone(l.Times)
	return l
}

func (s *samples) Each(ctx context.Context, visit func([]float64) error) error {
	return s.each(ctx, visit)
}

var sampleAxes = []string{"trajectory", "step", "point", "state"}

// OpenSamples opens trajectories that share their times.
func OpenSamples(in Input, o Options) (reach.Samples, error) {
	s, err := in.open(o)
	if err != nil {
		return nil, err
	}
	defer s.close()
	return s.samples(o)
}

// OpenRuns opens trajectories that each have their own times.
func OpenRuns(in Input, o Options) (reach.Runs, error) {
	samples, err := OpenSamples(in, o)
	if err != nil {
		return nil, err
	}
	return reach.RunsOf(samples), nil
}

func (s *source) samples(o Options) (reach.Samples, error) {
	switch err := s.load(); {
	case err != nil:
		return nil, s.fault(err)
	case s.format == Binary || s.format == JSON:
		return nil, s.fault(fmt.Errorf("a %s file holds a tube, not samples; those come as .npy, .npz, .mat, a pickle, a CSV with a run column or a folder of CSVs", s.format))
	case s.format == Table || s.format == Folder:
		return s.tableSamples(o)
	}
	samples, err := s.arraySamples(o.About(s.name))
	return samples, s.fault(err)
}

func (s *source) arraySamples(o Options) (reach.Samples, error) {
	b, err := newBundle(s, &o)
	if err != nil {
		return nil, err
	}
	if _, ok := b.kind(); ok && o.Variable == "" {
		return nil, errors.New("the file holds a tube, not samples")
	}
	r := &arrayRuns{source: s}
	if r.arrays, err = b.chooseSamples(&o); err != nil {
		return nil, err
	}
	for _, a := range r.arrays {
		if r.axes, err = b.sampleOrder(a, o); err != nil {
			return nil, within(a, err)
		}
	}
	if err := r.arrange(b, o); err != nil {
		return nil, within(r.arrays[0], err)
	}
	return &samples{r.layout, r.each}, nil
}

// chooseSamples takes the one array of samples, or one for each state.
func (b *bundle) chooseSamples(o *Options) ([]*array.Array, error) {
	suits := func(a *array.Array) bool { return a.Numeric() && len(a.Shape) >= 3 }
	if !slices.ContainsFunc(b.arrays, suits) {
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
	if b.matlab && (b.times == nil || count == steps) {
		o.noticef("reading the array (%s) as %d trajectories of %d steps; %v gives another order", a.Size(), count, steps, optAxes)
	}
	return order(a, usual, sampleAxes)
}

// arrayRuns streams the trajectories of one array, or of one for each state.
type arrayRuns struct {
	source *source
	arrays []*array.Array
	axes   []int
	layout reach.Layout
	width  int   // states in the arrays
	keep   []int // those that the user chose; nil for all
}

func (r *arrayRuns) arrange(b *bundle, o Options) (err error) {
	l, shape := &r.layout, r.arrays[0].Shape
	steps := shape[r.axes[1]]
	l.Count, l.Points, r.width = shape[r.axes[0]], shape[r.axes[2]], shape[r.axes[3]]*len(r.arrays)
	if l.Names, err = o.names(b.names, r.width); err == nil && l.Names != nil && len(l.Names) != r.width {
		err = fmt.Errorf("there are %d names for %d dimensions", len(l.Names), r.width)
	}
	switch {
	case err != nil:
		return hintAxes(err)
	case r.arrays[0].Lengths != nil && slices.Min(r.arrays[0].Lengths) < cmp.Or(o.FirstSteps, steps):
		return errors.New("it holds runs of different lengths")
	case o.TimeColumn != "":
		return option.Errorf("%v names no array of times; for a time among the states, give %v and leave it out with %v", optTimeColumn, optDt, optColumns)
	case b.times != nil && len(b.times) != steps:
		return hintAxes(fmt.Errorf("there are %d times for %d steps", len(b.times), steps))
	case o.FirstSteps > steps:
		return option.Errorf("%v is %d, but there are only %d steps", optFirstSteps, o.FirstSteps, steps)
	}
	if l.Times, err = o.times(b.times, steps); err != nil {
		return err
	}
	if o.FirstSteps > 0 {
		l.Times = l.Times[:o.FirstSteps]
	}
	for i := len(l.Times) - 1; i >= 0 && o.RelativeTimes; i-- {
		l.Times[i] -= l.Times[0]
	}
	if notFinite(l.Times[len(l.Times)-1]) {
		return errors.New("the times are too large to be finite")
	}
	return r.chooseStates(o)
}

func hintAxes(err error) error {
	return option.Errorf("%w; if the axes are in another order, give it with %v", err, optAxes)
}

func (r *arrayRuns) chooseStates(o Options) error {
	l := &r.layout
	if l.Dim = r.width; len(o.Columns) == 0 {
		return checkDim(l.Dim)
	}
	var names []string
	for _, want := range o.Columns {
		j, err := findColumn(optColumns, want, l.Names, r.width)
		if err != nil {
			return err
		}
		if r.keep = append(r.keep, j); l.Names != nil {
			names = append(names, l.Names[j])
		}
	}
	l.Names, l.Dim = names, len(r.keep)
	return checkNames(optColumns, names)
}

func (r *arrayRuns) each(ctx context.Context, visit func([]float64) error) error {
	s, err := r.source.reopen()
	if err != nil {
		return r.source.fault(err)
	}
	defer s.close()
	size := len(r.layout.Times) * r.layout.Points * r.width
	var chosen []float64
	var stopped error // the caller's own, which goes back as it is
	run := 0
	err = interleave(s.at(), r.arrays, r.axes, func(values []float64) error {
		if values = values[:size]; r.keep != nil {
			chosen = chosen[:0]
			for state := range slices.Chunk(values, r.width) {
				for _, j := range r.keep {
					chosen = append(chosen, state[j])
				}
			}
			values = chosen
		}
		if i := kernel.FirstNotFinite(values); i >= 0 {
			return r.gap(run, i, values[i])
		}
		if run, stopped = run+1, ctx.Err(); stopped == nil {
			stopped = visit(values)
		}
		return stopped
	})
	if stopped != nil {
		return stopped
	}
	return s.fault(err)
}

func (r *arrayRuns) gap(run, index int, x float64) error {
	l := &r.layout
	j, name := index%l.Dim, ""
	if l.Names != nil {
		name = l.Names[j]
	}
	return option.Errorf("trajectory %d, step %d: %s is %v, not a finite number; to drop the trajectory would bias the guarantee, so mend it, or leave out that state with %v or the later steps with %v", run, index/l.Dim/l.Points, label(name, j), x, optColumns, optFirstSteps)
}
