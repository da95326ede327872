package repl

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/mattn/go-runewidth"

	"github.com/pacstl/pacstl/ast"
	"github.com/pacstl/pacstl/cmd/internal/report"
	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime"
)

const (
	mostSteps = 30 // listed one by one: about a screenful
	shortRows = 20 // into which more steps than that are merged
)

// A span is the range of a number at each step.
type span struct {
	name                string
	times, lower, upper []float64
	constant            bool // it reads nothing from a tube
	warnings            []string
}

// hull returns the range over the steps from one up to another.
func (r span) hull(from, to int) (lower, upper float64) {
	if r.constant {
		from, to = 0, 1
	}
	return slices.Min(r.lower[from:to]), slices.Max(r.upper[from:to])
}

func (r span) cell(from, to int) string { return report.Interval(r.hull(from, to)) }

// ranges evaluates each number of an expression. Constants need no tube.
func (s *session) ranges(ctx context.Context, q *query) ([]span, error) {
	components, err := q.components(ctx)
	if err != nil {
		return nil, err
	}
	list := make([]span, len(components))
	for i, c := range components {
		if list[i], err = s.rangeOf(ctx, c); err != nil {
			return nil, err
		}
	}
	return list, nil
}

func (s *session) rangeOf(ctx context.Context, c component) (r span, err error) {
	e, err := c.program.NewEvaluator(s.evaluation())
	if err != nil {
		return r, err
	}
	states, inputs := c.program.Signals()
	r = span{name: ast.String(c.Expr), constant: states == nil && inputs == nil && !e.Atoms()[0].Timed}
	switch {
	case r.constant:
		e, _ = c.program.NewEvaluator(runtime.Options{})
		instant, _ := reach.NewTrace(nil, []float64{0}, []float64{0})
		return r.on(ctx, e, instant)
	case s.data().Tube == nil:
		return r, errNoTube
	case s.onRuns:
		return s.rangeOverRuns(ctx, c, e, r)
	}
	return r.on(ctx, e, s.tube.Tube)
}

// on returns r with the ranges that its evaluator finds on t.
func (r span) on(ctx context.Context, e *runtime.Evaluator, t *reach.Tube) (span, error) {
	points, err := e.Series(ctx, t, nil)
	if err != nil {
		return r, err
	}
	for _, p := range points {
		r.times, r.lower, r.upper = append(r.times, p.Time), append(r.lower, p.Lower), append(r.upper, p.Upper)
	}
	atom := e.Atoms()[0].Text
	for _, w := range e.Warnings(t, runtime.Result{}) {
		r.warnings = append(r.warnings, strings.Replace(report.Message(w), atom, r.name, 1))
	}
	if _, continuous := t.Continuous(); continuous {
		// An expression that reads t goes on changing until the next step.
		profile, err := e.Profile(ctx, t, atom)
		if err != nil {
			return r, err
		}
		r.times, r.lower, r.upper = profile.Times, profile.Lower, profile.Upper
	}
	return r, nil
}

func (s *session) warnOfRanges(list []span) {
	for _, r := range list {
		s.warnOnce(r.warnings...)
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
	varying := slices.IndexFunc(list, func(r span) bool { return !r.constant })
	if varying < 0 {
		s.say("%s", constantText(q.info.Types[q.value], list))
		return nil
	}

	times, group := list[varying].times, 1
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
	if s.onRuns {
		s.note("Each range is over the runs that have a step then; a new run may leave it.")
		return nil
	}
	// The evaluator's guarantee is the tube's, after any shift.
	e, err := s.trivial()
	if err != nil {
		return err
	}
	r, err := e.Eval(ctx, s.tube.Tube)
	if r.Guaranteed {
		s.note("guarantee: %s", report.Promise(r.Guarantee, "a new trajectory is in all these ranges at the sampled times"))
	}
	return err
}

// constantText writes a constant of type t as a spec would.
func constantText(t ast.Type, entries []span) string {
	if t.Kind == ast.KindNumber {
		return entries[0].cell(0, 1)
	}
	item := ast.Type{Kind: ast.KindNumber}
	if t.Kind == ast.KindMatrix {
		item = ast.Type{Kind: ast.KindVector, Cols: 1}
	}
	var items []string
	for row := range slices.Chunk(entries, t.Cols) {
		items = append(items, constantText(item, row))
	}
	return "[" + strings.Join(items, ", ") + "]"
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
