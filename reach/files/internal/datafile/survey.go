package datafile

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach/files/internal/table"
)

// survey is the first pass over tables of samples.
type survey struct {
	*tableRuns
	columns []*surveyedColumn
	byName  map[string]*surveyedColumn
	first   string // the name of the first table
	named   bool
	header  bool
	timed   bool

	// By a row's place in its run, as the first run to get that far has them.
	times  []float64
	points []string

	perStep           int // points in a step; 0 until it is known
	shortest, longest surveyedRun
	said              map[string]bool
}

type surveyedColumn struct {
	name    string
	tables  int
	numbers bool  // some cell holds one
	fault   error // the first cell that does not, or the first table without the column
}

type surveyedRun struct {
	name  string // for messages
	rows  int
	clock table.Clock
	start float64
}

func newSurvey(r *tableRuns) *survey {
	return &survey{tableRuns: r, byName: map[string]*surveyedColumn{}, said: map[string]bool{}}
}

// read surveys one table. What holds for every file of a folder is said once.
func (v *survey) read(s *source) error {
	o := v.options.About(s.name)
	warn := o.Warn
	o.Warn = func(err error) {
		if !v.said[err.Error()] {
			v.said[err.Error()] = true
			warn(err)
		}
	}
	t, states, err := v.openRuns(s, o)
	if err != nil {
		return err
	}
	columns, err := v.meet(s, t, states)
	if err != nil {
		return err
	}
	byLabel := map[string]*surveyedRun{}
	var runs []*surveyedRun
	for err = t.next(); err == nil; err = t.next() {
		label, err := t.label()
		if err != nil {
			return table.AtLine(t.Line, err)
		}
		run := byLabel[string(label)]
		if run == nil {
			run = &surveyedRun{name: v.runName(s, label), clock: o.Clock()}
			byLabel[string(label)], runs = run, append(runs, run)
		}
		if err := v.row(s, t, run, states, columns); err != nil {
			return table.AtLine(t.Line, err)
		}
	}
	if err != io.EOF {
		return err
	}
	if t.time < 0 && t.Hollow > 0 {
		o.noticef("line %d is empty and does not count as a step", t.Hollow)
	}
	for _, run := range runs {
		if v.layout.Count++; v.layout.Count == 1 || run.rows < v.shortest.rows {
			v.shortest = *run
		}
		if run.rows > v.longest.rows {
			v.longest = *run
		}
	}
	return nil
}

func (v *survey) runName(s *source, label []byte) string {
	switch {
	case !v.folder:
		return "run " + text.Quote(text.String(label))
	case label == nil:
		return text.Printable(s.name)
	}
	return "run " + text.Quote(text.String(label)) + " of " + text.Printable(s.name)
}

// meet matches a table's columns with those of the tables before it, by name.
func (v *survey) meet(s *source, t *sheet, states []int) (columns []*surveyedColumn, err error) {
	before := len(v.tables)
	if v.first == "" {
		v.first, before = text.Printable(s.name), 0
		v.named, v.header, v.timed = t.names != nil, t.Names != nil, t.time >= 0
	}
	if v.timed != (t.time >= 0) || v.named != (t.names != nil) {
		return nil, fmt.Errorf("it has a time column or a header where %s has none, or the other way round", v.first)
	}
	for _, j := range states {
		c := v.byName[t.name(j)]
		if c == nil {
			c = &surveyedColumn{name: t.name(j), tables: before}
			if before > 0 {
				c.fault = fmt.Errorf("%s has no column %s", v.first, text.Quote(c.name))
			}
			v.byName[c.name], v.columns = c, append(v.columns, c)
		}
		if c.tables > before {
			return nil, fmt.Errorf("two columns are named %s", text.Quote(c.name))
		}
		c.tables, columns = before+1, append(columns, c)
	}
	for _, c := range v.columns {
		if c.tables <= before && c.fault == nil {
			c.fault = fmt.Errorf("%s has no column %s", text.Printable(s.name), text.Quote(c.name))
		}
	}
	return columns, checkDim(len(v.columns))
}

func (v *survey) row(s *source, t *sheet, run *surveyedRun, states []int, columns []*surveyedColumn) error {
	if t.Count < t.Width && t.Separator == ' ' {
		return t.Short()
	}
	k := run.rows
	if err := v.checkPoint(t, k); err != nil {
		return err
	}
	if run.rows++; v.options.FirstSteps > 0 && v.perStep > 0 && k/v.perStep >= v.options.FirstSteps {
		return nil
	}
	for i, j := range states {
		if c := columns[i]; !math.IsNaN(t.Values[j]) {
			c.numbers = true
		} else if c.fault == nil {
			if c.fault = table.AtLine(t.Line, t.Fault(j, c.name)); v.folder {
				c.fault = s.fault(c.fault)
			}
		}
	}
	if t.time < 0 {
		return nil
	}
	return v.checkTime(t, run, k)
}

// checkPoint learns the points of a step from the labels up to their first repeat.
func (v *survey) checkPoint(t *sheet, k int) error {
	if t.point < 0 {
		if v.points != nil {
			return fmt.Errorf("there is no point column, but %s has one", v.first)
		}
		v.perStep = 1
		return nil
	}
	label := t.Cell(t.point)
	if v.perStep == 0 && k == len(v.points) {
		if k == 0 || string(label) != v.points[0] {
			v.points = append(v.points, string(label))
			return nil
		}
		v.perStep = k
	}
	if v.points == nil || string(label) != v.points[k%len(v.points)] {
		return option.Errorf("column %s must list the same points in the same order at every step; if it is a state, name it in %v", text.Quote(t.name(t.point)), optColumns)
	}
	return nil
}

func (v *survey) checkTime(t *sheet, run *surveyedRun, k int) error {
	time, err := t.Time(t.time, &run.clock)
	if err != nil {
		return err
	}
	if k == 0 && v.options.RelativeTimes {
		run.start = time
	}
	// Subtracting the start leaves the rounding of the times as written.
	blur := math.Abs(time) * 0x1p-50
	time -= run.start
	step := k / max(v.perStep, len(v.points))
	if step == len(v.times) {
		if v.times = append(v.times, time); step > 0 {
			err = rises(v.times[step-1], time)
		}
		if err != nil {
			return option.Errorf("%w within %s; if a new run starts here, name its column with %v", err, run.name, optRunColumn)
		}
		return nil
	}
	gap := 0.0
	if len(v.times) > 1 {
		gap = v.times[max(step, 1)] - v.times[max(step, 1)-1]
	}
	switch want := v.times[step]; {
	case sameTime(want, time, gap) || math.Abs(want-time) <= blur:
		return nil
	case step == 0 && k == 0:
		return option.Errorf("%s starts at time %v, but the first run at %v; %v counts each run's times from its own first row, if they are spaced alike", run.name, time, want, optRelativeTimes)
	default:
		return fmt.Errorf("%s has time %v at step %d, where an earlier run has %v; all runs must be sampled at the same times, so fill the gap or resample them", run.name, time, step, want)
	}
}

// finish fills in the layout.
func (v *survey) finish(o Options) (err error) {
	l := &v.layout
	l.Points = max(v.perStep, len(v.points))
	steps := v.shortest.rows / l.Points
	switch {
	case o.FirstSteps > steps:
		return option.Errorf("%v is %d, but %s has only %d steps", optFirstSteps, o.FirstSteps, v.shortest.name, steps)
	case o.FirstSteps > 0:
		steps = o.FirstSteps
	case v.shortest.rows != v.longest.rows:
		return option.Errorf("the runs differ in length: %s has %d rows and %s has %d; to drop runs would bias the guarantee, but %v keeps the steps that all have", v.shortest.name, v.shortest.rows, v.longest.name, v.longest.rows, option.Set("FirstSteps", strconv.Itoa(steps)))
	case v.shortest.rows%l.Points != 0:
		return fmt.Errorf("the last step has fewer than the %d points of the others", l.Points)
	}
	if err := v.chooseStates(o); err != nil {
		return err
	}
	if l.Dim = len(v.keys); v.named {
		l.Names = slices.Clone(v.keys)
	}
	if v.header && len(o.Columns) == 0 {
		if l.Names, err = o.names(l.Names, l.Dim); err != nil {
			return err
		}
	}
	if v.timed {
		v.times = v.times[:steps]
	}
	if l.Times, err = o.times(v.times, steps); err == nil && notFinite(l.Times[steps-1]-l.Times[0]) {
		return errors.New("the times are too large to be finite")
	}
	return err
}

// chooseStates leaves out the columns with no numbers at all. One with some is
// a state with a fault.
func (v *survey) chooseStates(o Options) error {
	var words []string
	for _, c := range v.columns {
		switch {
		case c.fault == nil:
			v.keys = append(v.keys, c.name)
		case len(o.Columns) > 0:
			return c.fault
		case c.numbers:
			return option.Errorf("%w; mend it, or choose the state's columns with %v", c.fault, optColumns)
		default:
			words = append(words, c.name)
		}
	}
	if v.keys == nil {
		return errors.New("no column holds a state")
	}
	if words != nil {
		o.noticef("leaving out the columns that hold no numbers: %s", text.List(words))
	}
	return nil
}
