package datafile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach/files/internal/array"
)

// readArrays reads a file of arrays as sets, as one matrix of states, or as one list for each signal.
func (s *source) readArrays(arrays []*array.Array, o *Options) (l *log, d tube.Data, err error) {
	b, err := s.newBundle(arrays, o, false)
	if err != nil {
		return nil, d, err
	}
	if kind, ok := b.kind(); ok && o.Variable == "" {
		if d, err = b.sets(kind, *o); err != nil && slices.ContainsFunc(b.arrays, isMatrix) {
			err = option.Errorf("%w; if the file holds a trace and not sets, name its array with %v", err, optVariable)
		}
		return nil, d, err
	}
	l = &log{source: s, points: 1, place: atStep}
	if o.Variable == "" && b.holdsSignals() {
		err = b.signals(l, o)
	} else {
		err = b.matrix(l, o)
	}
	l.check()
	return l, d, err
}

func isMatrix(a *array.Array) bool { return a.Numeric() && len(a.Shape) >= 2 && !isVector(a) }

func (b *bundle) holdsSignals() bool {
	return !slices.ContainsFunc(b.arrays, isMatrix) &&
		slices.ContainsFunc(b.arrays, func(a *array.Array) bool { return isVector(a) && a.Name != "" })
}

// signals reads each list as a column. One of another length is skipped, and so
// is one with other times, unless gaps are held.
func (b *bundle) signals(l *log, o *Options) error {
	if o.TimeColumn != "" {
		return option.Errorf("%v names no array; the file has %s", optTimeColumn, describe(b.arrays))
	}
	l.named, l.steps, l.times, l.repeats, l.clock = true, len(b.times), b.times, b.repeats, b.clock
	var names []string
	for _, a := range b.arrays {
		if names = append(names, cmp.Or(a.Name, "?")); b.times == nil && isVector(a) {
			l.steps = max(l.steps, a.Len())
		}
	}
	o.noticeNames(names)
	needed, err := o.forTrace(len(names)).needed(names, len(names))
	if err != nil {
		return err
	}
	// What the file may unpack to goes to the signals that were asked for first.
	values, faults := map[*array.Array][]float64{}, map[*array.Array]error{}
	for _, a := range b.arrays {
		if isVector(a) && slices.Contains(o.Signals, a.Name) {
			values[a], faults[a] = a.Floats(b.file)
		}
	}
	var times [][]float64 // by column
	for i, a := range b.arrays {
		if !needed(names[i]) {
			continue
		}
		own, fault := b.otherTimes(a)
		if own != nil && b.clocks[a.Name] == a {
			continue
		}
		switch steps := cmp.Or(len(own), l.steps); {
		case fault != nil:
		case !isVector(a) || a.Len() != steps:
			fault = cmp.Or(a.Fault, fmt.Errorf("it is not a list of %d numbers, one for each step", steps))
		case own != nil && o.Gaps == "":
			fault = option.Errorf("%w, and %v merges the clocks", b.errOtherTimes(a), option.Set("Gaps", "hold"))
		}
		c := column{name: names[i], values: values[a]}
		if fault = cmp.Or(fault, faults[a]); fault == nil && c.values == nil {
			c.values, fault = a.Floats(b.file)
		}
		if fault != nil {
			c.skip(within(a, fault))
			own = nil
		}
		l.columns, times = append(l.columns, c), append(times, own)
	}
	if !slices.ContainsFunc(times, func(own []float64) bool { return own != nil }) {
		return nil
	}
	return l.mergeClocks(times)
}

// matrix reads one array as a state for each step. One of its columns may be the time.
func (b *bundle) matrix(l *log, o *Options) error {
	maybeSamples := b.signalArrays(o) != nil
	a, err := b.choose(*o, isMatrix, "a trace")
	if err != nil && maybeSamples {
		return fmt.Errorf("%w; if each is one state of several runs, %w", err, errSamples)
	}
	if err != nil {
		return err
	}
	if o.Variable == "" {
		b.noticeRest(*o)
	}
	axes, err := b.traceAxes(a, *o)
	if err != nil {
		return within(a, err)
	}
	width, steps := a.Shape[axes[0]], a.Shape[axes[1]]
	if err := checkDim(width); err != nil {
		return within(a, err)
	}
	values, err := a.Floats(b.file, axes...)
	if err != nil {
		return within(a, err)
	}
	columns := make([]column, width)
	for j := range columns {
		columns[j].values = values[j*steps : (j+1)*steps : (j+1)*steps]
	}
	names := b.names
	if names == nil {
		names = o.Names
	} else {
		o.noticeNames(names)
	}
	if b.times == nil {
		if columns, names, err = b.takeTime(columns, names, a.Type, *o); err != nil {
			return within(a, err)
		}
	}
	if names != nil && len(names) != len(columns) {
		return fmt.Errorf("there are %d names for %d dimensions", len(names), len(columns))
	}
	if b.times != nil && len(b.times) != steps {
		return fmt.Errorf("there are %d times for %d steps", len(b.times), steps)
	}
	for j, name := range namesOf(slices.Clip(names), len(columns)) {
		columns[j].name = name
	}
	l.columns, l.named, l.steps, l.times, l.repeats, l.clock = columns, names != nil, steps, b.times, b.repeats, b.clock
	_, err = o.needed(names, len(columns))
	return cmp.Or(checkNames("the file", names), err)
}

// takeTime moves the time out of columns and names, if it is among them.
func (b *bundle) takeTime(columns []column, names []string, stored array.Type, o Options) ([]column, []string, error) {
	var all []string
	if len(names) == len(columns) {
		all = names
	}
	j, err := o.FindTime(all, len(columns))
	if err != nil || j < 0 {
		return columns, names, err
	}
	if len(columns) == 1 {
		return nil, nil, errors.New("there are times, but no signals")
	}
	if all != nil {
		o.noticeUnit(names[j])
		b.clock = o.ClockFor(names[j])
		names = slices.Delete(slices.Clone(names), j, j+1)
	}
	b.times = columns[j].values
	b.repeats, err = convertTimes(b.times, nil, stored, &b.clock)
	return slices.Delete(columns, j, j+1), names, err
}

// traceAxes returns the state's axis and the step's.
func (b *bundle) traceAxes(a *array.Array, o Options) ([]int, error) {
	switch {
	case len(a.Shape) > 2 || a.Lengths != nil || slices.Contains(o.Axes, "trajectory"):
		return nil, fmt.Errorf("the array (%s) holds many trajectories, not one; %w", a.Size(), errSamples)
	case len(a.Shape) == 0:
		return nil, errors.New("the array is a single number")
	case o.Axes == nil && len(a.Shape) == 1:
		o.Axes = []string{"step"}
	case o.Axes == nil:
		last, err := b.stepIsLast(a, o)
		if err != nil {
			return nil, err
		}
		if o.Axes = []string{"step", "state"}; last {
			slices.Reverse(o.Axes)
		}
	}
	return order(a, o.Axes, []string{"state", "step"})
}

// stepIsLast decides whether a matrix has a column for each step, and not a row.
// Only the times can show that; where other things suggest it, the user is asked.
func (b *bundle) stepIsLast(a *array.Array, o Options) (bool, error) {
	rows, columns := a.Shape[0], a.Shape[1]
	names := len(b.names)
	if names == 0 {
		names = len(o.Names)
	}
	named := names == columns || o.TimeColumn != "" && names == columns-1
	switch {
	case rows == columns && rows > 1 && b.matlab && len(b.names) == columns:
		o.noticef("reading each row of the square array as a step; %v reads each column as one", option.Set("Axes", "state,step"))
		return false, nil
	case rows == columns && rows > 1 && b.matlab:
	case b.times != nil:
		return len(b.times) != rows && len(b.times) == columns, nil
	case named || rows >= columns && (names != rows || rows == columns):
		return false, nil
	}
	return false, option.Errorf("the array (%s) could have a row or a column for each step; say which with %v or %v", a.Size(), option.Set("Axes", "step,state"), option.Set("Axes", "state,step"))
}
