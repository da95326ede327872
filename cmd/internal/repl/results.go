package repl

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/pacstl/pacstl/cmd/internal/report"
	"github.com/pacstl/pacstl/runtime"
	"github.com/pacstl/pacstl/runtime/runs"
)

var plainly runtime.Request

// show prints each formula's result and each expression's range.
func (s *session) show(ctx context.Context, list []*statement, r runtime.Request) error {
	return s.each(list, func(q *query) error {
		if q.formula == nil && !r.Explain {
			return s.showRanges(ctx, q, r.Series)
		}
		e, err := s.evaluator(q)
		if err != nil {
			return err
		}
		if r.Probability = s.probability; s.onRuns {
			return s.showRuns(ctx, q, r, len(list) > 1)
		}
		result, err := e.Check(ctx, s.tube.Tube, r)
		if err != nil {
			return err
		}
		result.Spec = q.name
		return s.publish(ctx, q, report.Spec{Report: result, Command: s.advised}.Text, result.Warnings, len(list) > 1)
	})
}

// advised returns the line that follows the advice about an option, where the advice does not spell it.
func (s *session) advised(option string) string {
	const moreBoxes = 100
	switch option {
	case "Budget":
		return fmt.Sprint(":budget ", min(moreBoxes*int64(cmp.Or(s.options.Budget, defaultBudget)), math.MaxInt32))
	case "For":
		return shellLine(slices.Concat([]string{"pacstl", "fit", "RUNS", "--for", "SPEC"}, report.FittingFlags(s.tube.Tube), []string{"-o", "fitted.bin"})...)
	case "Holdout":
		return shellLine("pacstl", "certify", s.tube.path, "--holdout", "FRESH_RUNS", "-o", "certified.bin")
	}
	return ""
}

// publish prints a report on q, and then its warnings, which name q if it is one of several.
func (s *session) publish(ctx context.Context, q *query, write func(io.Writer, report.Style) error, warnings []runtime.Warning, several bool) error {
	var page strings.Builder
	if err := write(&page, s.style); err != nil {
		return err
	}
	err := s.print(ctx, inSession(strings.TrimPrefix(page.String(), "\n")))
	for _, w := range warnings {
		if w.Spec == "" || !several {
			w.Spec = ""
		} else {
			w.Spec = q.name
		}
		s.warnOnce(report.WarningText(w))
	}
	return err
}

// showing returns the command that shows its subjects as r asks.
func showing(r runtime.Request) func(*session, context.Context, argument) error {
	return func(s *session, ctx context.Context, arg argument) error {
		list, err := s.subjectsOf(arg)
		if err != nil {
			return err
		}
		return s.show(ctx, list, r)
	}
}

func (s *session) check(ctx context.Context, arg argument) error {
	if specs := s.everySpec(); arg.text == "" && specs != nil {
		return s.show(ctx, specs, plainly)
	}
	return showing(plainly)(s, ctx, arg)
}

func (s *session) plan(ctx context.Context, arg argument) error {
	list, err := s.subjectsOf(arg)
	if err != nil {
		return err
	}
	return s.each(list, func(q *query) (err error) {
		parts := []component{{q.value, q.formula}}
		if q.formula == nil {
			if parts, err = q.components(ctx); err != nil {
				return err
			}
		}
		o := s.options
		o.Dt = s.data().Dt()
		for i, part := range parts {
			plan, err := report.PlanOf(part.program, o)
			if err != nil {
				return err
			}
			if plan.States, plan.Inputs = part.program.Signals(); q.formula != nil {
				plan.Specs[0].Name = q.name
			}
			s.gap = s.gap || i > 0
			if err := s.publish(ctx, q, plan.Text, nil, false); err != nil {
				return err
			}
		}
		return nil
	})
}

func (s *session) solve(ctx context.Context, arg argument) error {
	word := namePattern.FindString(arg.text)
	param, limits := strings.Trim(word, "`"), strings.TrimSpace(strings.TrimPrefix(arg.text, word))
	lo, hi, err := s.limits(ctx, limits)
	if err != nil {
		return err
	}
	list, err := s.subjectsOf(argument{})
	if err != nil {
		return err
	}
	reading := slices.DeleteFunc(slices.Clone(list), func(st *statement) bool {
		q, err := s.compile(st)
		return err == nil && !q.reads(param)
	})
	if len(reading) > 0 { // of several specs, only some need have the param
		list = reading
	}
	return s.each(list, func(q *query) error {
		e, err := s.evaluator(q)
		if err != nil {
			return err
		}
		write, warnings, err := s.solution(ctx, q, e, param, lo, hi)
		if errors.Is(err, runtime.ErrNoValue) {
			s.say("%s: %s", q.name, inSession(report.Message(err))) // an answer, like false, and no failure
			return nil
		} else if err != nil {
			return err
		}
		return s.publish(ctx, q, write, warnings, len(list) > 1)
	})
}

// solution solves q on the tube or on the runs, and returns what publish needs.
func (s *session) solution(ctx context.Context, q *query, e *runtime.Evaluator, param string, lo, hi float64) (func(io.Writer, report.Style) error, []runtime.Warning, error) {
	if !s.onRuns {
		solved, err := report.Solve(ctx, e, s.tube.Tube, param, lo, hi, s.probability)
		if err != nil {
			return nil, nil, err
		}
		solved.Param, solved.Report.Spec = spell(param), q.name
		return solved.Text, solved.Report.Warnings, nil
	}
	o, done := s.counting()
	solution, r, err := runs.Solve(ctx, q.formula, s.samples.runs, param, lo, hi, o)
	if done(); err != nil {
		return nil, nil, err
	}
	r.Spec = q.name
	return report.RunsSolution{Param: spell(param), Solution: solution, Report: r}.Text, r.Warnings, nil
}

// limits reads LO,HI, with or without brackets.
func (s *session) limits(ctx context.Context, words string) (lo, hi float64, err error) {
	if words == "" {
		return math.Inf(-1), math.Inf(1), nil
	}
	from, to, _ := strings.Cut(strings.Trim(words, "[]"), ",")
	if lo, err = s.number(ctx, from); err == nil {
		hi, err = s.number(ctx, to)
	}
	if err != nil || lo >= hi {
		return 0, 0, fmt.Errorf("the range needs two rising numbers, as in 0,2.5; got %q", words)
	}
	return lo, hi, nil
}
