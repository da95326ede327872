package runtime_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime"
)

// streamedTerm returns a number that may read x, y, t and other steps.
func streamedTerm(r *rand.Rand, depth int) string {
	if depth == 0 {
		return []string{"x", "y", "x", "y", "t"}[r.IntN(5)]
	}
	inner := streamedTerm(r, r.IntN(depth))
	switch k := r.IntN(9); k {
	case 0:
		return fmt.Sprintf("%c[t %c %d*dt]", "xy"[r.IntN(2)], "+-"[r.IntN(2)], 1+r.IntN(20))
	case 1:
		return fmt.Sprintf("(%s - %s)", inner, streamedTerm(r, depth-1))
	default:
		return fmt.Sprintf("(0 + %s(%s))", []string{"prev", "next", "diff", "rate", "integral", "initial", "abs"}[k-2], inner)
	}
}

// streamedSet returns a small set of some kind, or a point.
func streamedSet(r *rand.Rand, c []float64) reach.Set {
	switch r.IntN(7) {
	case 0:
		return must(reach.Ball(c, 0.25))
	case 1:
		return must(reach.Box(c, []float64{c[0] + 0.5, c[1]}))
	case 2:
		return must(reach.Ellipsoid(c, mat.NewDense(2, 2, []float64{0.2, 0.1, 0.1, 0.3})))
	case 3:
		return must(reach.Zonotope(c, mat.NewDense(2, 2, []float64{0.25, 0.5, 0, 0.25})))
	case 4:
		return must(reach.Polytope(mat.NewDense(3, 2, []float64{c[0], c[1], c[0] + 1, c[1], c[0], c[1] + 1})))
	}
	return must(reach.Point(c))
}

// checkUpdates checks that the final updates are want, and that the early ones agree with it.
func checkUpdates(t *testing.T, about string, updates []runtime.Update, want []runtime.Point, tolerance float64) {
	t.Helper()
	near := func(a, b float64) bool {
		return a == b || math.Abs(a-b) <= tolerance*(1+math.Abs(b)) && !math.IsInf(b, 0)
	}
	finals := 0
	for _, u := range updates {
		i := slices.IndexFunc(want, func(p runtime.Point) bool { return p.Time == u.Time })
		if i < 0 || u.Verdict != want[i].Verdict || u.Final && (i != finals || !near(u.Lower, want[i].Lower) || !near(u.Upper, want[i].Upper)) {
			t.Fatalf("%s: got %+v after %d final results, want one of %+v", about, u, finals, want)
		}
		if u.Final {
			finals++
		}
	}
	if finals != len(want) {
		t.Fatalf("%s: %d final results, want %d", about, finals, len(want))
	}
}

func TestMonitorEqualsSeriesOnOtherStepsValues(t *testing.T) {
	cases(t, 500, func(r *rand.Rand) {
		f := randomFormula(r, r.IntN(3), allOps, func() *atom {
			return &atom{text: fmt.Sprint(streamedTerm(r, r.IntN(4)), []string{" >= ", " < "}[r.IntN(2)], r.IntN(3))}
		})
		o, plain := runtime.Options{Clip: r.IntN(2) == 0, FromStart: r.IntN(4) == 0, Dt: tick}, r.IntN(2) == 0
		times, x, y := make([]float64, 2+r.IntN(60)), []float64{}, []float64{}
		m, uneven := monitor(t, f.String(), o, "x", "y"), !strings.Contains(f.String(), "dt")
		var steps []reach.Step
		var updates []runtime.Update
		for i, now := 0, 0; i < len(times); i, now = i+1, now+1 {
			if uneven {
				now += r.IntN(2)
			}
			times[i], x, y = float64(now)*tick, append(x, float64(r.IntN(5)-2)), append(y, r.NormFloat64())
			if plain {
				updates = append(updates, must(m.Push(t.Context(), times[i], x[i], y[i]))...)
			} else {
				steps = append(steps, reach.Step{Time: times[i], Set: streamedSet(r, []float64{x[i], y[i]})})
				updates = append(updates, must(m.PushSet(t.Context(), times[i], steps[i].Set))...)
			}
		}
		tube, tolerance := must(reach.NewTrace([]string{"x", "y"}, times, x, y)), 0.0
		if !plain {
			tube, tolerance = must(reach.NewTube([]string{"x", "y"}, steps)), 1e-9
		}
		want := must(evaluator(t, f.String(), o).Series(t.Context(), tube, nil))
		if o.FromStart {
			want = want[:1]
		}
		checkUpdates(t, fmt.Sprintf("%s with %+v", f, o), append(updates, m.Close()...), want, tolerance)
	})
}

// A stream that starts with points takes the methods for exact values, and must
// hand over to the others at its first interval.
func TestMonitorEqualsSeriesWhenIntervalsStartLate(t *testing.T) {
	cases(t, 500, func(r *rand.Rand) {
		f, boxes := randomFormula(r, 1+r.IntN(2), allOps, thresholdAtoms(r)), randomBoxes(r, 120)
		m, points := monitor(t, f.String(), runtime.Options{}, "x", "y"), r.IntN(len(boxes.times))
		var updates []runtime.Update
		for i := range boxes.times {
			if boxes.plain = i < points || r.IntN(2) == 0; boxes.plain {
				boxes.upper[i] = boxes.lower[i]
			}
			updates = append(updates, boxes.push(m, i)...)
		}
		boxes.plain = false
		want := must(evaluator(t, f.String(), runtime.Options{}).Series(t.Context(), boxes.tube(), nil))
		checkUpdates(t, f.String(), append(updates, m.Close()...), want, 0)
	})
}

func TestMonitorReadsFlags(t *testing.T) {
	m := monitor(t, "armed -> x > 1", runtime.Options{}, "armed", "x")
	for i := range 30 {
		now, armed := float64(i), float64(i%2)
		bad := &reach.Reading{Time: now, Point: []float64{2, 0}}
		if i > 20 {
			if _, err := m.PushReading(t.Context(), bad); err == nil || !strings.Contains(err.Error(), "0 or 1") || m.CheckReading(bad) == nil {
				t.Fatalf("a flag of 2 gives %v", err)
			}
		}
		if got := must(m.Push(t.Context(), now, armed, 0)); len(got) != 1 || got[0].Lower != []float64{math.Inf(1), -1}[i%2] {
			t.Fatalf("step %d gives %+v", i, got)
		}
	}
}

func TestMonitorRefusesAGapOnlyWhereItIsRead(t *testing.T) {
	gap := errors.New("a gap")
	m := monitor(t, "G[2,3] x > 0", runtime.Options{FromStart: true}, "x")
	for now, read := range []bool{false, false, true, true, false} {
		err := m.CheckReading(&reach.Reading{Time: float64(now), Point: []float64{0}, Missing: map[string]error{"x": gap}})
		if errors.Is(err, gap) != read {
			t.Errorf("a gap at time %d gives %v", now, err)
		}
		must(m.Push(t.Context(), float64(now), 1))
	}
}

func TestMonitorTakesAMissingDimensionOfASetAsUnknown(t *testing.T) {
	step := &reach.Reading{Set: must(reach.Box([]float64{1, 0}, []float64{2, 0})), Missing: map[string]error{"y": nil}}
	for text, want := range map[string]runtime.Verdict{"x > 0": runtime.True, "y >= 0": runtime.Undefined, "x + y >= 0": runtime.Undefined, "x > 0 or y > 0": runtime.True} {
		for _, tight := range []bool{false, true} {
			if got := must(monitor(t, text, runtime.Options{Tight: tight}, "x", "y").PushReading(t.Context(), step)); got[0].Verdict != want {
				t.Errorf("%s with Tight %v gives %+v, want %v", text, tight, got, want)
			}
		}
	}
}

func TestNilMonitorsDoNotPanic(t *testing.T) {
	for _, m := range []*runtime.Monitor{nil, {}} {
		_, pushErr := m.Push(t.Context(), 0, 1)
		_, setErr := m.PushSet(t.Context(), 0, reach.Set{})
		_, inputErr := m.Input("u")
		_, empty := m.EmptyWindow()
		if slices.Contains([]error{pushErr, setErr, inputErr, m.CheckReading(nil), m.UseNames("x")}, nil) || empty || m.KeepsHistory() || len(m.Atoms())+len(m.Warnings())+len(m.Close()) > 0 {
			t.Errorf("the monitor %v has answers", m)
		}
	}
}
