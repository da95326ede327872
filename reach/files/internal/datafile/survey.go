package datafile

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach"
)

// A survey makes samples of runs. It reads them all once, to find the layout and any fault.
type survey struct {
	source  *source
	reader  runReader
	options Options
	layout  reach.Layout
	asked   []string // Options.Signals
	keys    []string // the columns of the state

	columns           []*surveyedColumn
	byName            map[string]*surveyedColumn
	first             *log
	timed             bool
	shortest, longest surveyedRun

	kept []*log // all the runs, while they take no more than maxKept
	size int    // of the runs so far, in bytes
}

// maxKept is the memory for runs that are kept, so that a fit need not parse them for each pass.
const maxKept = 32 << 20

type surveyedColumn struct {
	name    string
	runs    int
	numbers bool  // some cell holds one
	counter bool  // it only counts the steps
	fault   error // the first cell that holds no number, or the first run without the column
}

type surveyedRun struct {
	name  string
	steps int
}

func (v *survey) add(l *log) error {
	if v.first == nil {
		v.first, v.timed = l, l.times != nil
	}
	err := v.checkKind(l)
	counters := make([]bool, len(l.columns))
	for j, c := range l.columns {
		counters[j] = countsSteps(c, l.points)
	}
	if err == nil {
		err = l.prepare(&v.options)
	}
	if err == nil {
		err = v.meet(l, counters)
	}
	if err == nil {
		err = v.checkTimes(l)
	}
	if v.layout.Count++; v.layout.Count == 1 || l.steps < v.shortest.steps {
		v.shortest = surveyedRun{l.runName(), l.steps}
	}
	if l.steps > v.longest.steps {
		v.longest = surveyedRun{l.runName(), l.steps}
	}
	v.layout.Preparation.Cut = v.layout.Preparation.Cut || l.preparation.Cut
	v.keep(l)
	return l.source.fault(err)
}

func (v *survey) keep(l *log) {
	const logSize, columnSize = 640, 128 // in bytes, about
	for part := l; part != nil && v.size <= maxKept; part = part.rows {
		v.size += logSize + 8*cap(part.times)
		for _, c := range part.columns {
			v.size += columnSize + 8*cap(c.values)
		}
	}
	if v.kept = append(v.kept, l); l.lent || v.size > maxKept || v.source.size > 2*maxKept {
		v.kept = nil
	}
}

// checkKind compares a run with the first.
func (v *survey) checkKind(l *log) error {
	first := v.first.runName()
	switch a, b := v.first.clock.Unit(), l.clock.Unit(); {
	case v.timed != (l.times != nil) || v.first.named != l.named:
		return fmt.Errorf("it has a time column or a header where %s has none, or the other way round", first)
	case v.first.points != l.points:
		return fmt.Errorf("%s has %d points a step, and %s has %d", l.runName(), l.points, first, v.first.points)
	case a != b && a != "" && b != "":
		return fmt.Errorf("its times are in %s, and those of %s in %s", b, first, a)
	}
	return nil
}

var counterNames = []string{"step", "steps", "timestep", "stepid", "stepno", "stepidx", "stepindex", "stepcount", "k", "i", "idx", "index", "iter", "iteration", "tick", "frame", "sample"}

func isCounterName(name string) bool { return slices.Contains(counterNames, plainName(name)) }

// countsSteps reports whether a column is named like a counter, and is 0, 1, 2, … or 1, 2, 3, ….
func countsSteps(c column, points int) bool {
	if len(c.values) == 0 || c.values[0] != 0 && c.values[0] != 1 {
		return false
	}
	for i, x := range c.values {
		if x != c.values[0]+float64(i/points) {
			return false
		}
	}
	return isCounterName(c.name)
}

// meet matches a run's columns with those of the runs before it, by name.
func (v *survey) meet(l *log, counters []bool) error {
	before := v.layout.Count
	for j, own := range l.columns {
		c := v.byName[own.name]
		if c == nil {
			c = &surveyedColumn{name: own.name, runs: before, counter: true}
			if before > 0 {
				c.fault = fmt.Errorf("%s has no column %s", v.first.runName(), text.Quote(c.name))
			}
			v.byName[c.name], v.columns = c, append(v.columns, c)
		}
		if c.runs > before {
			return errTwins(c.name)
		}
		c.runs, c.numbers, c.counter = before+1, c.numbers || own.numbers, c.counter && counters[j]
		if c.fault == nil {
			if c.fault = l.problem(j); l.source.inFolder {
				c.fault = l.source.fault(c.fault)
			}
		}
	}
	for _, c := range v.columns {
		if c.runs <= before && c.fault == nil {
			c.fault = fmt.Errorf("%s has no column %s", l.runName(), text.Quote(c.name))
		}
	}
	return checkDim(len(v.columns))
}

// checkTimes compares a run's times with those of the first run that got as far.
func (v *survey) checkTimes(l *log) error {
	times := v.layout.Times
	for step, t := range l.times[:min(l.steps, len(times))] {
		want, gap := times[step], 0.0
		if t == want {
			continue
		}
		if len(times) > 1 {
			gap = times[max(step, 1)] - times[max(step, 1)-1]
		}
		// Subtracting the start leaves the rounding of the times as written.
		if sameTime(want, t, gap) || math.Abs(want-t) <= math.Abs(t+l.start)*0x1p-50 {
			continue
		}
		place, name := l.placeOf(step), l.runName()
		if l.label == "" { // the place or the file names the run
			name = "the run"
		}
		if step == 0 {
			return option.Errorf("%s: %s starts at time %.16g, but the first run at %.16g; %v counts each run's times from its own first row", place, name, t, want, optRelativeTimes)
		}
		usual, _ := strconv.ParseFloat(fmt.Sprintf("%.1g", (l.times[l.steps-1]-l.times[0])/float64(l.steps-1)), 64)
		return option.Errorf("%s: %s has time %.16g at step %d, where an earlier run has %.16g; %v or another step puts all runs on one grid", place, name, t, step, want, option.Set("Resample", fmt.Sprint(usual)))
	}
	if n := len(times); l.steps > n {
		if n > 0 && l.times[n] <= times[n-1] {
			return fmt.Errorf("%s: %w", l.placeOf(n), goesBack(times[n-1], l.times[n]))
		}
		v.layout.Times = append(times, l.times[n:]...)
	}
	return nil
}

// finish fills in the layout.
func (v *survey) finish(o Options, withCounters bool) error {
	if v.first == nil {
		return errors.New("there are no runs in it")
	}
	enough := v.shortest
	if o.AfterEnd != "" {
		enough = v.longest
	}
	switch {
	case o.FirstSteps > enough.steps:
		return option.Errorf("%v is %d, but %s has only %d steps", optFirstSteps, o.FirstSteps, enough.name, enough.steps)
	case enough.steps < v.longest.steps:
		return option.Errorf("the runs differ in length: %s has %d rows and %s has %d; to drop runs would bias the guarantee, but %v keeps the last state of a run that ends early, and %v keeps the steps that all have",
			enough.name, enough.steps, v.longest.name, v.longest.steps, option.Set("AfterEnd", "hold"), option.Set("FirstSteps", strconv.Itoa(enough.steps)))
	}
	if err := v.chooseStates(o, withCounters); err != nil {
		return err
	}
	l, p := &v.layout, v.first.preparation
	l.Dim, l.Points, l.TimeUnit, p.Cut = len(v.keys), v.first.points, v.first.clock.Unit(), l.Preparation.Cut
	if v.first.named {
		l.Names = slices.Clone(v.keys)
		p.Angles = slices.DeleteFunc(slices.Clone(p.Angles), func(name string) bool { return !slices.Contains(l.Names, name) })
	}
	l.Preparation = reach.Preparation(p)
	return nil
}

// chooseStates leaves out the columns with no numbers at all. One with some is
// a state with a fault.
func (v *survey) chooseStates(o Options, withCounters bool) error {
	asked := func(c *surveyedColumn) bool { return slices.Contains(v.asked, c.name) }
	narrowed := v.first.named && slices.ContainsFunc(v.columns, asked)
	chosen := narrowed || len(o.Columns) > 0
	var words, counters []string
	for _, c := range v.columns {
		switch {
		case narrowed && !asked(c) && c.fault != nil:
		case c.counter && !asked(c) && len(o.Columns) == 0 && !withCounters && v.longest.steps > 1:
			counters = append(counters, c.name)
		case c.fault == nil:
			v.keys = append(v.keys, c.name)
		case chosen:
			return c.fault
		case c.numbers:
			return option.Errorf("%w; or choose the state's columns with %v", c.fault, optColumns)
		default:
			words = append(words, c.name)
		}
	}
	if v.keys == nil {
		v.keys, counters = counters, nil
	}
	if v.keys == nil {
		return errors.New("no column holds a state")
	}
	if words != nil {
		o.noticef("leaving out the columns that hold no numbers: %s", text.List(words))
	}
	if counters != nil && !narrowed {
		o.noticef("leaving out %s, which only counts the steps; %v can keep it", text.List(counters), optColumns)
	}
	return nil
}
