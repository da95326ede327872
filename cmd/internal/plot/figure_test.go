package plot

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/pacstl/pacstl/reach"
)

func TestMarkersAreWhereTheBoundsArise(t *testing.T) {
	for formula, want := range map[string][3][2]xy{ // by panel: lower, upper
		"G (norm([x - 4, y]) >= 1)":       {{{1, 0.5}, {1, 1.5}}, {{1, 1.5}, {1, 2.5}}, {{4, 1.5}, {4, 2.5}}},
		"not F (norm([x - 4, y]) < 1)":    {{{1, 0.5}, {1, 1.5}}, {{1, 1.5}, {1, 2.5}}, {{4, 1.5}, {4, 2.5}}},
		"G (y <= 2.25)":                   {{{1, -0.25}, {1, 0.75}}, {{1, 2.5}, {1, 1.5}}, {{4, 2.5}, {4, 1.5}}},
		"G not (y >= 2.25)":               {{{1, -0.25}, {1, 0.75}}, {{1, 2.5}, {1, 1.5}}, {{4, 2.5}, {4, 1.5}}},
		"F (x >= 9) and G (y >= -100)":    {{{2, -1.2}, {2, -0.8}}, {{2, 7.8}, {2, 8.2}}, {{7.8, 0}, {8.2, 0}}},
		"G (y >= 1 -> x >= 100) or false": {{{1, -1.5}, {1, -0.5}}, {{1, 2.5}, {1, 1.5}}, {{4, 2.5}, {4, 1.5}}},
	} {
		f := figureOf(t, formula, passing())
		for i := range want {
			r, frame := record(f, i)
			for s, want := range want[i] {
				if got := r.markerAt(frame, side(s)); !near(got, want) {
					t.Errorf("%s: panel %d marks where the %v at %v, want %v", formula, i, side(s), got, want)
				}
			}
		}
	}
}

func TestThresholdAndItsShadedSide(t *testing.T) {
	for formula, above := range map[string]bool{"G (y <= 3)": true, "G (3 >= y)": true, "F (y >= 3)": false} {
		r, frame := record(figureOf(t, formula, passing()), 1)
		for _, p := range r.strokes[thresholdPen][0] {
			if y := valueAt(frame, p)[1]; math.Abs(y-3) > 1e-9 {
				t.Errorf("%s: the threshold is at %v", formula, y)
			}
		}
		if shade := r.fills[paleRed][0]; (shade[2].Y > shade[0].Y) != above {
			t.Errorf("%s: the wrong side is shaded", formula)
		}
	}
}

func TestBoundaryFollowsTheAtom(t *testing.T) {
	for formula, inside := range map[string]bool{"G (norm([x - 4, y]) >= 1.25)": true, "F (norm([x - 4, y]) <= 1.25)": false} {
		r, frame := record(figureOf(t, formula, passing()), 2)
		if math.Abs(frame.x.half()/float64(frame.Size().X)-frame.y.half()/float64(frame.Size().Y)) > 1e-9 {
			t.Errorf("%s: a circle would not look round", formula)
		}
		circle := r.strokes[thresholdPen][0]
		for _, p := range circle {
			if at := valueAt(frame, p); math.Abs(math.Hypot(at[0]-4, at[1])-1.25) > 0.01 {
				t.Errorf("%s: the boundary passes through %v", formula, at)
			}
		}
		if len(circle) < 30 || circle[0] != circle[len(circle)-1] {
			t.Errorf("%s: the boundary is no closed curve: %v", formula, circle)
		}
		if hole := len(r.fills[white]) > 0; hole == inside {
			t.Errorf("%s: the wrong side is shaded", formula)
		}
	}
}

func TestNoBoundaryForAnAtomThatReadsTheCentre(t *testing.T) {
	if r, _ := record(figureOf(t, "G (x >= center(y))", passing()), 2); r.strokes[thresholdPen] != nil {
		t.Error("drew x >= y in its place")
	}
}

func TestOutlinesMatchEveryKindOfSet(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	vector := func() []float64 {
		return []float64{random.NormFloat64(), random.NormFloat64(), 1000 * random.NormFloat64()}
	}
	for range 20 {
		centre := vector()
		for _, set := range []reach.Set{
			must(reach.Point(centre)),
			must(reach.Ball(centre, 2)),
			must(reach.Box([]float64{-1, 0, 7034000}, []float64{2, 1, 7034001})),
			must(reach.EllipsoidAb(reach.Rows(vector(), vector(), vector()), centre)),
			must(reach.Ellipsoid(centre, reach.Rows([]float64{1, 0, 2}, []float64{0, 1, 0}, []float64{2, 0, 4}))),
			must(reach.Zonotope(centre, reach.Rows(vector(), vector(), vector(), vector()))),
			must(reach.Polytope(reach.Rows(vector(), vector(), vector(), vector(), vector()))),
		} {
			view := newProjection(must(modesOf(must(reach.NewTube(nil, []reach.Step{{Set: set}}))))[0], [2]int{0, 2})
			outline := view.hull(0, 1)
			for range 50 {
				sin, cos := math.Sincos(2 * math.Pi * random.Float64())
				a := xy{cos / view.units[0] / 2, sin / view.units[1] / 2}
				_, want, _ := set.Range([]float64{a[0], 0, a[1]})
				got := -inf
				for _, p := range outline {
					got = max(got, dot(a, p))
				}
				if got < want-hullTolerance || got > want+1e-6 {
					t.Fatalf("%v: the outline reaches %v along %v, and the set %v", set, got, a, want)
				}
			}
		}
	}
}

func TestLongTraceKeepsItsSpikeInEveryPanel(t *testing.T) {
	const n, spike = 200_000, 123_457
	y := make([]float64, n)
	y[spike] = -7
	f := figureOf(t, "y >= -1", must(reach.NewTrace([]string{"x", "y"}, count(n), count(n), y)))
	for i, want := range []float64{-6, -7, -7} {
		r, frame := record(f, i)
		lowest := inf
		for _, shape := range r.fills[paleBlue][:len(r.fills[paleBlue])-either(i == 2, 1, 0)] {
			for _, p := range shape {
				lowest = min(lowest, valueAt(frame, p)[1])
			}
		}
		if math.Abs(lowest-want) > 1e-9 || len(r.points) > 5000 {
			t.Errorf("panel %d reaches %v with %d points; want %v with few", i, lowest, len(r.points), want)
		}
	}
}

func TestContinuousTube(t *testing.T) {
	tube := must(passing().AsContinuous(5))
	r, frame := record(figureOf(t, "y <= 3", tube), 0)
	var got []xy
	for _, p := range r.strokes[edgePen][1] {
		got = append(got, valueAt(frame, p))
	}
	if want := []xy{{0, 2.9}, {1, 2.9}, {1, 0.5}, {2, 0.5}, {2, 2.8}, {5, 2.8}}; !slices.EqualFunc(got, want, near) {
		t.Errorf("the lower edge is %v, want %v", got, want)
	}

	// At t = 0.5 these are lower than at t = 0, so a step would overstate them.
	for _, formula := range []string{"G[0, 0.5] (y <= 3)", "y + t <= 3"} {
		r, frame = record(figureOf(t, formula, tube), 0)
		if bar := r.fills[paleBlue][0]; valueAt(frame, bar[1])[0] > 0.25 {
			t.Errorf("%s at t = 0 is drawn up to %v", formula, valueAt(frame, bar[1])[0])
		}
	}
}

func TestInfiniteBoundsLieBeyondTheAxis(t *testing.T) {
	r, frame := record(bandOf(count(3), []float64{0, -inf, 1}, []float64{2, 2, inf}).Figure(), 0)
	var heights extent
	for _, p := range r.fills[paleBlue][0] {
		heights.add(p.Y.Points())
	}
	if bottom, top := frame.finite(); heights.lo >= bottom.Points() || heights.hi <= top.Points() {
		t.Errorf("the band spans %v, within the finite %v to %v", heights, bottom, top)
	}
	if !slices.Contains(r.texts, "+∞") || !slices.Contains(r.texts, "-∞") {
		t.Errorf("labels are %q", r.texts)
	}
}

func TestChoiceOfVariables(t *testing.T) {
	names := []string{"still", "a.x", "a.y", "b.x", "b.y"}
	tube := must(reach.NewTrace(names, count(2), []float64{1, 1}, []float64{0, 1}, []float64{2, 2}, []float64{0, 3}, []float64{5, 4}))
	for formula, want := range map[string][2]string{
		"b.y >= 0":                          {"a.x", "b.y"},
		"still >= a.y":                      {"still", "a.y"},
		"still + b.x + b.y >= 0":            {"b.x", "b.y"},
		"norm([a.x - b.x, a.y - b.y]) >= 1": {"a.x, b.x", "a.y, b.y"},
		"still + a.x + a.y + b.x >= 0":      {"a.x", "b.x"},
	} {
		if p := figureOf(t, formula, tube).panels[2]; [2]string{p.xName, p.yName} != want {
			t.Errorf("%s: shows %q and %q, want %q", formula, p.xName, p.yName, want)
		}
	}
}

// extremes are values that break careless scaling.
var extremes = []float64{0, 1, -1, 0.1, 0.1 + 0.2, 0.3, 5e-324, -1e-300, 1e-17, 1766300000.1, 1766300000.2, 1e16, 1e16 + 2, 1.234567e300, math.MaxFloat64, -math.MaxFloat64, inf, -inf}

func TestEverythingStaysOnThePage(t *testing.T) {
	check := func(f *Figure) {
		t.Helper()
		for i := range f.panels {
			r, _ := record(f, i)
			for _, p := range r.points {
				if !(p.X >= 0 && p.X <= figureWidth && p.Y >= 0 && p.Y <= figureHeight) {
					t.Fatalf("panel %d, over %v and %v, draws at %v", i, f.panels[i].x, f.panels[i].y, p)
				}
			}
		}
	}
	for _, a := range extremes {
		for _, b := range extremes {
			check(bandOf(count(2), []float64{a, b}, []float64{a, b}).Figure())
			if tube, err := reach.NewTrace(nil, []float64{a, b}, count(2)); err == nil {
				check(Range("x", tube, tube.Times(), count(2), count(2)).Figure())
			}
		}
		if tube, err := reach.NewTrace([]string{"x", "y"}, count(2), []float64{a, -a}, []float64{a, 1}); err == nil {
			check(figureOf(t, "G (x*y >= x + 1)", tube))
		}
	}
	for _, formula := range []string{"true", "G[7, 8] (x > 0)", "G (log(y) > 0)", "G (x > 1/(t - 1))", "t > 1", "G (x == y)"} {
		check(figureOf(t, formula, passing()))
	}
	check(figureOf(t, "x0 > 0", must(reach.NewTrace(nil, count(1), count(1)))))
}

func TestTicks(t *testing.T) {
	for _, c := range []struct {
		lo, hi, offset float64
		want           []string
	}{
		{-0.25, 0.35, 0, []string{"-0.2", "0", "0.2"}},
		{1766300000, 1766300000.4, 1766300000, []string{"0", "0.1", "0.2", "0.3", "0.4"}},
		{7033990, 7034025, 7034000, []string{"-10", "0", "10", "20"}},
		{0, 3e9, 0, []string{"0", "1e+09", "2e+09", "3e+09"}},
	} {
		ticks, offset := extent{lo: c.lo, hi: c.hi}.ticks(5)
		var got []string
		for _, tick := range ticks {
			got = append(got, tick.label)
		}
		if !slices.Equal(got, c.want) || offset != c.offset {
			t.Errorf("%v to %v: got %q from %v, want %q from %v", c.lo, c.hi, got, offset, c.want, c.offset)
		}
	}
}

func TestCancel(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Spec(ctx, subject("x > 0"), passing()); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
