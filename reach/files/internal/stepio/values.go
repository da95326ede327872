package stepio

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files/internal/prepare"
	"github.com/pacstl/pacstl/reach/files/internal/table"
)

// values turns lines of numbers into readings. A line puts each number in the
// slot of its name. One slot, or two that hold bounds, make a signal. The signals
// that the caller reads are the columns of a row, which package prepare takes;
// its rows come back as readings. Slots and columns last as long as the stream.
type values struct {
	names   []string // by slot
	index   map[string]int
	slots   []slot
	unnamed bool // the slots are x0, x1, … for want of names

	signals     []signal // the dimensions of a reading; nil when there are new slots
	signalNames []string
	intervals   bool           // some signal has two slots
	columns     map[string]int // of the signals
	inputs      map[string]int // columns of those in "inputs" objects
	labels      []string       // by column
	missing     map[string]error

	lower, upper []float64 // a row, and then a reading
}

type slot struct {
	lo, hi float64
	set    bool
	fault  error // why it holds no number, unless that is a plain gap

	wanted  bool // the caller may read it
	numeric bool // it has held a number
}

type signal struct {
	name   string
	lo, hi int   // its slots; −1 if no line has had it
	column int   // −1 if it is not wanted
	why    error // it lacked a value in the last line that it did
	gap    error // the same for a plain gap, made once
	absent bool  // it is in missing
}

var errNotWanted = errors.New("it is not among the signals to be read")

// slot returns the index of name's slot. It is likely to be hint.
func (v *values) slot(name []byte, hint int) (int, error) {
	if hint < len(v.names) && v.names[hint] == string(name) {
		return hint, nil
	}
	if i, ok := v.index[string(name)]; ok {
		return i, nil
	}
	if len(v.names) == table.MaxColumns {
		return 0, errManyNames
	}
	if v.index == nil {
		v.index = map[string]int{}
	}
	v.index[string(name)] = len(v.names)
	v.names, v.slots, v.signals = append(v.names, string(name)), append(v.slots, slot{wanted: true}), nil
	return len(v.names) - 1, nil
}

var errManyNames = fmt.Errorf("the stream has used more names than the limit of %d", table.MaxColumns)

// number gives the slots of a stream with no names theirs.
func (v *values) number(dim int) error {
	if v.names == nil {
		v.unnamed = true
		for j := range dim {
			if _, err := v.slot([]byte("x"+strconv.Itoa(j)), j); err != nil {
				return err
			}
		}
	}
	if len(v.names) != dim {
		return fmt.Errorf("the step has %d dimensions, but the stream has %d", dim, len(v.names))
	}
	return nil
}

func (v *values) empty() {
	for i := range v.slots {
		v.slots[i].set, v.slots[i].fault = false, nil
	}
}

func (s *slot) put(lo, hi float64) { s.lo, s.hi, s.set, s.numeric = lo, hi, true, true }

// wants reports whether the caller may read a signal. A monitor must also see
// whether a line tries to set a param, to refuse it.
func (r *Reader) wants(name string) bool {
	return r.options.Signals == nil || r.values.unnamed || slices.Contains(r.options.Signals, name) || strings.HasPrefix(name, "params.")
}

// column returns the column of name among those in index.
func (r *Reader) column(index map[string]int, name string) int {
	v := &r.values
	j, known := index[name]
	if !known {
		j = len(v.labels)
		if index[name], v.labels = j, append(v.labels, name); slices.Contains(r.options.Angles, name) {
			r.rows.Angle(j)
		}
	}
	return j
}

// findSignals pairs the slots, after there are new ones.
func (r *Reader) findSignals() {
	v := &r.values
	if v.columns == nil {
		v.columns, v.inputs, v.missing = map[string]int{}, map[string]int{}, map[string]error{}
	}
	found, _ := table.Signals(v.names)
	v.signals, v.signalNames = []signal{}, nil
	clear(v.missing)
	add := func(s signal) {
		if s.column = -1; r.wants(s.name) {
			s.column = r.column(v.columns, s.name)
		} else {
			v.missing[s.name] = errNotWanted
		}
		v.signals, v.signalNames = append(v.signals, s), append(v.signalNames, s.name)
	}
	for _, s := range found {
		add(signal{name: s.Name, lo: s.Lo, hi: s.Hi})
		wanted := r.wants(s.Name)
		v.slots[s.Lo].wanted, v.slots[s.Hi].wanted, v.intervals = wanted, wanted, v.intervals || wanted && s.Lo != s.Hi
	}
	if r.options.Gaps == "" || r.table != nil || v.unnamed {
		return
	}
	// A key that no line has had yet is a signal before its first value.
	for _, name := range r.options.Signals {
		if !slices.Contains(v.signalNames, name) {
			add(signal{name: name, lo: -1, hi: -1})
		}
	}
}

// addRow hands the slots and the line's inputs on, as the row at time t.
func (r *Reader) addRow(t float64) error {
	v := &r.values
	if v.signals == nil {
		r.findSignals()
	}
	if len(v.signals) == 0 {
		return errors.New("there are no values")
	}
	for name := range r.inputs {
		if len(v.labels) > 2*table.MaxColumns {
			return errManyNames
		} else if r.wants(name) {
			r.column(v.inputs, name)
		}
	}
	v.lower, v.upper = gaps(v.lower, len(v.labels)), gaps(v.upper, len(v.labels))
	for name, j := range v.inputs {
		if x, ok := r.inputs[name]; ok {
			v.lower[j], v.upper[j] = x, x
		}
	}
	for i := range v.signals {
		if s := &v.signals[i]; s.column >= 0 && s.lo >= 0 {
			if err := r.fill(s, &v.slots[s.lo], &v.slots[s.hi]); err != nil {
				return err
			}
		}
	}
	err := r.rows.Push(t, v.lower, v.upper)
	if err != nil && !r.prepares {
		// The monitor may have refused the row before, so the order of times is its to judge.
		r.rows.Reset()
		err = r.rows.Push(t, v.lower, v.upper)
	}
	if conflict, ok := errors.AsType[*prepare.Conflict](err); ok {
		return errConflict(t, v.labels[conflict.Column])
	}
	return err
}

func gaps(row []float64, width int) []float64 {
	row = slices.Grow(row[:0], width)[:width]
	for j := range row {
		row[j] = math.NaN()
	}
	return row
}

// fill puts a signal into the row, or notes why it has no value.
func (r *Reader) fill(s *signal, lo, hi *slot) error {
	fault := cmp.Or(lo.fault, hi.fault)
	switch {
	case lo.set && hi.set && lo.lo > hi.hi:
		return table.Inverted(s.name, lo.lo, hi.hi)
	case lo.set && hi.set:
		r.values.lower[s.column], r.values.upper[s.column] = lo.lo, hi.hi
		return nil
	case fault == nil && lo.set != hi.set:
		fault = fmt.Errorf("%s has only one of its bounds", text.Quote(s.name))
	}
	if s.why = fault; fault != nil && r.prepares && (lo.numeric || r.options.Signals != nil) {
		return fault // or it would pass for a gap
	}
	return nil
}

func errConflict(t float64, name string) error {
	return option.Errorf("the time %v repeats, with another value of %s; %v says which counts", t, text.Quote(name), option.Set("Repeated", "first|last|range"))
}

// nextRow makes a reading of the next row that is ready, if there is one.
func (r *Reader) nextRow() (ok bool, err error) {
	t, lo, hi, ok := r.rows.Next()
	if !ok {
		return false, nil
	}
	v := &r.values
	if v.signals == nil { // a bad line has brought new names
		r.findSignals()
	}
	at := func(j int) (float64, float64) {
		if j < 0 || j >= len(lo) {
			return math.NaN(), math.NaN()
		}
		return lo[j], hi[j]
	}
	box := v.intervals
	v.lower, v.upper = v.lower[:0], v.upper[:0]
	for i := range v.signals {
		s := &v.signals[i]
		lower, upper := at(s.column)
		if s.column >= 0 {
			r.markMissing(s, lower, s.column >= len(lo))
		}
		v.lower, v.upper, box = append(v.lower, lower), append(v.upper, upper), box || lower < upper
	}
	step := r.start(t)
	if step.Missing = v.missing; !v.unnamed {
		step.Names = v.signalNames
	}
	if r.prepares { // the row need not be the last line's
		clear(step.Inputs)
		for name, j := range v.inputs {
			if x, top := at(j); x == top {
				step.Inputs[name] = x
			} else if x < top {
				return true, fmt.Errorf("the input %s must be known exactly, but it spans a range at time %v", text.Quote(name), t)
			}
		}
	}
	if !box {
		step.Point = v.lower
		return true, nil
	}
	set, err := convex.New(convex.Description{Kind: convex.Box, Vector: filled(v.lower), Matrix: filled(v.upper)})
	step.Set = reach.Set(convex.Seal(set))
	return true, err
}

// markMissing keeps v.missing up to date with a signal's value x.
// With isNew, the row is older than the signal.
func (r *Reader) markMissing(s *signal, x float64, isNew bool) {
	v := &r.values
	switch {
	case !math.IsNaN(x):
		if s.absent {
			delete(v.missing, s.name)
		}
	case prepare.IsUnknown(x) || isNew && r.options.Gaps != "":
		v.missing[s.name] = nil
	default:
		if s.gap == nil {
			s.gap = option.Errorf("%s has a gap; %v keeps its last value", text.Quote(s.name), option.Set("Gaps", "hold"))
		}
		v.missing[s.name] = cmp.Or(s.why, s.gap)
	}
	s.absent = math.IsNaN(x)
}

// filled returns a copy of row with 0 where it has no value.
func filled(row []float64) []float64 {
	row = slices.Clone(row)
	for j, x := range row {
		if math.IsNaN(x) {
			row[j] = 0
		}
	}
	return row
}
