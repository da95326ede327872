package datafile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach/files/internal/array"
	"github.com/pacstl/pacstl/reach/files/internal/table"
)

// findTimes takes the array of times out of the bundle, or else its dt.
func (b *bundle) findTimes(o *Options, forRuns bool) (err error) {
	b.findClocks(o)
	if b.timer = b.timeArray(o, forRuns); b.timer != nil {
		o.noticeUnit(b.timer.Name)
		b.clock = o.ClockFor(leaf(b.timer))
		if b.times, b.repeats, err = b.readTimes(b.timer, &b.clock); err != nil {
			return err
		}
		b.noticeNumberedClocks(o)
	}
	inSeconds := slices.ContainsFunc(b.arrays, func(a *array.Array) bool { return leaf(a) == "dt" && a.Type.PerSecond > 0 })
	dt, ok, err := b.scalar("dt")
	if !ok || b.times != nil {
		return err
	}
	if !(dt > 0) || notFinite(dt) {
		return fmt.Errorf("the file's dt is %v; it must be a finite number above 0", dt)
	}
	if areWidened([]float64{dt}) {
		dt = shortest(dt)
	}
	if b.clock.PerSecond > 1 && !inSeconds {
		dt /= float64(b.clock.PerSecond)
	}
	if o.Dt > 0 && !sameTime(dt, o.Dt, dt) {
		o.noticef("%v is not used, since the file has a dt of its own, %v", optDt, dt)
	}
	o.Dt, o.TimeUnit = dt, ""
	return nil
}

func (b *bundle) timeArray(o *Options, forRuns bool) *array.Array {
	chosen := func(a *array.Array) bool { return a.Name == o.TimeColumn && a.Name != "" && !(forRuns && isMatrix(a)) }
	if a := b.take(chosen); a != nil {
		o.TimeColumn = ""
		return a
	}
	if o.TimeColumn != "" {
		return nil
	}
	if a := b.take(func(a *array.Array) bool { return a.IsTime }); a != nil {
		return a
	}
	names := make([]string, len(b.arrays))
	for i, a := range b.arrays {
		// A lone T is a horizon.
		if isVector(a) && a.Name != o.Variable && (a.Len() > 1 || leaf(a) != "T") {
			names[i] = leaf(a)
		}
	}
	i := table.TimeColumn(names, o.Dt > 0)
	if own := b.clocks[o.Variable]; own != nil {
		i = slices.Index(b.arrays, own)
	}
	if i < 0 {
		i = slices.IndexFunc(b.arrays, func(a *array.Array) bool { return b.clocks[a.Name] == a })
	}
	if i < 0 {
		return nil
	}
	return b.take(func(a *array.Array) bool { return a == b.arrays[i] })
}

// findClocks notes the times that go with each array: t_x, time_x or x_time for
// x, or else those of the innermost struct that has any.
func (b *bundle) findClocks(o *Options) {
	if slices.ContainsFunc(b.arrays, func(a *array.Array) bool { return a.IsTime }) {
		return
	}
	byName, byStruct := map[string]*array.Array{}, map[string]*array.Array{}
	rankOf := func(a *array.Array) int { rank, _ := table.TimeName(leaf(a)); return rank }
	for _, a := range b.arrays {
		if !isVector(a) || a.Len() < 2 {
			continue
		}
		byName[a.Name] = a
		in, rank := parent(a.Name), rankOf(a)
		if best := byStruct[in]; a.Name == o.TimeColumn || rank > 0 && leaf(a) != "T" && (best == nil || best.Name != o.TimeColumn && rank < rankOf(best)) {
			byStruct[in] = a
		}
	}
	b.clocks = map[string]*array.Array{}
	for _, a := range b.arrays {
		in := parent(a.Name)
		for _, name := range []string{"t_" + leaf(a), "time_" + leaf(a), leaf(a) + "_time"} {
			if own := byName[in+name]; own != nil && own.Len() == a.Len() && b.rises(own) {
				b.clocks[a.Name], b.clocks[own.Name] = own, own
			}
		}
		for in != "" && byStruct[in] == nil {
			in = parent(in[:len(in)-1])
		}
		if b.clocks[a.Name] == nil && in != "" {
			b.clocks[a.Name] = byStruct[in]
		} else if b.clocks[a.Name] == nil && len(byStruct) > 1 {
			b.clocks[a.Name] = byStruct[""]
		}
	}
	distinct := map[*array.Array]bool{nil: true, byStruct[""]: true}
	for _, own := range b.clocks {
		distinct[own] = true
	}
	if len(distinct) < 3 { // a lone t_x may be anything
		b.clocks = nil
	}
}

// noticeNumberedClocks points out a t2 beside t, since nothing says which arrays go with it.
func (b *bundle) noticeNumberedClocks(o *Options) {
	for _, a := range b.arrays {
		if isVector(a) && a.Len() == len(b.times) && b.clocks[a.Name] != a && unnumbered(a.Name) == unnumbered(b.timer.Name) && b.rises(a) {
			o.noticeSecondClock(b.timer.Name, a.Name)
		}
	}
}

// parent returns the structs that a name is in, with their last dot.
func parent(name string) string { return name[:strings.LastIndexByte(name, '.')+1] }

func (b *bundle) rises(a *array.Array) bool {
	values, err := a.Floats(b.file)
	return err == nil && slices.IsSorted(values) && values[0] < values[len(values)-1]
}

// otherTimes returns a's times if they are not the bundle's, and otherwise nil.
func (b *bundle) otherTimes(a *array.Array) ([]float64, error) {
	own := b.clocks[a.Name]
	if own == nil || own == b.timer {
		return nil, nil
	}
	times, known := b.otherClocks[own]
	if !known {
		clock := b.clock
		_, unit := table.TimeName(leaf(own))
		if unit != "" && clock.Stated != "" && unit != clock.Stated {
			return nil, fmt.Errorf("its times are in %s, and the others in %s", unit, clock.Stated)
		}
		var err error
		if times, _, err = b.readTimes(own, &clock); err != nil {
			return nil, err
		}
		if slices.Equal(times, b.times) {
			times = nil
		}
		b.otherClocks[own] = times
	}
	return times, nil
}

// errOtherTimes is the error for an array that otherTimes has times for.
func (b *bundle) errOtherTimes(a *array.Array) error {
	own := b.clocks[a.Name].Name
	return option.Errorf("it has times of its own, in %s; %v chooses those", text.Quote(own), option.Set("TimeColumn", text.Printable(own)))
}

// mergeClocks gives l a row for each time of each clock, with gaps in the columns
// of the others. times has each column's own, or nil for l's.
func (l *log) mergeClocks(times [][]float64) error {
	all, starts := slices.Clone(l.times), map[*float64]int{}
	for _, own := range times {
		if own == nil {
			continue
		}
		if _, seen := starts[&own[0]]; !seen {
			starts[&own[0]], all = len(all), append(all, own...)
		}
	}
	if len(all) > maxGrid/len(l.columns) {
		return fmt.Errorf("its signals on all its clocks would take more than the limit of %d MB", maxGrid>>17)
	}
	order := make([]int, len(all))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(all[i], all[j]) })
	rows := make([]int, len(all))
	l.times, l.steps, l.repeats = make([]float64, len(all)), len(all), true
	for row, i := range order {
		// Two clocks may round one time differently.
		if rows[i], l.times[row] = row, all[i]; row > 0 && sameTime(all[i], l.times[row-1], 0) {
			l.times[row] = l.times[row-1]
		}
	}
	l.place = func(row int) string { return fmt.Sprintf("time %v", all[order[row]]) }
	for j := range l.columns {
		c, start := &l.columns[j], 0
		if times[j] != nil {
			start = starts[&times[j][0]]
		}
		if own := c.values; c.fault == nil {
			c.values = slices.Repeat([]float64{math.NaN()}, l.steps)
			for i, x := range own {
				c.values[rows[start+i]] = x
			}
		}
	}
	return nil
}

func (b *bundle) readTimes(a *array.Array, clock *table.Clock) (times []float64, repeats bool, err error) {
	if !isVector(a) {
		return nil, false, within(a, cmp.Or(a.Fault, errors.New("the times must be a list of numbers")))
	}
	if times, err = a.Floats(b.file); err != nil {
		return nil, false, within(a, err)
	}
	var whole []int64
	if kind := a.Type.Kind; kind == 'M' || kind == 'i' || kind == 'u' && slices.Max(times) < 1<<63 {
		if whole, err = a.Integers(b.file); err != nil {
			return nil, false, within(a, err)
		}
	}
	if a.Type.PerSecond > 0 {
		clock.PerSecond = 1 // the array states its own unit
	}
	repeats, err = convertTimes(times, whole, a.Type, clock)
	return times, repeats, within(a, err)
}

// convertTimes passes times through clock, and checks that they never fall. Whole,
// if not nil, holds them with all their digits.
func convertTimes(times []float64, whole []int64, stored array.Type, clock *table.Clock) (repeats bool, err error) {
	if i := slices.IndexFunc(times, notFinite); i >= 0 {
		return false, fmt.Errorf("step %d: the time is %v, not a finite number", i, times[i])
	}
	if stored.Kind == 'f' {
		mendSingle(times, stored.Size == 4)
	}
	for i, t := range times {
		switch {
		case whole == nil:
			times[i], err = clock.Number(t)
		case stored.Kind == 'M':
			times[i], err = clock.Date(time.Unix(whole[i]/stored.PerSecond, whole[i]%stored.PerSecond*(1e9/stored.PerSecond)))
		default:
			times[i], err = clock.Integer(whole[i])
		}
		if err == nil && i > 0 && times[i] <= times[i-1] {
			if repeats = true; times[i] < times[i-1] {
				err = goesBack(times[i-1], times[i])
			}
		}
		if err != nil {
			return false, fmt.Errorf("step %d: %w", i, err)
		}
	}
	return repeats, nil
}
