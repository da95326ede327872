package datafile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"sort"

	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach/files/internal/table"
)

// rowLog collects rows of a table in a log: all of them for a trace, or those of one run.
type rowLog struct {
	log
	from  []int // each column's index in the table
	count int   // of the rows
	line  int   // of the last of them
	jumps []jump

	labels []string // of a step's points, if the table has a column for them
}

// jump is a row that is not on the line after the previous row's.
type jump struct{ row, line int }

// newRowLog returns an empty log for some columns of t, with room for so many rows.
func (s *source) newRowLog(t *sheet, from []int, room int) *rowLog {
	l := &rowLog{log: log{source: s, named: t.names != nil, points: 1, clock: t.clock}, from: from, line: -1}
	l.columns, l.place = make([]column, len(from)), l.lineOf
	values := make([]float64, (len(from)+1)*room)
	for i, j := range from {
		l.columns[i] = column{name: t.name(j), values: values[i*room:][:0:room]}
	}
	if t.time >= 0 {
		l.times = values[len(from)*room:][:0]
	}
	return l
}

// tableLog reads a whole table as one trace.
func (s *source) tableLog(o *Options) (*log, error) {
	t, err := openSheet(s.reader(), *o)
	if err != nil {
		return nil, err
	}
	from, err := t.signalColumns(o)
	if err != nil {
		return nil, err
	}
	l := s.newRowLog(t, from, 0)
	if err := l.readAll(t); err != nil {
		return nil, err
	}
	t.noticeHollow(o)
	mendSingle(l.times, false)
	return &l.log, nil
}

// signalColumns returns the columns of a trace that are to be read.
func (t *sheet) signalColumns(o *Options) (from []int, err error) {
	for j := range t.Width {
		switch {
		case j == t.time || t.isIndex(j):
		case t.Names != nil && t.Names[j] == "":
			if len(t.Cell(j)) > 0 {
				o.noticef("column %d has no name, and is not read", j+1)
			}
		default:
			from = append(from, j)
		}
	}
	if t.time < 0 && o.Dt == 0 {
		return nil, t.noTimes()
	}
	if err := t.nameColumns(from, *o); err != nil {
		return nil, err
	}
	return t.narrow(from, o.forTrace(len(from)))
}

// narrow checks the options' names against some columns, and returns those that the caller needs.
func (t *sheet) narrow(from []int, o *Options) ([]int, error) {
	var names []string
	for i := 0; i < len(from) && t.names != nil; i++ {
		names = append(names, t.name(from[i]))
	}
	if t.Names != nil && len(o.Columns) == 0 && !slices.Equal(o.Names, t.Names) {
		o.noticeNames(names)
	}
	needed, err := o.needed(names, len(from))
	if err != nil {
		return nil, err
	}
	return slices.DeleteFunc(from, func(j int) bool { return !needed(t.name(j)) }), nil
}

func (t *sheet) noticeHollow(o *Options) {
	if t.time < 0 && t.Hollow > 0 {
		o.noticef("line %d is empty and does not count as a step; if it is a gap, the times after it are early", t.Hollow)
	}
}

func (l *rowLog) readAll(t *sheet) error {
	const enough = 1024 // rows to tell their usual length from
	var run string      // the label in the first row, if a column may tell runs apart
	if t.run >= 0 {
		run = string(t.Cell(t.run))
	}
	for length := int64(0); ; {
		if err := t.next(); err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
		err := l.add(t, 0)
		if l.repeats && t.run >= 0 && (err != nil || isSureRun(t.name(t.run)) && string(t.Cell(t.run)) != run) {
			err = severalRuns(err, t.name(t.run))
		}
		if err != nil {
			return table.AtLine(t.Line, err)
		}
		// Growing by steps would copy the columns many times, and leave the copies in memory.
		if length += int64(t.Length + 1); l.count == cap(l.times) && l.count > enough || l.count == enough {
			left := float64(l.count) * float64(l.source.size-length) / float64(length)
			l.reserve(int(min(max(left*1.02, float64(l.count)/4), math.MaxInt32/16)))
		}
	}
}

// severalRuns explains a time that goes back, or with a nil error repeats, where the column run changes.
func severalRuns(err error, run string) error {
	return fmt.Errorf("%w; column %s suggests several runs, and %w", cmp.Or(err, errors.New("the time repeats")), text.Quote(run), errSamples)
}

// add takes the current row, unless it is past the most steps that are wanted (0 for all).
func (l *rowLog) add(t *sheet, most int) error {
	if l.preparation.Cut {
		return nil
	}
	if t.Count < t.Width && t.Separator == ' ' {
		return t.Short() // there is no telling which cell is missing
	}
	first, err := true, error(nil) // whether the row is its step's first point
	if t.point >= 0 {
		if first, err = l.addPoint(t); err != nil {
			return err
		}
	}
	var time float64
	if t.time >= 0 {
		time, err = t.Time(t.time, &l.clock)
	}
	sameTime := err == nil && len(l.times) > 0 && time == l.times[len(l.times)-1]
	switch {
	case most > 0 && first && !sameTime && l.steps >= most && l.distinctSteps() >= most:
		l.preparation.Cut = true
		return nil
	case err != nil:
		return err
	case !first && t.time >= 0 && !sameTime:
		return fmt.Errorf("the time is %v, but %v for the step's first point", time, l.times[len(l.times)-1])
	case first && t.time >= 0:
		err = l.addTime(time)
		fallthrough
	case first:
		l.steps++
	}
	if t.Line != l.line+1 {
		l.jumps = append(l.jumps, jump{l.count, t.Line})
	}
	if l.line = t.Line; err != nil {
		return err
	}
	return l.addValues(t)
}

func (l *rowLog) distinctSteps() int {
	steps := l.steps
	for i := 1; l.repeats && i < len(l.times); i++ {
		if l.times[i] == l.times[i-1] {
			steps--
		}
	}
	return steps
}

func (l *rowLog) addValues(t *sheet) error {
	for i, j := range l.from {
		switch c, x := &l.columns[i], t.Values[j]; {
		case !math.IsNaN(x):
			if c.numbers = true; c.fault == nil {
				c.values = append(c.values, x)
			}
		case c.fault != nil:
		case j >= t.Count && l.count > 0 && c.gap == nil: // cut short, or shifted
			return t.Short()
		case table.IsGap(t.Cell(j)):
			c.addGap(func() error { return table.AtLine(t.Line, t.Fault(j, c.name)) })
		default:
			c.skip(table.AtLine(t.Line, t.Fault(j, c.name)))
		}
	}
	for _, other := range t.otherTimes {
		l.checkOtherTime(t, other)
	}
	l.count++
	return nil
}

// checkOtherTime skips the columns that follow a second column of times, once that differs from the first.
func (l *rowLog) checkOtherTime(t *sheet, other [2]int) {
	if t.Values[other[0]] == t.Values[t.time] || string(t.Cell(other[0])) == string(t.Cell(t.time)) || len(t.Cell(other[0])) == 0 {
		return
	}
	for i, j := range l.from {
		if c := &l.columns[i]; j > other[0] && j < other[1] && c.fault == nil {
			c.skip(table.AtLine(t.Line, option.Errorf("column %s follows column %d, which has other times than column %d; %v chooses the times, or save each clock's signals in rows of their own", text.Quote(c.name), other[0]+1, t.time+1, optTimeColumn)))
		}
	}
}

// addPoint learns a step's points from the labels up to their first repeat.
func (l *rowLog) addPoint(t *sheet) (first bool, err error) {
	label := t.Cell(t.point)
	if l.count == len(l.labels) && (l.count == 0 || string(label) != l.labels[0]) {
		l.labels = append(l.labels, string(label))
		l.points = len(l.labels)
	}
	if string(label) != l.labels[l.count%l.points] {
		return false, option.Errorf("column %s must list the same points in the same order at every step; if it is a state, name it in %v", text.Quote(t.name(t.point)), optColumns)
	}
	return l.count%l.points == 0, nil
}

func (l *rowLog) lineOf(step int) string {
	row := step * l.points
	last := l.jumps[sort.Search(len(l.jumps), func(i int) bool { return l.jumps[i].row > row })-1]
	return fmt.Sprintf("line %d", last.line+row-last.row)
}
