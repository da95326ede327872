package repl

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/mattn/go-runewidth"

	"github.com/pacstl/pacstl/cmd/internal/report"
	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach"
)

const (
	mostSteps = 30 // listed one by one: about a screenful
	shortRows = 20 // into which more steps than that are merged
)

// A span is the range of a number at each step.
type span struct {
	component
	lower, upper []float64
	warning      string
}

// hull returns the range over the steps from one up to another.
func (r span) hull(from, to int) (lower, upper float64) {
	return slices.Min(r.lower[from:to]), slices.Max(r.upper[from:to])
}

func (r span) cell(from, to int) string { return report.Interval(r.hull(from, to)) }

// ranges evaluates each number of an expression. Constants need no tube.
func (s *session) ranges(ctx context.Context, q *query) ([]span, error) {
	components, err := q.components(ctx, nil, q.value)
	if err != nil {
		return nil, err
	}
	var list []span
	for _, c := range components {
		on := s.tube.Tube
		if on == nil && !c.constant {
			return nil, errNoTube
		} else if on == nil {
			if on, err = reach.NewTrace(nil, []float64{0}, []float64{0}); err != nil {
				return nil, err
			}
		}
		e, err := s.evaluatorOf(c.compiled)
		if err != nil {
			return nil, err
		}
		points, err := e.Series(ctx, on, nil)
		if err != nil {
			return nil, err
		}
		r := span{component: c, lower: make([]float64, len(points)), upper: make([]float64, len(points))}
		for i, p := range points {
			r.lower[i], r.upper[i] = p.Lower, p.Upper
		}
		atom := e.Atoms()[0]
		if on == s.tube.Tube && s.tube.data().Continuous {
			// An expression that reads t goes on changing until the next step.
			profile, err := e.Profile(ctx, on, atom.Text)
			if err != nil {
				return nil, err
			}
			r.lower, r.upper = profile.Lower, profile.Upper
		}
		atom.Text = c.name
		r.warning = report.AtomWarning(atom)
		list = append(list, r)
	}
	return list, nil
}

func (s *session) warnOfRanges(list []span) {
	for _, r := range list {
		if r.warning != "" {
			s.warn("%s", r.warning)
		}
	}
}

// showRanges prints an expression's range at each step. Unless every step is
// asked for, a long tube's steps are merged, so that no extreme goes unseen.
func (s *session) showRanges(ctx context.Context, q *query, everyStep bool) error {
	list, err := s.ranges(ctx, q)
	if err != nil {
		return err
	}
	defer s.warnOfRanges(list)
	if !slices.ContainsFunc(list, func(r span) bool { return !r.constant }) {
		var values []string
		for _, r := range list {
			values = append(values, strings.Repeat("[", r.opens)+r.cell(0, 1)+strings.Repeat("]", r.closes))
		}
		s.say("%s", strings.Join(values, ", "))
		return nil
	}

	times, group := s.tube.data().Times, 1
	if len(times) > mostSteps && !everyStep {
		group = (len(times) + shortRows - 1) / shortRows
	}
	columns := [][]string{column("t", len(times), group, "all", func(from, to int) string {
		if to == from+1 {
			return report.Time(times[from])
		}
		return report.Time(times[from]) + " to " + report.Time(times[to-1])
	})}
	for _, r := range list {
		columns = append(columns, column(r.name, len(times), group, r.cell(0, len(times)), r.cell))
	}
	if err := s.table(ctx, columns); err != nil {
		return err
	}
	if group > 1 {
		s.note("A row covers %d steps; :series lists each.", group)
	}
	if g, ok := s.tube.Guarantee(); ok {
		s.note("guarantee: %s", report.Promise(g, "a new trajectory is in all these ranges at the sampled times"))
	}
	return nil
}

// column returns a heading, a cell for each group of steps and a total, all
// padded to one width.
func column(heading string, steps, group int, total string, cell func(from, to int) string) []string {
	const widestHeading = 40
	cells := []string{runewidth.Truncate(text.Printable(heading), widestHeading, "…")}
	for from := 0; from < steps; from += group {
		cells = append(cells, cell(from, min(from+group, steps)))
	}
	if steps > 1 {
		cells = append(cells, total)
	}
	width := 0
	for _, c := range cells {
		width = max(width, runewidth.StringWidth(c))
	}
	for i, c := range cells {
		cells[i] = "  " + runewidth.FillRight(c, width)
	}
	return cells
}

// table prints as many columns beside the first as fit the window, then the rest below.
func (s *session) table(ctx context.Context, columns [][]string) error {
	for first, rest := columns[0], columns[1:]; len(rest) > 0; {
		n, width := 1, runewidth.StringWidth(first[0]+rest[0][0])
		for ; n < len(rest); n++ {
			if width += runewidth.StringWidth(rest[n][0]); width > s.width() {
				break
			}
		}
		var page strings.Builder
		for i, line := range first {
			for _, cells := range rest[:n] {
				line += cells[i]
			}
			if line = strings.TrimRight(line, " "); i == 0 {
				line = s.style.Faint(line)
			}
			fmt.Fprintln(&page, line)
		}
		if err := s.print(ctx, page.String()); err != nil {
			return err
		}
		rest = rest[n:]
		s.gap = len(rest) > 0
	}
	return nil
}
