package request

import (
	"context"
	"fmt"

	"github.com/pacstl/pacstl/cmd/report"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files"
	"github.com/pacstl/pacstl/runtime"
	"github.com/pacstl/pacstl/runtime/runs"
)

// evaluation is runtime.Options as Python gives it. Each int is the number of a buffer.
type evaluation struct {
	Spec        string
	Clip, Tight bool
	Explain     bool
	At          *float64
	Shift       runtime.Shift
	Tolerance   float64
	Budget      int
	Params      map[string]int

	InputValues map[string]int
	Inputs      *data

	ObservedValues *int
	Observed       *data
}

func (r *Request) options() (o runtime.Options, err error) {
	e := r.Evaluation
	o = runtime.Options{
		Spec: e.Spec, Clip: e.Clip, Tight: e.Tight, At: e.At, Shift: e.Shift, Tolerance: e.Tolerance, Budget: e.Budget,
		Dt: r.Reading.Dt, Params: map[string]float64{},
	}
	if r.Data != nil {
		o.DataName = r.Data.Name
	}
	for name, buffer := range e.Params {
		value, err := r.Buffers.numbers(buffer)
		if err != nil {
			return o, err
		}
		o.Params[name] = value[0]
	}
	if e.Inputs != nil {
		reading := r.Reading
		_, reading.Signals = r.Program.Signals()
		if o.Inputs, err = read(r, e.Inputs, reading, files.ReadInputs, files.ReadInputsFrom); err != nil {
			return o, err
		}
	}
	if e.Observed != nil {
		o.Observed, err = r.readTube(e.Observed, r.Reading.Like(r.Tube))
	}
	return o, err
}

func (r *Request) evaluator(p *runtime.Program, o runtime.Options) (*runtime.Evaluator, error) {
	e, err := p.NewEvaluator(o)
	if err != nil {
		return nil, err
	}
	for name, buffer := range r.Evaluation.InputValues {
		input, err := e.Input(name)
		if err != nil {
			return nil, err
		}
		values, err := r.Buffers.numbers(buffer)
		if err != nil {
			return nil, err
		}
		input.Set(values...)
	}
	if buffer := r.Evaluation.ObservedValues; buffer != nil {
		values, err := r.Buffers.numbers(*buffer)
		if err != nil {
			return nil, err
		}
		e.Observe(values...)
	}
	return e, nil
}

// prepare reads the data into r.Tube unless there is one, and returns an evaluator for it.
func (r *Request) prepare() (_ *runtime.Evaluator, o runtime.Options, err error) {
	if r.Tube == nil {
		if r.Tube, err = r.readTube(r.Data, r.Reading); err != nil {
			return nil, o, err
		}
	}
	if o, err = r.options(); err != nil {
		return nil, o, err
	}
	e, err := r.evaluator(r.Program, o)
	return e, o, err
}

func (r *Request) report(ctx context.Context, request runtime.Request) (*runtime.Report, error) {
	e, _, err := r.prepare()
	if err != nil {
		return nil, err
	}
	result, err := e.Check(ctx, r.Tube, request)
	if err == nil {
		r.warnAll(result.Warnings)
	}
	return result, err
}

func (r *Request) check(ctx context.Context) error {
	result, err := r.report(ctx, runtime.Request{Explain: r.Evaluation.Explain})
	if err == nil {
		r.reply.Page, err = report.Check(result)
	}
	return err
}

// series gives the times, the two bounds and the verdicts' numbers.
func (r *Request) series(ctx context.Context) error {
	result, err := r.report(ctx, runtime.Request{Series: true})
	if err != nil {
		return err
	}
	var columns [4][]float64
	for _, p := range result.Series {
		for j, x := range [...]float64{p.Time, p.Lower, p.Upper, float64(p.Verdict)} {
			columns[j] = append(columns[j], x)
		}
	}
	for _, column := range columns {
		r.giveNumbers(column)
	}
	return nil
}

// checkRuns gives the report, and the runs' robustness in rising order.
func (r *Request) checkRuns(ctx context.Context) error {
	o, err := r.options()
	if err != nil {
		return err
	}
	if _, err := r.Program.NewEvaluator(o); err != nil { // also refuses several specs
		return err
	}
	var source reach.Runs
	if source, err = read(r, r.Data, r.Reading, files.OpenRuns, files.OpenRunsFrom); err != nil {
		return err
	}
	reports, err := runs.Check(ctx, r.Program, source, runs.Options{Options: o, Beta: r.Beta, Probability: r.Probability, Explain: r.Evaluation.Explain})
	if err != nil {
		return err
	}
	if len(reports) != 1 {
		return fmt.Errorf("expected one spec, but got %d", len(reports))
	}
	r.warnAll(reports[0].Warnings)
	r.giveNumbers(reports[0].Robustness)
	r.reply.Page, err = report.Runs(reports[0])
	return err
}
