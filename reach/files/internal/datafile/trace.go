package datafile

import (
	"fmt"
	"io"
	"math"
	"slices"
	"sort"

	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach/files/internal/table"
)

// traceReader collects a table's rows as the steps of one trace.
type traceReader struct {
	*sheet
	clock   table.Clock
	times   []float64
	columns []column
	from    []int // each column's index in the table
	steps   int
	jumps   []jump

	wanted []int // the columns in which a gap leaves a row out
	gap    error // the first such
}

// jump is a step that is not on the line after the previous step's.
type jump struct{ step, line int }

func (s *source) tableTube(o Options) (d tube.Data, err error) {
	t, err := openSheet(s.reader(), o)
	if err != nil {
		return d, err
	}
	r := traceReader{sheet: t, clock: o.Clock()}
	if err := r.chooseColumns(o); err != nil {
		return d, err
	}
	for _, j := range r.from {
		if t.time >= 0 && slices.Contains(s.wanted, t.name(j)) {
			r.wanted = append(r.wanted, j)
		}
	}
	if err := r.readRows(s.size); err != nil {
		return d, err
	}
	if r.gap != nil && r.steps == 0 {
		return d, r.gap
	} else if r.gap != nil {
		o.noticef("%v; such rows are left out", r.gap)
	}
	if t.time < 0 && t.Hollow > 0 {
		o.noticef("line %d is empty and does not count as a step; if it is a gap, the times after it are early", t.Hollow)
	}
	if i := blurredTime(r.times); i >= 0 {
		o.noticef("the times look like float32 values written in full, such as %v, so a window can miss the step at its end; round them, or save them as .npz", r.times[i])
	}
	if d, err = s.trace(r.columns, o, r.place); err != nil {
		return d, err
	}
	if t.Names == nil || slices.Equal(o.Names, t.Names) {
		o.Names = nil // they have been put to use
	}
	d.Times, d.Origin = r.times, r.clock.Origin
	err = o.complete(&d, r.steps)
	return d, err
}

// blurredTime returns the first step that float32 has moved off an even grid by
// more than evaluation allows, or −1 if the times are not such a grid.
func blurredTime(times []float64) int {
	last := len(times) - 1
	if last < 2 {
		return -1
	}
	step, blurred := (times[last]-times[0])/float64(last), -1
	for i, t := range times {
		if float64(float32(t)) != t || math.Abs(t-times[0]-float64(i)*step) > step/100 {
			return -1
		}
		if blurred < 0 && i > 0 && !sameTime(t-times[i-1], step, step) {
			blurred = i
		}
	}
	return blurred
}

func (r *traceReader) chooseColumns(o Options) error {
	for j := range r.Width {
		switch {
		case j == r.time || r.isIndex(j):
		case r.Names != nil && r.Names[j] == "":
			if len(r.Cell(j)) > 0 {
				o.noticef("column %d has no name, and is not read", j+1)
			}
		default:
			r.from = append(r.from, j)
		}
	}
	if r.time < 0 && o.Dt == 0 {
		return r.noTimes()
	}
	if err := r.nameColumns(r.from, o); err != nil {
		return err
	}
	r.columns = make([]column, len(r.from))
	for i, j := range r.from {
		if r.names != nil {
			r.columns[i].name = r.names[j]
		}
	}
	return nil
}

func (r *traceReader) readRows(fileSize int64) error {
	const enough = 1024 // rows to tell their usual length from
	for line, length := -1, int64(0); ; r.steps++ {
		if err := r.nextWanted(); err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
		if r.Line != line+1 {
			r.jumps = append(r.jumps, jump{r.steps, r.Line})
		}
		line = r.Line
		if err := r.addRow(); err != nil {
			return table.AtLine(line, err)
		}
		// Growing by steps would copy the columns many times, and leave the copies in memory.
		if length += int64(r.Length + 1); r.steps+1 == cap(r.times) && r.steps >= enough || r.steps+1 == enough {
			r.reserve(float64(r.steps+1) * float64(fileSize-length) / float64(length))
		}
	}
}

func (r *traceReader) nextWanted() error {
	for {
		if err := r.next(); err != nil || r.wanted == nil || r.Count < r.Width {
			return err
		}
		i := slices.IndexFunc(r.wanted, func(j int) bool { return math.IsNaN(r.Values[j]) && table.IsGap(r.Cell(j)) })
		if i < 0 {
			return nil
		}
		if j := r.wanted[i]; r.gap == nil {
			r.gap = table.AtLine(r.Line, r.Fault(j, r.name(j)))
		}
	}
}

func (r *traceReader) reserve(rows float64) {
	n := int(min(max(rows*1.02, float64(r.steps)/4), math.MaxInt32/16))
	r.times = reserve(r.times, r.columns, n)
}

func (r *traceReader) addRow() error {
	if r.Count < r.Width && r.Separator == ' ' {
		return r.Short() // there is no telling which cell is missing
	}
	if r.time >= 0 {
		if err := r.addTime(); err != nil {
			return err
		}
	}
	for i, j := range r.from {
		switch c := &r.columns[i]; {
		case c.fault != nil:
		case !math.IsNaN(r.Values[j]):
			c.values = append(c.values, r.Values[j])
		case j >= r.Count && r.steps > 0: // cut short, or shifted
			return r.Short()
		default:
			c.skip(table.AtLine(r.Line, r.Fault(j, r.name(j))))
		}
	}
	return nil
}

func (r *traceReader) addTime() error {
	t, err := r.Time(r.time, &r.clock)
	if err == nil && r.steps > 0 {
		if err = rises(r.times[r.steps-1], t); err != nil && r.run >= 0 {
			err = fmt.Errorf("%w; column %s suggests several runs, and %w", err, text.Quote(r.name(r.run)), errSamples)
		}
	}
	r.times = append(r.times, t)
	return err
}

func (r *traceReader) place(step int) string {
	last := r.jumps[sort.Search(len(r.jumps), func(i int) bool { return r.jumps[i].step > step })-1]
	return fmt.Sprintf("line %d", last.line+step-last.step)
}
