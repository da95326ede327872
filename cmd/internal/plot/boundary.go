package plot

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"

	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime"
)

// gridCells is how finely each axis is sampled for an atom's boundary: about
// every four points, at which a circle looks round.
const gridCells = 48

// A probe evaluates a witness's atom, at the witness's time, on other sets.
type probe struct {
	evaluator *runtime.Evaluator
	data      *reach.Tube
	times     []float64 // of data's steps, as the evaluator counts them
	witness   witness
	dims      [2]int
}

// state returns the witness moved to p.
func (pr probe) state(p xy) []float64 {
	x := slices.Clone(pr.witness.State)
	x[pr.dims[0]], x[pr.dims[1]] = p[0], p[1]
	return x
}

// window returns the witness's step and its neighbours, which keep dt's value.
func (pr probe) window() (times []float64, own int) {
	from := max(pr.witness.Step-1, 0)
	return pr.times[from:min(pr.witness.Step+2, len(pr.times))], pr.witness.Step - from
}

// tube returns a tube like the probed one over the window. At the witness's step it
// is the hull of points, or for a trace the one point. At the others it is around.
func (pr probe) tube(around xy, points []xy) (*reach.Tube, error) {
	times, own := pr.window()
	var states [][]float64
	for _, p := range points {
		states = append(states, pr.state(p))
	}
	if pr.data.IsTrace() { // only a trace's columns can be inputs
		var columns [][]float64
		for dim, value := range pr.state(around) {
			columns = append(columns, slices.Repeat([]float64{value}, len(times)))
			columns[dim][own] = states[0][dim]
		}
		return reach.NewTrace(pr.data.Names(), times, columns...)
	}
	steps := make([]reach.Step, len(times))
	for i, t := range times {
		set, err := reach.Point(either(i == own, states[0], pr.state(around)))
		if i == own && len(states) > 1 {
			set, err = reach.Polytope(reach.Rows(states...))
		}
		if steps[i] = (reach.Step{Time: t, Set: set}); err != nil {
			return nil, err
		}
	}
	return reach.NewTube(pr.data.Names(), steps)
}

// robustness returns the atom's interval on that tube, at the witness's step.
func (pr probe) robustness(ctx context.Context, around xy, points ...xy) (lower, upper float64, err error) {
	t, err := pr.tube(around, points)
	if err != nil {
		return 0, 0, err
	}
	p, err := pr.evaluator.Profile(ctx, t, pr.witness.Atom)
	if err != nil {
		return 0, 0, err
	}
	_, i := pr.window()
	if p.Below {
		return p.Threshold[i] - p.Upper[i], p.Threshold[i] - p.Lower[i], nil
	}
	return p.Lower[i] - p.Threshold[i], p.Upper[i] - p.Threshold[i], nil
}

// readsOtherSteps reports whether the atom at a depends on where the neighbouring
// steps are, or on a step beyond them.
func (pr probe) readsOtherSteps(ctx context.Context, a, b xy) bool {
	lower, upper, err := pr.robustness(ctx, a, a)
	moved, _, errMoved := pr.robustness(ctx, b, a)
	return err != nil || errMoved != nil || moved != lower || math.IsInf(upper-lower, 1) && !math.IsInf(pr.witness.Robustness, 0)
}

// pointwise reports whether the atom is a function of the state. One that reads
// center() is not: it changes when a segment from a to b gets another centre.
func (pr probe) pointwise(ctx context.Context, a, b xy) bool {
	var results [2]xy
	for i, share := range []float64{0.1, 0.9} {
		inner := xy{a[0] + share*(b[0]-a[0]), a[1] + share*(b[1]-a[1])}
		lower, upper, err := pr.robustness(ctx, a, a, b, inner)
		if err != nil {
			return false
		}
		results[i] = xy{lower, upper}
	}
	if results[0] == results[1] {
		return true
	}
	change := math.Abs(results[0][0]-results[1][0]) + math.Abs(results[0][1]-results[1][1])
	return change <= 1e-4*(results[0][1]-results[0][0]) // far above a solver's tolerance
}

// boundary returns the loops around the parts of the view in which the atom fails
// or has no value. There are none if it has no boundary that these two variables can show.
func (pr probe) boundary(ctx context.Context, x, y extent) []loop {
	for _, dim := range pr.witness.Reads {
		if !slices.Contains(pr.dims[:], dim) || dim >= pr.data.Dim()-pr.data.Derived() { // a probe has no derived dimensions
			return nil
		}
	}
	at := xy{pr.witness.State[pr.dims[0]], pr.witness.State[pr.dims[1]]}
	nearby := xy{at[0] + x.half()/7, at[1] + y.half()/11}
	if pr.readsOtherSteps(ctx, at, nearby) || !pr.data.IsTrace() && !pr.pointwise(ctx, at, nearby) {
		return nil
	}
	var g grid
	for i := range g {
		for j := range g[i] {
			lower, _, err := pr.robustness(ctx, at, xy{x.at(float64(i) / gridCells), y.at(float64(j) / gridCells)})
			if err != nil {
				return nil
			}
			g[i][j] = lower // −∞ where the atom has no value
		}
	}
	return g.loops()
}

// A grid is a function's values at even places across a panel.
type grid [gridCells + 1][gridCells + 1]float64

type node struct{ i, j int }

// value is NaN outside the grid, so that every negative region is closed.
func (g *grid) value(n node) float64 {
	if min(n.i, n.j) < 0 || max(n.i, n.j) > gridCells {
		return math.NaN()
	}
	return g[n.i][n.j]
}

// A crossing is the line from a negative node to a neighbour that is not.
type crossing struct{ in, out node }

// A loop runs with the negative values on its left.
type loop []corner

// A corner is a place in shares of the panel. It is a zero unless the grid or the
// function's domain ends there.
type corner struct {
	xy
	zero bool
}

func (g *grid) corner(c crossing) corner {
	share := g.value(c.in) / (g.value(c.in) - g.value(c.out))
	zero := !math.IsNaN(share)
	if !zero {
		share = 0
	}
	along := func(from, to int) float64 { return (float64(from) + share*float64(to-from)) / gridCells }
	return corner{xy{along(c.in.i, c.out.i), along(c.in.j, c.out.j)}, zero}
}

// next steps to the following crossing of a loop, as in marching squares.
func (g *grid) next(c crossing) crossing {
	di, dj := c.in.j-c.out.j, c.out.i-c.in.i
	in, out := node{c.in.i + di, c.in.j + dj}, node{c.out.i + di, c.out.j + dj}
	switch {
	case !(g.value(in) < 0):
		return crossing{c.in, in}
	case g.value(out) < 0:
		return crossing{out, c.out}
	}
	return crossing{in, out}
}

// loops returns the outlines of the negative regions, each before those inside it.
func (g *grid) loops() (loops []loop) {
	seen := map[crossing]bool{}
	for i := range g {
		for j := range g[i] {
			c := crossing{node{i, j}, node{i + 1, j}}
			if !(g.value(c.in) < 0) || g.value(c.out) < 0 || seen[c] {
				continue
			}
			var l loop
			for ; !seen[c]; c = g.next(c) {
				seen[c], l = true, append(l, g.corner(c))
			}
			loops = append(loops, l)
		}
	}
	slices.SortStableFunc(loops, func(a, b loop) int { return cmp.Compare(math.Abs(b.area()), math.Abs(a.area())) })
	return loops
}

// area is negative for a hole in a negative region.
func (l loop) area() (area float64) {
	for i, a := range l {
		b := l[(i+1)%len(l)]
		area += (a.xy[0]*b.xy[1] - a.xy[1]*b.xy[0]) / 2
	}
	return area
}

// boundary adds loops as a dashed line, shaded on the side where the atom fails.
func (p *panel) boundary(loops []loop, label string) {
	place := func(f frame, c corner) vg.Point {
		return f.Min.Add(vg.Point{X: f.Size().X * vg.Length(c.xy[0]), Y: f.Size().Y * vg.Length(c.xy[1])})
	}
	for _, l := range loops {
		p.under = append(p.under, func(f frame) {
			var points []vg.Point
			for _, c := range l {
				points = append(points, place(f, c))
			}
			f.fill(either(l.area() < 0, white, paleRed), points...)
		})
		p.over = append(p.over, func(f frame) {
			var run []vg.Point
			for _, c := range slices.Concat(l, loop{l[0], {}}) {
				if c.zero {
					run = append(run, place(f, c))
					continue
				}
				if len(run) > 1 {
					f.stroke(thresholdPen, run...)
				}
				run = nil
			}
		})
	}
	if len(loops) > 0 {
		p.legend = append(p.legend, entry{label, thresholdKey(false)})
	}
}
