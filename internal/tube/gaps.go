package tube

import (
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/convex"
)

// Gaps holds a signal of a trace that lacks a value at some steps. It is no
// dimension, so that nothing can take a gap for a number.
type Gaps struct {
	Lo, Hi []float64 // by step; NaN where missing. Hi is Lo unless the signal is an interval

	// Why returns the error for a spec that reads the signal at a missing step,
	// or nil if the value there only counts as unknown.
	Why func(step int) error
}

// WithGaps returns a trace in which the wanted signals with gaps are dimensions
// too, and by dimension their Gaps. Their missing values are stored as 0, so the
// two results must be used together. If there are none it returns d and nil.
func (d *Data) WithGaps(wanted func(name string) bool) (*Data, []*Gaps) {
	isWanted := func(s Skipped) bool { return s.Gaps != nil && wanted(s.Name) }
	if !slices.ContainsFunc(d.Skipped, isWanted) {
		return d, nil
	}
	full, gaps := *d, make([]*Gaps, d.Dim())
	full.Names, full.Columns = slices.Clone(d.Names), slices.Clone(d.Columns)
	full.Skipped = slices.DeleteFunc(slices.Clone(d.Skipped), isWanted)
	var lower, upper [][]float64
	for _, s := range d.Skipped {
		if isWanted(s) {
			full.Names, gaps = append(full.Names, s.Name), append(gaps, s.Gaps)
			lower, upper = append(lower, zeroGaps(s.Gaps.Lo)), append(upper, zeroGaps(s.Gaps.Hi))
		}
	}
	if d.Sets == nil && slices.EqualFunc(lower, upper, slices.Equal) {
		full.Columns = append(full.Columns, lower...)
		return &full, gaps
	}
	full.Columns, full.Sets = nil, make([]convex.Set, len(d.Times))
	for i := range full.Sets {
		var lo, hi []float64
		if d.Sets != nil {
			lo, hi, _ = Corners(d.Sets[i]) // a table holds no other kinds
		}
		box := convex.Description{Kind: convex.Box, Vector: appendRow(lo, d.Columns, lower, i), Matrix: appendRow(hi, d.Columns, upper, i)}
		full.Sets[i], _ = convex.New(box) // the reader has checked the bounds
	}
	return &full, gaps
}

func zeroGaps(values []float64) []float64 {
	values = slices.Clone(values)
	for i, x := range values {
		if math.IsNaN(x) {
			values[i] = 0
		}
	}
	return values
}

// appendRow returns a copy of row, followed by what two lists of columns have at a step.
func appendRow(row []float64, first, second [][]float64, step int) []float64 {
	row = slices.Clone(row)
	for _, column := range slices.Concat(first, second) {
		row = append(row, column[step])
	}
	return row
}
