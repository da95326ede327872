package datafile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/internal/kernel"
)

// reading returns the signals that the options ask for.
func (r *arrayRuns) reading(o *Options) (chosen []arraySignal, err error) {
	all := slices.DeleteFunc(slices.Clone(r.signals), func(s arraySignal) bool {
		return s.optional && !slices.Contains(o.Columns, s.name) && !slices.Contains(o.Signals, s.name)
	})
	if chosen = all; len(o.Columns) > 0 {
		indices, err := o.chosenColumns(r.namesOf(all), len(all))
		if chosen = nil; err != nil {
			return nil, err
		}
		for _, j := range indices {
			chosen = append(chosen, all[j])
		}
	}
	needed, err := o.needed(r.namesOf(chosen), len(chosen))
	if err != nil {
		return nil, err
	}
	chosen = slices.DeleteFunc(chosen, func(s arraySignal) bool { return !needed(s.name) })
	return chosen, checkDim(len(chosen))
}

// namesOf returns the signals' names, or nil if they only have numbers.
func (r *arrayRuns) namesOf(signals []arraySignal) (names []string) {
	if !r.named && !slices.ContainsFunc(signals, func(s arraySignal) bool { return s.byRun != nil }) {
		return nil
	}
	for _, s := range signals {
		names = append(names, s.name)
	}
	return names
}

// eachSlice reads the arrays that hold some signals, and gives visit each run's
// part of them, by array. An error of visit comes back as it is.
func (r *arrayRuns) eachSlice(signals []arraySignal, visit func(run int, parts [][]float64) error) error {
	s, err := r.source.reopen()
	if err != nil {
		return r.source.fault(err)
	}
	defer s.close()
	used := make([]bool, len(r.arrays))
	for _, signal := range signals {
		used[signal.array] = true
	}
	var stopped error
	err = together(s.at(), r.arrays, used, r.axes, func(run int, parts [][]float64) error {
		stopped = visit(run, parts)
		return stopped
	})
	return cmp.Or(stopped, s.fault(err))
}

func (r *arrayRuns) each(o Options, visit func(*log) error) error {
	o = o.About(r.source.name)
	signals, err := r.reading(&o)
	if err != nil {
		return r.source.fault(err)
	}
	read, named := signals, r.namesOf(signals) != nil
	if r.time != nil {
		read = append(slices.Clip(read), *r.time)
	}
	var (
		scratch []float64
		l       *log
		columns []column
		place   func(int) string
	)
	return r.eachSlice(read, func(run int, parts [][]float64) error {
		if l == nil || !l.spent {
			l, columns = new(log), make([]column, len(signals))
			place = l.inArray
		}
		*l = log{
			source: r.source, number: run, columns: columns, named: named, lent: true, points: r.points, times: r.times,
			timed: r.time == nil, repeats: r.repeats, clock: r.clock, place: place, progress: float64(run+1) / float64(r.count),
		}
		l.preparation.Cut = r.cut
		if scratch == nil {
			scratch = make([]float64, r.steps*r.points*len(signals))
		}
		if err := r.fill(l, signals, parts, scratch, &o); err != nil {
			return r.source.fault(err)
		}
		return visit(l)
	})
}

// fill lends l a run's values, from parts or else from a copy in scratch.
func (r *arrayRuns) fill(l *log, signals []arraySignal, parts [][]float64, scratch []float64, o *Options) error {
	if l.steps = r.steps; r.lengths != nil {
		l.steps = r.lengths[l.number]
	}
	if r.time != nil && l.steps > 0 {
		if err := r.ownTimes(l, parts[r.time.array]); err != nil {
			return err
		}
	}
	size, gaps := l.steps*l.points, false
	for j, s := range signals {
		values := scratch[j*size:][:size:size]
		switch part := parts[s.array]; {
		case s.byRun != nil:
			for i := range values {
				values[i] = s.byRun[l.number]
			}
		case r.width == 1:
			values = part[:size:size]
		default:
			copyEvery(values, part[s.state:], r.width)
		}
		l.columns[j] = column{name: s.name, values: values, numbers: true}
		gaps = gaps || kernel.FirstNotFinite(values) >= 0
	}
	if gaps && o.AfterEnd != "" {
		l.dropPadding(signals)
	}
	if l.steps == 0 {
		return fmt.Errorf("trajectory %d has no steps", l.number)
	}
	if l.times = l.times[:l.steps:l.steps]; gaps {
		l.check()
		l.hintPadding(signals)
	}
	return nil
}

func copyEvery(to, from []float64, stride int) {
	for i := range to {
		to[i] = from[i*stride]
	}
}

func (l *log) inArray(step int) string { return fmt.Sprintf("trajectory %d, step %d", l.number, step) }

// ownTimes reads the times of one run, which ends where only NaNs are left of them.
func (r *arrayRuns) ownTimes(l *log, part []float64) (err error) {
	l.times = make([]float64, l.steps)
	copyEvery(l.times, part[r.time.state:], r.width*r.points)
	for l.steps > 1 && math.IsNaN(l.times[l.steps-1]) {
		l.steps--
	}
	l.times = l.times[:l.steps]
	if l.repeats, err = convertTimes(l.times, nil, r.arrays[r.time.array].Type, &l.clock); err != nil {
		return fmt.Errorf("trajectory %d, %w", l.number, err)
	}
	return nil
}

// padding returns the number of last steps at which all signals that vary are NaN.
func (l *log) padding(signals []arraySignal) int {
	last := -1
	for j, c := range l.columns {
		if signals[j].byRun != nil {
			continue
		}
		n := len(c.values)
		for n > 0 && math.IsNaN(c.values[n-1]) {
			n--
		}
		last = max(last, (n+l.points-1)/l.points)
	}
	if last <= 0 {
		return 0
	}
	return l.steps - last
}

// dropPadding ends a run where its NaNs begin. The user must ask for that, since
// a simulation that blows up looks the same.
func (l *log) dropPadding(signals []arraySignal) {
	l.steps -= l.padding(signals)
	for j := range l.columns {
		l.columns[j].values = l.columns[j].values[:l.steps*l.points]
	}
}

func (l *log) hintPadding(signals []arraySignal) {
	for j, padded := 0, l.padding(signals) > 0; padded && j < len(l.columns); j++ {
		if c := &l.columns[j]; c.gap != nil {
			c.gap = option.Errorf("%w; if the run ended early, %v keeps its last state", c.gap, option.Set("AfterEnd", "hold"))
		}
	}
}

// areSamples reports whether the arrays can be streamed as they are, with no survey.
// Only a survey finds the gaps that leave out a signal which was not asked for.
func (r *arrayRuns) areSamples(o Options, asked []string) bool {
	signals, err := r.reading(&o)
	return err == nil && r.time == nil && r.lengths == nil && !r.repeats && o.Gaps+o.AfterEnd == "" && o.Resample == 0 && len(o.Angles) == 0 &&
		!slices.ContainsFunc(signals, func(s arraySignal) bool {
			return s.byRun != nil || isCounterName(s.name) || r.named && asked != nil && !slices.Contains(asked, s.name)
		})
}

func (r *arrayRuns) samples(o Options) (reach.Samples, error) {
	signals, err := r.reading(&o)
	if err == nil && o.FirstSteps > r.steps {
		err = option.Errorf("%v is %d, but there are only %d steps", optFirstSteps, o.FirstSteps, r.steps)
	}
	steps := min(cmp.Or(o.FirstSteps, r.steps), r.steps)
	l := reach.Layout{Names: r.namesOf(signals), Times: r.times[:steps], Dim: len(signals), Points: r.points, Count: r.count, TimeUnit: r.clock.Unit()}
	if l.Preparation.Cut = r.cut || steps < r.steps; o.RelativeTimes && l.Times[0] != 0 {
		l.Times = relative(l.Times)
	}
	if err == nil && notFinite(l.Times[steps-1]-l.Times[0]) {
		err = errors.New("the times are too large to be finite")
	}
	if err != nil {
		return nil, r.source.fault(err)
	}
	size, asStored := steps*l.Points, len(r.arrays) == 1 && len(signals) == r.width && len(o.Columns) == 0
	return &samples{l, func(ctx context.Context, visit func([]float64) error) error {
		var trajectory []float64
		return r.eachSlice(signals, func(run int, parts [][]float64) error {
			if asStored {
				trajectory = parts[0][:size*l.Dim]
			} else if trajectory == nil {
				trajectory = make([]float64, size*l.Dim)
			}
			for j := 0; j < len(signals) && !asStored; j++ {
				from := parts[signals[j].array][signals[j].state:]
				for i := range size {
					trajectory[i*l.Dim+j] = from[i*r.width]
				}
			}
			if i := kernel.FirstNotFinite(trajectory); i >= 0 {
				return r.source.fault(errGap(l, run, i, trajectory[i]))
			}
			if err := ctx.Err(); err != nil {
				return err
			}
			return visit(trajectory)
		})
	}}, nil
}

func errGap(l reach.Layout, run, index int, x float64) error {
	name := namesOf(l.Names, l.Dim)[index%l.Dim]
	if l.Names != nil {
		name = text.Quote(name)
	}
	err := fmt.Errorf("trajectory %d, step %d: %s is %v, not a finite number; to drop the trajectory would bias the guarantee", run, index/l.Dim/l.Points, name, x)
	if !math.IsNaN(x) {
		return option.Errorf("%w, so mend it, or leave out that state with %v or the later steps with %v", err, optColumns, optFirstSteps)
	}
	return option.Errorf("%w, but %v leaves out that state, %v fills a gap, and %v keeps the last state of a run that ends early", err, optColumns, option.Set("Gaps", "hold"), option.Set("AfterEnd", "hold"))
}
