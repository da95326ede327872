package plot

import (
	"context"
	"fmt"
	"image/color"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"

	"github.com/pacstl/pacstl/cmd/internal/report"
)

const (
	mostOutlines   = 200  // more run together in a panel; neighbouring steps then share one
	leastOutlines  = 50   // for each of many modes
	mostPathPoints = 4000 // keeps a trace's path to some 60 kB of SVG
)

// A track is a tube in two of its dimensions, ready to draw.
type track struct {
	trackStyle
	outlines [][]xy
	centres  []xy
	group    int // steps to an outline
}

type trackStyle struct {
	inside     color.RGBA
	edge, path pen
}

var (
	bodyStyles = [...]trackStyle{
		{paleBlue, pen{color: skyBlue, width: 0.7}, pen{color: blue, width: 0.8}},
		{paleGreen, pen{color: green, width: 0.7}, pen{green, 0.8, 2}},
	}
	runPen = pen{color: grey, width: 0.3}

	// Vermilion is left out, since it marks thresholds and failures.
	modeColors = [...]color.RGBA{blue, green, purple, orange, {51, 34, 136, 255}, {153, 153, 51, 255}, skyBlue, {136, 34, 85, 255}}
)

func modeStyle(k int) trackStyle {
	c := modeColors[k%len(modeColors)]
	tint := func(x uint8) uint8 { return 255 - (255-x)/5 }
	return trackStyle{color.RGBA{tint(c.R), tint(c.G), tint(c.B), 255}, pen{color: c, width: 0.5}, pen{color: c, width: 0.8}}
}

func modesEntry(n int) entry {
	return entry{fmt.Sprintf("%d modes, each in a colour", n), func(pg page, at vg.Point) {
		shown := min(n, 4)
		for k := range shown {
			width := 16 / vg.Length(shown)
			left := at.X - 8 + width*vg.Length(k)
			pg.fill(modeStyle(k).edge.color, corners(left, at.Y-4, left+width, at.Y+4)...)
		}
	}}
}

// setsPanel shows the tube in two variables, with the witnesses and their sets.
func (sc scene) setsPanel(ctx context.Context) (*panel, error) {
	first := sc.witnesses[0]
	deciding := sc.modes[first.Mode]
	if deciding.Dim() == 1 {
		return sc.linePanel(), nil
	}
	views := chooseViews(deciding, sc.witnesses)
	p := planePanel(either(deciding.sets == nil, "The trace's path", "The sets and their centres"), first, views)
	var tracks []*track
	for i, dims := range views {
		for k, m := range sc.modes {
			style := either(len(sc.modes) > 1, modeStyle(k), bodyStyles[i])
			t, err := p.track(ctx, newProjection(m, dims), style, max(mostOutlines/len(sc.modes), leastOutlines))
			if err != nil {
				return nil, err
			}
			if tracks = append(tracks, t); len(sc.modes) == 1 {
				p.legend = append(p.legend, entry{fmt.Sprintf("(%s, %s), %s", first.Names[dims[0]], first.Names[dims[1]], t.about()), t.key})
			}
			p.over = append(p.over, t.fill)
		}
	}
	if len(sc.modes) > 1 {
		e := modesEntry(len(sc.modes))
		e.label = fmt.Sprintf("%d modes, %s", len(sc.modes), tracks[0].about())
		p.legend = append(p.legend, e)
	}
	drawn, err := p.paths(ctx, sc.runs, deciding, views, runPen)
	if err != nil {
		return nil, err
	}
	if drawn && len(views) == 1 { // with two bodies the legend is full
		p.legend = append(p.legend, sc.runsEntry()...)
	}
	for _, t := range tracks {
		p.over = append(p.over, t.draw)
	}
	p.failing(ctx, probe{sc.evaluator, deciding.Tube, sc.times, first, views[0]})

	for _, dims := range views {
		for _, w := range slices.Backward(sc.witnesses) {
			if m := sc.modes[w.Mode]; m.sets != nil {
				outline := newProjection(m, dims).hull(w.Step, w.Step+1)
				p.over = append(p.over, func(f frame) { f.outline(pen{color: w.side.color(), width: 1.4}, f.all(outline)...) })
			}
		}
	}
	for _, w := range sc.witnesses {
		p.markState(w.side.witness(), w, views)
	}
	return p, ctx.Err()
}

// planePanel returns empty axes for views of the state that w is in.
func planePanel(title string, w witness, views [][2]int) *panel {
	var xNames, yNames []string
	for _, dims := range views {
		xNames, yNames = append(xNames, w.Names[dims[0]]), append(yNames, w.Names[dims[1]])
	}
	return &panel{
		title: title, xName: strings.Join(xNames, ", "), yName: strings.Join(yNames, ", "),
		sameScale: slices.Contains(w.Reads, views[0][0]) && slices.Contains(w.Reads, views[0][1]),
	}
}

// failing shades where an atom fails. It comes after all that widens the axes.
func (p *panel) failing(ctx context.Context, pr probe) {
	axes := p.frame(page{}, areaOf(2, 3))
	p.boundary(pr.boundary(ctx, axes.x, axes.y), "where the atom fails at t = "+report.Time(pr.witness.Time))
}

func (p *panel) markState(label string, w witness, views [][2]int) {
	var marks []mark
	for _, dims := range views {
		marks = append(marks, mark{w.side, w.State[dims[0]], w.State[dims[1]]})
	}
	if len(marks) == 1 {
		label += ": (" + p.x.brief(marks[0].x) + ", " + p.y.brief(marks[0].y) + ")"
	}
	p.mark(label+" at t = "+report.Time(w.Time), marks...)
}

// paths draws those runs that have the variables which views picks from like, and
// reports whether there are any.
func (p *panel) paths(ctx context.Context, runs []*mode, like *mode, views [][2]int, line pen) (drawn bool, err error) {
	for _, run := range runs {
		for _, dims := range views {
			own := [2]int{run.dimension(like, dims[0]), run.dimension(like, dims[1])}
			if min(own[0], own[1]) < 0 {
				continue
			}
			t, err := p.track(ctx, newProjection(run, own), trackStyle{edge: line, path: line}, mostOutlines)
			if err != nil {
				return false, err
			}
			drawn, p.over = true, append(p.over, func(f frame) {
				t.outline(f)
				f.stroke(line, f.all(t.centres)...)
			})
		}
	}
	return drawn, nil
}

// track makes room for a view, and returns it in at most that many outlines.
func (p *panel) track(ctx context.Context, view *projection, style trackStyle, outlines int) (*track, error) {
	p.x.join(view.extents[0])
	p.y.join(view.extents[1])
	t, steps, sets := &track{trackStyle: style, group: 1}, view.Len(), view.sets != nil
	if sets || steps > mostPathPoints {
		t.group = (steps + outlines - 1) / outlines
	}
	for from := 0; from < steps && ctx.Err() == nil; from += t.group {
		switch t.centres = append(t.centres, view.centre(from)); {
		case sets:
			t.outlines = append(t.outlines, view.hull(from, min(from+t.group, steps)))
		case t.group > 1: // with the next point, so that the path stays whole
			t.outlines = append(t.outlines, view.hull(from, min(from+t.group+1, steps)))
		}
	}
	return t, ctx.Err()
}

func (t *track) about() string {
	return either(t.group > 1, fmt.Sprintf("in hulls of %d steps", t.group), "starting at the dot")
}

func (t *track) fill(f frame) {
	for _, o := range t.outlines {
		f.fill(t.inside, f.all(o)...)
	}
}

func (t *track) outline(f frame) {
	for _, o := range t.outlines {
		f.outline(t.edge, f.all(o)...)
	}
}

func (t *track) draw(f frame) {
	t.outline(f)
	t.drawPath(f.page, f.all(t.centres)...)
}

func (t *track) drawPath(p page, points ...vg.Point) {
	p.stroke(t.path, points...)
	p.fill(black, regular(points[0], 2, 12, 0)...)
}

func (t *track) key(p page, at vg.Point) {
	if t.outlines != nil {
		areaKey(t.inside, t.edge)(p, at)
	}
	t.drawPath(p, at.Sub(vg.Point{X: 5}), at.Add(vg.Point{X: 8}))
}

// linePanel stands in for setsPanel where the state has one variable.
func (sc scene) linePanel() *panel {
	var bands []*Band
	for _, m := range sc.modes {
		lower, upper := m.span(0)
		bands = append(bands, Range(sc.witnesses[0].Names[0], m.Tube, sc.times, lower, upper))
	}
	sc.runs = nil // the atom's panel has them
	p := sc.bandsPanel("The state over time", "each step's set", bands)
	for _, w := range sc.witnesses {
		p.markValue(mark{w.side, w.Time, w.State[0]}, w.Time)
	}
	return p
}

func (f frame) all(points []xy) []vg.Point {
	placed := make([]vg.Point, len(points))
	for i, p := range points {
		placed[i] = f.at(p[0], p[1])
	}
	return placed
}
