package report

import (
	"bufio"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/runtime"
	"github.com/pacstl/pacstl/runtime/plan"
)

// Planned is the best plan that a search found, and the spec's report on it.
type Planned struct {
	Plan    *plan.Plan
	Report  *runtime.Report
	HasCost bool
}

// Warnings returns those about the search and those about the result.
func (s Planned) Warnings() []runtime.Warning {
	return slices.Concat(s.Plan.Warnings, s.Report.Warnings)
}

// Text writes s for people. Values have every digit, since rounded ones might not work.
func (s Planned) Text(w io.Writer, style Style) error {
	p, spec := page{bufio.NewWriter(w), style}, Spec{Report: s.Report}
	sentence := spec.sentence()
	if spec.Verdict != runtime.True {
		sentence = "No plan that was tried makes it true, which does not prove that none exists. This one came nearest."
	}
	p.head(spec.Spec, spec.Verdict, sentence)
	for _, name := range slices.Sorted(maps.Keys(s.Plan.Params)) {
		p.line("param", "%s = %s", name, Float(s.Plan.Params[name]).Append(nil))
	}
	if s.HasCost {
		p.line("cost", "%s", Number(s.Plan.Cost))
	}
	p.line("robustness", "%s %s", Interval(spec.Lower, spec.Upper), spec.when())
	if p.line("lower", "%s", spec.origin(spec.Lower, spec.LowerCause)); spec.Short {
		p.line("missing", "%s", spec.shortfall())
	}
	if p.line("search", "the best of %d plans; a better one may exist", s.Plan.Evaluations); spec.Verdict == runtime.True {
		if spec.Guaranteed || spec.Deterministic {
			p.line("assumes", "that the system does not react to the plan")
		}
		p.conditions(spec)
	}
	if names := slices.Sorted(maps.Keys(s.Plan.Inputs)); len(names) > 0 {
		rows := [][]string{{"t"}}
		for _, t := range s.Plan.Times {
			rows = append(rows, []string{Time(t)})
		}
		for _, name := range names {
			rows[0] = append(rows[0], text.Printable(name))
			for i, x := range s.Plan.Inputs[name] {
				rows[i+1] = append(rows[i+1], string(Float(x).Append(nil)))
			}
		}
		fmt.Fprintln(p)
		p.table(rows)
	}
	return p.Flush()
}

// JSON writes s as one object: the plan, and the keys that check has for the spec.
func (s Planned) JSON(w io.Writer) error {
	out := struct {
		Params      map[string]float64   `json:"params"`
		Inputs      map[string][]float64 `json:"inputs"`
		Times       []float64            `json:"times"`
		Cost        *Float               `json:"cost,omitempty"`
		Evaluations int                  `json:"evaluations"`
		specJSON
	}{s.Plan.Params, s.Plan.Inputs, s.Plan.Times, nil, s.Plan.Evaluations, Spec{Report: s.Report}.json()}
	if out.Warnings, out.Advice = append(WarningList(s.Plan.Warnings), out.Warnings...), nil; s.HasCost {
		out.Cost = new(Float(s.Plan.Cost))
	}
	return Encode(w, out)
}
