package plot

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"

	"github.com/pacstl/pacstl/cmd/internal/report"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach"
)

const (
	mostOutlines   = 200  // more run together in a panel; neighbouring steps then share one
	mostPathPoints = 4000 // keeps a trace's path to some 60 kB of SVG
)

var (
	setPen     = pen{color: skyBlue, width: 0.7}
	centresPen = pen{color: blue, width: 0.8}
)

// setsPanel shows the tube in two variables, with the witnesses and their sets.
func setsPanel(ctx context.Context, t *reach.Tube, witnesses []witness) (*panel, error) {
	d, first := open(t), witnesses[0]
	if d.Dim() == 1 {
		return linePanel(t, witnesses), nil
	}
	dims := chooseDimensions(d, witnesses)
	view := newProjection(d, dims)
	p := &panel{xName: first.Names[dims[0]], yName: first.Names[dims[1]], x: view.extents[0], y: view.extents[1]}
	p.sameScale = slices.Contains(first.Reads, dims[0]) && slices.Contains(first.Reads, dims[1])
	p.title = either(d.Sets == nil, "The path in ", "The sets in ") + p.xName + " and " + p.yName

	steps, group := len(d.Times), 1
	if d.Sets != nil || steps > mostPathPoints {
		group = (steps + mostOutlines - 1) / mostOutlines
	}
	var outlines [][]xy
	var centres []xy
	for from := 0; from < steps; from += group {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		switch centres = append(centres, view.centre(from)); {
		case d.Sets != nil:
			outlines = append(outlines, view.hull(from, min(from+group, steps)))
		case group > 1: // with the next point, so that the path stays whole
			outlines = append(outlines, view.hull(from, min(from+group+1, steps)))
		}
	}
	p.over = append(p.over, func(f frame) {
		for _, o := range outlines {
			f.fill(paleBlue, f.all(o)...)
		}
		for _, o := range outlines {
			f.outline(setPen, f.all(o)...)
		}
		f.stroke(centresPen, f.all(centres)...)
		f.fill(black, regular(f.all(centres)[0], 2.2, 12, 0)...)
	})
	switch {
	case group > 1:
		p.legend = append(p.legend, entry{fmt.Sprintf("hull of every %d steps", group), areaKey(paleBlue, setPen)})
	case d.Sets != nil:
		p.legend = append(p.legend, entry{"each step's set", areaKey(paleBlue, setPen)})
	}
	p.legend = append(p.legend, entry{either(d.Sets == nil, "the trace", "centres") + ", from the dot at t = " + report.Time(d.Times[0]), func(pg page, at vg.Point) {
		lineKey(centresPen)(pg, at)
		pg.fill(black, regular(at.Sub(vg.Point{X: 7}), 2.2, 12, 0)...)
	}})
	for _, w := range slices.Backward(witnesses) {
		if outline := view.hull(w.Step, w.Step+1); d.Sets != nil {
			p.over = append(p.over, func(f frame) { f.outline(pen{color: w.side.color(), width: 1.4}, f.all(outline)...) })
		}
	}
	for _, w := range witnesses {
		x, y := w.State[dims[0]], w.State[dims[1]]
		p.mark(mark{w.side, x, y}, fmt.Sprintf("%s: (%s, %s) at t = %s", w.side.witness(), brief(x), brief(y), report.Time(w.Time)))
	}
	return p, nil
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
		p.mark(mark{w.side, w.Time, w.State[0]}, w.side.witness()+": "+brief(w.State[0])+" at t = "+report.Time(w.Time))
	}
	return p
}

// chooseDimensions returns the two dimensions to show, in the tube's order. It
// prefers those that the first witness's atom reads, then the second's, and among
// equals those in which the tube travels furthest for its width.
func chooseDimensions(d *tube.Data, witnesses []witness) [2]int {
	const probes = 500 // steps: enough to tell a variable that moves from one that does not
	dims, scores := make([]int, d.Dim()), make([]float64, d.Dim())
	for dim := range dims {
		var centres extent
		var width float64
		for step := 0; step < len(d.Times); step += len(d.Times)/probes + 1 {
			lower, upper := span(d, step, dim)
			centres.add(lower/2 + upper/2)
			width = max(width, upper/2-lower/2)
		}
		if dims[dim] = dim; centres.half() > 0 {
			scores[dim] = 1 / (1 + width/centres.half())
		}
		for i, w := range witnesses {
			if slices.Contains(w.Reads, dim) {
				scores[dim] += math.Ldexp(4, -i) // outweighs all that comes after it
			}
		}
	}
	slices.SortStableFunc(dims, func(a, b int) int { return cmp.Compare(scores[b], scores[a]) })
	return [2]int{min(dims[0], dims[1]), max(dims[0], dims[1])}
}

func (f frame) all(points []xy) []vg.Point {
	placed := make([]vg.Point, len(points))
	for i, p := range points {
		placed[i] = f.at(p[0], p[1])
	}
	return placed
}
