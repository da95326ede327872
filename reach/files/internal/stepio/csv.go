package stepio

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach/files/internal/table"
)

// rows is a table whose columns are known.
type rows struct {
	table.Row
	dialect table.Dialect
	names   []string // nil if there are none
	time    int      // the time's column, or −1
	slots   []int    // by column; −1 for one that is no value

	labelled bool // the first column holds text
}

// split splits a table's first line at the separator that it has. A stream
// allows no look ahead, so a tab or a semicolon wins over a comma, which may be decimal.
func (r *Reader) split(line []byte) (table.Dialect, [][]byte) {
	d := table.Dialect{Decimal: byte(r.options.Decimal), Stated: r.options.Decimal != 0}
	var cells [][]byte
	for _, d.Separator = range []byte("\t;,| ") {
		var err error
		if cells, err = d.Split(nil, line); err == nil && len(cells) > 1 {
			break
		}
	}
	if d.Separator == ' ' && !table.HasValue(cells) {
		cells = table.JoinUnits(cells)
	}
	if len(cells) == 1 {
		d.Separator = ',' // so that a second cell is noticed
	}
	return d, cells[:table.Filled(cells)]
}

func namesOf(cells [][]byte) []string {
	names := make([]string, len(cells))
	for j, cell := range cells {
		names[j] = table.Name(cell)
	}
	return names
}

func (r *Reader) setColumns(d table.Dialect, names []string, width int) (err error) {
	t := &rows{dialect: d}
	if len(names) == width {
		t.names = names
	}
	if t.time, err = r.options.FindTime(t.names, width); err != nil {
		return err
	}
	switch {
	case t.time < 0 && r.options.Dt == 0:
		return errors.New("there is no header with a time column; name one t, or give --dt or --time-column")
	case t.time >= 0 && len(names) == width-1 && names != nil:
		t.names = slices.Insert(slices.Clone(names), t.time, "")
	case names != nil && len(names) != width:
		return fmt.Errorf("--names gives %d names for %d columns", len(names), width)
	}
	var v values
	for j, name := range t.names {
		k := -1
		if j != t.time && name != "" && !table.IsIndex(j, name) {
			if _, twice := v.index[name]; twice {
				return fmt.Errorf("two columns are named %s", text.Quote(name))
			}
			if k, err = v.slot([]byte(name), 0); err != nil {
				return err
			}
		}
		t.slots = append(t.slots, k)
	}
	if t.Row = table.NewRow(&t.dialect, width); t.time >= 0 && t.names != nil {
		r.options.NoticeTime(t.names, t.time)
		t.Day = table.DayColumn(t.names, t.time)
	}
	r.rows, r.values = t, v
	return nil
}

func (r *Reader) parseRow(line []byte) (err error) {
	t := r.rows
	switch err := t.Parse(line); {
	case err != nil:
		return err
	case t.Filled == 0 && t.time >= 0 || t.Repeats(t.names):
		return errNoStep
	case t.Count < len(t.Values):
		return t.Short()
	}
	if t.time < 0 {
		err = r.untimed()
	} else {
		r.step.Time, err = t.Time(t.time, &r.clock)
	}
	if err != nil {
		return err
	}
	if t.names == nil {
		return r.unnamedRow()
	}
	clear(r.values.slots)
	for j, k := range t.slots {
		if k >= 0 {
			if r.values.slots[k] = (slot{x: t.Values[j], set: true}); math.IsNaN(t.Values[j]) {
				r.values.slots[k].fault = t.Fault(j, t.names[j])
			}
		}
	}
	return r.assemble()
}

// unnamedRow can skip no value, since the others would take its place.
func (r *Reader) unnamedRow() error {
	t, point := r.rows, r.values.lower[:0]
	for j, x := range t.Values {
		if j == t.time {
			continue
		}
		if point = append(point, x); math.IsNaN(x) {
			return t.Fault(j, fmt.Sprint(j+1))
		}
	}
	if len(point) == 0 {
		return errors.New("there are no values")
	}
	r.values.lower, r.step.Point = point, point
	return nil
}
