package plot

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot/vg"

	"github.com/pacstl/pacstl/cmd/internal/report"
	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime"
)

// A Figure is a row of panels under a title, for Save.
type Figure struct {
	name, result, cause string // the title's parts; the result is never cut short
	panels              []*panel
}

// Figure returns a figure of the band alone.
func (b *Band) Figure() *Figure {
	p := b.panel("", "from the least to the greatest value at each step")
	if slices.Equal(b.lower, b.upper) {
		p.legend = nil
	}
	return &Figure{name: b.title, panels: []*panel{p}}
}

// A scene is what the panels of one spec on one tube are drawn from.
type scene struct {
	evaluator *runtime.Evaluator
	modes     []*mode
	runs      []*mode   // drawn behind
	times     []float64 // of the tube's steps, as the evaluator counts them
	witnesses []witness
}

// Spec returns the figure of s on t: its robustness over time, the tube as the
// deciding atom sees it, and the sets with the witnesses. Runs may be drawn with the tube.
func Spec(ctx context.Context, s Subject, t *reach.Tube, runs ...*reach.Tube) (*Figure, error) {
	e, t, err := s.on(t)
	if err != nil {
		return nil, err
	}
	x, err := e.Explain(ctx, t)
	if err != nil {
		return nil, err
	}
	s.Options.Observed = nil // t has been placed
	band, err := Robustness(ctx, s, t)
	if err != nil {
		return nil, err
	}
	f := &Figure{name: s.Name, panels: []*panel{robustnessPanel(band, x.Result)}}
	f.result = fmt.Sprintf(" is %s at t = %s, with robustness %s", x.Verdict, report.Time(x.Time), report.Interval(x.Lower, x.Upper))

	atom := decidingAtom(x.Result)
	if atom == "" {
		return f, nil
	}
	f.cause = ", from " + atom
	if x.LowerCause.Atom != x.UpperCause.Atom {
		f.cause = either(atom == x.LowerCause.Atom, "; lower", "; upper") + " bound from " + atom
	}
	sc := scene{evaluator: e, times: band.clock.times, witnesses: witnessesOf(x)}
	if sc.modes, err = modesOf(t); err != nil {
		return nil, err
	}
	for _, run := range runs {
		modes, err := modesOf(run)
		if err != nil {
			return nil, err
		}
		sc.runs = append(sc.runs, modes...)
	}
	view, err := sc.atomPanel(ctx, atom)
	if f.panels = append(f.panels, view); err == nil && len(sc.witnesses) > 0 {
		view, err = sc.setsPanel(ctx)
		f.panels = append(f.panels, view)
	}
	return f, err
}

func (f *Figure) draw(p page) {
	const margin = 10
	p.fill(white, corners(0, 0, figureWidth, figureHeight)...)
	result, width := p.fit(f.result, titleSize, figureWidth)
	room := figureWidth - 2*margin - width
	name, width := p.fit(f.name, titleSize, either(f.cause == "", room, room/2))
	cause, _ := p.fit(f.cause, titleSize, room-width)
	p.write(vg.Point{X: margin, Y: figureHeight - 21}, titleSize, false, name+result+cause)
	for i, panel := range f.panels {
		panel.draw(p, areaOf(i, len(f.panels)))
	}
}

// A witness is the state that attains one of the spec's bounds.
type witness struct {
	side side
	*runtime.Witness
}

// witnessesOf lists first the witness that matters more: the upper bound's if
// that makes the spec false.
func witnessesOf(x *runtime.Explanation) []witness {
	lower, upper := x.LowerWitness, x.UpperWitness
	if lower != nil && upper != nil && lower.Cause == upper.Cause && slices.Equal(lower.State, upper.State) {
		return []witness{{bothSides, lower}}
	}
	all := []witness{{lowerSide, lower}, {upperSide, upper}}
	if x.Verdict == runtime.False {
		slices.Reverse(all)
	}
	return slices.DeleteFunc(all, func(w witness) bool { return w.Witness == nil })
}

// decidingAtom returns the atom that gives the bound that matters more, or else
// the other bound, or "".
func decidingAtom(x runtime.Result) string {
	if x.LowerCause.Atom == "" || x.Verdict == runtime.False && x.UpperCause.Atom != "" {
		return x.UpperCause.Atom
	}
	return x.LowerCause.Atom
}

func robustnessPanel(b *Band, r runtime.Result) *panel {
	p := b.panel("Robustness over time", "the spec, evaluated at each step")
	p.under = append(p.under, func(f frame) {
		f.fill(paleRed, corners(f.Min.X, f.Min.Y, f.Max.X, f.at(0, 0).Y)...)
	})
	resultPen := pen{color: black, width: 2.5}
	p.y.add(r.Lower, r.Upper)
	p.over = append(p.over, func(f frame) {
		f.horizontal(pen{color: black, width: 0.7}, f.at(0, 0).Y)
		for _, m := range b.marks {
			f.vertical(pen{m.side.color(), 1, 2.5}, f.at(m.x, m.y).X)
			f.stroke(pen{black, 0.5, 1}, f.at(r.Time, m.y), f.at(m.x, m.y))
		}
		beyond := vg.Point{Y: resultPen.width / 2} // so that a single value shows
		f.stroke(resultPen, f.at(r.Time, r.Lower).Sub(beyond), f.at(r.Time, r.Upper).Add(beyond))
	})
	p.legend = append(p.legend, entry{"the result, at t = " + report.Time(r.Time), func(pg page, at vg.Point) {
		pg.stroke(resultPen, at.Sub(vg.Point{Y: 4}), at.Add(vg.Point{Y: 4}))
	}})
	for _, m := range b.marks {
		p.mark(m.side.String()+" at t = "+report.Time(m.x), m)
	}
	return p
}

// profile returns the range of an atom's expression on t, and its threshold.
func profile(ctx context.Context, e *runtime.Evaluator, t *reach.Tube, atom string) (p *runtime.Profile, band, threshold *Band, err error) {
	if p, err = e.Profile(ctx, t, atom); err != nil {
		return nil, nil, nil, err
	}
	band, threshold = Range(p.Expression, t, p.Times, p.Lower, p.Upper), Range("", t, p.Times, p.Threshold, p.Threshold)
	if slices.ContainsFunc(e.Atoms(), func(a runtime.Atom) bool { return a.Text == atom && mayReadTime(a) }) {
		band.clock.isolate()
		threshold.clock.isolate()
	}
	return p, band, threshold, nil
}

const thresholdLabel = "threshold; the atom fails where shaded"

func (sc scene) atomPanel(ctx context.Context, atom string) (*panel, error) {
	// The threshold may read center(…), so it is that of the mode that decides.
	deciding := 0
	if i := slices.IndexFunc(sc.witnesses, func(w witness) bool { return w.Atom == atom }); i >= 0 {
		deciding = sc.witnesses[i].Mode
	}
	var (
		profiles     []*runtime.Profile
		bands, lines []*Band
	)
	for _, m := range slices.Concat(sc.modes, sc.runs) {
		p, band, line, err := profile(ctx, sc.evaluator, m.Tube, atom)
		if err != nil {
			return nil, err
		}
		profiles, bands, lines = append(profiles, p), append(bands, band), append(lines, line)
	}
	p := sc.bandsPanel("The deciding atom", "range over each step's set", bands)
	p.threshold(lines[deciding], profiles[deciding].Below, thresholdLabel)
	var marks []mark
	for _, w := range sc.witnesses {
		if y := w.valueIn(profiles[w.Mode]); w.Atom == atom && !math.IsNaN(y) {
			marks = addMark(marks, mark{w.side, w.Time, y})
		}
	}
	for _, m := range marks {
		p.markValue(m, m.x)
	}
	return p, nil
}

// bandsPanel shows a band for each mode, and then one for each run.
func (sc scene) bandsPanel(title, label string, bands []*Band) *panel {
	modes, runs := bands[:len(sc.modes)], bands[len(sc.modes):]
	p := modes[0].panel(title, either(sc.modes[0].sets == nil, "the trace", label))
	if len(modes) > 1 {
		p.over, p.legend = nil, []entry{modesEntry(len(modes))}
		for k, b := range modes {
			p.over = append(p.over, func(f frame) { b.fill(f, modeStyle(k).inside) })
		}
	}
	for _, b := range runs {
		if b.clock.apart(modes[0].clock) { // as after fit --relative-times
			b.clock.move(modes[0].clock.times[0])
		}
		p.add(b, runPen)
	}
	for k := 0; len(modes) > 1 && k < len(modes); k++ {
		p.add(modes[k], modeStyle(k).edge)
	}
	p.legend = append(p.legend, sc.runsEntry()...)
	return p
}

func (sc scene) runsEntry() []entry {
	if sc.runs == nil {
		return nil
	}
	return []entry{{text.Count(len(sc.runs), "run"), lineKey(runPen)}}
}

// valueIn returns the value of the profile's expression at the witness.
func (w witness) valueIn(p *runtime.Profile) float64 {
	beyond := either(p.Below != w.Negated, -w.Robustness, w.Robustness)
	if math.IsInf(beyond, 0) { // as a flag's is
		return either(beyond < 0, p.Lower, p.Upper)[w.Step]
	}
	return p.Threshold[w.Step] + beyond
}

// markValue marks the value of a witness, whose own time is t, on a panel over time.
func (p *panel) markValue(m mark, t float64) {
	p.mark(m.side.witness()+": "+p.y.brief(m.y)+" at t = "+report.Time(t), m)
}

func (s side) witness() string {
	return [...]string{"lower witness", "upper witness", "witness"}[s]
}

// brief shows a value on this axis in a legend, with rounding noise as 0.
func (e extent) brief(x float64) string {
	return brief(either(math.Abs(x) < 1e-14*e.half(), 0, x))
}

// brief shows a value in a legend.
func brief(x float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 4, 64), 64)
	if x >= 1000 || x <= -1000 {
		return report.Number(x)
	}
	return report.Number(rounded)
}
