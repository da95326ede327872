package runtime_test

import (
	"context"
	"math"
	"math/rand/v2"
	goruntime "runtime"
	"slices"
	"strings"
	"testing"

	"github.com/pacstl/pacstl/compile"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime"
)

func monitor(t testing.TB, text string, o runtime.Options, names ...string) *runtime.Monitor {
	t.Helper()
	m := must(must(compile.Source("test.stl", text)).NewMonitor(o))
	if err := m.UseNames(names...); err != nil {
		t.Fatal(err)
	}
	return m
}

func (b *boxTube) push(m *runtime.Monitor, i int) []runtime.Update {
	if b.plain {
		return must(m.Push(context.Background(), b.times[i], b.lower[i]...))
	}
	return must(m.PushSet(context.Background(), b.times[i], must(reach.Box(b.lower[i], b.upper[i]))))
}

// forgets reports whether f has a past operator that looks back without bound
// at something that lags. The monitor lets old verdicts go, so it may announce
// such an operator's verdict only when it is final.
func (f *formula) forgets() (forgets, lags bool) {
	for _, arg := range f.args {
		a, b := arg.forgets()
		forgets, lags = forgets || a, lags || b
	}
	forgets = forgets || lags && len(f.op) == 1 && strings.Contains("HOS", f.op) && math.IsInf(f.hi, 1)
	return forgets, lags || len(f.op) == 1 && strings.Contains("GFUW", f.op) || strings.HasSuffix(f.op, "next")
}

func TestMonitorEqualsTheDefinitions(t *testing.T) {
	cases(t, 1200, func(r *rand.Rand) {
		f, boxes, end := randomFormula(r, 1+r.IntN(3), allOps, thresholdAtoms(r)), randomBoxes(r, []int{12, 70}[r.IntN(2)]), ending(r.IntN(2))
		o := runtime.Options{Clip: end == clipped, FromStart: r.IntN(3) == 0, FinalOnly: r.IntN(5) == 0}
		want := boxes.naive(len(boxes.times), end).series(f)
		if o.FromStart {
			want = want[:1]
		}
		m, finals, told := monitor(t, f.String(), o, "x", "y"), 0, make([]bool, len(want))
		take := func(updates []runtime.Update) {
			for _, u := range updates {
				i := slices.Index(boxes.times, u.Time)
				switch {
				case u.Final && (i != finals || !agrees(u.Point, want[i])):
					t.Fatalf("%s on %+v with %+v: final %d is %+v, want %v", f, boxes, o, finals, u, want[finals])
				case u.Final:
					finals++
				case o.FinalOnly || told[i] || u.Verdict == runtime.Undefined || u.Verdict.String() != want[i].verdict() || u.Lower > want[i][0].value || u.Upper < want[i][1].value:
					t.Fatalf("%s on %+v with %+v: step %d was announced as %+v, and ends as %v", f, boxes, o, i, u, want[i])
				}
				told[i] = true
			}
		}
		forgets, _ := f.forgets()
		for n := range boxes.times {
			take(boxes.push(m, n))
			for i, sofar := range boxes.naive(n+1, ongoing).series(f)[:min(n+1, len(want))] {
				if sofar.verdict() != "undefined" && !told[i] && !forgets && !o.FinalOnly {
					t.Fatalf("%s on %+v with %+v: step %d is settled at step %d, but was not announced", f, boxes, o, i, n)
				}
			}
		}
		if take(m.Close()); finals != len(want) {
			t.Fatalf("%s: %d final results, want %d", f, finals, len(want))
		}
	})
}

func TestMonitorIsFinalAsSoonAsTheWindowsClose(t *testing.T) {
	for text, lag := range map[string]int{"x >= 0": 0, "H[0,3] x >= 0": 0, "next x >= 0": 1, "G[1,3] x >= 0": 3, "G[0,2] F[0,3] x >= 0": 5, "x >= 0 U[0,4] x < 0": 4, "O[2,3] F[0,4] x >= 0": 2} {
		m := monitor(t, text, runtime.Options{}, "x")
		for i := range 40 {
			updates := slices.DeleteFunc(must(m.Push(t.Context(), float64(i), float64(i%5-2))), func(u runtime.Update) bool { return !u.Final })
			if i > 10 && (len(updates) != 1 || updates[0].Time != float64(i-lag)) {
				t.Fatalf("%s: step %d made final %+v, want the step %d before", text, i, updates, lag)
			}
		}
	}
}

func TestRejectedStepsLeaveTheMonitorIntact(t *testing.T) {
	m := monitor(t, "input u\nH[0,2] (sin(x) >= u)", runtime.Options{}, "x", "u")
	must(m.Push(t.Context(), 1, 0, -3))
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for want, push := range map[string]func() ([]runtime.Update, error){
		"repeats":      func() ([]runtime.Update, error) { return m.Push(t.Context(), 1, 0, 9) },
		"goes back":    func() ([]runtime.Update, error) { return m.Push(t.Context(), 0, 0, 9) },
		"time NaN":     func() ([]runtime.Update, error) { return m.Push(t.Context(), math.NaN(), 0, 9) },
		"x is +Inf":    func() ([]runtime.Update, error) { return m.Push(t.Context(), 2, math.Inf(1), 9) },
		"u is NaN":     func() ([]runtime.Update, error) { return m.Push(t.Context(), 2, 0, math.NaN()) },
		"3 dimensions": func() ([]runtime.Update, error) { return m.Push(t.Context(), 2, 0, 9, 9) },
		"zero":         func() ([]runtime.Update, error) { return m.PushSet(t.Context(), 2, reach.Set{}) },
		"known exactly": func() ([]runtime.Update, error) {
			return m.PushSet(t.Context(), 2, must(reach.Ball([]float64{0, 9}, 1)))
		},
		"canceled": func() ([]runtime.Update, error) {
			return m.PushSet(cancelled, 2, must(reach.Box([]float64{0, 9}, []float64{1, 9})))
		},
	} {
		if _, err := push(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	if got := must(m.Push(t.Context(), 2, 0, -5)); len(got) != 1 || got[0].Lower != 3 {
		t.Errorf("got %+v, want 3", got)
	}
}

func TestMonitorMemoryIsBounded(t *testing.T) {
	for text, o := range map[string]runtime.Options{
		"x >= 0.1 since[0,100] y >= 0.9":                              {},
		"H (x >= 0.1 -> F[0,30] y >= 0.5)":                            {},
		"x >= 0.1 U[5,50] prev O y >= 0.5":                            {},
		"G (x >= 0.1 -> F[0,30] y >= 0.5) and x >= 0.1":               {FromStart: true},
		"x >= -1 U F[0,9] y >= 2":                                     {FromStart: true},
		"H (integral(x) - y[t + 3*dt] > rate(diff(x)) + x[t - 9*dt])": {Dt: 1},
	} {
		m, r, now := monitor(t, text, o, "x", "y"), rand.New(rand.NewPCG(1, 2)), 0.0
		allocated := func(steps int) uint64 {
			var before, after goruntime.MemStats
			goruntime.ReadMemStats(&before)
			for range steps {
				now++
				must(m.Push(t.Context(), now, r.Float64(), r.Float64()))
			}
			goruntime.ReadMemStats(&after)
			return after.TotalAlloc - before.TotalAlloc
		}
		allocated(5000)
		if grown := allocated(50000); grown > 20000 || m.KeepsHistory() {
			t.Errorf("%s: took %d more bytes; KeepsHistory is %v", text, grown, m.KeepsHistory())
		}
	}
	if !monitor(t, "G x >= 0", runtime.Options{}, "x").KeepsHistory() || !monitor(t, "G F x >= 0", runtime.Options{FromStart: true}, "x").KeepsHistory() {
		t.Error("an unbounded future operator does not say that it keeps the history")
	}
}
