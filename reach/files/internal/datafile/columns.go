package datafile

import (
	"slices"
	"strconv"
	"strings"

	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach/files/internal/table"
)

// FindTime returns the index of the time among so many columns, whose names may
// be nil, or −1 if there is none.
func (o *Options) FindTime(names []string, width int) (int, error) {
	if o.TimeColumn != "" {
		return findColumn(optTimeColumn, o.TimeColumn, names, width)
	}
	return table.TimeColumn(names, o.Dt > 0), nil
}

// NoticeTime points out what may be amiss with column i as the time.
func (o *Options) NoticeTime(names []string, i int) {
	o.noticeUnit(names[i])
	for j, name := range names {
		rank, _ := table.TimeName(name)
		switch {
		case j == i || isSameClock(name, names[i]):
		case unnumbered(name) == unnumbered(names[i]):
			o.noticeSecondClock(names[i], name)
		case o.TimeColumn == "" && (rank == 1 || rank == 2):
			o.noticef("%s is taken for the time, and %s for a signal; %v chooses", text.Quote(names[i]), text.Quote(name), optTimeColumn)
		}
	}
}

func unnumbered(name string) string { return strings.TrimRight(name, "0123456789_. ") }

// isSameClock reports whether a column is surely another time like the chosen one:
// t again, t.1 as pandas calls that, or t2 beside t1.
func isSameClock(name, time string) bool {
	stem := unnumbered(time)
	return stem != "" && unnumbered(name) == stem && (name == stem || time != stem || name[len(stem)] == '.')
}

func (o *Options) noticeSecondClock(time, other string) {
	o.noticef("all signals are put on the times in %s; for one that goes with %s, give %v", text.Quote(time), text.Quote(other), option.Set("TimeColumn", text.Printable(other)))
}

// noticeUnit points out times that are said not to be in seconds. They are left
// as they are, since bare time bounds are in the data's own unit.
func (o *Options) noticeUnit(column string) {
	switch _, unit := table.TimeName(column); {
	case o.TimeUnit != "" || unit == "" || unit == "s":
	case perSecond[unit] > 0:
		o.noticef("the times in %s stay in %s, and so do the time bounds of a spec file that states no unit; %v turns them into seconds", text.Quote(column), unit, option.Set("TimeUnit", unit))
	default:
		o.noticef("the times in %s stay in %s, and so do the time bounds of a spec file that states no unit", text.Quote(column), unit)
	}
}

// findColumn looks a column up by its name, or else by its number from 1.
func findColumn(by option.Mention, want string, names []string, width int) (int, error) {
	if i := slices.Index(names, want); i >= 0 {
		return i, nil
	}
	if n, err := strconv.Atoi(want); err == nil && n >= 1 && n <= width {
		return n - 1, nil
	}
	if names == nil {
		return 0, option.Errorf("%v is %s, but the columns have no names; give a number from 1 to %d", by, text.Quote(want), width)
	}
	return 0, option.Errorf("%v names %s, but there are only %s", by, text.Quote(want), text.List(names))
}

// plainName drops case and punctuation, so that "Run ID" is run_id.
func plainName(name string) string {
	return strings.ToLower(strings.Join(strings.FieldsFunc(name, func(c rune) bool { return strings.ContainsRune(" _-.#", c) }), ""))
}

// chosenColumns returns the indices of Columns among so many, whose names may be nil.
func (o *Options) chosenColumns(names []string, width int) (chosen []int, err error) {
	for _, want := range o.Columns {
		j, err := findColumn(optColumns, want, names, width)
		if err != nil {
			return nil, err
		}
		if slices.Contains(chosen, j) {
			return nil, option.Errorf("%v has column %d twice", optColumns, j+1)
		}
		chosen = append(chosen, j)
	}
	return chosen, nil
}

// needed checks Angles against so many columns, whose names may be nil, and tells
// which columns hold Signals. If one of those is missing, all are needed: the
// caller may bind them by position, or list them in an error.
func (o *Options) needed(names []string, width int) (func(name string) bool, error) {
	all := func(string) bool { return true }
	if len(o.Angles) == 0 && (len(o.Signals) == 0 || names == nil) {
		return all, nil
	}
	known := namesOf(slices.Clip(names), width)
	signals, _ := table.Signals(known)
	find := func(name string) int {
		return slices.IndexFunc(signals, func(s table.Signal) bool { return s.Name == name || known[s.Lo] == name || known[s.Hi] == name })
	}
	for _, angle := range o.Angles {
		if find(angle) < 0 {
			return nil, option.Errorf("%v names %s, but there are only %s", optAngles, text.Quote(angle), text.List(known))
		}
	}
	wanted := map[string]bool{}
	for _, name := range o.Signals {
		i := find(name)
		if i < 0 || names == nil {
			return all, nil
		}
		wanted[known[signals[i].Lo]], wanted[known[signals[i].Hi]] = true, true
	}
	return func(name string) bool { return len(wanted) == 0 || wanted[name] }, nil
}

// forTrace returns the options for needed on a trace of so many columns. All are
// read, so that a warning can name one that a param hides, unless they are as many
// as the variables of a whole plant model.
func (o Options) forTrace(columns int) *Options {
	if columns <= 1000 {
		o.Signals = nil
	}
	return &o
}

// mostRows returns how many steps of a run need be read, or 0 for all.
func (o *Options) mostRows() int {
	if o.Resample > 0 {
		return 0
	}
	return o.FirstSteps
}

// choose keeps the columns that the options name, in their order.
func (l *log) choose(o *Options) error {
	if len(o.Columns) == 0 {
		return nil
	}
	var names []string
	for j := 0; l.named && j < len(l.columns); j++ {
		names = append(names, l.columns[j].name)
	}
	chosen, err := o.chosenColumns(names, len(l.columns))
	all := l.columns
	l.columns = nil
	for _, j := range chosen {
		l.columns = append(l.columns, all[j])
	}
	return err
}
