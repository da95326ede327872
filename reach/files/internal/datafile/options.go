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
	"strings"
	"sync"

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
	optAngles, optResample                  = option.Named("Angles"), option.Named("Resample")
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
	case !(o.Resample >= 0) || math.IsInf(o.Resample, 0):
		return option.Errorf("%v is %v; it must be a finite number above 0", optResample, o.Resample)
	}
	if err := cmp.Or(oneOf("Gaps", o.Gaps, "hold"), oneOf("Repeated", o.Repeated, "first", "last", "range"),
		oneOf("Interpolate", o.Interpolate, "hold", "linear"), oneOf("AfterEnd", o.AfterEnd, "hold")); err != nil {
		return err
	}
	if err := cmp.Or(checkNames(optAngles, o.Angles), checkNames(optNames, o.Names), checkNames(optColumns, o.Columns), checkNames(optAxes, o.Axes)); err != nil {
		return err
	}
	for _, axis := range o.Axes {
		if !slices.Contains(sampleAxes, axis) {
			return option.Errorf("%v has %s; the axes are %s", optAxes, text.Quote(axis), text.List(sampleAxes))
		}
	}
	return nil
}

func oneOf(name, value string, allowed ...string) error {
	if value == "" || slices.Contains(allowed, value) {
		return nil
	}
	return option.Errorf("%v is %s; it must be %s", option.Named(name), text.Quote(value), strings.Join(allowed, " or "))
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

// warningOnce returns o with warnings that are each given once, however many
// passes and files of a folder they hold for.
func (o Options) warningOnce() Options {
	warn, said := o.warner(), new(sync.Map)
	o.Warn = func(err error) {
		if _, again := said.LoadOrStore(cmp.Or(errors.Unwrap(err), err).Error(), true); !again {
			warn(err)
		}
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
		o.noticeNames(own)
		return own, checkNames("the file", own)
	case o.Names != nil && len(o.Names) != dim:
		return nil, option.Errorf("%v gives %d names for %d dimensions", optNames, len(o.Names), dim)
	}
	return slices.Clone(o.Names), nil
}

// noticeNames points out Names that differ from the file's own.
func (o *Options) noticeNames(own []string) {
	if o.Names != nil && !slices.Equal(o.Names, own) {
		o.noticef("%v is not used, since the file has names of its own: %s", optNames, text.List(own))
	}
}

// times returns the times of so many steps. A file's own times win.
func (o *Options) times(own []float64, steps int) ([]float64, error) {
	if own == nil && o.Dt == 0 {
		return nil, ErrNoTimes
	}
	if own == nil {
		if perSecond[o.TimeUnit] > 1 {
			o.noticef("%v does not apply to %v, which counts as seconds", optTimeUnit, optDt)
		}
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
