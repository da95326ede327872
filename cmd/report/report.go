// Package report words results and errors as the command line does, for other
// front ends such as the bindings. The wording may change; the JSON keys stay.
package report

import (
	"bytes"
	"errors"
	"io"
	"strings"

	"github.com/pacstl/pacstl/cmd/internal/report"
	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach/fit"
	"github.com/pacstl/pacstl/runtime"
	"github.com/pacstl/pacstl/runtime/plan"
	"github.com/pacstl/pacstl/runtime/runs"
	"github.com/pacstl/pacstl/runtime/tailor"
)

// Page is what a command prints, without and with --json.
type Page struct{ Text, JSON string }

var errEmpty = errors.New("there is no result to report")

// Check is the page of check --tube.
func Check(r *runtime.Report) (Page, error) {
	if r == nil || r.Tube == nil {
		return Page{}, errEmpty
	}
	s := report.Spec{Report: r}
	return page(plain(s.Text), func(w io.Writer) error { return report.JSON(w, []report.Spec{s}) })
}

// Runs is the page of check --samples.
func Runs(r *runs.Report) (Page, error) {
	if r == nil || len(r.Worst) == 0 {
		return Page{}, errEmpty
	}
	s := report.Runs{Report: r}
	return page(plain(s.Text), func(w io.Writer) error { return report.RunsJSON(w, []report.Runs{s}) })
}

// Plan is the page of plan, where r is the report on p.
func Plan(p *plan.Plan, r *runtime.Report, hasCost bool) (Page, error) {
	if p == nil || r == nil || r.Tube == nil {
		return Page{}, errEmpty
	}
	s := report.Planned{Plan: p, Report: r, HasCost: hasCost}
	return page(plain(s.Text), s.JSON)
}

// Fit is the page of fit, for what was built with those options. choice is nil
// unless it was built for some specs.
func Fit(b fit.Built, o fit.BuildOptions, choice *tailor.Choice) (Page, error) {
	if b.Tube == nil {
		return Page{}, errEmpty
	}
	s := report.Fit{Built: b, Target: o.Epsilon, For: choice}
	if o.Holdout == nil {
		s.SplitSeed = &o.Seed
	}
	return page(s.Text, s.JSON)
}

// Message is the text of an error or a warning. Options are called by their flags,
// and a mistake in a spec comes with its line and a caret.
func Message(err error) string {
	switch e := err.(type) {
	case nil:
		return ""
	case runtime.Warning:
		return text.Printable(report.WarningText(e))
	}
	var b strings.Builder
	report.Error(&b, "", err)
	return strings.TrimSuffix(b.String(), "\n")
}

func plain(write func(io.Writer, report.Style) error) func(io.Writer) error {
	return func(w io.Writer) error { return write(w, report.Style{}) }
}

func page(text, json func(io.Writer) error) (Page, error) {
	var t, j bytes.Buffer
	err := errors.Join(text(&t), json(&j))
	return Page{t.String(), j.String()}, err
}
