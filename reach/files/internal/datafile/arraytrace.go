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

// arrayTube reads a file of arrays as sets, as one matrix of states, or as one list for each signal.
func (s *source) arrayTube(o Options) (d tube.Data, err error) {
	b, err := newBundle(s, &o)
	if err != nil {
		return d, err
	}
	if kind, ok := b.kind(); ok && o.Variable == "" {
		if d, err = b.sets(kind, o); err != nil && slices.ContainsFunc(b.arrays, isMatrix) {
			err = option.Errorf("%w; if the file holds a trace and not sets, name its array with %v", err, optVariable)
		}
		return d, err
	}
	var columns []column
	if o.Variable == "" && b.holdsSignals() {
		columns, err = b.signals(o)
	} else {
		columns, err = b.matrix(&o)
	}
	if err != nil {
		return d, err
	}
	steps := len(columns[0].values)
	if b.times != nil && len(b.times) != steps {
		return d, fmt.Errorf("there are %d times for %d steps", len(b.times), steps)
	}
	for j := range columns {
		columns[j].skipGaps(j)
	}
	if d, err = s.trace(columns, o, atStep); err != nil {
		return d, err
	}
	d.Times, d.Origin = b.times, b.clock.Origin
	err = o.complete(&d, steps)
	return d, err
}

func isMatrix(a *array.Array) bool { return a.Numeric() && len(a.Shape) >= 2 && !isVector(a) }

func (b *bundle) holdsSignals() bool {
	return !slices.ContainsFunc(b.arrays, isMatrix) &&
		slices.ContainsFunc(b.arrays, func(a *array.Array) bool { return isVector(a) && a.Name != "" })
}

// signals reads each list as a column. One of another length is skipped.
func (b *bundle) signals(o Options) (columns []column, err error) {
	steps := len(b.times)
	for _, a := range b.arrays {
		if b.times == nil && isVector(a) {
			steps = max(steps, a.Len())
		}
	}
	var skipped []column
	for _, a := range b.arrays {
		c := column{name: cmp.Or(a.Name, "?")}
		if !isVector(a) || a.Len() != steps {
			c.skip(within(a, cmp.Or(a.Fault, fmt.Errorf("it is not a list of %d numbers, one for each step", steps))))
			skipped = append(skipped, c)
			continue
		}
		if c.values, err = a.Floats(b.file); err != nil {
			return nil, within(a, err)
		}
		columns = append(columns, c)
	}
	if o.TimeColumn != "" {
		return nil, option.Errorf("%v names no array; the file has %s", optTimeColumn, describe(b.arrays))
	}
	if columns == nil {
		return nil, skipped[0].fault
	}
	return append(columns, skipped...), nil
}

// matrix reads one array as a state for each step. One of its columns may be the time.
func (b *bundle) matrix(o *Options) ([]column, error) {
	maybeSamples := b.signalArrays(o) != nil
	a, err := b.choose(*o, isMatrix, "a trace")
	if err != nil && maybeSamples {
		return nil, fmt.Errorf("%w; if each is one state of several runs, %w", err, errSamples)
	}
	if err != nil {
		return nil, err
	}
	axes, err := b.traceAxes(a, *o)
	if err != nil {
		return nil, within(a, err)
	}
	width, steps := a.Shape[axes[0]], a.Shape[axes[1]]
	if err := checkDim(width); err != nil {
		return nil, within(a, err)
	}
	values, err := a.Floats(b.file, axes...)
	if err != nil {
		return nil, within(a, err)
	}
	columns := make([]column, width)
	for j := range columns {
		columns[j].values = values[j*steps : (j+1)*steps : (j+1)*steps]
	}
	names := b.names
	if names == nil {
		names, o.Names = o.Names, nil
	}
	if b.times == nil {
		if columns, names, err = b.takeTime(columns, names, a.Type, *o); err != nil {
			return nil, within(a, err)
		}
	}
	if names != nil && len(names) != len(columns) {
		return nil, fmt.Errorf("there are %d names for %d dimensions", len(names), len(columns))
	}
	for j, name := range names {
		columns[j].name = name
	}
	return columns, checkNames("the file", names)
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
		names = slices.Delete(slices.Clone(names), j, j+1)
	}
	b.times = columns[j].values
	err = convertTimes(b.times, nil, stored, &b.clock)
	return slices.Delete(columns, j, j+1), names, err
}

// traceAxes returns the state's axis and the step's.
func (b *bundle) traceAxes(a *array.Array, o Options) ([]int, error) {
	switch {
	case len(a.Shape) > 2 || slices.Contains(o.Axes, "trajectory"):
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
	case rows == columns && rows > 1 && b.matlab:
	case b.times != nil:
		return len(b.times) != rows && len(b.times) == columns, nil
	case named || rows >= columns && (names != rows || rows == columns):
		return false, nil
	}
	return false, option.Errorf("the array (%s) could have a row or a column for each step; say which with %v or %v", a.Size(), option.Set("Axes", "step,state"), option.Set("Axes", "state,step"))
}
