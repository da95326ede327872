package repl

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/pacstl/pacstl/cmd/internal/plot"
	"github.com/pacstl/pacstl/cmd/internal/report"
	"github.com/pacstl/pacstl/runtime"
)

var plainly report.Request

// show prints each formula's result and each expression's range.
func (s *session) show(ctx context.Context, list []*statement, r report.Request) error {
	return s.each(list, func(q *query) error {
		if q.formula == nil && !r.Explain {
			return s.showRanges(ctx, q, r.Series)
		}
		e, err := s.evaluator(q)
		if err != nil {
			return err
		}
		result, err := report.Check(ctx, q.name, e, s.tube.Tube, r)
		if err != nil {
			return err
		}
		var page strings.Builder
		if err := result.Text(&page, s.style); err != nil {
			return err
		}
		err = s.print(ctx, asCommands.Replace(page.String()))
		for _, warning := range result.Warnings() {
			if len(list) > 1 {
				warning = q.name + ": " + warning
			}
			s.warn("%s", warning)
		}
		return err
	})
}

// showing returns the command that shows its subjects as r asks.
func showing(r report.Request) func(*session, context.Context, argument) error {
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
		parts := []component{{compiled: q.formula}}
		if q.formula == nil {
			if parts, err = q.components(ctx, nil, q.value); err != nil {
				return err
			}
		}
		o := s.options
		if s.tube.Tube != nil {
			o.Dt = s.tube.data().Dt
		}
		var pages []string
		for _, part := range parts {
			plan, err := report.PlanOf(part.Program, o)
			if err != nil {
				return err
			}
			unread := func(name string) bool { return !slices.Contains(part.variables, name) }
			plan.States, plan.Inputs = slices.DeleteFunc(plan.States, unread), slices.DeleteFunc(plan.Inputs, unread)
			var page strings.Builder
			if err := plan.Text(&page, s.style); err != nil {
				return err
			}
			pages = append(pages, strings.TrimPrefix(page.String(), "\n"))
		}
		return s.print(ctx, strings.Join(pages, "\n"))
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
		solution, err := e.Solve(ctx, s.tube.Tube, param, lo, hi)
		if errors.Is(err, runtime.ErrNoValue) {
			s.say("%s: %v", q.name, err) // an answer, like false, and no failure
			return nil
		} else if err != nil {
			return err
		}
		lines, warning := report.Solution(q.name, spell(param), solution, s.tube.Tube)
		if warning != "" {
			s.warn("%s", warning)
		}
		for _, line := range lines {
			s.say("%s", line)
		}
		return nil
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
