// Package request does the Python package's longer work. A request is JSON, with
// its arrays beside it in buffers, and maps onto calls of the public API. The two
// sides ship together, so this format is not promised.
package request

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/pacstl/pacstl/cmd/report"
	"github.com/pacstl/pacstl/compile"
	"github.com/pacstl/pacstl/internal/atomicfile"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files"
	"github.com/pacstl/pacstl/runtime"
)

// A Request is one piece of work.
type Request struct {
	Program *runtime.Program `json:"-"`
	Tube    *reach.Tube      `json:"-"`
	Buffers *Buffers         `json:"-"`

	Do      string
	Text    string // of a spec
	Data    *data
	Reading files.Options

	Evaluation  evaluation
	Beta        float64
	Probability float64
	Fit         fitting
	Plan        planning

	reply Reply
}

// A Reply is the result of a request. Whoever delivers it turns Program and Tube into handles.
type Reply struct {
	Program *runtime.Program `json:"-"`
	Tube    *reach.Tube      `json:"-"`
	Buffers [][]byte         `json:"-"`

	report.Page
	Warnings []string
	Spec     *specInfo
	Layout   *tubeInfo
}

type specInfo struct {
	Names, States, Inputs []string
	Params                map[string]string // as text, since JSON has no infinity
}

type tubeInfo struct {
	Names     []string
	Modes     int
	Guarantee *reach.Guarantee
}

// Parse reads a request's JSON.
func Parse(text []byte) (*Request, error) {
	var r Request
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	return &r, decoder.Decode(&r)
}

// Run does the work.
func (r *Request) Run(ctx context.Context) (*Reply, error) {
	r.Reading.Warn = r.warn
	do, ok := map[string]func(context.Context) error{
		"compile": r.compile, "load spec": r.loadSpec, "save spec": r.saveSpec,
		"load tube": r.loadTube, "save tube": r.saveTube, "bounds": r.bounds,
		"check": r.check, "series": r.series, "check runs": r.checkRuns,
		"fit": r.fit, "plan": r.plan,
	}[r.Do]
	if !ok {
		return nil, fmt.Errorf("unknown request %q", r.Do)
	}
	return &r.reply, do(ctx)
}

func (r *Request) warn(err error) { r.reply.Warnings = append(r.reply.Warnings, report.Message(err)) }

func (r *Request) warnAll(warnings []runtime.Warning) {
	for _, w := range warnings {
		r.warn(w)
	}
}

func (r *Request) compile(context.Context) error {
	return r.giveProgram(compile.Source("<spec>", r.Text))
}

func (r *Request) loadSpec(context.Context) error {
	source, err := r.open(r.Data)
	if err != nil {
		return err
	}
	if source.content == nil {
		return r.giveProgram(compile.File(source.name))
	}
	content, err := io.ReadAll(source.content)
	if err != nil {
		return err
	}
	return r.giveProgram(runtime.Load(content))
}

func (r *Request) giveProgram(p *runtime.Program, err error) error {
	if err != nil {
		return err
	}
	r.reply.Program = p
	r.reply.Spec = &specInfo{Names: p.Specs(), States: p.States(), Inputs: p.Inputs(), Params: map[string]string{}}
	for name, value := range p.Params() {
		r.reply.Spec.Params[name] = fmt.Sprint(value)
	}
	return nil
}

func (r *Request) saveSpec(context.Context) error {
	to, err := r.open(r.Data)
	if err != nil {
		return err
	}
	return atomicfile.Write(to.name, func(w io.Writer) error {
		_, err := w.Write(r.Program.Bytes())
		return err
	})
}

func (r *Request) loadTube(context.Context) error {
	t, err := r.readTube(r.Data, r.Reading)
	if err == nil {
		r.reply.Text = t.String()
		r.giveTube(t)
	}
	return err
}

func (r *Request) giveTube(t *reach.Tube) {
	r.reply.Tube, r.reply.Layout = t, &tubeInfo{Names: t.Names(), Modes: t.Modes()}
	if g, ok := t.Guarantee(); ok {
		r.reply.Layout.Guarantee = &g
	}
	r.giveNumbers(t.Times())
}

func (r *Request) saveTube(context.Context) error {
	to, err := r.open(r.Data)
	if err != nil {
		return err
	}
	return files.WriteTube(to.name, r.Tube)
}

// bounds gives the lower and the upper bounds of each dimension in turn.
func (r *Request) bounds(context.Context) error {
	for dim := range r.Tube.Dim() {
		lower, upper, err := r.Tube.Bounds(dim)
		if err != nil {
			return err
		}
		r.giveNumbers(lower)
		r.giveNumbers(upper)
	}
	return nil
}

var errNoData = errors.New("the request has no data")
