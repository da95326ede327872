package datafile

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach/files/internal/prepare"
	"github.com/pacstl/pacstl/reach/files/internal/table"
	"github.com/pacstl/pacstl/reach/internal/kernel"
)

// A log is one trace or run, from whatever format. A reader fills it with the
// file's rows, prepare turns those into steps, and trace makes a tube of them.
type log struct {
	source *source
	label  string // of a run; empty if the file gives none
	number int    // of a run in an array

	columns []column
	named   bool // the columns have names; otherwise their numbers stand in
	lent    bool // their values are valid only until the next run is read
	spent   bool // nothing refers to the log any more, so its reader may use it again
	steps   int
	points  int // values that a column has at each step

	times   []float64 // never falling; nil if the file has none. Logs may share them
	timed   bool      // they have been through Options.times
	repeats bool      // some of them are equal
	clock   table.Clock
	start   float64 // what has been subtracted from them

	place func(row int) string // where a row is in the file
	rows  *log                 // the log as it was read, if its steps are no longer its rows

	preparation tube.Preparation
	unfinished  bool    // see reach.Run
	progress    float64 // likewise
}

// column is one signal of a log.
type column struct {
	name    string
	values  []float64 // by step, then by point; NaN where there is none
	upper   []float64 // nil, or the upper bounds of intervals whose lower ones are values
	gap     error     // describes the first row that has no value, if any
	fault   error     // why it has no values at all
	numbers bool      // some row holds one, even if there is a fault
}

func (c *column) skip(err error) {
	if c.fault == nil {
		c.values, c.upper, c.fault = nil, nil, err
	}
}

// addGap appends a row with no value. Describe is called only for the first.
func (c *column) addGap(describe func() error) {
	if c.values = append(c.values, math.NaN()); c.gap == nil {
		c.gap = describe()
	}
}

// check finds the gaps and faults in columns that came from arrays.
func (l *log) check() {
	for j := range l.columns {
		c := &l.columns[j]
		first := kernel.FirstNotFinite(c.values)
		if c.numbers = c.fault == nil; first < 0 {
			continue
		}
		describe := func(i int) error {
			return fmt.Errorf("%s: %s is %v, not a finite number", l.place(i/l.points), l.subject(j), c.values[i])
		}
		c.gap = describe(first)
		for i, x := range c.values {
			if math.IsInf(x, 0) {
				c.skip(describe(i))
				break
			} else if math.IsNaN(x) {
				c.values[i] = math.NaN() // a file's payload must not pass for one of prepare's marks
			}
		}
	}
}

// reserve makes room for n more rows.
func (l *log) reserve(n int) {
	for i := range l.columns {
		if c := &l.columns[i]; c.fault == nil {
			c.values = slices.Grow(c.values, n)
		}
	}
	if l.times != nil {
		l.times = slices.Grow(l.times, n)
	}
}

// addTime appends the time of a row.
func (l *log) addTime(t float64) error {
	if n := len(l.times); n > 0 && t <= l.times[n-1] {
		if l.repeats = true; t < l.times[n-1] {
			return goesBack(l.times[n-1], t)
		}
	}
	l.times = append(l.times, t)
	return nil
}

var errGoesBack = errors.New("the time goes back")

func goesBack(from, to float64) error {
	return fmt.Errorf("%w from %v to %v", errGoesBack, from, to)
}

func notFinite(x float64) bool { return math.IsNaN(x - x) }

func atStep(i int) string { return fmt.Sprintf("step %d", i) }

// signalName is what specs call column j.
func (l *log) signalName(j int) string {
	if l.named {
		return l.columns[j].name
	}
	return fmt.Sprintf("x%d", j)
}

// subject is what messages call column j.
func (l *log) subject(j int) string {
	if l.named {
		return text.Quote(l.columns[j].name)
	}
	return l.signalName(j)
}

// placeOf says where in the file a step comes from.
func (l *log) placeOf(step int) string {
	if l.rows == nil {
		return l.place(step)
	}
	return l.place(l.rowOf(step))
}

// rowOf returns the last row that is not after a step.
func (l *log) rowOf(step int) int {
	t, rows := l.times[step]+l.start, l.rows.times
	t += math.Abs(t)*0x1p-50 + l.preparation.Resample*1e-6
	return max(sort.Search(len(rows), func(i int) bool { return rows[i] > t })-1, 0)
}

// whyMissing explains the NaN that is value i of column j, and names the option that settles it.
func (l *log) whyMissing(j, i int) error {
	c, x := &l.columns[j], l.columns[j].values[i]
	row, read := i/l.points, c.values
	if l.rows != nil {
		row, read = l.rowOf(row), l.rows.columns[j].values
	}
	switch {
	case prepare.IsUnknown(x):
		return option.Errorf("%s: %s has no value yet, so there is none to hold", l.place(row), l.subject(j))
	case prepare.IsConflict(x):
		rows := l.rows.times
		for row+1 < len(rows) && (row == 0 || rows[row] != rows[row-1] || rows[row] == rows[row+1]) {
			row++ // a step between two rows may have the mark of the later one
		}
		return option.Errorf("%s: the time %v repeats, with another value of %s; %v, last or range says which counts", l.place(row), rows[row], l.subject(j), option.Set("Repeated", "first"))
	}
	row += max(slices.IndexFunc(read[row*l.points:], math.IsNaN), 0) / l.points
	gap := c.gap
	if gap == nil || slices.ContainsFunc(read[:row*l.points], math.IsNaN) {
		gap = fmt.Errorf("%s: %s has a gap", l.place(row), l.subject(j))
	}
	return option.Errorf("%w; %v keeps its last value", gap, option.Set("Gaps", "hold"))
}

// missing returns the index of column j's first NaN, or −1.
func (l *log) missing(j int) int {
	if c := &l.columns[j]; c.gap != nil || l.rows != nil {
		return kernel.FirstNotFinite(c.values)
	}
	return -1
}

// problem returns why column j does not have all its values, if it does not.
func (l *log) problem(j int) error {
	if i := l.missing(j); i >= 0 {
		return l.whyMissing(j, i)
	}
	return l.columns[j].fault
}

// gaps returns column j for a spec that may read it only where it has values.
func (l *log) gaps(j int) *tube.Gaps {
	c := &l.columns[j]
	return &tube.Gaps{Lo: c.values, Hi: c.upperBounds(), Why: func(step int) error {
		if !math.IsNaN(c.values[step]) || prepare.IsUnknown(c.values[step]) {
			return nil
		}
		return l.source.fault(l.whyMissing(j, step))
	}}
}

func (c *column) upperBounds() []float64 {
	if c.upper == nil {
		return c.values
	}
	return c.upper
}

// trace makes a tube of a prepared log: of points, of boxes if some columns are
// intervals, or of hulls if a step has several points.
func (l *log) trace() (d tube.Data, err error) {
	d = tube.Data{Times: l.times, Origin: l.clock.Origin, TimeUnit: l.clock.Unit(), Preparation: l.preparation}
	var upper [][]float64
	var firstProblem error
	boxes, usable := false, false
	for j, c := range l.columns {
		if problem := l.problem(j); problem != nil {
			if !l.named { // without it, the others' numbers would shift
				return d, problem
			}
			skipped := tube.Skipped{Name: c.name, Reason: l.source.fault(problem)}
			if c.fault == nil && l.points == 1 {
				skipped.Gaps, usable = l.gaps(j), true
			}
			if d.Skipped = append(d.Skipped, skipped); firstProblem == nil {
				firstProblem = problem
			}
			continue
		}
		if l.named {
			d.Names = append(d.Names, c.name)
		}
		d.Columns, upper = append(d.Columns, c.values), append(upper, c.upperBounds())
		boxes, usable = boxes || c.upper != nil, true
	}
	switch {
	case !usable:
		return d, firstProblem
	case d.Columns == nil:
		d.Names, d.Columns = []string{}, [][]float64{}
	case l.points > 1 && boxes:
		return d, errors.New("a step has several points, so its values cannot be intervals")
	case l.points > 1:
		d.Sets, err = l.hulls(d.Columns)
		d.Columns = nil
	case boxes:
		if d.Sets, err = convex.Boxes(d.Columns, upper, l.steps); err != nil {
			err = fmt.Errorf("%s: %w", l.placeOf(len(d.Sets)), err)
		}
		d.Columns = nil
	}
	return d, err
}

// hulls returns the convex hull of each step's points.
func (l *log) hulls(columns [][]float64) ([]convex.Set, error) {
	n, size := len(columns), l.points*len(columns)
	sets, numbers := make([]convex.Set, l.steps), make([]float64, size*l.steps)
	for i := range sets {
		own := numbers[i*size:][:size:size]
		set := convex.Description{Kind: convex.Polytope, Vector: own[:n:n], Matrix: own[n:]}
		for j := range n {
			for point := range l.points {
				own[point*n+j] = columns[j][i*l.points+point]
			}
		}
		var err error
		if sets[i], err = convex.New(set); err != nil {
			return nil, fmt.Errorf("%s: %w", l.placeOf(i), err)
		}
	}
	return sets, nil
}
