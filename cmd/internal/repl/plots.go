package repl

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/pacstl/pacstl/cmd/internal/plot"
	"github.com/pacstl/pacstl/reach"
)

func (s *session) subject(q *query) plot.Subject {
	return plot.Subject{Name: q.name, Program: q.formula, Options: s.evaluation()}
}

// bands returns the range of each number of an expression.
func (s *session) bands(ctx context.Context, q *query) (bands []*plot.Band, err error) {
	list, err := s.ranges(ctx, q)
	s.warnOfRanges(list)
	for _, r := range list {
		if t := s.data(); r.constant {
			r.times, r.lower, r.upper = t.Times(), slices.Repeat(r.lower, t.Len()), slices.Repeat(r.upper, t.Len())
		}
		bands = append(bands, plot.Range(r.name, s.data().Tube, r.times, r.lower, r.upper))
	}
	return bands, err
}

func (s *session) sketches(ctx context.Context, q *query) (list []plot.Sketch, err error) {
	switch {
	case s.data().Tube == nil:
		return nil, errNoTube
	case q.formula == nil:
		bands, err := s.bands(ctx, q)
		for _, band := range bands {
			list = append(list, band)
		}
		return list, err
	case s.onRuns:
		r, err := s.count(ctx, q, false)
		if err != nil {
			return nil, err
		}
		return []plot.Sketch{plot.Distribution(q.name, r)}, nil
	}
	band, err := plot.Robustness(ctx, s.subject(q), s.tube.Tube)
	return []plot.Sketch{band}, err
}

func (s *session) figures(ctx context.Context, q *query) (list []*plot.Figure, err error) {
	switch {
	case s.data().Tube == nil:
		return nil, errNoTube
	case q.formula == nil:
		bands, err := s.bands(ctx, q)
		for _, band := range bands {
			list = append(list, band.Figure())
		}
		return list, err
	case s.onRuns:
		r, err := s.count(ctx, q, false)
		if err != nil {
			return nil, err
		}
		figure, err := plot.Runs(ctx, s.subject(q), r)
		return []*plot.Figure{figure}, err
	}
	// Runs that lack one of the formula's variables belong to some other tube.
	var behind []*reach.Tube
	states, _ := q.formula.Signals()
	if s.samples.Tube != nil && !slices.ContainsFunc(states, func(name string) bool { return !slices.Contains(s.samples.variables(), name) }) {
		if behind, err = plot.FirstRuns(ctx, s.samples.runs, plot.RunsBehind); err != nil {
			return nil, err
		}
	}
	figure, err := plot.Spec(ctx, s.subject(q), s.tube.Tube, behind...)
	return []*plot.Figure{figure}, err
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
		sketches, err := s.sketches(ctx, q)
		if err != nil {
			return err
		}
		var page strings.Builder
		for i, sketch := range sketches {
			if i > 0 {
				page.WriteString("\n")
			}
			if err := sketch.Text(&page, s.width(), s.style); err != nil {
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
	var all []*plot.Figure
	err := s.each(list, func(q *query) error {
		figures, err := s.figures(ctx, q)
		all = append(all, figures...)
		return err
	})
	if err != nil {
		return err
	}
	if err := plot.Save(path, all...); err != nil {
		return err
	}
	s.say("wrote %s", path)
	return nil
}
