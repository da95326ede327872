package report

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime"
)

// Solved is the tightest value of a param, and the spec's report there.
type Solved struct {
	runtime.Solution
	Spec
	Param string
	Level float64 // the probability that was asked for, or 0
}

// Side says on which side of a solution its spec is true: "above" or "below".
func Side(s runtime.Solution) string {
	if s.Above {
		return "above"
	}
	return "below"
}

// Solve is Evaluator.SolveProbability with the report at its value. Its warnings
// are that report's and the solution's own. It leaves the param at that value.
func Solve(ctx context.Context, e *runtime.Evaluator, t *reach.Tube, param string, lo, hi, level float64) (*Solved, error) {
	solution, err := e.SolveProbability(ctx, t, param, lo, hi, level)
	if g, ok := t.Guarantee(); ok && level > 0 && errors.Is(err, runtime.ErrNoValue) {
		err = fmt.Errorf("%w, and at none does the tube, whose ε is %s, support a probability of %v", err, Risk(g.Epsilon), level)
	}
	if err != nil {
		return nil, err
	}
	handle, err := e.Param(param)
	if err != nil {
		return nil, err
	}
	handle.Set(solution.Value)
	r, err := e.Check(ctx, t, runtime.Request{Probability: level})
	if err != nil {
		return nil, err
	}
	if solution.AtLimit {
		r.Warnings = append(r.Warnings, runtime.Warning{Topic: "limit", Err: fmt.Errorf("%s is true at every value tried, so this is only the end of the range", r.Spec)})
	}
	return &Solved{solution, Spec{Report: r}, param, level}, nil
}

// Text writes s for people. The value has every digit, since a rounded one might not work.
func (s *Solved) Text(w io.Writer, style Style) error {
	p := page{bufio.NewWriter(w), style}
	holds := "is true"
	if s.Level > 0 {
		holds = "holds with probability at least " + Time(s.Level)
	}
	fmt.Fprintf(p, "%s = %s\n", text.Printable(s.Param), Float(s.Value).Append(nil))
	fmt.Fprintf(p, "  %s %s at this value and %s it, as far as was tried\n", text.Printable(s.Report.Spec), holds, Side(s.Solution))
	if sentence := s.sentence(); sentence != "" {
		p.WriteByte(' ')
		p.wrap(1, sentence)
	}
	p.conditions(s.Spec)
	return p.Flush()
}

// SolutionJSON is a solution in JSON. Where there is none it has only the param.
type SolutionJSON struct {
	Param       string       `json:"param"`
	Value       *float64     `json:"value,omitempty"`
	Holds       string       `json:"holds,omitempty"`
	AtLimit     bool         `json:"at_limit,omitempty"`
	Guarantee   *Guarantee   `json:"guarantee,omitempty"`
	Probability *Probability `json:"probability,omitempty"`
	Shift       Shift        `json:"shift,omitzero"`
	Preparation Preparation  `json:"preparation,omitzero"`
	Warnings    []string     `json:"warnings,omitempty"`
}

// JSON returns s for Encode.
func (s *Solved) JSON() SolutionJSON {
	out := SolutionJSON{
		Param: s.Param, Value: &s.Value, Holds: Side(s.Solution), AtLimit: s.AtLimit, Probability: ProbabilityOf(s.Probability),
		Shift: Shift(s.Shift), Preparation: Preparation(s.Tube.Preparation()), Warnings: WarningList(s.Report.Warnings),
	}
	if s.Guaranteed {
		out.Guarantee = GuaranteeOf(s.Guarantee)
	}
	return out
}
