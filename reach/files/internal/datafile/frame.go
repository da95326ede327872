package datafile

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach/files/internal/table"
)

// column is one signal of a trace, from whatever format.
type column struct {
	name   string // empty if the columns have no names
	values []float64
	fault  error // why it has no values
}

func (c *column) skip(err error) {
	if c.fault == nil {
		c.values, c.fault = nil, err
	}
}

// skipGaps skips a column that is not finite throughout.
func (c *column) skipGaps(index int) {
	if i := slices.IndexFunc(c.values, notFinite); i >= 0 {
		c.skip(fmt.Errorf("step %d: %s is %v, not a finite number", i, label(c.name, index), c.values[i]))
	}
}

// reserve makes room for n more steps in columns and in times, which it returns.
func reserve(times []float64, columns []column, n int) []float64 {
	for i := range columns {
		if c := &columns[i]; c.fault == nil {
			c.values = slices.Grow(c.values, n)
		}
	}
	if times == nil {
		return nil
	}
	return slices.Grow(times, n)
}

func notFinite(x float64) bool { return math.IsNaN(x - x) }

// label is what messages call a dimension.
func label(name string, index int) string {
	if name == "" {
		return fmt.Sprintf("x%d", index)
	}
	return text.Quote(name)
}

// trace makes a tube of columns: of points, or of boxes if some are paired as
// bounds. Place says where a step is in the file. The times are left to the caller.
func (s *source) trace(columns []column, o Options, place func(step int) string) (d tube.Data, err error) {
	if len(columns) == 0 {
		return d, errors.New("there are times, but no signals")
	}
	if columns[0].name == "" {
		for _, c := range columns {
			if c.fault != nil { // without it, the others' numbers would shift
				return d, c.fault
			}
			d.Columns = append(d.Columns, c.values)
		}
		return d, nil
	}
	columns = skipTwins(columns)
	names := make([]string, len(columns))
	for j, c := range columns {
		names[j] = c.name
	}
	signals, shadowed := table.Signals(names)
	for _, name := range shadowed {
		o.noticef("there is a column %s, so its bounds are read as signals of their own, not as an interval", text.Quote(name))
	}
	var upper [][]float64
	var firstFault error
	boxes := false
	for _, signal := range signals {
		lo, hi := columns[signal.Lo], columns[signal.Hi]
		if hi.fault != nil {
			lo.skip(hi.fault)
		}
		if lo.fault != nil {
			d.Skipped = append(d.Skipped, tube.Skipped{Name: signal.Name, Reason: s.fault(lo.fault)})
			if firstFault == nil {
				firstFault = lo.fault
			}
			continue
		}
		d.Names, d.Columns, upper = append(d.Names, signal.Name), append(d.Columns, lo.values), append(upper, hi.values)
		boxes = boxes || signal.Lo != signal.Hi
	}
	if d.Columns == nil {
		return d, firstFault
	}
	if boxes {
		d.Sets, err = newBoxes(d.Names, d.Columns, upper, place)
		d.Columns = nil
	}
	return d, err
}

// skipTwins leaves one column of each name, skipped if there were more.
func skipTwins(columns []column) (single []column) {
	index := make(map[string]int, len(columns))
	for _, c := range columns {
		if j, seen := index[c.name]; seen {
			single[j].skip(fmt.Errorf("two columns are named %s", text.Quote(c.name)))
			continue
		}
		index[c.name], single = len(single), append(single, c)
	}
	return single
}

func newBoxes(names []string, lower, upper [][]float64, place func(int) string) ([]convex.Set, error) {
	n := len(names)
	sets := make([]convex.Set, len(lower[0]))
	corners := make([]float64, 2*n*len(sets))
	for i := range sets {
		box := convex.Description{Kind: convex.Box, Vector: corners[:n:n], Matrix: corners[n : 2*n : 2*n]}
		corners = corners[2*n:]
		for j, name := range names {
			if box.Vector[j], box.Matrix[j] = lower[j][i], upper[j][i]; lower[j][i] > upper[j][i] {
				return nil, fmt.Errorf("%s: %w", place(i), table.Inverted(name, lower[j][i], upper[j][i]))
			}
		}
		var err error
		if sets[i], err = convex.New(box); err != nil {
			return nil, fmt.Errorf("%s: %w", place(i), err)
		}
	}
	return sets, nil
}

func atStep(i int) string { return fmt.Sprintf("step %d", i) }
