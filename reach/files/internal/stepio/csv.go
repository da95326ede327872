package stepio

import (
	"fmt"
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach/files/internal/table"
)

// columns is a table whose columns are known.
type columns struct {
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
	t := &columns{dialect: d}
	if len(names) == width {
		t.names = names
	}
	if t.time, err = r.options.FindTime(t.names, width); err != nil {
		return err
	}
	switch {
	case t.time < 0 && r.options.Dt == 0:
		return option.Errorf("there is no header with a time column; name one t, or give %v or %v", optDt, option.Named("TimeColumn"))
	case t.time >= 0 && len(names) == width-1 && names != nil:
		t.names = slices.Insert(slices.Clone(names), t.time, "")
	case names != nil && len(names) != width:
		return option.Errorf("%v gives %d names for %d columns", optNames, len(names), width)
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
	if t.names == nil {
		for j := range width {
			if t.slots = append(t.slots, j); j == t.time {
				t.slots[j] = -1
			} else if t.time >= 0 && j > t.time {
				t.slots[j]--
			}
		}
		if err := v.number(slices.Max(t.slots) + 1); err != nil {
			return err
		}
	}
	if t.Row = table.NewRow(&t.dialect, width); t.time >= 0 && t.names != nil {
		r.options.NoticeTime(t.names, t.time)
		r.clock.Stated = r.options.ClockFor(t.names[t.time]).Stated
		t.Day = table.DayColumn(t.names, t.time)
	}
	r.table, r.values = t, v
	r.findSignals()
	for _, name := range r.options.Angles {
		if !slices.Contains(r.values.signalNames, name) {
			r.options.Warn(option.Errorf("%v names %s, but there is no such column", option.Named("Angles"), text.Quote(name)))
		}
	}
	return nil
}

func (r *Reader) parseRow(line []byte) (err error) {
	t, v := r.table, &r.values
	switch err := t.Parse(line); {
	case err != nil:
		return err
	case t.Filled == 0 && t.time >= 0 || t.Repeats(t.names):
		return errNoStep
	case t.Count < len(t.Values):
		return t.Short()
	}
	var time float64
	if t.time < 0 {
		time, err = r.untimed()
	} else {
		time, err = r.timed(t.Time(t.time, &r.clock))
	}
	if err != nil {
		return err
	}
	v.empty()
	for j, k := range t.slots {
		switch x := t.Values[j]; {
		case k < 0 || !v.slots[k].wanted:
		case !math.IsNaN(x):
			v.slots[k].put(x, x)
		case table.IsGap(t.Cell(j)):
		case t.names == nil:
			return t.Fault(j, fmt.Sprint(j+1))
		default:
			v.slots[k].fault = t.Fault(j, t.names[j])
		}
	}
	return r.row(time)
}
