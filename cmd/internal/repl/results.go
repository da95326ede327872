package repl

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/pacstl/pacstl/cmd/internal/plot"
	"github.com/pacstl/pacstl/cmd/internal/report"
	"github.com/pacstl/pacstl/runtime"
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
		result, err := e.Check(ctx, s.tube.Tube, r)
		if err != nil {
			return err
		}
		result.Spec = q.name
		return s.publish(ctx, q, report.Spec{Report: result}.Text, result.Warnings, len(list) > 1)
	})
}

// publish prints a report on q, and then its warnings, which name q if it is one of several.
func (s *session) publish(ctx context.Context, q *query, write func(io.Writer, report.Style) error, warnings []runtime.Warning, several bool) error {
	var page strings.Builder
	if err := write(&page, s.style); err != nil {
		return err
	}
	err := s.print(ctx, asCommands.Replace(strings.TrimPrefix(page.String(), "\n")))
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
		o.Dt = s.tube.Dt()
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

// bands returns a formula's robustness, or the range of each number of an expression.
func (s *session) bands(ctx context.Context, q *query) (bands []*plot.Band, err error) {
	if s.tube.Tube == nil {
		return nil, errNoTube
	}
	if q.formula != nil {
		e, err := s.evaluator(q)
		if err != nil {
			return nil, err
		}
		band, err := plot.Robustness(ctx, q.name, e, s.tube.Tube)
		return []*plot.Band{band}, err
	}
	list, err := s.ranges(ctx, q)
	s.warnOfRanges(list)
	for _, r := range list {
		if r.constant {
			r.lower, r.upper = slices.Repeat(r.lower, s.tube.Len()), slices.Repeat(r.upper, s.tube.Len())
		}
		bands = append(bands, plot.Range(r.name, s.tube.Tube, r.lower, r.upper))
	}
	return bands, err
}

func (s *session) plot(ctx context.Context, arg argument) error {
	list, err := s.subjectsOf(argument{})
	if err != nil {
		return err
	}
	if arg.text != "" && arg.text != "-" {
		return s.plotTo(ctx, pathOf(arg.text), list)
	}
	return s.each(list, func(q *query) error {
		bands, err := s.bands(ctx, q)
		if err != nil {
			return err
		}
		var page strings.Builder
		for i, band := range bands {
			if i > 0 {
				page.WriteString("\n")
			}
			if err := band.Text(&page, s.width(), s.style); err != nil {
				return err
			}
		}
		return s.print(ctx, page.String())
	})
}

func (s *session) plotTo(ctx context.Context, path string, list []*statement) error {
	if err := plot.CheckName(path); err != nil {
		return fmt.Errorf("%w; to plot a formula or an expression, type it and then :plot", err)
	}
	var figures []*plot.Figure
	err := s.each(list, func(q *query) error {
		if q.formula == nil {
			bands, err := s.bands(ctx, q)
			if err != nil {
				return err
			}
			for _, band := range bands {
				figures = append(figures, band.Figure())
			}
			return nil
		}
		e, err := s.evaluator(q)
		if err != nil {
			return err
		}
		figure, err := plot.Spec(ctx, q.name, e, s.tube.Tube)
		figures = append(figures, figure)
		return err
	})
	if err != nil {
		return err
	}
	if err := plot.Save(path, figures...); err != nil {
		return err
	}
	s.say("wrote %s", path)
	return nil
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
	return s.each(list, func(q *query) error {
		e, err := s.evaluator(q)
		if err != nil {
			return err
		}
		solved, err := report.Solve(ctx, e, s.tube.Tube, param, lo, hi, 0)
		if errors.Is(err, runtime.ErrNoValue) {
			s.say("%s: %v", q.name, err) // an answer, like false, and no failure
			return nil
		} else if err != nil {
			return err
		}
		solved.Param, solved.Report.Spec = spell(param), q.name
		return s.publish(ctx, q, solved.Text, solved.Report.Warnings, len(list) > 1)
	})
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
