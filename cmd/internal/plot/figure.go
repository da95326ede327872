package plot

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot/vg"

	"github.com/pacstl/pacstl/cmd/internal/report"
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

// Spec returns the figure of e's spec, called name, on t: its robustness over
// time, the tube as the deciding atom sees it, and the sets with the witnesses.
func Spec(ctx context.Context, name string, e *runtime.Evaluator, t *reach.Tube) (*Figure, error) {
	x, err := e.Explain(ctx, t)
	if err != nil {
		return nil, err
	}
	band, err := Robustness(ctx, name, e, t)
	if err != nil {
		return nil, err
	}
	f := &Figure{name: name, panels: []*panel{robustnessPanel(band, x.Result)}}
	f.result = fmt.Sprintf(" is %s at t = %s, with robustness %s", x.Verdict, report.Time(x.Time), report.Interval(x.Lower, x.Upper))

	witnesses := witnessesOf(x)
	atom := decidingAtom(x)
	if atom == "" {
		return f, nil
	}
	f.cause = ", from " + atom
	if x.LowerCause.Atom != x.UpperCause.Atom {
		f.cause = either(atom == x.LowerCause.Atom, "; lower", "; upper") + " bound from " + atom
	}
	atoms := e.Atoms()
	i := slices.IndexFunc(atoms, func(a runtime.Atom) bool { return a.Text == atom })
	profile, err := e.Profile(ctx, t, atom)
	if err != nil {
		return nil, err
	}
	f.panels = append(f.panels, atomPanel(atoms[i], profile, t, witnesses))
	if len(witnesses) > 0 {
		view, err := setsPanel(ctx, e, t, witnesses)
		if err != nil {
			return nil, err
		}
		f.panels = append(f.panels, view)
	}
	return f, nil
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
func decidingAtom(x *runtime.Explanation) string {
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

func atomPanel(atom runtime.Atom, profile *runtime.Profile, t *reach.Tube, witnesses []witness) *panel {
	band := Range(profile.Expression, t, profile.Lower, profile.Upper)
	threshold := Range("", t, profile.Threshold, profile.Threshold)
	if mayReadTime(atom) {
		band.clock.isolate()
		threshold.clock.isolate()
	}
	p := band.panel("The deciding atom", either(open(t).Sets == nil, "the trace", "range over each step's set"))
	p.threshold(threshold, profile.Below, "threshold; the atom fails where shaded")
	var marks []mark
	for _, w := range witnesses {
		if y := w.valueIn(profile); w.Atom == atom.Text && !math.IsNaN(y) {
			marks = addMark(marks, mark{w.side, w.Time, y})
		}
	}
	for _, m := range marks {
		p.markValue(m)
	}
	return p
}

// valueIn returns the value of the profile's expression at the witness. A negation
// above the atom flips the sign of the witness's robustness, and the end of the
// range that it attains; of the two readings, the one that fits is taken.
func (w witness) valueIn(p *runtime.Profile) float64 {
	beyond := either(p.Below, -w.Robustness, w.Robustness)
	plain, negated := p.Threshold[w.Step]+beyond, p.Threshold[w.Step]-beyond
	end, otherEnd := p.Lower[w.Step], p.Upper[w.Step]
	if p.Below != (w.side == upperSide) {
		end, otherEnd = otherEnd, end
	}
	return either(math.Abs(negated-otherEnd) < math.Abs(plain-end), negated, plain)
}

// markValue marks a witness's value on a panel over time.
func (p *panel) markValue(m mark) {
	p.mark(m.side.witness()+": "+brief(m.y)+" at t = "+report.Time(m.x), m)
}

func (s side) witness() string {
	return [...]string{"lower witness", "upper witness", "witness"}[s]
}

// brief shows a value in a legend.
func brief(x float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 4, 64), 64)
	if x >= 1000 || x <= -1000 {
		return report.Number(x)
	}
	return report.Number(rounded)
}
