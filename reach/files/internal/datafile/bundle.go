package datafile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach/files/internal/array"
	"github.com/pacstl/pacstl/reach/files/internal/matfile"
	"github.com/pacstl/pacstl/reach/files/internal/npy"
	"github.com/pacstl/pacstl/reach/files/internal/pickle"
	"github.com/pacstl/pacstl/reach/files/internal/table"
)

// bundle is a file of named arrays, with the names and times taken out.
type bundle struct {
	file   io.ReaderAt
	size   int64          // of the file
	matlab bool           // where it is as usual to put the step last as first
	arrays []*array.Array // those not yet put to use
	names  []string       // of the states; nil if the file has none
	times  []float64
	clock  table.Clock // that read the times
}

// newBundle may change o, whose step and time column the file can settle.
func newBundle(s *source, o *Options) (*bundle, error) {
	b := &bundle{file: s.at(), size: s.size, clock: o.Clock(), matlab: s.format == MAT}
	if err := b.list(s, o); err != nil {
		return nil, err
	}
	for _, a := range b.arrays {
		if a.Numeric() && a.Len() == 0 {
			a.Fault = fmt.Errorf("it is empty (%s)", a.Size())
		}
	}
	if a := b.take(func(a *array.Array) bool { return a.Strings != nil && slices.Contains(nameKeys, leaf(a)) }); a != nil {
		b.names = a.Strings
	}
	if a := b.timeArray(o); a != nil {
		o.noticeUnit(a.Name)
		if err := b.readTimes(a); err != nil {
			return nil, within(a, err)
		}
	}
	dt, ok, err := b.scalar("dt")
	if ok && b.times == nil {
		if !(dt > 0) || notFinite(dt) {
			return nil, fmt.Errorf("the file's dt is %v; it must be a finite number above 0", dt)
		}
		if o.Dt > 0 && !sameTime(dt, o.Dt, dt) {
			o.noticef("%v is not used, since the file has a dt of its own, %v", optDt, dt)
		}
		o.Dt = dt
	}
	return b, err
}

func (b *bundle) list(s *source, o *Options) (err error) {
	switch s.format {
	case NPY:
		b.arrays = make([]*array.Array, 1)
		b.arrays[0], err = npy.Read(b.file, s.size)
	case NPZ:
		b.arrays, err = npy.ReadArchive(b.file, s.size)
	case MAT:
		b.arrays, err = matfile.Read(b.file, s.size)
	default:
		err = b.unpickle(s, o)
	}
	return err
}

func (b *bundle) unpickle(s *source, o *Options) error {
	data, err := readWhole(s.reader(), s.size)
	if err != nil {
		return err
	}
	if b.arrays, b.times, err = pickle.Read(data); err != nil || b.times == nil {
		return err
	}
	if o.Dt == 0 {
		return fmt.Errorf("the pickled tube only numbers its steps, so %w", ErrNoTimes)
	}
	grid := table.NewGrid(o.Dt)
	for i, step := range b.times {
		b.times[i] = grid.At(step)
	}
	o.Dt, o.Axes = 0, []string{"step", "state"}
	return nil
}

var nameKeys = []string{"names", "state_names", "columns", "labels"}

// leaf returns an array's name without those of the structs that it is in.
func leaf(a *array.Array) string { return a.Name[strings.LastIndexByte(a.Name, '.')+1:] }

// within names the array in err.
func within(a *array.Array, err error) error {
	if err == nil || a.Name == "" {
		return err
	}
	return fmt.Errorf("array %s: %w", text.Quote(a.Name), err)
}

// take removes and returns the first array that matches, or nil.
func (b *bundle) take(match func(*array.Array) bool) *array.Array {
	i := slices.IndexFunc(b.arrays, match)
	if i < 0 {
		return nil
	}
	a := b.arrays[i]
	b.arrays = slices.Delete(slices.Clone(b.arrays), i, i+1)
	return a
}

func (b *bundle) scalar(name string) (x float64, ok bool, err error) {
	a := b.take(func(a *array.Array) bool { return leaf(a) == name && a.Numeric() && a.Len() == 1 })
	if a == nil {
		return 0, false, nil
	}
	values, err := a.Floats(b.file)
	if err != nil {
		return 0, false, within(a, err)
	}
	return shorten(values, a.Type)[0], true, nil
}

// isVector allows for MATLAB, whose vectors are matrices of one row or column.
func isVector(a *array.Array) bool {
	return a.Numeric() && (len(a.Shape) == 1 || len(a.Shape) == 2 && slices.Contains(a.Shape, 1))
}

func (b *bundle) timeArray(o *Options) *array.Array {
	if a := b.take(func(a *array.Array) bool { return a.Name == o.TimeColumn && a.Name != "" }); a != nil {
		o.TimeColumn = ""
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
	if i < 0 || o.TimeColumn != "" {
		return nil
	}
	return b.take(func(a *array.Array) bool { return a == b.arrays[i] })
}

func (b *bundle) readTimes(a *array.Array) (err error) {
	if !isVector(a) {
		return cmp.Or(a.Fault, errors.New("the times must be a list of numbers"))
	}
	if b.times, err = a.Floats(b.file); err != nil {
		return err
	}
	var whole []int64
	if kind := a.Type.Kind; kind == 'M' || kind == 'i' || kind == 'u' && slices.Max(b.times) < 1<<63 {
		if whole, err = a.Integers(b.file); err != nil {
			return err
		}
	}
	if a.Type.PerSecond > 0 {
		b.clock.PerSecond = 0 // the array states its own unit
	}
	return convertTimes(b.times, whole, a.Type, &b.clock)
}

// convertTimes passes times through clock, and checks them. Whole, if not nil,
// holds them with all their digits.
func convertTimes(times []float64, whole []int64, stored array.Type, clock *table.Clock) (err error) {
	for i, t := range shorten(times, stored) {
		switch {
		case notFinite(t):
			err = fmt.Errorf("the time is %v, not a finite number", t)
		case whole == nil:
			times[i], err = clock.Number(t)
		case stored.Kind == 'M':
			times[i], err = clock.Date(time.Unix(whole[i]/stored.PerSecond, whole[i]%stored.PerSecond*(1e9/stored.PerSecond)))
		default:
			times[i], err = clock.Integer(whole[i])
		}
		if err == nil && i > 0 {
			err = rises(times[i-1], times[i])
		}
		if err != nil {
			return fmt.Errorf("step %d: %w", i, err)
		}
	}
	return nil
}

// shorten turns times stored as float32 into the decimals that they stand for:
// 10.1, and not 10.100000381, which a window ending at 10.1 would miss.
func shorten(times []float64, stored array.Type) []float64 {
	if stored.Kind == 'f' && stored.Size == 4 {
		for i, t := range times {
			times[i], _ = strconv.ParseFloat(strconv.FormatFloat(t, 'g', -1, 32), 64)
		}
	}
	return times
}

// choose takes the array that the user named, or else the only one that suits.
func (b *bundle) choose(o Options, suits func(*array.Array) bool, what string) (*array.Array, error) {
	all := b.arrays
	if len(all) == 1 && all[0].Name == "" {
		o.Variable, suits = "", func(*array.Array) bool { return true }
	}
	if o.Variable != "" {
		suits = func(a *array.Array) bool { return a.Name == o.Variable }
	}
	a := b.take(suits)
	switch {
	case a == nil && o.Variable != "":
		return nil, option.Errorf("%v names %s, but the file has %s", optVariable, text.Quote(o.Variable), describe(all))
	case a == nil:
		if i := slices.IndexFunc(all, func(a *array.Array) bool { return a.Fault != nil }); i >= 0 {
			return nil, within(all[i], all[i].Fault)
		}
		return nil, fmt.Errorf("no array can be %s; the file has %s", what, describe(all))
	case slices.ContainsFunc(b.arrays, suits):
		return nil, option.Errorf("several arrays could be %s; choose one with %v: %s", what, optVariable, describe(all))
	case !a.Numeric():
		return nil, within(a, cmp.Or(a.Fault, errors.New("it holds text, not numbers")))
	}
	if o.Variable == "" {
		b.noticeRest(o)
	}
	return a, nil
}

func (b *bundle) noticeRest(o Options) {
	if len(b.arrays) > 0 {
		o.noticef("not used: %s", describe(b.arrays))
	}
}

func describe(arrays []*array.Array) string {
	if len(arrays) == 0 {
		return "nothing else"
	}
	list := make([]string, len(arrays))
	for i, a := range arrays {
		if list[i] = a.Name; a.Numeric() {
			list[i] += " (" + a.Size() + ")"
		}
	}
	return text.List(list)
}

// order returns where each of the wanted axes is in a, which gains an axis of
// length 1 for each that the user's list lacks.
func order(a *array.Array, given, wanted []string) ([]int, error) {
	if len(given) != len(a.Shape) {
		return nil, option.Errorf("%v names %d axes, but the array has %d (%s)", optAxes, len(given), len(a.Shape), a.Size())
	}
	axes := make([]int, len(wanted))
	for i, name := range wanted {
		if axes[i] = slices.Index(given, name); axes[i] < 0 {
			axes[i], a.Shape = len(a.Shape), append(slices.Clip(a.Shape), 1)
		}
	}
	if len(a.Shape) != len(wanted) {
		return nil, option.Errorf("%v can name only %s here", optAxes, text.List(wanted))
	}
	return axes, nil
}
