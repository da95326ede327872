package datafile

import (
	"fmt"

	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach/files/internal/jsonstep"
	"github.com/pacstl/pacstl/reach/files/internal/table"
)

// recordReader collects flat JSON objects as the steps of one trace.
type recordReader struct {
	*jsonstep.Scanner
	options Options
	object  jsonstep.Object
	clock   table.Clock
	time    string // the key of the time; empty if there is none
	times   []float64
	columns []column
	index   map[string]int
	steps   int
}

func (s *source) recordTube(in *jsonstep.Scanner, o Options) (d tube.Data, err error) {
	r := recordReader{Scanner: in, options: o, clock: o.Clock(), index: map[string]int{}}
	if err := r.Sequence(r.record); err != nil {
		return d, table.AtLine(r.Line(), err)
	}
	for j := range r.columns {
		r.columns[j].expect(r.steps)
	}
	if d, err = s.trace(r.columns, o, atStep); err != nil {
		return d, err
	}
	d.Times, d.Origin = r.times, r.clock.Origin
	err = o.complete(&d, r.steps)
	return d, err
}

func (r *recordReader) record() error {
	r.Release()
	if err := r.object.Read(r.Scanner); err != nil {
		return err
	}
	if r.steps == 0 {
		if err := r.findTime(); err != nil {
			return err
		}
	}
	for i := range r.object.Members {
		if err := r.member(&r.object.Members[i]); err != nil {
			return err
		}
	}
	if r.steps++; r.time != "" && len(r.times) < r.steps {
		return fmt.Errorf("the time %s is missing", text.Quote(r.time))
	}
	if n := r.Room(r.steps); n > 0 {
		r.times = reserve(r.times, r.columns, n)
	}
	return nil
}

func (r *recordReader) findTime() error {
	keys := r.object.Keys()
	j, err := r.options.FindTime(keys, len(keys))
	if err == nil && j >= 0 {
		r.time = keys[j]
		r.options.noticeUnit(r.time)
	}
	return err
}

func (r *recordReader) member(m *jsonstep.Member) error {
	switch {
	case len(m.Key) == 0:
		return nil
	case string(m.Key) == r.time:
		return r.addTime(m)
	}
	j, known := r.index[string(m.Key)]
	if !known {
		if j = len(r.columns); j == table.MaxColumns {
			return fmt.Errorf("there are more keys than the limit of %d", table.MaxColumns)
		}
		r.index[string(m.Key)], r.columns = j, append(r.columns, column{name: string(m.Key)})
	}
	c := &r.columns[j]
	if len(c.values) > r.steps {
		return jsonstep.Duplicate(c.name)
	}
	if c.expect(r.steps); c.fault != nil {
		return nil
	}
	x, err := m.Value()
	if c.values = append(c.values, x); err != nil {
		c.skip(fmt.Errorf("step %d: %w", r.steps, err))
	}
	return nil
}

func (r *recordReader) addTime(m *jsonstep.Member) error {
	if len(r.times) > r.steps {
		return jsonstep.Duplicate(r.time)
	}
	t, err := m.Time(&r.clock)
	if err == nil && r.steps > 0 {
		err = rises(r.times[r.steps-1], t)
	}
	r.times = append(r.times, t)
	return err
}

// expect skips a column that lacks a value for one of so many steps.
func (c *column) expect(steps int) {
	if c.fault == nil && len(c.values) < steps {
		c.skip(fmt.Errorf("step %d: %s is missing", len(c.values), text.Quote(c.name)))
	}
}
