package runtime

import (
	"fmt"
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/internal/tube"
)

// A column is one dimension of a table, to be read at the times of other data.
type column struct {
	table *tube.Data
	gaps  []*tube.Gaps // nil, or by dimension
	dim   int
}

// rows is a place in a table: a share of the way from one row to the same or the next.
type rows struct {
	before, after int
	share         float64
}

// rowsAt returns the place of a step of data. Unless the table says how to fill
// the time between its rows, only a row at that very time will do.
func (c column) rowsAt(data *tube.Data, step int) (at rows, ok bool) {
	table := c.table
	if table == data {
		return rows{step, step, 0}, true
	}
	t := tube.InUnit(data.Times[step], data.TimeUnit, table.TimeUnit)
	slack := tube.InUnit(data.Slack[min(max(step, 1), len(data.Slack)-1)], data.TimeUnit, table.TimeUnit)
	if row, ok := table.RowAt(data.Origin, t, slack); ok || table.Between == "" {
		return rows{row, row, 0}, ok
	}
	if !data.Origin.IsZero() && !table.Origin.IsZero() {
		t += data.Origin.Sub(table.Origin).Seconds()
	}
	after, _ := slices.BinarySearch(table.Times, t)
	before := after - 1
	switch {
	case after == 0:
		return rows{}, false
	case after == len(table.Times):
		return rows{before, before, 0}, table.Preparation.Gaps == "hold"
	case table.Between == "hold":
		return rows{before, before, 0}, true
	}
	return rows{before, after, (t - table.Times[before]) / (table.Times[after] - table.Times[before])}, true
}

// missing reports whether the column has a gap at a row.
func (c column) missing(row int) bool {
	return c.gaps != nil && c.gaps[c.dim] != nil && math.IsNaN(c.gaps[c.dim].Lo[row])
}

// whyMissing is tube.Gaps.Why for a step of data, which its user knows as the step origin.
func (c column) whyMissing(data *tube.Data, step, origin int) error {
	at, ok := c.rowsAt(data, step)
	switch {
	case ok && c.missing(at.before):
		return c.gaps[c.dim].Why(at.before)
	case ok && c.missing(at.after):
		return c.gaps[c.dim].Why(at.after)
	case c.table.Preparation.Gaps == "hold":
		return nil // before its first value
	case c.table.Between != "":
		return fmt.Errorf("the inputs have no row at time %v, for step %d of the tube: they run from %v to %v", data.Times[step], origin, c.table.Times[0], endOf(c.table))
	}
	return option.Errorf("the inputs have no row at time %v, for step %d of the tube; %v keeps the row before", data.Times[step], origin, option.Set("Gaps", "hold"))
}

// valueBetween returns the column's value at a place, or NaN at a gap. exact is
// false if it spans a range there.
func (b *binding) valueBetween(c column, at rows) (x float64, exact bool) {
	if c.missing(at.before) || c.missing(at.after) {
		return math.NaN(), true
	}
	if x, exact = b.valueAt(c.table, c.dim, at.before); !exact || at.after == at.before {
		return x, exact
	}
	y, exact := b.valueAt(c.table, c.dim, at.after)
	return min(max((1-at.share)*x+at.share*y, min(x, y)), max(x, y)), exact
}

// valueAt returns a dimension's value at a step, if it has just one in all the modes.
func (b *binding) valueAt(data *tube.Data, dim, step int) (x float64, exact bool) {
	switch {
	case data.Columns != nil:
		return data.Columns[dim][step], true
	case data.Sets != nil:
		return data.Sets[step].Center()[dim], b.exactIn(data.Sets[step], dim)
	}
	x = data.Modes[0].Sets[step].Center()[dim]
	for _, mode := range data.Modes {
		if set := mode.Sets[step]; data.Given != nil || set.Center()[dim] != x || !b.exactIn(set, dim) {
			return 0, false
		}
	}
	return x, true
}

// exactIn reports whether set has no extent along a dimension.
func (b *binding) exactIn(set convex.Set, dim int) bool {
	b.axis.dim[0], b.axis.unit[0] = dim, 1
	extent := set.Linear(b.axis.dim[:], b.axis.unit[:])
	return extent.Lo == 0 && extent.Hi == 0
}
