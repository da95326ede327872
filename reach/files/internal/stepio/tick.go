package stepio

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files/internal/datafile"
	"github.com/pacstl/pacstl/reach/files/internal/jsonstep"
	"github.com/pacstl/pacstl/reach/files/internal/table"
)

// maxTick is room for a tube of a thousand steps in 30 dimensions on one line.
const maxTick = 32 << 20

const tickKeys = `a tick is a JSON object with "t" and any of "params", "inputs", "tube" and "observed"`

// Tick is files.Tick, where the fields are explained.
type Tick struct {
	Line     int
	Time     float64
	Params   map[string]float64
	Inputs   map[string][]float64
	Tube     *reach.Tube
	Observed Observation
}

// TickReader reads one stream of ticks.
type TickReader struct {
	name    string
	options Options
	lines   *table.Lines
	scanner jsonstep.Scanner
	open    func(path string) datafile.Input // the files that ticks name
}

// NewTickReader reads r, which messages call name.
func NewTickReader(r io.Reader, name string, o Options) *TickReader {
	lines := table.NewLines(r)
	lines.Max = maxTick
	return &TickReader{name: name, options: o, lines: lines, open: datafile.Path}
}

// Next is Reader.Next for a tick.
func (r *TickReader) Next() (t Tick, err error) {
	var line []byte
	for len(table.Trim(line)) == 0 && err == nil {
		line, err = r.lines.Next()
	}
	switch {
	case err == nil:
		t, err = r.parse(line)
	case err == io.EOF:
		return t, err
	case !errors.Is(err, table.ErrLongLine):
		return t, fmt.Errorf("%s: %w", text.Printable(r.name), err)
	}
	if t.Line = r.lines.Number; err != nil {
		return Tick{}, &LineError{r.name, t.Line, err}
	}
	return t, nil
}

func (r *TickReader) parse(line []byte) (t Tick, err error) {
	s := &r.scanner
	if *s = (jsonstep.Scanner{Data: line}); s.Peek() != '{' {
		return t, fmt.Errorf("%w; %s", s.Expected("{"), tickKeys)
	}
	var seen []string
	err = s.Object(func(written []byte) (err error) {
		key := strings.ToLower(string(written))
		if slices.Contains(seen, key) {
			return jsonstep.Duplicate(key)
		}
		switch seen = append(seen, key); key {
		case "t":
			t.Time, err = r.number()
		case "params":
			t.Params, err = byName(s, r.number)
		case "inputs":
			t.Inputs, err = byName(s, r.numbers)
		case "tube":
			t.Tube, err = r.tube("its tube")
		case "observed":
			t.Observed, err = r.observation()
		default:
			return fmt.Errorf("unknown field %s; %s", text.Quote(string(written)), tickKeys)
		}
		if err != nil {
			err = fmt.Errorf("%q: %w", key, err)
		}
		return err
	})
	switch {
	case err != nil:
		return t, err
	case !s.AtEnd():
		return t, errors.New("there is more on the line after the tick")
	case !slices.Contains(seen, "t"):
		return t, errors.New(`the tick has no time "t"`)
	}
	return t, nil
}

// byName reads an object whose values are all read by value.
func byName[T any](s *jsonstep.Scanner, value func() (T, error)) (map[string]T, error) {
	if s.Word("null") {
		return nil, nil
	}
	values := map[string]T{}
	return values, s.Object(func(key []byte) (err error) {
		name := string(key)
		if _, twice := values[name]; twice {
			return jsonstep.Duplicate(name)
		}
		if values[name], err = value(); err != nil {
			return fmt.Errorf("%s: %w", text.Quote(name), err)
		}
		return nil
	})
}

func (r *TickReader) number() (float64, error) {
	x, err := r.scanner.Number()
	if err == nil && x-x != 0 {
		err = fmt.Errorf("%v is not a finite number", x)
	}
	return x, err
}

// numbers reads a list of numbers, or one.
func (r *TickReader) numbers() (list []float64, err error) {
	add := func() error {
		x, err := r.number()
		list = append(list, x)
		return err
	}
	if r.scanner.Peek() != '[' {
		err = add()
	} else if err = r.scanner.Array(add); err == nil && list == nil {
		err = errors.New("the list is empty")
	}
	return list, err
}

// tube reads a JSON tube, which messages call name, or a file's name.
func (r *TickReader) tube(name string) (*reach.Tube, error) {
	s := &r.scanner
	if c := s.Peek(); c == '{' || c == '[' {
		start := s.Pos
		if err := s.Skip(); err != nil {
			return nil, err
		}
		return datafile.ReadTube(datafile.Memory(name, bytes.NewReader(s.Data[start:s.Pos]), int64(s.Pos-start)), r.options)
	}
	path, err := s.String()
	if err != nil || len(path) == 0 || bytes.Equal(path, []byte("-")) {
		return nil, errors.New("it must be a file's name or a JSON tube")
	}
	return datafile.ReadTube(r.open(string(path)), r.options)
}

// An Observation is a trace, or else lists of values that lack their times.
type Observation struct {
	trace  *reach.Tube
	values map[string][]float64
}

func (r *TickReader) observation() (o Observation, err error) {
	s, isTube := &r.scanner, false
	if s.Word("null") {
		return o, nil
	}
	if s.Peek() == '{' {
		s.Ahead(func() error {
			return s.Object(func(key []byte) error {
				isTube = isTube || string(key) == "steps"
				return s.Skip()
			})
		})
		if !isTube {
			o.values, err = byName(s, r.numbers)
			return o, err
		}
	}
	o.trace, err = r.tube("its observation")
	return o, err
}

// Trace returns the observation for a tube, or nil if there is none.
func (o Observation) Trace(tube *reach.Tube) (*reach.Tube, error) {
	if o.values == nil {
		return o.trace, nil
	}
	steps, names := tube.Given(), slices.Sorted(maps.Keys(o.values))
	if steps == 0 {
		return nil, errors.New("the tube takes no observation: it was not fitted given its first steps")
	}
	if len(names) == 0 {
		return nil, errors.New(`"observed" has no signals`)
	}
	times, columns := tube.Times()[:steps], make([][]float64, len(names))
	for j, name := range names {
		if columns[j] = o.values[name]; len(columns[j]) != steps {
			return nil, fmt.Errorf("the observed %s needs a value for each of the tube's steps from time %v to %v: %d, not %d", text.Quote(name), times[0], times[steps-1], steps, len(columns[j]))
		}
	}
	if own := tube.Names(); own == nil {
		return nil, errors.New(`the tube's dimensions have no names, so "observed" must be a JSON trace or a file's name`)
	}
	return reach.NewTrace(names, times, columns...)
}
