package plot

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/pacstl/pacstl/cmd/internal/report"
	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime"
	"github.com/pacstl/pacstl/runtime/runs"
)

// A group is runs that are drawn alike.
type group struct {
	label string
	line  pen
	runs  []*mode
}

// groupsOf sorts the runs that r has kept by their verdicts. The worst comes last, alone.
func groupsOf(r *runs.Report) ([]group, error) {
	groups := []group{
		{line: pen{color: skyBlue, width: 0.4}},
		{line: pen{grey, 0.6, 1.5}},
		{line: pen{color: vermilion, width: 0.7}},
		{label: "run " + r.Worst[0].Label + ", the worst", line: pen{color: black, width: 1.2}},
	}
	place := map[runtime.Verdict]int{runtime.True: 0, runtime.Undefined: 1, runtime.False: 2}
	all := slices.Concat(r.Worst, r.Examples)
	for i, run := range all {
		if slices.ContainsFunc(all[:i], func(other runs.Run) bool { return other.Trace == run.Trace }) {
			continue
		}
		modes, err := modesOf(run.Trace)
		if err != nil {
			return nil, err
		}
		g := &groups[either(i == 0, 3, place[run.Verdict])]
		g.runs = append(g.runs, modes...)
	}
	for verdict, total := range map[runtime.Verdict]int{runtime.True: r.True, runtime.Undefined: r.Undefined, runtime.False: r.False} {
		g := &groups[place[verdict]]
		g.label = fmt.Sprintf("%d of %s", len(g.runs), text.Count(total, verdict.String()+" run"))
	}
	return slices.DeleteFunc(groups, func(g group) bool { return g.runs == nil }), nil
}

// Runs returns the figure of r, which is a report on s: the distribution of
// robustness, some runs as the atom that decides the worst sees them, and their
// paths if that atom reads several variables.
func Runs(ctx context.Context, s Subject, r *runs.Report) (*Figure, error) {
	f := &Figure{name: s.Name, panels: []*panel{Distribution(s.Name, r).panel(r.Quantiles)}}
	f.result = fmt.Sprintf(" is true on %d of %s, with robustness %s", r.True, text.Count(len(r.Robustness), "run"), report.Interval(r.Lower, r.Upper))
	worst := r.Worst[0]
	atom := decidingAtom(worst.Result)
	if atom == "" {
		return f, nil
	}
	f.cause = "; the worst from " + atom
	e, _, err := s.on(worst.Trace)
	if err != nil {
		return nil, err
	}
	x, err := e.Explain(ctx, worst.Trace)
	if err != nil {
		return nil, err
	}
	witnesses := slices.DeleteFunc(witnessesOf(x), func(w witness) bool { return w.Atom != atom })
	groups, err := groupsOf(r)
	if err != nil {
		return nil, err
	}
	p, times, err := runsPanel(ctx, e, atom, groups, witnesses)
	if f.panels = append(f.panels, p); err != nil || len(witnesses) == 0 || len(slices.Compact(slices.Clone(witnesses[0].Reads))) < 2 {
		return f, err
	}

	w, like := witnesses[0], groups[len(groups)-1].runs[0]
	views := chooseViews(like, witnesses)
	p = planePanel("The runs' paths", w, views)
	for _, g := range groups {
		if _, err := p.paths(ctx, g.runs, like, views, g.line); err != nil {
			return nil, err
		}
	}
	p.failing(ctx, probe{e, like.Tube, times, w, views[0]})
	p.markState("the worst run", w, views)
	f.panels = append(f.panels, p)
	return f, ctx.Err()
}

// runsPanel shows the groups as an atom sees them, and returns the worst run's times.
// Where the runs have thresholds of their own, it shows how far each is above its own.
// Where they follow one another in time, each is drawn from its own start.
func runsPanel(ctx context.Context, e *runtime.Evaluator, atom string, groups []group, witnesses []witness) (*panel, []float64, error) {
	var (
		bands, lines []*Band
		pens         []pen
		worst        *runtime.Profile
	)
	p := &panel{title: "The runs on the deciding atom"}
	for _, g := range groups {
		for _, run := range g.runs {
			// An unfinished run may be too short to evaluate. The worst is not.
			if own, band, line, err := profile(ctx, e, run.Tube, atom); err == nil {
				worst, bands, lines, pens = own, append(bands, band), append(lines, line), append(pens, g.line)
			} else if run == groups[len(groups)-1].runs[0] {
				return nil, nil, err
			}
		}
		p.legend = append(p.legend, entry{g.label, lineKey(g.line)})
	}
	first, start := bands[0].clock, 0.0 // start is what the worst run's times lose
	if p.xName = first.name(); slices.ContainsFunc(bands, func(b *Band) bool { return b.clock.apart(first) }) {
		p.xName, start = "time since each run's start", worst.Times[0]
		for _, b := range slices.Concat(bands, lines) {
			b.clock.move(0)
		}
	}
	longest := slices.MaxFunc(lines, func(a, b *Band) int { return len(a.lower) - len(b.lower) })
	shared := !slices.ContainsFunc(lines, func(line *Band) bool { return !line.within(longest) })
	if p.yName = worst.Expression; !shared {
		p.yName += ", less its threshold"
		longest = Range("", groups[len(groups)-1].runs[0].Tube, worst.Times[:1], []float64{0}, []float64{0})
	}
	for i, b := range bands {
		for step := 0; !shared && step < len(b.lower); step++ {
			b.lower[step], b.upper[step] = minus(b.lower[step], lines[i].upper[step], -1), minus(b.upper[step], lines[i].lower[step], 1)
		}
		p.add(b, pens[i])
	}
	p.threshold(longest, worst.Below, thresholdLabel)
	if len(witnesses) > 0 {
		w := witnesses[0]
		if y := w.valueIn(worst) - either(shared, 0, worst.Threshold[w.Step]); !math.IsNaN(y) {
			p.markValue(mark{w.side, w.Time - start, y}, w.Time)
		}
	}
	p.legend = p.legend[:min(len(p.legend), legendLines)]
	return p, worst.Times, nil
}

// minus returns a − b, or if that has no value the infinity with that sign.
func minus(a, b float64, sign int) float64 { return either(math.IsNaN(a-b), math.Inf(sign), a-b) }

// within reports whether a threshold is the start of a longer one, or both are one constant.
func (b *Band) within(longer *Band) bool {
	n := len(b.lower)
	if first := b.lower[0]; slices.Max(b.upper) == slices.Min(b.lower) && slices.Max(longer.upper) == first && slices.Min(longer.lower) == first {
		return true
	}
	return slices.Equal(b.clock.times, longer.clock.times[:n]) && slices.Equal(b.lower, longer.lower[:n])
}

// RunsBehind is how many runs a figure of a tube can show without hiding it.
const RunsBehind = 60

// FirstRuns returns from 1 to n of the first runs.
func FirstRuns(ctx context.Context, all reach.Runs, n int) (first []*reach.Tube, err error) {
	enough := errors.New("enough")
	err = all.Each(ctx, nil, func(run reach.Run) error {
		first = append(first, run.Trace)
		return either(len(first) == n, enough, nil)
	})
	switch {
	case err != nil && !errors.Is(err, enough):
		return nil, err
	case first == nil:
		return nil, errors.New("there are no runs")
	}
	return first, nil
}
