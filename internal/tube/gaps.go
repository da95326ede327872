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
	ownLower, ownUpper := d.bounds()
	full.Columns = nil
	full.Sets, _ = convex.Boxes(slices.Concat(ownLower, lower), slices.Concat(ownUpper, upper), len(d.Times)) // the reader has checked the bounds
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

// bounds returns the columns of a table's lower and upper bounds. It holds only points and boxes.
func (d *Data) bounds() (lower, upper [][]float64) {
	if d.Sets == nil {
		return d.Columns, d.Columns
	}
	lower, upper = make([][]float64, d.Dim()), make([][]float64, d.Dim())
	for _, set := range d.Sets {
		lo, hi, _ := Corners(set)
		for j := range lower {
			lower[j], upper[j] = append(lower[j], lo[j]), append(upper[j], hi[j])
		}
	}
	return lower, upper
}
