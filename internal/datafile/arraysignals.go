package datafile

import (
	"errors"
	"io"
	"iter"
	"slices"

	"github.com/pacstl/pacstl/internal/array"
)

// takeSignals takes the arrays of samples that were saved as a matrix for each
// state, and makes their names the states'. It returns nil for any other file.
func (b *bundle) takeSignals(o *Options) []*array.Array {
	isSignal := func(a *array.Array) bool {
		return isMatrix(a) && len(a.Shape) == 2 && (len(o.Columns) == 0 || slices.Contains(o.Columns, a.Name))
	}
	signals := slices.DeleteFunc(slices.Clone(b.arrays), func(a *array.Array) bool { return !isSignal(a) })
	if len(signals) == 0 || len(signals) < 2 && len(o.Columns) == 0 || o.Variable != "" || slices.Contains(o.Axes, "state") {
		return nil
	}
	first := signals[0]
	if slices.ContainsFunc(signals, func(a *array.Array) bool { return !slices.Equal(a.Shape, first.Shape) }) {
		return nil
	}
	b.arrays, b.names = slices.DeleteFunc(slices.Clone(b.arrays), isSignal), nil
	for _, a := range signals {
		b.names = append(b.names, a.Name)
	}
	if len(o.Columns) == 0 {
		b.noticeRest(*o)
	}
	rows, columns := first.Shape[0], first.Shape[1]
	switch {
	case o.Axes != nil:
	case rows == len(b.times) && rows != columns:
		o.Axes = []string{"step", "trajectory"}
	case b.times == nil || rows == columns:
		o.noticef("reading each of %s as a state, with a row for each trajectory; --axes step,trajectory gives the other order", describe(signals))
		fallthrough
	default:
		o.Axes = []string{"trajectory", "step"}
	}
	return signals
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
