package report

import (
	"bufio"
	"io"

	"github.com/pacstl/pacstl/runtime/runs"
)

// Direct is one spec's range of robustness over training runs, ready to print.
type Direct struct {
	*runs.Span
	Command func(option string) string // as in Spec
}

// Text writes d for people.
func (d Direct) Text(w io.Writer, style Style) error {
	p, g := page{bufio.NewWriter(w), style}, d.Guarantee
	p.head(d.Spec, d.Verdict, Likelihood(d.Probability, "a new trajectory"))
	p.line("robustness", "%s at t = %s, over %d training trajectories", Interval(d.Lower, d.Upper), Time(d.Time), d.Training)
	p.line("misses", "%d of %d holdout trajectories are outside that", g.Misses, g.Samples)
	if g.Repeats > 0 {
		p.line("guarantee", "void, unless the holdout's repeats are natural; then ε = %s at β = %v", Risk(g.Epsilon), g.Beta)
	} else {
		p.line("guarantee", "ε = %s at β = %v: the risk of a robustness outside this interval", Risk(g.Epsilon), g.Beta)
	}
	if about := Prepared(d.Preparation); about != "" {
		p.line("about", "%s", about)
	}
	if note := ShiftNote(d.Shift); note != "" {
		p.line("shift", "%s", note)
	}
	p.advice(AdviceOf(d.Advice, d.Command))
	return p.Flush()
}

type directJSON struct {
	Name        string       `json:"name"`
	Verdict     string       `json:"verdict"`
	Lower       Float        `json:"lower"`
	Upper       Float        `json:"upper"`
	T           float64      `json:"t"`
	Training    int          `json:"training"`
	Guarantee   *Guarantee   `json:"guarantee"`
	Probability *Probability `json:"probability"`
	Shift       Shift        `json:"shift,omitzero"`
	Preparation Preparation  `json:"preparation,omitzero"`
	Warnings    []string     `json:"warnings"`
	Advice      []Advice     `json:"advice,omitempty"`
}

// DirectJSON writes spans as one object.
func DirectJSON(w io.Writer, spans []Direct) error {
	specs := make([]directJSON, len(spans))
	for i, d := range spans {
		specs[i] = directJSON{
			d.Spec, d.Verdict.String(), Float(d.Lower), Float(d.Upper), d.Time, d.Training, GuaranteeOf(d.Guarantee),
			ProbabilityOf(&d.Probability), Shift(d.Shift), Preparation(d.Preparation), WarningList(d.Warnings), AdviceOf(d.Advice, d.Command),
		}
	}
	return Encode(w, map[string][]directJSON{"specs": specs})
}
