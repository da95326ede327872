package request

import (
	"context"

	"github.com/pacstl/pacstl/cmd/report"
	"github.com/pacstl/pacstl/reach/files"
	"github.com/pacstl/pacstl/reach/fit"
	"github.com/pacstl/pacstl/runtime"
	"github.com/pacstl/pacstl/runtime/tailor"
)

// fitting is fit.BuildOptions as Python gives it.
type fitting struct {
	Shape          *string
	Modes          int
	AutoModes      bool
	Given          *float64
	Epsilon, Split float64
	Seed           uint64
	Holdout        *data
}

func (r *Request) fit(ctx context.Context) error {
	f := r.Fit
	o := fit.BuildOptions{Modes: f.Modes, Given: f.Given, Beta: r.Beta, Epsilon: f.Epsilon, Split: f.Split, Seed: f.Seed}
	if f.AutoModes {
		o.Modes = fit.AutoModes
	}
	if f.Shape != nil {
		shape, err := fit.ParseShape(*f.Shape)
		if err != nil {
			return err
		}
		o.Shape = &shape
	}
	if r.Program != nil {
		r.Reading.Signals, _ = r.Program.Signals()
	}
	samples, err := read(r, r.Data, r.Reading, files.OpenSamples, files.OpenSamplesFrom)
	if err == nil && f.Holdout != nil {
		o.Holdout, err = read(r, f.Holdout, r.Reading, files.OpenSamples, files.OpenSamplesFrom)
	}
	if err != nil {
		return err
	}
	var built fit.Built
	var choice *tailor.Choice
	if r.Program == nil {
		built, err = fit.Build(ctx, samples, o)
	} else {
		choice = new(tailor.Choice)
		built, *choice, err = tailor.Build(ctx, r.Program, samples, tailor.Options{Options: runtime.Options{DataName: r.Data.Name}, Build: o})
	}
	if err != nil {
		return err
	}
	for _, w := range built.Warnings() {
		r.warn(w.Err())
	}
	r.giveTube(built.Tube)
	r.reply.Page, err = report.Fit(built, o, choice)
	return err
}
