// Package prepare turns the rows of a log into steps, one row at a time and in
// the memory of a few rows, so that a file and a live stream give the same steps.
//
// A row is a time and an interval for each column; NaN is a gap. It passes four
// stages. Angles are unwrapped. Rows at one time are merged cell by cell, where
// a gap gives way to a value. Gaps take the column's last value. Then the steps
// of an even grid are read off between this row and the one before.
package prepare

import (
	"fmt"
	"math"
	"slices"
)

// Rules says what to do with rows. The fields but Live are those of files.Options.
type Rules struct {
	Gaps, Repeated string
	Resample       float64
	Interpolate    string
	AfterEnd       string

	// Live gives each step as soon as the rules let no later row change it. A row
	// that contradicts an earlier one is then an error, and not a mark in the step.
	Live bool
}

// A NaN's payload says why a step has no value. Any other NaN is a plain gap.
const (
	unknownBits  = 0x7ff8_0000_0a11_0001
	conflictBits = 0x7ff8_0000_0a11_0002
)

// IsUnknown reports whether x stands for a held signal before its first value.
func IsUnknown(x float64) bool { return math.Float64bits(x) == unknownBits }

// IsConflict reports whether x comes from rows at one time that differ, with no rule to choose.
func IsConflict(x float64) bool { return math.Float64bits(x) == conflictBits }

func isGap(x float64) bool { return math.IsNaN(x) && !IsConflict(x) }

// Conflict is a live row that repeats a time with another value in Column.
type Conflict struct{ Column int }

func (c *Conflict) Error() string {
	return fmt.Sprintf("the time repeats, with another value in column %d", c.Column+1)
}

type row struct {
	t      float64
	lo, hi []float64
	waits  bool // it has not been passed on yet
}

// widen gives r at least n columns. New ones hold x.
func (r *row) widen(n int, x float64) {
	for len(r.lo) < n {
		r.lo, r.hi = append(r.lo, x), append(r.hi, x)
	}
}

func (r *row) set(t float64, lo, hi []float64) {
	r.t, r.lo, r.hi = t, append(r.lo[:0], lo...), append(r.hi[:0], hi...)
}

type angle struct {
	column int
	last   float64 // unwrapped, at the latest earlier time that had a value; NaN before that
}

// Steps prepares the rows of one trace or run. After each Push, and after End,
// call Next until it has no more.
type Steps struct {
	rules          Rules
	angles         []angle
	started, ended bool

	incoming      row
	older, newest row // the last two times, merged
	before, after row // the last two that were passed on, with their gaps held
	grid          grid
	step          row
}

// New returns Steps that have had no row.
func New(rules Rules) *Steps { return &Steps{rules: rules} }

// Angle says that a column holds radians.
func (s *Steps) Angle(column int) { s.angles = append(s.angles, angle{column, math.NaN()}) }

// Reset starts another run with the same rules and angles. It keeps the memory.
func (s *Steps) Reset() {
	s.started, s.ended = false, false
	for _, r := range [...]*row{&s.older, &s.newest, &s.before, &s.after} {
		*r = row{lo: r.lo[:0], hi: r.hi[:0]}
	}
	for i := range s.angles {
		s.angles[i].last = math.NaN()
	}
}

// Push copies a row. It may have more columns than those before it.
// On an error it is as if the row had not come.
func (s *Steps) Push(t float64, lo, hi []float64) error {
	if err := s.checkTime(t); err != nil {
		return err
	}
	in, repeats := &s.incoming, s.started && t == s.newest.t
	in.set(t, lo, hi)
	in.widen(len(s.newest.lo), math.NaN())
	s.unwrap(in, repeats)
	if repeats {
		return s.merge(in)
	}
	in.waits, s.started = true, true
	s.older, s.newest, s.incoming = s.newest, *in, s.older
	return nil
}

func (s *Steps) checkTime(t float64) error {
	switch {
	case t-t != 0:
		return fmt.Errorf("the time %v is not a finite number", t)
	case s.started && t < s.newest.t:
		return fmt.Errorf("the time goes back from %v to %v", s.newest.t, t)
	case s.rules.Resample == 0:
		return nil
	case !s.started:
		s.grid = newGrid(t, s.rules.Resample)
		return s.grid.check(t, t)
	}
	return s.grid.check(s.newest.t, t)
}

// unwrap adds to each angle the whole turns that bring it nearest to its last value.
func (s *Steps) unwrap(in *row, repeats bool) {
	for i := range s.angles {
		a, latest := &s.angles[i], math.NaN()
		j := a.column
		if j < len(s.newest.lo) {
			latest = s.newest.lo[j]/2 + s.newest.hi[j]/2
		}
		if !repeats && !math.IsNaN(latest) {
			a.last = latest
		}
		if !math.IsNaN(a.last) {
			latest = a.last
		}
		if j >= len(in.lo) || math.IsNaN(a.last) && s.rules.Repeated == "last" {
			continue // the first value that counts stays as it was logged
		}
		if turns := math.Round((latest - (in.lo[j]/2 + in.hi[j]/2)) / (2 * math.Pi)); turns != 0 && turns-turns == 0 {
			offset := float64(turns * 2 * math.Pi)
			in.lo[j], in.hi[j] = in.lo[j]+offset, in.hi[j]+offset
		}
	}
}

// merge adds a row to the newest one, which has the same time.
func (s *Steps) merge(in *row) error {
	r := &s.newest
	r.widen(len(in.lo), math.NaN())
	differs := func(j int) bool { return !isGap(in.lo[j]) && (in.lo[j] != r.lo[j] || in.hi[j] != r.hi[j]) }
	for j := 0; s.rules.Live && s.rules.Repeated == "" && j < len(in.lo); j++ {
		if differs(j) && !(r.waits && isGap(r.lo[j])) {
			return &Conflict{j}
		}
	}
	for j := 0; r.waits && j < len(in.lo); j++ {
		switch {
		case !differs(j):
		case isGap(r.lo[j]) || s.rules.Repeated == "last":
			r.lo[j], r.hi[j] = in.lo[j], in.hi[j]
		case s.rules.Repeated == "range":
			r.lo[j], r.hi[j] = min(r.lo[j], in.lo[j]), max(r.hi[j], in.hi[j])
		case s.rules.Repeated == "":
			r.lo[j], r.hi[j] = math.Float64frombits(conflictBits), math.Float64frombits(conflictBits)
		}
	}
	return nil
}

// End says that no row follows.
func (s *Steps) End() { s.ended = true }

// Next returns the next step, if one is ready. The slices are valid until the
// next call, and must not be changed.
func (s *Steps) Next() (t float64, lo, hi []float64, ok bool) {
	for {
		if s.rules.Resample != 0 && s.after.waits && s.resample() {
			return s.step.t, s.step.lo, s.step.hi, true
		}
		switch {
		case s.older.waits:
			s.pass(&s.older)
		case s.newest.waits && (s.ended || s.rules.Live && s.newestIsFinal()):
			s.pass(&s.newest)
		default:
			return 0, nil, nil, false
		}
		if s.rules.Resample == 0 {
			return s.after.t, s.after.lo, s.after.hi, true
		}
	}
}

// newestIsFinal reports whether another row at its time could not change the newest.
func (s *Steps) newestIsFinal() bool {
	switch repeated := s.rules.Repeated; {
	case repeated == "last" || repeated == "range":
		return false
	case repeated == "" && s.rules.Gaps == "":
		return true
	}
	return !slices.ContainsFunc(s.newest.lo, isGap)
}

// pass makes r, with its gaps held, the row after.
func (s *Steps) pass(r *row) {
	s.before, s.after = s.after, s.before
	s.after.set(r.t, r.lo, r.hi)
	r.waits, s.after.waits = false, true
	if s.rules.Gaps == "" {
		s.before.widen(len(r.lo), math.NaN())
		return
	}
	s.before.widen(len(r.lo), math.Float64frombits(unknownBits))
	for j, x := range r.lo {
		if isGap(x) {
			s.after.lo[j], s.after.hi[j] = s.before.lo[j], s.before.hi[j]
		}
	}
}
