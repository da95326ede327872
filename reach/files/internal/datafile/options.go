// Package datafile makes tubes and samples of the files that people have. The
// formats' own packages parse; this one decides what the numbers mean: which
// are times, names, runs and states. Where a file leaves that open, the error
// names the flag that settles it.
package datafile

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach/files/internal/table"
)

// Options is files.Options, where the fields are explained.
type Options struct {
	Names         []string
	Dt            float64
	TimeColumn    string
	TimeUnit      string
	Decimal       rune
	Variable      string
	Axes          []string
	RunColumn     string
	Columns       []string
	FirstSteps    int
	RelativeTimes bool
	Notice        func(string)
}

// ErrNoTimes reports data that does not say when its steps are.
var ErrNoTimes = errors.New("there are no times; give the step with --dt")

var perSecond = map[string]int64{"": 0, "s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}

// Check returns an error for options that suit no file.
func (o *Options) Check() error {
	_, knownUnit := perSecond[o.TimeUnit]
	switch {
	case !(o.Dt >= 0) || math.IsInf(o.Dt, 0):
		return fmt.Errorf("--dt is %v; it must be a finite number above 0", o.Dt)
	case !knownUnit:
		return fmt.Errorf("--time-unit is %s; it must be s, ms, us or ns", text.Quote(o.TimeUnit))
	case o.Decimal != 0 && o.Decimal != '.' && o.Decimal != ',':
		return errors.New("--decimal must be point or comma")
	case o.FirstSteps < 0:
		return fmt.Errorf("--first-steps is %d; it must be above 0", o.FirstSteps)
	}
	for _, err := range []error{checkNames("--names", o.Names), checkNames("--columns", o.Columns), checkNames("--axes", o.Axes)} {
		if err != nil {
			return err
		}
	}
	for _, axis := range o.Axes {
		if !slices.Contains(sampleAxes, axis) {
			return fmt.Errorf("--axes has %s; the axes are %s", text.Quote(axis), table.List(sampleAxes))
		}
	}
	return nil
}

func checkNames(where string, names []string) error {
	seen := make(map[string]bool, len(names))
	for _, name := range names {
		switch {
		case name == "":
			return fmt.Errorf("%s has an empty name", where)
		case len(name) > table.MaxName:
			return table.ErrLongName
		case seen[name]:
			return fmt.Errorf("%s has %s twice", where, text.Quote(name))
		}
		seen[name] = true
	}
	return nil
}

// About returns o with notices that name a file, and that are always safe to call.
func (o Options) About(name string) Options {
	notice := o.Notice
	o.Notice = func(message string) {
		if notice != nil {
			notice(text.Printable(name + ": " + message))
		}
	}
	if len(o.Names) == 0 {
		o.Names = nil
	}
	return o
}

func (o *Options) noticef(format string, args ...any) { o.Notice(fmt.Sprintf(format, args...)) }

func (o *Options) noticeLegacy() {
	o.Notice("it is not UTF-8, and is read as Windows-1252; if a name comes out wrong, save it as UTF-8")
}

// Clock returns a clock for the user's time unit.
func (o *Options) Clock() table.Clock { return table.Clock{PerSecond: perSecond[o.TimeUnit]} }

// names returns the names of dim dimensions. A file's own names win: binding by
// them is right in whatever order the user listed others.
func (o *Options) names(own []string, dim int) ([]string, error) {
	switch {
	case own != nil:
		if o.Names != nil && !slices.Equal(own, o.Names) {
			o.noticef("--names is not used, since the file has names of its own: %s", table.List(own))
		}
		return own, checkNames("the file", own)
	case o.Names != nil && len(o.Names) != dim:
		return nil, fmt.Errorf("--names gives %d names for %d dimensions", len(o.Names), dim)
	}
	return slices.Clone(o.Names), nil
}

// times returns the times of so many steps. A file's own times win.
func (o *Options) times(own []float64, steps int) ([]float64, error) {
	if own == nil && o.Dt == 0 {
		return nil, ErrNoTimes
	}
	if own == nil {
		return table.NewGrid(o.Dt).Times(steps), nil
	}
	for unit, scale := range map[string]float64{"ms": 1e3, "us": 1e6} {
		if seconds := own[0] / scale; o.TimeUnit == "" && seconds > 1e9 && seconds < 4e9 { // from 2001 to 2096
			o.noticef("the times look like %s since 1970, and a spec's time bounds count in %[1]s too; --time-unit %[1]s turns them into seconds", unit)
		}
	}
	for i := 1; i < len(own) && o.Dt > 0; i++ {
		if !sameTime(own[i], own[i-1]+o.Dt, o.Dt) {
			o.noticef("--dt is not used, since the file has times of its own, with a step of %.6g", own[i]-own[i-1])
			break
		}
	}
	return own, nil
}

// sameTime allows a millionth of the step or 4 ulps, as evaluation does.
func sameTime(a, b, step float64) bool {
	return math.Abs(a-b) <= max(step*1e-6, math.Abs(a)*0x1p-50)
}

// rises returns an error unless t comes after previous.
func rises(previous, t float64) error {
	switch {
	case t == previous:
		return fmt.Errorf("the time %v repeats", t)
	case t < previous:
		return fmt.Errorf("the time goes back from %v to %v", previous, t)
	}
	return nil
}

// FindTime returns the index of the time among so many columns, whose names may
// be nil, or −1 if there is none.
func (o *Options) FindTime(names []string, width int) (int, error) {
	if o.TimeColumn != "" {
		return findColumn("--time-column", o.TimeColumn, names, width)
	}
	return table.TimeColumn(names, o.Dt > 0), nil
}

// NoticeTime points out what may be amiss with column i as the time.
func (o *Options) NoticeTime(names []string, i int) {
	o.noticeUnit(names[i])
	for j, name := range names {
		if rank, _ := table.TimeName(name); j != i && o.TimeColumn == "" && (rank == 1 || rank == 2) {
			o.noticef("%s is taken for the time, and %s for a signal; --time-column chooses", text.Quote(names[i]), text.Quote(name))
		}
	}
}

// noticeUnit points out times that are said not to be in seconds. They are left
// as they are, since bare time bounds are in the data's own unit.
func (o *Options) noticeUnit(column string) {
	switch _, unit := table.TimeName(column); {
	case o.TimeUnit != "" || unit == "" || unit == "s":
	case perSecond[unit] > 0:
		o.noticef("the times in %s stay in %s, and a spec's time bounds count in %[2]s too; --time-unit %[2]s turns them into seconds", text.Quote(column), unit)
	default:
		o.noticef("the times in %s stay in %s, and a spec's time bounds count in %[2]s too", text.Quote(column), unit)
	}
}

// findColumn looks a column up by its name, or else by its number from 1.
func findColumn(flag, want string, names []string, width int) (int, error) {
	if i := slices.Index(names, want); i >= 0 {
		return i, nil
	}
	if n, err := strconv.Atoi(want); err == nil && n >= 1 && n <= width {
		return n - 1, nil
	}
	if names == nil {
		return 0, fmt.Errorf("%s is %s, but the columns have no names; give a number from 1 to %d", flag, text.Quote(want), width)
	}
	return 0, fmt.Errorf("%s names %s, but there are only %s", flag, text.Quote(want), table.List(names))
}

// plainName drops case and punctuation, so that "Run ID" is run_id.
func plainName(name string) string {
	return strings.ToLower(strings.Join(strings.FieldsFunc(name, func(c rune) bool { return strings.ContainsRune(" _-.#", c) }), ""))
}
