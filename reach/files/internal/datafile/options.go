// Package datafile makes tubes and samples of the files that people have. The
// formats' own packages parse; this one decides what the numbers mean: which
// are times, names, runs and states. Where a file leaves that open, the error
// names the option that settles it.
package datafile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/pacstl/pacstl/internal/option"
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
	Gaps          string
	Repeated      string
	Resample      float64
	Interpolate   string
	AfterEnd      string
	Angles        []string
	Signals       []string
	Notice        func(string)
	Warn          func(error)
}

// The options that messages mention most.
var (
	optAxes, optColumns, optDecimal         = option.Named("Axes"), option.Named("Columns"), option.Named("Decimal")
	optDt, optFirstSteps, optNames          = option.Named("Dt"), option.Named("FirstSteps"), option.Named("Names")
	optRelativeTimes, optRunColumn          = option.Named("RelativeTimes"), option.Named("RunColumn")
	optTimeColumn, optTimeUnit, optVariable = option.Named("TimeColumn"), option.Named("TimeUnit"), option.Named("Variable")
)

// ErrNoTimes reports data that does not say when its steps are.
var ErrNoTimes = option.Errorf("there are no times; give the step with %v", optDt)

var perSecond = map[string]int64{"": 0, "s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}

// Check returns an error for options that suit no file.
func (o *Options) Check() error {
	_, knownUnit := perSecond[o.TimeUnit]
	switch {
	case !(o.Dt >= 0) || math.IsInf(o.Dt, 0):
		return option.Errorf("%v is %v; it must be a finite number above 0", optDt, o.Dt)
	case !knownUnit:
		return option.Errorf("%v is %s; it must be s, ms, us or ns", optTimeUnit, text.Quote(o.TimeUnit))
	case o.Decimal != 0 && o.Decimal != '.' && o.Decimal != ',':
		return option.Errorf("%v must be point or comma", optDecimal)
	case o.FirstSteps < 0:
		return option.Errorf("%v is %d; it must be above 0", optFirstSteps, o.FirstSteps)
	}
	if err := cmp.Or(checkNames(optNames, o.Names), checkNames(optColumns, o.Columns), checkNames(optAxes, o.Axes)); err != nil {
		return err
	}
	for _, axis := range o.Axes {
		if !slices.Contains(sampleAxes, axis) {
			return option.Errorf("%v has %s; the axes are %s", optAxes, text.Quote(axis), text.List(sampleAxes))
		}
	}
	return nil
}

// checkNames refuses names that are empty, too long or there twice in a file or an option.
func checkNames[Place string | option.Mention](where Place, names []string) error {
	seen := make(map[string]bool, len(names))
	for _, name := range names {
		switch {
		case name == "":
			return option.Errorf("%v has an empty name", where)
		case len(name) > table.MaxName:
			return table.ErrLongName
		case seen[name]:
			return option.Errorf("%v has %s twice", where, text.Quote(name))
		}
		seen[name] = true
	}
	return nil
}

// About returns o with warnings that name a file, and that are always safe to give.
func (o Options) About(name string) Options {
	warn := o.warner()
	o.Warn = func(err error) { warn(fmt.Errorf("%s: %w", text.Printable(name), err)) }
	o.Notice = func(message string) { o.Warn(errors.New(message)) }
	if len(o.Names) == 0 {
		o.Names = nil
	}
	return o
}

// warner returns the function that takes the user's warnings.
func (o Options) warner() func(error) {
	switch {
	case o.Warn != nil:
		return o.Warn
	case o.Notice != nil:
		return func(err error) { o.Notice(text.Printable(err.Error())) }
	}
	return func(error) {}
}

func (o *Options) noticef(format string, args ...any) { o.Warn(option.Errorf(format, args...)) }

func (o *Options) noticeLegacy() {
	o.noticef("it is not UTF-8, and is read as Windows-1252; if a name comes out wrong, save it as UTF-8")
}

// Clock returns a clock for the user's time unit.
func (o *Options) Clock() table.Clock { return table.Clock{PerSecond: perSecond[o.TimeUnit]} }

// ClockFor is Clock for the times in a column, whose name may state their unit.
func (o *Options) ClockFor(column string) table.Clock {
	clock := o.Clock()
	_, clock.Stated = table.TimeName(column)
	return clock
}

// names returns the names of dim dimensions. A file's own names win: binding by
// them is right in whatever order the user listed others.
func (o *Options) names(own []string, dim int) ([]string, error) {
	switch {
	case own != nil:
		if o.Names != nil && !slices.Equal(own, o.Names) {
			o.noticef("%v is not used, since the file has names of its own: %s", optNames, text.List(own))
		}
		return own, checkNames("the file", own)
	case o.Names != nil && len(o.Names) != dim:
		return nil, option.Errorf("%v gives %d names for %d dimensions", optNames, len(o.Names), dim)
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
			o.noticef("the times look like %s since 1970, and a spec's time bounds count in %[1]s too; %v turns them into seconds", unit, option.Set("TimeUnit", unit))
		}
	}
	for i := 1; i < len(own) && o.Dt > 0; i++ {
		if !sameTime(own[i], own[i-1]+o.Dt, o.Dt) {
			o.noticef("%v is not used, since the file has times of its own, with a step of %.6g", optDt, own[i]-own[i-1])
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
		return findColumn(optTimeColumn, o.TimeColumn, names, width)
	}
	return table.TimeColumn(names, o.Dt > 0), nil
}

// NoticeTime points out what may be amiss with column i as the time.
func (o *Options) NoticeTime(names []string, i int) {
	o.noticeUnit(names[i])
	for j, name := range names {
		if rank, _ := table.TimeName(name); j != i && o.TimeColumn == "" && (rank == 1 || rank == 2) {
			o.noticef("%s is taken for the time, and %s for a signal; %v chooses", text.Quote(names[i]), text.Quote(name), optTimeColumn)
		}
	}
}

// noticeUnit points out times that are said not to be in seconds. They are left
// as they are, since bare time bounds are in the data's own unit.
func (o *Options) noticeUnit(column string) {
	switch _, unit := table.TimeName(column); {
	case o.TimeUnit != "" || unit == "" || unit == "s":
	case perSecond[unit] > 0:
		o.noticef("the times in %s stay in %s, and a spec's time bounds count in %[2]s too; %v turns them into seconds", text.Quote(column), unit, option.Set("TimeUnit", unit))
	default:
		o.noticef("the times in %s stay in %s, and a spec's time bounds count in %[2]s too", text.Quote(column), unit)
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
