package datafile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach/files/internal/prepare"
	"github.com/pacstl/pacstl/reach/files/internal/table"
)

// maxGrid is the most numbers that resampling may make of one log: 1 GB.
const maxGrid = 1 << 27

// pair makes one column of each name, and an interval of x_lo and x_hi where
// wanted says so of x.
func (l *log) pair(o *Options, wanted func(name string) bool) error {
	if !l.named {
		return nil
	}
	columns := skipTwins(l.columns)
	names := make([]string, len(columns))
	for j, c := range columns {
		names[j] = c.name
	}
	signals, shadowed := table.Signals(names)
	for _, name := range shadowed {
		o.noticef("there is a column %s, so its bounds are read as signals of their own, not as an interval", text.Quote(name))
	}
	l.columns = make([]column, 0, len(signals))
	for _, signal := range signals {
		lower, upper := columns[signal.Lo], columns[signal.Hi]
		switch {
		case signal.Lo == signal.Hi:
			l.columns = append(l.columns, lower)
		case !wanted(signal.Name):
			l.columns = append(l.columns, lower, upper)
		default:
			c, err := l.interval(signal.Name, lower, upper, o.Gaps != "")
			if l.columns = append(l.columns, c); err != nil {
				return err
			}
		}
	}
	return nil
}

// skipTwins leaves one column of each name, skipped if there were more.
func skipTwins(columns []column) (single []column) {
	index := make(map[string]int, len(columns))
	for _, c := range columns {
		if j, seen := index[c.name]; seen {
			single[j].skip(errTwins(c.name))
			continue
		}
		index[c.name], single = len(single), append(single, c)
	}
	return single
}

func errTwins(name string) error { return fmt.Errorf("two columns are named %s", text.Quote(name)) }

// interval joins two bounds. A row with only one of them is a gap, unless the other can be held.
func (l *log) interval(name string, lower, upper column, hold bool) (column, error) {
	c := column{name: name, values: lower.values, upper: upper.values, gap: cmp.Or(lower.gap, upper.gap), numbers: lower.numbers}
	if fault := cmp.Or(lower.fault, upper.fault); fault != nil {
		c.skip(fault)
	}
	heldLo, heldHi := math.NaN(), math.NaN()
	for i, lo := range c.values {
		hi := c.upper[i]
		if !math.IsNaN(lo) || !hold {
			heldLo = lo
		}
		if !math.IsNaN(hi) || !hold {
			heldHi = hi
		}
		switch {
		case math.IsNaN(heldLo) || math.IsNaN(heldHi) || math.IsNaN(lo) && math.IsNaN(hi):
			c.values[i], c.upper[i] = math.NaN(), math.NaN()
		case heldLo > heldHi:
			return c, fmt.Errorf("%s: %w", l.place(i/l.points), table.Inverted(name, heldLo, heldHi))
		default:
			c.values[i], c.upper[i] = heldLo, heldHi
		}
	}
	return c, nil
}

// prepare turns the rows into steps, as the options say.
func (l *log) prepare(o *Options) (err error) {
	if len(l.columns) == 0 {
		return errors.New("there are times, but no signals")
	}
	if !l.timed {
		if l.times, err = o.times(l.times, l.steps); err != nil {
			return err
		}
	}
	if notFinite(l.times[l.steps-1] - l.times[0]) {
		return errors.New("the times are too large to be finite")
	}
	p := &l.preparation
	p.Gaps, p.Repeated, p.AfterEnd = cmp.Or(o.Gaps, p.Gaps), cmp.Or(o.Repeated, p.Repeated), o.AfterEnd
	if o.Resample > 0 {
		p.Resample, p.Interpolate = o.Resample, cmp.Or(o.Interpolate, "hold")
	}
	for j := 0; j < len(l.columns) && len(o.Angles) > 0; j++ {
		if name := l.signalName(j); slices.Contains(o.Angles, name) && !slices.Contains(p.Angles, name) {
			p.Angles = append(p.Angles, l.signalName(j))
		}
	}
	hasGap := func(c column) bool { return c.gap != nil }
	if l.repeats || o.Resample > 0 || p.Angles != nil || o.Gaps != "" && slices.ContainsFunc(l.columns, hasGap) {
		if err := l.applyRules(o); err != nil {
			return err
		}
	}
	if o.FirstSteps > 0 && l.steps > o.FirstSteps {
		l.cut(o.FirstSteps)
	}
	if o.RelativeTimes && l.times[0] != 0 {
		l.start, l.times = l.times[0], relative(l.times)
	}
	return nil
}

// applyRules passes the rows through prepare.Steps, with a column there for each point of a column here.
func (l *log) applyRules(o *Options) error {
	rows := *l
	l.rows, l.repeats, l.columns = &rows, false, slices.Clone(l.columns)
	steps, used := prepare.New(prepare.Rules{Gaps: o.Gaps, Repeated: o.Repeated, Resample: o.Resample, Interpolate: o.Interpolate, AfterEnd: o.AfterEnd}), []int(nil)
	for j, c := range l.columns {
		if c.fault != nil {
			continue
		}
		for point := 0; point < l.points && slices.Contains(l.preparation.Angles, l.signalName(j)); point++ {
			steps.Angle(len(used)*l.points + point)
		}
		used = append(used, j)
	}
	room, err := l.stepsToExpect(o, len(used)*l.points)
	if err != nil {
		return err
	}
	l.times = make([]float64, 0, room)
	for _, j := range used {
		c := &l.columns[j]
		if c.values = make([]float64, 0, room*l.points); c.upper != nil || o.Repeated == "range" && rows.repeats {
			c.upper = make([]float64, 0, room*l.points)
		}
	}
	var lo, hi []float64
	for row := 0; row <= rows.steps && len(l.times) < room; row++ {
		if lo, hi = lo[:0], hi[:0]; row == rows.steps {
			steps.End()
		} else {
			for _, j := range used {
				c := &rows.columns[j]
				lo, hi = append(lo, c.values[row*l.points:][:l.points]...), append(hi, c.upperBounds()[row*l.points:][:l.points]...)
			}
			if err := steps.Push(rows.times[row], lo, hi); err != nil {
				return fmt.Errorf("%s: %w", l.place(row), err)
			}
		}
		l.takeSteps(steps, used, room)
	}
	for _, j := range used {
		if c := &l.columns[j]; rows.columns[j].upper == nil && slices.EqualFunc(c.values, c.upper, func(lo, hi float64) bool { return !(lo < hi) }) {
			c.upper = nil
		}
	}
	l.steps = len(l.times)
	return nil
}

func (l *log) takeSteps(steps *prepare.Steps, used []int, most int) {
	for len(l.times) < most {
		t, lo, hi, ok := steps.Next()
		if !ok {
			return
		}
		l.times = append(l.times, t)
		for i, j := range used {
			c := &l.columns[j]
			if c.values = append(c.values, lo[i*l.points:][:l.points]...); c.upper != nil {
				c.upper = append(c.upper, hi[i*l.points:][:l.points]...)
			}
		}
	}
}

// stepsToExpect returns a number of steps that is enough, and refuses a grid too large to hold.
func (l *log) stepsToExpect(o *Options, width int) (int, error) {
	if o.Resample == 0 {
		return l.steps, nil
	}
	first, last := l.times[0], l.times[l.steps-1]
	steps := math.Floor((last-first)/o.Resample) + 3
	if o.FirstSteps > 0 {
		steps = min(steps, float64(o.FirstSteps)+1) // one more shows that the run went on
	}
	if steps*float64(width+1) > maxGrid {
		return 0, option.Errorf("%v would make %.3g steps of the times from %v to %v, which is more than the limit of %d MB; is its unit that of the times?", optResample, steps, first, last, maxGrid>>17)
	}
	return int(steps), nil
}

// cut keeps the first steps.
func (l *log) cut(steps int) {
	l.times, l.steps, l.preparation.Cut = slices.Clip(l.times[:min(steps, len(l.times))]), steps, true
	for j := range l.columns {
		c := &l.columns[j]
		c.values, c.upper = c.values[:min(len(c.values), steps*l.points)], c.upper[:min(len(c.upper), steps*l.points)]
	}
}

// relative counts times from their first. A difference keeps the rounding of the
// large numbers that it came from, so it becomes the decimal that lies within that.
func relative(times []float64) []float64 {
	blur := max(math.Abs(times[0]), math.Abs(times[len(times)-1])) * 0x1p-52
	scale := math.Pow10(min(max(int(-math.Log10(8*blur)), 0), 22))
	shifted := make([]float64, len(times))
	for i := 1; i < len(times); i++ {
		t := times[i] - times[0]
		if short := math.Round(t*scale) / scale; math.Abs(short-t) <= blur && short > shifted[i-1] && (i+1 == len(times) || short < times[i+1]-times[0]) {
			t = short
		}
		shifted[i] = t
	}
	return shifted
}

// hold repeats the last state at further times.
func (l *log) hold(times []float64) {
	extend := func(values []float64) []float64 {
		if values == nil {
			return nil
		}
		return slices.Concat(values, slices.Repeat(values[len(values)-l.points:], len(times)))
	}
	if l.rows == nil {
		rows := *l
		l.rows, l.columns = &rows, slices.Clone(l.columns)
	}
	for j := range l.columns {
		c := &l.columns[j]
		c.values, c.upper = extend(c.values), extend(c.upper)
	}
	l.times, l.steps = slices.Concat(l.times, times), l.steps+len(times)
}
