// Package stepio reads a live stream of steps, one a line: a step as in a JSON
// tube, a flat JSON object of values, or a row of CSV below a header. It never
// waits for input beyond the line that it returns, and allocates nothing for a
// point whose names are those of the line before.
//
// Whether times rise and the dimensions suit a spec is the monitor's to judge.
package stepio

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach/files/internal/datafile"
	"github.com/pacstl/pacstl/reach/files/internal/table"
)

// Options is files.Options, which converts to it. Names, Dt, TimeColumn,
// TimeUnit, Decimal and Notice apply to a stream.
type Options = datafile.Options

// Step is one line. It is valid until the next call of Next, but Set and Names
// never change and may be kept.
type Step struct {
	Line int
	Time float64

	// Names are those of Point or Set, or nil if they are not known. They keep
	// their order from line to line, whatever that of a JSON object's keys, but
	// lack what this line lacks or has in Skipped.
	Names []string

	Point []float64 // nil unless Set is
	Set   convex.Set

	Guarantee tube.StepGuarantee
	Inputs    map[string]float64 // from the line's "inputs" object
	Skipped   []tube.Skipped     // values that are not finite numbers
}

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

// Reader reads one stream.
type Reader struct {
	name    string
	options Options
	err     error // that ends the stream
	lines   *table.Lines
	clock   table.Clock
	grid    table.Grid
	ticks   int // lines that were meant as steps; a bad one takes its time too
	step    Step
	values  values
	json    jsonLines
	rows    *rows // nil until a table's first row
	top     top
	line    int // the number of the one at hand
}

// NewReader reads r, which messages call name.
func NewReader(r io.Reader, name string, o Options) *Reader {
	o = o.About(name)
	return &Reader{name: name, options: o, err: o.Check(), lines: table.NewLines(r), clock: o.Clock(), grid: table.NewGrid(o.Dt)}
}

// Origin returns the date of time 0 if the times are dates, or else the zero time.
func (r *Reader) Origin() time.Time { return r.clock.Origin }

// errNoStep is for a line that is in order but holds no step, such as a header.
var errNoStep = errors.New("no step")

// Next returns the next step, a *LineError for a bad line, or io.EOF at the
// end. Any other error ends the stream.
func (r *Reader) Next() (*Step, error) {
	for r.err == nil {
		line, err := r.nextLine()
		switch {
		case err == io.EOF:
			if r.err = err; r.top.refusal != nil {
				return nil, r.top.refusal
			}
		case err == table.ErrLongLine:
			r.ticks++
			return nil, r.fault(err)
		case err != nil:
			r.err = fmt.Errorf("%s: %w", text.Printable(r.name), err)
		default:
			if err := r.parse(line); err == nil {
				return &r.step, nil
			} else if err != errNoStep {
				return nil, r.fault(err)
			}
		}
	}
	return nil, r.err
}

func (r *Reader) nextLine() (line []byte, err error) {
	if again := r.top.again; len(again) > 0 {
		r.line, r.top.again = again[0].number, again[1:]
		return again[0].text, nil
	}
	line, err = r.lines.Next()
	r.line = r.lines.Number
	return line, err
}

func (r *Reader) fault(err error) error { return &LineError{r.name, r.line, err} }

func (r *Reader) parse(line []byte) error {
	content := table.Trim(line)
	if len(content) == 0 {
		return errNoStep
	}
	if t := r.rows; table.IsComment(content) && (t == nil || !t.labelled || !t.dialect.IsLabelledRow(line, len(t.Values))) {
		if t == nil {
			r.top.comment = bytes.Clone(bytes.TrimLeft(content, "#%/"))
		}
		if t == nil && len(r.top.lines) > 0 { // below a header, it may turn out to be a row
			r.top.hold(heldLine{r.line, bytes.Clone(line)})
		}
		return errNoStep
	}
	clear(r.step.Inputs)
	r.step = Step{Line: r.line, Inputs: r.step.Inputs, Skipped: r.step.Skipped[:0]}
	before := r.clock
	var err error
	switch {
	case content[0] == '{' && len(r.top.lines) > 0:
		r.json.seen = true // JSON has no title, so what was taken for one is damaged
		r.top = top{again: append(r.top.lines, heldLine{r.line, bytes.Clone(line)})}
		return errNoStep
	case content[0] == '{' || r.json.seen:
		r.json.seen = r.rows == nil
		err = r.parseJSON(content)
	case r.rows == nil:
		return r.begin(line)
	default:
		err = r.parseRow(line)
	}
	if err != errNoStep {
		r.ticks++
	}
	if err != nil {
		r.clock = before // a bad first line must not decide what the times are
	}
	return err
}

// untimed gives a step that has no time of its own one from Dt.
func (r *Reader) untimed() error {
	if r.options.Dt == 0 {
		return errors.New(`there is no time; give each step a "t", or the step between them with --dt`)
	}
	r.step.Time = r.grid.At(float64(r.ticks))
	return nil
}
