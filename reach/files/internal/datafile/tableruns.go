package datafile

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"

	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach/files/internal/table"
)

// tableRuns reads the runs of a long table. It holds only those that have begun
// and not ended: one, unless the rows of several are interleaved.
type tableRuns struct {
	source   *source
	together bool // it is an error if the rows of runs are interleaved

	once      sync.Once
	lastLines map[string]int // of the runs whose rows are not together
}

func (r *tableRuns) each(o Options, visit func(*log) error) error {
	s, err := r.source.reopen()
	if err != nil {
		return r.source.fault(err)
	}
	defer s.close()
	o = o.About(s.name)
	t, states, err := r.open(s, &o)
	if err != nil {
		return s.fault(err)
	}
	if t.run >= 0 && s.pipe == nil && !r.together {
		r.once.Do(func() { r.lastLines = table.Scattered(s.reader(), t.Dialect, t.run) })
	}
	split := splitter[*rowLog]{lastPlaces: r.lastLines, live: s.pipe != nil}
	room, points, read := 0, 0, int64(0) // the first two are those of the run before
	split.begin = func() *rowLog {
		l := s.newRowLog(t, states, room)
		room = 0 // interleaved runs may be many
		return l
	}
	split.end = func(l *rowLog, label string, last bool) error {
		if split.live && last && t.point >= 0 && l.steps == 1 && l.points < points {
			o.noticef("the stream ends within the first step of run %s, which is not read", text.Quote(label))
			return nil
		}
		if points = l.points; l.count%l.points != 0 && split.live && last && l.steps > 1 {
			l.cut(l.steps - 1)
		} else if l.count%l.points != 0 {
			return s.fault(table.AtLine(l.line, fmt.Errorf("the last step has fewer than the %d points of the others", l.points)))
		}
		room, l.label, l.unfinished, l.progress = l.count, label, split.live && last, s.share(read)
		mendSingle(l.times, false)
		return visit(&l.log)
	}
	for err = t.next(); err != io.EOF; err = t.next() {
		if split.live && t.Unended() && split.current != nil {
			o.noticef("line %d has no end, so it may be cut short, and is not read", t.Line)
			break
		}
		if err != nil {
			return s.fault(err)
		}
		read += int64(t.Length + 1)
		if err := r.addRow(t, &split, &o); err != nil {
			return err
		}
	}
	t.noticeHollow(&o)
	return split.finish()
}

func (r *tableRuns) addRow(t *sheet, split *splitter[*rowLog], o *Options) error {
	atLine := func(err error) error { return r.source.fault(table.AtLine(t.Line, err)) }
	var label []byte
	if t.run >= 0 {
		if label = t.Cell(t.run); len(label) == 0 {
			return atLine(fmt.Errorf("column %s has a gap, so the row belongs to no run", text.Quote(t.name(t.run))))
		}
	}
	l, err := split.at(label, t.Line)
	if errors.Is(err, errResumes) {
		return atLine(err)
	} else if err != nil {
		return err
	}
	err = withinRun(l.add(t, o.mostRows()), r.source, label)
	if err != nil {
		return atLine(err)
	}
	return nil
}

// withinRun explains a time that goes back in a run.
func withinRun(err error, s *source, label []byte) error {
	if err != nil && errors.Is(err, errGoesBack) {
		return option.Errorf("%w within %s; if a new run starts here, name its column with %v", err, runName(s, text.String(label)), optRunColumn)
	}
	return err
}

// open returns the table, and its columns that are to be read as states.
func (r *tableRuns) open(s *source, o *Options) (t *sheet, states []int, err error) {
	if t, err = openSheet(s.reader(), *o); err != nil {
		return nil, nil, err
	}
	if t.run >= 0 && o.RunColumn == "" && (slices.Contains(o.Columns, t.name(t.run)) || s.inFolder && !isSureRun(t.name(t.run))) {
		t.run = -1
	}
	t.point = slices.IndexFunc(t.names, func(name string) bool { return isPointName(name) && !slices.Contains(o.Columns, name) })
	switch {
	case t.run < 0 && !s.inFolder:
		return nil, nil, errNoRunColumn
	case t.time < 0 && o.Dt == 0:
		return nil, nil, t.noTimes()
	}
	for j := range t.Width {
		if j != t.time && j != t.run && j != t.point && !t.isIndex(j) && (j > 0 || t.name(j) != "index") { // reset_index() adds that
			states = append(states, j)
		}
	}
	if err := t.nameColumns(states, *o); err != nil {
		return nil, nil, err
	}
	if len(o.Columns) > 0 {
		if states, err = o.chosenColumns(t.names, t.Width); err != nil {
			return nil, nil, err
		}
	}
	states, err = t.narrow(states, o)
	return t, states, err
}

var errNoRunColumn = option.Errorf("no column tells the runs apart; name it with %v, or give a folder with a file for each run", optRunColumn)

func isPointName(name string) bool { return plainName(name) == "point" || plainName(name) == "corner" }
