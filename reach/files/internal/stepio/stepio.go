// Package stepio reads live streams, an item a line. A step is a flat JSON
// object of values, a row of CSV below a header, or a step as in a JSON tube. A
// tick is a JSON object. A reader waits for no input that it does not need, and
// allocates nothing for a point whose names it has seen.
//
// Whether the dimensions suit a spec is the monitor's to judge.
package stepio

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files/internal/datafile"
	"github.com/pacstl/pacstl/reach/files/internal/prepare"
	"github.com/pacstl/pacstl/reach/files/internal/table"
)

// Options is files.Options, which converts to it.
type Options = datafile.Options

// LineError is a line that is not a step. Reading may go on after it.
type LineError struct {
	Name string
	Line int
	Err  error
}

func (e *LineError) Error() string {
	return fmt.Sprintf("%s: line %d: %v", text.Printable(e.Name), e.Line, e.Err)
}

// Unwrap returns the cause.
func (e *LineError) Unwrap() error { return e.Err }

// Reader reads one stream of steps.
type Reader struct {
	name    string
	options Options
	err     error // that ends the stream
	lines   *table.Lines
	line    int // the number of the one at hand

	clock  table.Clock
	single datafile.SingleClock
	grid   table.Grid
	ticks  int     // lines that were meant as steps; a bad one takes its time too
	last   float64 // the last one's own time, or NaN; +Inf after a warning

	json  jsonLines
	table *columns // nil until a table's first row
	top   top

	values   values
	inputs   map[string]float64 // of the line at hand
	rows     *prepare.Steps
	prepares bool // the options may change rows, or hold them back
	step     reach.Reading
}

// NewReader reads r, which messages call name.
func NewReader(r io.Reader, name string, o Options) *Reader {
	o = o.About(name)
	rules := prepare.Rules{Gaps: o.Gaps, Repeated: o.Repeated, Resample: o.Resample, Interpolate: o.Interpolate, Live: true}
	return &Reader{
		name: name, options: o, err: o.Check(), lines: table.NewLines(r), clock: o.Clock(), grid: table.NewGrid(o.Dt), last: math.NaN(),
		inputs: map[string]float64{}, rows: prepare.New(rules), prepares: o.Gaps != "" || o.Repeated != "" || o.Resample != 0 || len(o.Angles) > 0,
	}
}

// errNoStep is for a line that is in order but holds no step, such as a header.
var errNoStep = errors.New("no step")

// Next returns the next step, a *LineError for a bad line, or io.EOF at the
// end. Any other error ends the stream.
func (r *Reader) Next() (*reach.Reading, error) {
	for {
		if ok, err := r.nextRow(); err != nil {
			return nil, r.fault(err)
		} else if ok {
			return &r.step, nil
		} else if r.err != nil {
			return nil, r.err
		}
		line, err := r.nextLine()
		switch {
		case err == nil:
			if err := r.parse(line); err == nil {
				return &r.step, nil
			} else if err != errNoStep {
				return nil, r.fault(err)
			}
		case errors.Is(err, table.ErrLongLine):
			r.ticks++
			return nil, r.fault(err)
		case err == io.EOF:
			r.rows.End()
			if r.err = err; r.top.refusal != nil {
				return nil, r.top.refusal
			}
		default:
			r.rows.End()
			r.err = fmt.Errorf("%s: %w", text.Printable(r.name), err)
		}
	}
}

// start begins the reading at time t.
func (r *Reader) start(t float64) *reach.Reading {
	r.step = reach.Reading{Line: r.line, Time: t, TimeUnit: r.clock.Unit(), Origin: r.clock.Origin, Inputs: r.inputs}
	return &r.step
}

func (r *Reader) nextLine() (line []byte, err error) {
	if again := r.top.again; len(again) > 0 {
		r.line, r.top.again = again[0].number, again[1:]
		if again[0].text == nil {
			return nil, table.ErrLongLine
		}
		return again[0].text, nil
	}
	line, err = r.lines.Next()
	r.line = r.lines.Number
	if content := table.Trim(line); len(content) > 0 && content[0] != '{' && !r.json.seen && !table.IsComment(content) && table.EndsInQuote(line) {
		return r.join(line)
	}
	return line, err
}

// join adds the lines that a quoted cell runs on into. If the quote is never
// closed it is a stray one, and they are read again, each by itself.
func (r *Reader) join(line []byte) ([]byte, error) {
	line = bytes.Clone(line)
	joined := slices.Clip(line)
	for len(r.top.again) < table.MaxCellLines {
		more, err := r.lines.Next()
		if err != nil {
			if errors.Is(err, table.ErrLongLine) {
				r.top.again = append(r.top.again, heldLine{number: r.lines.Number})
			}
			break
		}
		r.top.again = append(r.top.again, heldLine{r.lines.Number, append([]byte{}, more...)})
		if joined = append(append(joined, ' '), more...); len(joined) > table.MaxLine {
			break
		}
		if bytes.IndexByte(more, '"') >= 0 && !table.EndsInQuote(joined) {
			if r.table != nil && r.table.Parse(joined) != nil {
				break
			}
			r.top.again = nil
			return joined, nil
		}
	}
	return line, nil
}

func (r *Reader) fault(err error) error { return &LineError{r.name, r.line, err} }

func (r *Reader) parse(line []byte) error {
	content := table.Trim(line)
	if len(content) == 0 {
		return errNoStep
	}
	if t := r.table; table.IsComment(content) && (t == nil || !t.labelled || !t.dialect.IsLabelledRow(line, len(t.Values))) {
		if t == nil {
			r.top.comment = bytes.Clone(bytes.TrimLeft(content, "#%/"))
		}
		if t == nil && len(r.top.lines) > 0 { // below a header, it may turn out to be a row
			r.top.hold(heldLine{r.line, bytes.Clone(line)})
		}
		return errNoStep
	}
	clear(r.inputs)
	before := r.clock
	var err error
	switch {
	case content[0] == '{' && len(r.top.lines) > 0:
		r.json.seen = true // JSON has no title, so what was taken for one is damaged
		r.top = top{again: slices.Concat(r.top.lines, []heldLine{{r.line, bytes.Clone(line)}}, r.top.again)}
		return errNoStep
	case content[0] == '{' || r.json.seen:
		r.json.seen = r.table == nil
		err = r.parseJSON(content)
	case r.table == nil:
		return r.begin(line)
	default:
		err = r.parseRow(line)
	}
	switch err {
	case errNoStep:
	case errRow:
		r.ticks, err = r.ticks+1, errNoStep
	case nil:
		r.ticks++
	default:
		r.ticks, r.clock = r.ticks+1, before // a bad first line must not decide what the times are
	}
	return err
}

// errRow is for a line that has been handed on as a row.
var errRow = errors.New("a row")

// row hands on the line at hand, whose time is t.
func (r *Reader) row(t float64) error { return cmp.Or(r.addRow(t), errRow) }

// untimed returns the time from Dt for a step that has none of its own.
func (r *Reader) untimed() (float64, error) {
	if r.options.Dt == 0 {
		return 0, option.Errorf(`there is no time; give each step a "t", or the step between them with %v`, optDt)
	}
	return r.grid.At(float64(r.ticks)), nil
}

// timed takes a line's own time, and points out once that it disagrees with Dt.
func (r *Reader) timed(t float64, err error) (float64, error) {
	if err != nil {
		return 0, err
	}
	t = r.single.Mend(t)
	if dt := r.options.Dt; dt > 0 && !math.IsInf(r.last, 1) {
		if step := t - r.last; step > 0 && math.Abs(step-dt) > dt/100 {
			r.options.Warn(option.Errorf("%v is not used for the times, since the stream has its own, with a step of %.6g", optDt, step))
			r.last = math.Inf(1)
		} else {
			r.last = t
		}
	}
	return t, nil
}

var optDt, optNames = option.Named("Dt"), option.Named("Names")
