package datafile

import (
	"errors"
	"io"
	"iter"
	"slices"
	"strings"

	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/reach/files/internal/array"
	"github.com/pacstl/pacstl/reach/files/internal/table"
)

// signalArrays returns the arrays of samples that were saved as a matrix for each
// state, or nil for any other file.
func (b *bundle) signalArrays(o *Options) []*array.Array {
	signals := slices.DeleteFunc(slices.Clone(b.arrays), func(a *array.Array) bool {
		isTime := a.Name == o.TimeColumn || o.Dt == 0 && b.times == nil && table.TimeColumn([]string{a.Name}, true) == 0
		return !isMatrix(a) || len(a.Shape) != 2 || a.Name == "" || len(o.Columns) > 0 && !slices.Contains(o.Columns, a.Name) && !isTime
	})
	if len(signals) == 0 || o.Variable != "" || slices.Contains(o.Axes, "state") {
		return nil
	}
	// Of several shapes, that of a signal which is asked for counts, or else one that most have.
	asked := slices.IndexFunc(signals, func(a *array.Array) bool { return slices.Contains(o.Signals, a.Name) })
	shape := signals[max(asked, 0)].Shape
	for count, i := 0, 0; asked < 0 && i < len(signals); i++ { // Boyer and Moore's majority vote
		if count == 0 {
			shape = signals[i].Shape
		}
		if count--; slices.Equal(shape, signals[i].Shape) {
			count += 2
		}
	}
	all := len(signals)
	signals = slices.DeleteFunc(signals, func(a *array.Array) bool { return !slices.Equal(a.Shape, shape) })
	if asked < 0 && (2*len(signals) <= all || len(signals) == 1 && len(o.Columns) == 0 && !b.isSignal(signals[0], o)) {
		return nil
	}
	return signals
}

// wholeNames are what people call an array of all states, and not of one.
var wholeNames = []string{"arr_0", "data", "samples", "runs", "trace", "traces", "trajectory", "trajectories", "traj", "state", "states", "X"}

// isSignal tells whether a lone matrix is one signal of many runs. It could
// also be a trace, or many runs at one step.
func (b *bundle) isSignal(a *array.Array, o *Options) bool {
	return b.names == nil && o.Names == nil && o.Axes == nil && !slices.Contains(wholeNames, leaf(a)) && (b.times == nil || len(b.times) == a.Shape[1])
}

// takeSignals makes their names the states', and settles their axes.
func (b *bundle) takeSignals(signals []*array.Array, o *Options) {
	isSignal := func(a *array.Array) bool { return slices.Contains(signals, a) }
	b.arrays, b.names = slices.DeleteFunc(slices.Clone(b.arrays), isSignal), nil
	for _, a := range signals {
		b.names = append(b.names, a.Name)
	}
	b.bySignal = true
	rows, columns := signals[0].Shape[0], signals[0].Shape[1]
	if o.Axes != nil {
		return
	}
	if o.Axes = []string{"trajectory", "step"}; rows == len(b.times) && rows != columns {
		slices.Reverse(o.Axes)
	}
	if signals[0].Lengths == nil && (b.matlab && columns != len(b.times) || rows == columns) {
		o.noticef("reading each of %s as one state of samples, with %v", describe(signals), option.Set("Axes", strings.Join(o.Axes, ",")))
	}
}

// together is Array.Slices for those of several arrays of one shape that are used.
func together(file io.ReaderAt, arrays []*array.Array, used []bool, axes []int, visit func(run int, parts [][]float64) error) error {
	count, parts := arrays[0].Shape[axes[0]], make([][]float64, len(arrays))
	if len(arrays) == 1 && used[0] { // which needs no coroutine
		run := -1
		return within(arrays[0], arrays[0].Slices(file, axes, func(values []float64) error {
			run, parts[0] = run+1, values
			return visit(run, parts)
		}))
	}
	abandoned := errors.New("the reader has stopped")
	readers, faults := make([]func() ([]float64, bool), len(arrays)), make([]error, len(arrays))
	for j, a := range arrays {
		if !used[j] {
			continue
		}
		var stop func()
		readers[j], stop = iter.Pull(func(yield func([]float64) bool) {
			faults[j] = within(a, a.Slices(file, axes, func(values []float64) error {
				if !yield(values) {
					return abandoned
				}
				return nil
			}))
		})
		defer stop()
	}
	for run := 0; ; run++ { // a reader checks its checksum after the last slice
		for j, next := range readers {
			if next == nil {
				continue
			}
			if parts[j], _ = next(); faults[j] != nil {
				return faults[j]
			}
		}
		if run == count {
			return nil
		}
		if err := visit(run, parts); err != nil {
			return err
		}
	}
}
