package datafile

import (
	"errors"
	"io"
	"iter"
	"slices"
	"strings"

	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/reach/files/internal/array"
)

// signalArrays returns the arrays of samples that were saved as a matrix for each
// state, or nil for any other file.
func (b *bundle) signalArrays(o *Options) []*array.Array {
	signals := slices.DeleteFunc(slices.Clone(b.arrays), func(a *array.Array) bool {
		return !isMatrix(a) || len(a.Shape) != 2 || len(o.Columns) > 0 && !slices.Contains(o.Columns, a.Name)
	})
	if len(signals) == 0 || len(signals) < 2 && len(o.Columns) == 0 || o.Variable != "" || slices.Contains(o.Axes, "state") ||
		slices.ContainsFunc(signals, func(a *array.Array) bool { return !slices.Equal(a.Shape, signals[0].Shape) }) {
		return nil
	}
	return signals
}

// takeSignals makes their names the states', and settles their axes.
func (b *bundle) takeSignals(signals []*array.Array, o *Options) {
	isSignal := func(a *array.Array) bool { return slices.Contains(signals, a) }
	b.arrays, b.names = slices.DeleteFunc(slices.Clone(b.arrays), isSignal), nil
	for _, a := range signals {
		b.names = append(b.names, a.Name)
	}
	if len(o.Columns) == 0 {
		b.noticeRest(*o)
	}
	rows, columns := signals[0].Shape[0], signals[0].Shape[1]
	if o.Axes != nil {
		return
	}
	if o.Axes = []string{"trajectory", "step"}; rows == len(b.times) && rows != columns {
		slices.Reverse(o.Axes)
	}
	if columns != len(b.times) || rows == columns {
		o.noticef("reading each of %s as one state of samples, with %v", describe(signals), option.Set("Axes", strings.Join(o.Axes, ",")))
	}
}

// interleave is Array.Slices for several arrays of one shape, a value from each in turn.
func interleave(file io.ReaderAt, arrays []*array.Array, axes []int, visit func([]float64) error) error {
	if len(arrays) == 1 {
		return within(arrays[0], arrays[0].Slices(file, axes, visit))
	}
	abandoned := errors.New("the reader has stopped")
	readers, faults := make([]func() ([]float64, bool), len(arrays)), make([]error, len(arrays))
	for j, a := range arrays {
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
	count := arrays[0].Shape[axes[0]]
	merged := make([]float64, arrays[0].Len()/count*len(arrays))
	for done := 0; ; done++ { // a reader checks its checksum after the last slice
		for j, next := range readers {
			values, _ := next()
			if faults[j] != nil {
				return faults[j]
			}
			for i, x := range values {
				merged[i*len(arrays)+j] = x
			}
		}
		if done == count {
			return nil
		}
		if err := visit(merged); err != nil {
			return err
		}
	}
}
