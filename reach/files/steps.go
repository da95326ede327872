package files

import (
	"errors"
	"io"

	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files/internal/datafile"
	"github.com/pacstl/pacstl/reach/files/internal/stepio"
)

// LineError is a line of a stream that cannot be used. Reading may go on after it.
// Its fields are Name, of the stream; Line, from 1; and Err, the cause.
type LineError = stepio.LineError

var errNoStream = errors.New("there is no stream to read")

// StepReader reads a live stream of steps, one a line: a row of CSV below a
// header, a flat JSON object of values, or a step as in a JSON tube. It serves
// one goroutine, in bounded memory.
type StepReader struct{ steps *stepio.Reader }

// NewStepReader reads r, which messages call name. The options for arrays and
// for runs do not apply.
func NewStepReader(name string, r io.Reader, o Options) *StepReader {
	if r == nil {
		return nil
	}
	return &StepReader{stepio.NewReader(r, name, datafile.Options(o))}
}

// Next returns the next step, which is valid until the next call. It returns a
// [*LineError] for a bad line, and io.EOF at the end. Any other error ends the stream.
//
// It waits for no input beyond the step's own line, except where Gaps, Repeated
// or Resample let a later line change the step.
func (r *StepReader) Next() (*reach.Reading, error) {
	if r == nil || r.steps == nil {
		return nil, errNoStream
	}
	return r.steps.Next()
}

// Tick is one line of a control loop's input: a JSON object with its time "t"
// and any of "params", "inputs", "tube" and "observed".
type Tick struct {
	Line   int
	Time   float64
	Params map[string]float64
	Inputs map[string][]float64 // a value for each step of the tube, or one for all
	Tube   *reach.Tube          // nil if the tick has none

	observed stepio.Observation
}

// Observed returns what the tick has observed, as a trace on the clock of a tube
// that was fitted given its first steps. It returns nil if there is nothing.
func (t *Tick) Observed(tube *reach.Tube) (*reach.Tube, error) {
	if t == nil {
		return nil, nil
	}
	return t.observed.Trace(tube)
}

// TickReader reads a live stream of ticks, for one goroutine.
type TickReader struct{ ticks *stepio.TickReader }

// NewTickReader reads r, which messages call name. The options are for the tubes
// and traces that ticks hold or name. A tick may name any file that the program can read.
func NewTickReader(name string, r io.Reader, o Options) *TickReader {
	if r == nil {
		return nil
	}
	return &TickReader{stepio.NewTickReader(r, name, datafile.Options(o))}
}

// Next returns the next tick, and errors as [StepReader.Next] does.
func (r *TickReader) Next() (*Tick, error) {
	if r == nil || r.ticks == nil {
		return nil, errNoStream
	}
	t, err := r.ticks.Next()
	if err != nil {
		return nil, err
	}
	return &Tick{t.Line, t.Time, t.Params, t.Inputs, t.Tube, t.Observed}, nil
}
