package plot

import (
	"context"
	"image/color"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"

	"github.com/pacstl/pacstl/cmd/internal/report"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime/runs"
)

// dips returns runs in which x falls from 5 to each value at t = 1, and comes back.
func dips(values ...float64) reach.Runs {
	layout := reach.Layout{Names: []string{"x"}, Times: count(3), Dim: 1, Points: 1, Count: len(values)}
	return reach.RunsOf(listed{layout, 5, values})
}

type listed struct {
	layout reach.Layout
	level  float64
	dips   []float64
}

func (l listed) Layout() reach.Layout { return l.layout }

func (l listed) Each(_ context.Context, visit func([]float64) error) error {
	for _, x := range l.dips {
		if err := visit([]float64{l.level, x, l.level}); err != nil {
			return err
		}
	}
	return nil
}

func TestFailingRunsAreMarked(t *testing.T) {
	s := subject("G (x >= 1)")
	r := must(runs.Check(t.Context(), s.Program, dips(2, 0.5, 3, -1, 4), runs.Options{}))[0]
	f := must(Runs(t.Context(), s, r))

	drawn, axes := record(f, 1)
	for line, want := range map[pen][]float64{
		{color: skyBlue, width: 0.4}: {2, 3, 4}, {color: vermilion, width: 0.7}: {0.5}, {color: black, width: 1.2}: {-1},
	} {
		var got []float64
		for _, path := range drawn.strokes[line] {
			for _, point := range path {
				if at := valueAt(axes, point); len(path) > 2 && math.Abs(at[0]-1) < 1e-6 {
					got = append(got, math.Round(at[1]*1e6)/1e6)
				}
			}
		}
		if slices.Sort(got); !slices.Equal(slices.Compact(got), want) {
			t.Errorf("the runs in %v dip to %v, want %v", line.color, got, want)
		}
	}
	if at := drawn.markerAt(axes, bothSides); !near(at, xy{1, -1}) {
		t.Errorf("the witness is at %v", at)
	}
	if drawn, _ = record(f, 0); !slices.Contains(drawn.texts, "2 runs below 0") || !slices.Contains(drawn.texts, "3 runs at 0 or above") {
		t.Errorf("the distribution says %q", drawn.texts)
	}
}

func TestBinsHoldEveryRunAndNeverSpanZero(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 500 {
		scale, shift := math.Pow(10, 600*random.Float64()-300), float64(random.IntN(3))*random.NormFloat64()
		values := make([]float64, 1+random.IntN(40))
		for i := range values {
			values[i] = scale * (shift + math.Round(10*random.NormFloat64())/10)
		}
		slices.Sort(values)
		rest := values
		for _, b := range Distribution("s", &runs.Report{Robustness: values}).bins(20, 0.01*float64(random.IntN(2))) {
			if in := rest[:b.count]; b.from < 0 && b.to > 0 || b.count > 0 && (in[0] < b.from || in[b.count-1] >= b.to) {
				t.Fatalf("%+v holds %v", b, in)
			}
			rest = rest[b.count:]
		}
		if len(rest) > 0 {
			t.Fatalf("of %v, %v are in no bin", values, rest)
		}
	}
}

func TestInfiniteRunsHaveRowsOfTheirOwn(t *testing.T) {
	var text strings.Builder
	if err := Distribution("s", &runs.Report{Robustness: []float64{-inf, -inf, 1, 2, inf}}).Text(&text, 60, report.Style{}); err != nil {
		t.Fatal(err)
	}
	rows := strings.Split(strings.TrimSpace(text.String()), "\n")
	if first, last := strings.Fields(rows[1]), strings.Fields(rows[len(rows)-1]); first[0] != "-inf" || first[2] != "2" || last[0] != "inf" || last[2] != "1" {
		t.Errorf("got\n%s", &text)
	}
}

func TestEachModeHasItsColour(t *testing.T) {
	below := tubeOf(ball(0, 0, 0.1), ball(4, -3, 0.5), ball(8, 0, 0.2))
	run := must(reach.NewTrace([]string{"y", "x"}, count(3), []float64{0, 2.2, 0}, []float64{0, 4, 8}))
	f := must(Spec(t.Context(), subject("G (norm([x, y] - [4, 0]) >= 1)"), must(reach.Union(passing(), below)), run))
	drawn, axes := record(f, 2)
	for line, want := range map[pen]xy{modeStyle(0).path: {4, 2}, modeStyle(1).path: {4, -3}, runPen: {4, 2.2}} {
		if !slices.ContainsFunc(drawn.strokes[line], func(path []vg.Point) bool { return len(path) == 3 && near(valueAt(axes, path[1]), want) }) {
			t.Errorf("no path in %v passes %v", line.color, want)
		}
	}
}

// Near the end the spec looks past the trace, and its upper bound is in the hundreds.
func TestTheEndOfTheTubeDoesNotFlattenTheResult(t *testing.T) {
	trace := must(reach.NewTrace([]string{"x"}, count(6), []float64{0.1, 0.2, 0.1, 0.3, 500, 900}))
	if band := must(Robustness(t.Context(), subject("G[0, 2] (x >= 0)"), trace)); band.values().hi > 1 {
		t.Errorf("the axis spans %+v", band.values())
	}
}

func TestAFlagIsDrawnAtItsValuesAndItsRunsAtInfinity(t *testing.T) {
	s := subject("F[1, 1] x")
	flags := reach.RunsOf(listed{reach.Layout{Names: []string{"x"}, Times: count(3), Dim: 1, Points: 1, Count: 3}, 1, []float64{1, 0, 1}})
	f := must(Runs(t.Context(), s, must(runs.Check(t.Context(), s.Program, flags, runs.Options{}))[0]))
	drawn, axes := record(f, 0)
	for fill, want := range map[color.RGBA]float64{vermilion: 1, paleBlue: 2} {
		if top := valueAt(axes, drawn.fills[fill][0][2]); math.Abs(top[1]-want) > 1e-6 || (top[0] < 0) != (fill == vermilion) {
			t.Errorf("the bar of %v runs ends at %v", want, top)
		}
	}
	if !slices.Contains(drawn.texts, "-∞") || !slices.Contains(drawn.texts, "+∞") || slices.Contains(drawn.texts, "1.5") {
		t.Errorf("the labels are %q", drawn.texts)
	}
	if drawn, axes = record(f, 1); !near(drawn.markerAt(axes, bothSides), xy{1, 0}) {
		t.Errorf("the witness is at %v", drawn.markerAt(axes, bothSides))
	}
}

// logged is runs with times of their own.
type logged []*reach.Tube

func (logged) Live() bool { return false }

func (l logged) Each(_ context.Context, _ []string, visit func(reach.Run) error) error {
	for _, trace := range l {
		if err := visit(reach.Run{Trace: trace}); err != nil {
			return err
		}
	}
	return nil
}

func TestRunsInEpochTimeAreDrawnFromTheirStarts(t *testing.T) {
	var flights logged
	for i, dip := range []float64{2, -1, 3} {
		start := 1.7e9 + 100*float64(i)
		flights = append(flights, must(reach.NewTrace([]string{"x"}, []float64{start, start + 1, start + 2}, []float64{5, dip, 5})))
	}
	s := subject("G (x >= 1)")
	drawn, axes := record(must(Runs(t.Context(), s, must(runs.Check(t.Context(), s.Program, flights, runs.Options{}))[0])), 1)
	if at := drawn.markerAt(axes, bothSides); axes.x.hi > 3 || !near(at, xy{1, -1}) || !slices.Contains(drawn.texts, "witness: -1 at t = 1700000101") {
		t.Errorf("the axis spans %+v, the witness is at %v, and the labels are %q", axes.x, at, drawn.texts)
	}
	if _, axes = record(must(Spec(t.Context(), s, passing(), flights...)), 1); axes.x.hi > 3 {
		t.Errorf("behind a tube the axis spans %+v", axes.x)
	}
}

func TestRunsThatDifferByRoundingShareOneVisibleBar(t *testing.T) {
	h := Distribution("s", &runs.Report{Robustness: []float64{0.0123 - 1e-15, 0.0123, 0.0123 + 1e-15}})
	drawn, axes := record(&Figure{panels: []*panel{h.panel(nil)}}, 0)
	bar := drawn.fills[paleBlue][0]
	if top := valueAt(axes, bar[2]); bar[2].X-bar[0].X < 3 || math.Abs(top[1]-3) > 1e-6 {
		t.Errorf("the bar %v ends at %v", bar, top)
	}
}
