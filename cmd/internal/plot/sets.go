package plot

import (
	"context"
	"fmt"
	"image/color"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"

	"github.com/pacstl/pacstl/cmd/internal/report"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime"
)

const (
	mostOutlines   = 200  // more run together in a panel; neighbouring steps then share one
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

var trackStyles = [...]trackStyle{
	{paleBlue, pen{color: skyBlue, width: 0.7}, pen{color: blue, width: 0.8}},
	{paleGreen, pen{color: green, width: 0.7}, pen{green, 0.8, 2}},
}

// setsPanel shows the tube in two variables, with the witnesses and their sets.
func setsPanel(ctx context.Context, e *runtime.Evaluator, t *reach.Tube, witnesses []witness) (*panel, error) {
	d, first := open(t), witnesses[0]
	if d.Dim() == 1 {
		return linePanel(t, witnesses), nil
	}
	p := &panel{}
	var views []*projection
	var xNames, yNames []string
	for i, dims := range chooseViews(d, witnesses) {
		view, x, y := newProjection(d, dims), first.Names[dims[0]], first.Names[dims[1]]
		track, err := view.track(ctx, trackStyles[i])
		if err != nil {
			return nil, err
		}
		views, xNames, yNames = append(views, view), append(xNames, x), append(yNames, y)
		p.x.add(view.extents[0].lo, view.extents[0].hi)
		p.y.add(view.extents[1].lo, view.extents[1].hi)
		p.sameScale = slices.Contains(first.Reads, dims[0]) && slices.Contains(first.Reads, dims[1])
		label := fmt.Sprintf("(%s, %s), starting at the dot", x, y)
		if track.group > 1 {
			label = fmt.Sprintf("(%s, %s), in hulls of %d steps", x, y, track.group)
		}
		p.over, p.legend = append(p.over, track.draw), append(p.legend, entry{label, track.key})
	}
	p.xName, p.yName = strings.Join(xNames, ", "), strings.Join(yNames, ", ")
	p.title = either(d.Sets == nil, "The trace's path", "The sets and their centres")

	axes := p.frame(page{}, areaOf(2, 3))
	loops := probe{e, d, first, views[0].dims}.boundary(ctx, axes.x, axes.y)
	p.boundary(loops, "where the atom fails at t = "+report.Time(first.Time))

	for _, view := range views {
		for _, w := range slices.Backward(witnesses) {
			if outline := view.hull(w.Step, w.Step+1); d.Sets != nil {
				p.over = append(p.over, func(f frame) { f.outline(pen{color: w.side.color(), width: 1.4}, f.all(outline)...) })
			}
		}
	}
	for _, w := range witnesses {
		label := w.side.witness()
		var marks []mark
		for _, view := range views {
			marks = append(marks, mark{w.side, w.State[view.dims[0]], w.State[view.dims[1]]})
		}
		if len(marks) == 1 {
			label += ": (" + brief(marks[0].x) + ", " + brief(marks[0].y) + ")"
		}
		p.mark(label+" at t = "+report.Time(w.Time), marks...)
	}
	return p, ctx.Err()
}

func (p *projection) track(ctx context.Context, style trackStyle) (*track, error) {
	t, steps, sets := &track{trackStyle: style, group: 1}, len(p.data.Times), p.data.Sets != nil
	if sets || steps > mostPathPoints {
		t.group = (steps + mostOutlines - 1) / mostOutlines
	}
	for from := 0; from < steps && ctx.Err() == nil; from += t.group {
		switch t.centres = append(t.centres, p.centre(from)); {
		case sets:
			t.outlines = append(t.outlines, p.hull(from, min(from+t.group, steps)))
		case t.group > 1: // with the next point, so that the path stays whole
			t.outlines = append(t.outlines, p.hull(from, min(from+t.group+1, steps)))
		}
	}
	return t, ctx.Err()
}

func (t *track) draw(f frame) {
	for _, o := range t.outlines {
		f.fill(t.inside, f.all(o)...)
	}
	for _, o := range t.outlines {
		f.outline(t.edge, f.all(o)...)
	}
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
func linePanel(t *reach.Tube, witnesses []witness) *panel {
	d, name := open(t), witnesses[0].Names[0]
	lower, upper := make([]float64, len(d.Times)), make([]float64, len(d.Times))
	for step := range lower {
		lower[step], upper[step] = span(d, step, 0)
	}
	p := Range(name, t, lower, upper).panel("The state over time", either(d.Sets == nil, "the trace", "each step's set"))
	for _, w := range witnesses {
		p.markValue(mark{w.side, w.Time, w.State[0]})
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
