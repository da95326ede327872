package datafile

import (
	"errors"
	"fmt"
	"slices"

	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach/files/internal/jsonstep"
	"github.com/pacstl/pacstl/reach/files/internal/table"
)

// records reads flat JSON objects as the rows of a table.
type records struct {
	*jsonstep.Scanner
	options   *Options
	object    jsonstep.Object
	started   bool
	time, run string // the keys; empty if there is none
	clock     table.Clock
}

// recordLog collects the objects of one trace or run.
type recordLog struct {
	log
	index map[string]int
}

func (r *records) newLog(s *source) *recordLog {
	return &recordLog{log: log{source: s, named: true, points: 1, clock: r.clock, place: atStep}, index: map[string]int{}}
}

// next reads an object. The first shows the keys of the time and the run.
func (r *records) next() error {
	r.Release()
	if err := r.object.Read(r.Scanner); err != nil || r.started {
		return err
	}
	o, keys := r.options, r.object.Keys()
	time, err := o.FindTime(keys, len(keys))
	if r.started, r.clock = true, o.Clock(); err != nil {
		return err
	}
	if time >= 0 {
		r.time, r.clock = keys[time], o.ClockFor(keys[time])
		o.noticeUnit(r.time)
	}
	run, err := o.findRun(keys, len(keys))
	if err == nil && run >= 0 {
		r.run = keys[run]
	}
	return err
}

var errObjectsOfLists = errors.New(`an object for each run is not read; write one object with a list of runs for each signal, as in {"t": [[0, 1, 2], [0, 1, 2]], "x": [[4, 5, 6], [7, 8, 9]]}`)

// label returns the run of the current object.
func (r *records) label() ([]byte, error) {
	if r.run == "" && slices.ContainsFunc(r.object.Members, func(m jsonstep.Member) bool { return len(m.Numbers) > 1 }) {
		return nil, errObjectsOfLists
	} else if r.run == "" {
		return nil, errNoRunColumn
	}
	for i := range r.object.Members {
		if m := &r.object.Members[i]; string(m.Key) == r.run && len(m.Raw) > 0 && (m.Form == jsonstep.Scalar || m.Form == jsonstep.String) {
			return m.Raw, nil
		}
	}
	return nil, fmt.Errorf("%s is missing, so the object belongs to no run", text.Quote(r.run))
}

// recordLog reads all objects as one trace.
func (s *source) recordLog(in *jsonstep.Scanner, o *Options) (*log, error) {
	r := records{Scanner: in, options: o}
	var l *recordLog
	var run string
	err := r.Sequence(func() error {
		if err := r.next(); err != nil {
			return err
		}
		label, _ := r.label()
		if l == nil {
			l, run = r.newLog(s), string(label)
		}
		err := l.add(&r, "")
		if l.repeats && r.run != "" && string(label) != run && (err != nil || isSureRun(r.run)) {
			return severalRuns(err, r.run)
		}
		if n := r.Room(l.steps); n > 0 {
			l.reserve(n)
		}
		return err
	})
	if err != nil {
		return nil, table.AtLine(r.Line(), err)
	}
	return l.finish(o)
}

// add takes the current object, but for one key.
func (l *recordLog) add(r *records, except string) error {
	for i := range r.object.Members {
		var err error
		switch m := &r.object.Members[i]; string(m.Key) {
		case "", except:
		case r.time:
			err = l.addStamp(m)
		default:
			err = l.addMember(m)
		}
		if err != nil {
			return err
		}
	}
	if l.steps++; r.time != "" && len(l.times) < l.steps {
		return fmt.Errorf("the time %s is missing", text.Quote(r.time))
	}
	if l.steps*len(l.columns) > maxGrid && l.steps*len(r.object.Members) < maxGrid/8 {
		return errSparse
	}
	return nil
}

var errSparse = fmt.Errorf("the objects have so many different keys that their table would take more than the limit of %d MB", maxGrid>>17)

func (l *recordLog) addStamp(m *jsonstep.Member) error {
	if len(l.times) > l.steps {
		return jsonstep.Duplicate(string(m.Key))
	}
	t, err := m.Time(&l.clock)
	if err != nil {
		return err
	}
	return l.addTime(t)
}

func (l *recordLog) addMember(m *jsonstep.Member) error {
	j, known := l.index[string(m.Key)]
	if !known {
		if j = len(l.columns); j == table.MaxColumns {
			return fmt.Errorf("there are more keys than the limit of %d", table.MaxColumns)
		}
		if l.steps*j > maxGrid {
			return errSparse
		}
		l.index[string(m.Key)], l.columns = j, append(l.columns, column{name: string(m.Key)})
	}
	c := &l.columns[j]
	if len(c.values) > l.steps {
		return jsonstep.Duplicate(c.name)
	}
	x, err := m.Value()
	if c.numbers = c.numbers || err == nil; c.fault != nil {
		return nil
	}
	describe := func() error { return fmt.Errorf("step %d: %w", l.steps, err) }
	switch c.expect(l.steps); {
	case err == nil:
		c.values = append(c.values, x)
	case m.IsGap():
		c.addGap(describe)
	default:
		c.skip(describe())
	}
	return nil
}

// expect adds gaps to a column until it has so many steps.
func (c *column) expect(steps int) {
	for c.fault == nil && len(c.values) < steps {
		c.addGap(func() error { return fmt.Errorf("step %d: %s is missing", len(c.values)-1, text.Quote(c.name)) })
	}
}

func (l *recordLog) finish(o *Options) (*log, error) {
	var names []string
	for j := range l.columns {
		l.columns[j].expect(l.steps)
		names = append(names, l.columns[j].name)
	}
	mendSingle(l.times, false)
	_, err := o.names(names, len(names))
	if err == nil && names != nil {
		_, err = o.needed(names, len(names))
	}
	return &l.log, err
}
