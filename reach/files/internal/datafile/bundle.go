package datafile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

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

	bySignal bool // the runs come as an array for each signal
	cut      bool // the file says that its runs went on

	timer   *array.Array // that held the times
	times   []float64
	repeats bool        // some of them are equal
	clock   table.Clock // that read them

	clocks      map[string]*array.Array    // by an array's name, the times that go with it
	otherClocks map[*array.Array][]float64 // see otherTimes
}

// cutKey names the number that marks runs as cut.
const cutKey = "runs_were_cut"

// newBundle may change o, whose step and time column the file can settle.
func (s *source) newBundle(arrays []*array.Array, o *Options, forRuns bool) (*bundle, error) {
	b := &bundle{file: s.at(), size: s.size, arrays: arrays, clock: o.Clock(), matlab: s.format == MAT, otherClocks: map[*array.Array][]float64{}}
	for _, a := range b.arrays {
		if a.Numeric() && a.Len() == 0 {
			a.Fault = fmt.Errorf("it is empty (%s)", a.Size())
		}
	}
	if a := b.take(func(a *array.Array) bool { return a.Strings != nil && slices.Contains(nameKeys, leaf(a)) }); a != nil {
		b.names = a.Strings
	}
	cut, _, err := b.scalar(cutKey)
	b.cut = cut != 0
	return b, cmp.Or(err, b.findTimes(o, forRuns))
}

// arrays lists the file's arrays. It returns nil for JSON that holds something else.
func (s *source) arrays(o *Options) ([]*array.Array, error) {
	switch s.format {
	case NPY:
		a, err := npy.Read(s.at(), s.size)
		return []*array.Array{a}, err
	case NPZ:
		return npy.ReadArchive(s.at(), s.size)
	case MAT:
		arrays, err := matfile.Read(s.at(), s.size)
		if err == nil && arrays == nil {
			err = errors.New("the file holds no variables")
		}
		return arrays, err
	case Pickle:
		return s.unpickle(o)
	}
	in := s.scanner()
	if !in.HasArrays() {
		return nil, nil
	}
	arrays, err := in.Arrays()
	if s.pipe = nil; err != nil {
		err = table.AtLine(in.Line(), err)
	}
	return arrays, cmp.Or(in.Err(), err)
}

func (s *source) unpickle(o *Options) ([]*array.Array, error) {
	data, err := readWhole(s.reader(), s.size)
	if err != nil {
		return nil, err
	}
	arrays, times, err := pickle.Read(data)
	if err != nil || times == nil {
		return arrays, err
	}
	if o.Dt == 0 {
		return nil, fmt.Errorf("the pickled tube only numbers its steps, so %w", ErrNoTimes)
	}
	grid := table.NewGrid(o.Dt)
	for i, step := range times {
		times[i] = grid.At(step)
	}
	o.Dt, o.TimeUnit, o.Axes = 0, "", []string{"step", "state"}
	timer := array.Of(times, len(times))
	timer.IsTime = true
	return append(arrays, timer), nil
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
	if a.Type.Kind == 'f' && a.Type.Size == 4 {
		values[0] = shortest(values[0])
	}
	return values[0], true, nil
}

// isVector allows for MATLAB, whose vectors are matrices of one row or column.
func isVector(a *array.Array) bool {
	return a.Numeric() && (len(a.Shape) == 1 || len(a.Shape) == 2 && slices.Contains(a.Shape, 1))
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
	times, err := b.otherTimes(a)
	if times != nil {
		err = b.errOtherTimes(a)
	}
	return a, within(a, err)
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
