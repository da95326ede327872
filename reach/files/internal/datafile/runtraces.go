package datafile

import (
	"slices"

	"github.com/pacstl/pacstl/internal/tube"
)

// A traceMaker turns runs into tubes. Most are like the one before but for their
// values, and share its times, which need no second check.
type traceMaker struct {
	last  *tube.Sealed
	spare chan [][]float64
}

func (m *traceMaker) make(l *log, o *Options, asked []string, longest []float64) (*tube.Sealed, error) {
	if !m.hasNames(l) {
		quiet := o.About(l.source.name)
		if err := l.pair(&quiet, func(name string) bool { return slices.Contains(asked, name) }); err != nil {
			return nil, err
		}
	}
	if err := l.prepare(o); err != nil {
		return nil, err
	}
	if later := laterTimes(l, longest); later != nil {
		l.hold(later)
	}
	if m.onlyValuesDiffer(l) {
		l.spent = true
		return m.withValues(l), nil
	}
	if l.lent {
		l.copyValues()
	}
	d, err := l.trace()
	if err != nil {
		return nil, err
	}
	m.last, err = tube.Seal(d)
	return m.last, err
}

// hasNames reports whether l's columns are just the signals of the last trace, which has no sets.
func (m *traceMaker) hasNames(l *log) bool {
	if m.last == nil {
		return false
	}
	d := tube.Open(m.last)
	if d.Skipped != nil || len(d.Columns) != len(l.columns) || l.named != (d.Names != nil) {
		return false
	}
	return !l.named || slices.EqualFunc(d.Names, l.columns, func(name string, c column) bool { return name == c.name })
}

// onlyValuesDiffer reports whether the last trace has all of l but its values.
func (m *traceMaker) onlyValuesDiffer(l *log) bool {
	if !m.hasNames(l) || l.points > 1 {
		return false
	}
	d := tube.Open(m.last)
	sameTimes := len(d.Times) == l.steps && (&d.Times[0] == &l.times[0] || slices.Equal(d.Times, l.times))
	if !sameTimes || !d.Origin.Equal(l.clock.Origin) || d.TimeUnit != l.clock.Unit() || d.Preparation.Cut != l.preparation.Cut {
		return false
	}
	for j := range l.columns {
		if c := &l.columns[j]; c.fault != nil || c.upper != nil || l.missing(j) >= 0 {
			return false
		}
	}
	return true
}

// withValues returns the last trace with l's values, which are known to be finite.
func (m *traceMaker) withValues(l *log) *tube.Sealed {
	var columns [][]float64
	select {
	case columns = <-m.spare:
	default:
	}
	if len(columns) != len(l.columns) {
		columns = make([][]float64, len(l.columns))
	}
	for j := range columns {
		if values := l.columns[j].values; l.lent {
			columns[j] = append(columns[j][:0], values...)
		} else {
			columns[j] = values
		}
	}
	trace := *m.last
	tube.Open(&trace).Columns = columns
	return &trace
}

// copyValues makes lent values l's own.
func (l *log) copyValues() {
	for ; l != nil; l = l.rows {
		for j := range l.columns {
			c := &l.columns[j]
			c.values, c.upper = slices.Clone(c.values), slices.Clone(c.upper)
		}
	}
}

// laterTimes returns the times that the longest run has after l's end, on l's clock.
func laterTimes(l *log, longest []float64) (later []float64) {
	first, last := l.times[0], l.times[l.steps-1]
	for i := 1; i < len(longest) && !l.preparation.Cut; i++ {
		if t := first + longest[i]; t > last && !sameTime(t, last, longest[i]-longest[i-1]) {
			later, last = append(later, t), t
		}
	}
	return later
}
