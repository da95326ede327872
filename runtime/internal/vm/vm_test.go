package vm_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/pacstl/pacstl/compile"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime"
	"github.com/pacstl/pacstl/runtime/internal/vm"
)

var effort = flag.Int("effort", 1, "multiplies the number of random cases")

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func pick[T any](r *rand.Rand, items ...T) T { return items[r.IntN(len(items))] }

// cases runs check with n generators, each with a seed of its own.
func cases(t *testing.T, n int, check func(r *rand.Rand)) {
	t.Helper()
	for seed := range n * *effort {
		if check(rand.New(rand.NewPCG(uint64(seed), 1))); t.Failed() {
			t.Fatalf("at seed %d", seed)
		}
	}
}

func evaluator(spec string, o runtime.Options) *runtime.Evaluator {
	return must(must(compile.Source("test.stl", spec)).NewEvaluator(o))
}

// randomFormula has few atoms, so that subformulas are often shared.
func randomFormula(r *rand.Rand, depth int) string {
	if depth == 0 {
		return pick(r, "x >= 0", "x < 1", "y > 0", "x + y <= 1", "x - y > 2", "diff(y) >= 0", "true")
	}
	lo := pick(r, 0, 0, 1, 3)
	window := pick(r, "", fmt.Sprintf("[%d,inf]", lo), fmt.Sprintf("[%d,%v]", lo, float64(lo)+pick(r, 0, 0.5, 2, 7, 70)), fmt.Sprintf("[0,%d]", r.IntN(9)))
	a := "(" + randomFormula(r, r.IntN(depth)) + ")"
	b := "(" + randomFormula(r, depth-1) + ")"
	return pick(r, "not "+b, "next "+b, "prev "+b, pick(r, "G", "F")+window+b, pick(r, "G", "F", "H", "O")+window+b,
		a+pick(r, " and ", " or ")+b, b+pick(r, " -> ", " iff ")+a, a+pick(r, " U", " S")+window+b)
}

// randomSteps returns points or boxes in x and y, on an even or an uneven clock.
func randomSteps(r *rand.Rand, n int) (steps []reach.Step) {
	levels, width, jump := pick(r, 3, 1000), pick(r, 1, 1, 3), pick(r, 1, 1, 3)
	for now := 0; len(steps) < n; now += 1 + r.IntN(jump) {
		low := []float64{float64(r.IntN(levels) - levels/3), float64(r.IntN(levels) - levels/3)}
		set := must(reach.Point(low))
		if width > 1 {
			set = must(reach.Box(low, []float64{low[0] + float64(r.IntN(width)), low[1] + float64(r.IntN(width))}))
		}
		steps = append(steps, reach.Step{Time: float64(now), Set: set})
	}
	return steps
}

// tubeOf returns a plain trace if the steps are points.
func tubeOf(steps []reach.Step) *reach.Tube {
	if steps[0].Set.Kind() != reach.KindPoint {
		return must(reach.NewTube([]string{"x", "y"}, steps))
	}
	var times, x, y []float64
	for _, step := range steps {
		times, x, y = append(times, step.Time), append(x, step.Set.Center()[0]), append(y, step.Set.Center()[1])
	}
	return must(reach.NewTrace([]string{"x", "y"}, times, x, y))
}

func TestAFrugalRunGivesWhatAnyOtherDoes(t *testing.T) {
	cases(t, 500, func(r *rand.Rand) {
		spec, o := randomFormula(r, r.IntN(6)), runtime.Options{Clip: r.IntN(2) == 0}
		usual, reused := evaluator(spec, o), evaluator(spec, o)
		for range 3 {
			steps := randomSteps(r, 1+r.IntN(150))
			data, at := tubeOf(steps), pick(r, steps...).Time
			usual.At(at)
			reused.At(at)
			series, result := must(usual.Series(t.Context(), data, nil)), must(usual.Eval(t.Context(), data))
			vm.WithFrugalFrom(pick(r, 1, 100, 500), func() {
				if got := must(reused.Series(t.Context(), data, nil)); !slices.Equal(got, series) {
					t.Errorf("%s: got %v, want %v", spec, got, series)
				}
				if got := must(reused.Eval(t.Context(), data)); got != result {
					t.Errorf("%s: got %+v, want %+v", spec, got, result)
				}
			})
		}
	})
}

// cut returns the first steps of a tube, which remembers that the data went on.
func cut(steps []reach.Step) *reach.Tube {
	data := tubeOf(steps)
	tube.Open((*tube.Sealed)(data)).Preparation.Cut = true
	return data
}

func TestACutTubeEnclosesWhateverFollows(t *testing.T) {
	cases(t, 600, func(r *rand.Rand) {
		spec, steps := randomFormula(r, r.IntN(4)), randomSteps(r, 2+r.IntN(25))
		kept := steps[:1+r.IntN(len(steps)-1)]
		whole := must(evaluator(spec, runtime.Options{}).Series(t.Context(), tubeOf(steps), nil))
		for i, p := range must(evaluator(spec, runtime.Options{}).Series(t.Context(), cut(kept), nil)) {
			if w := whole[i]; p.Lower > w.Lower || p.Upper < w.Upper || p.Verdict != runtime.Undefined && p.Verdict != w.Verdict {
				t.Fatalf("%s: %d steps give %v, and all %d give %v", spec, len(kept), p, len(steps), w)
			}
		}
		clipped := evaluator(spec, runtime.Options{Clip: true})
		if got, want := must(clipped.Eval(t.Context(), cut(kept))), must(clipped.Eval(t.Context(), tubeOf(kept))); got != want {
			t.Fatalf("%s, clipped: got %+v, want %+v", spec, got, want)
		}
	})
}

func TestACutTubeDecidesWhatItHasSeen(t *testing.T) {
	steps := []reach.Step{{Time: 0, Set: must(reach.Point([]float64{1, 0}))}, {Time: 1, Set: must(reach.Point([]float64{2, 0}))}}
	inf := math.Inf(1)
	for spec, want := range map[string][2]float64{
		"G x >= 0": {-inf, 1}, "G x >= 2": {-inf, -1}, "F x >= 1": {1, inf}, "G[0,1] x >= 0": {1, 1}, "x >= 0 U x >= 2": {0, 1}, "H x >= 0": {1, 1},
	} {
		if got := must(evaluator(spec, runtime.Options{}).Eval(t.Context(), cut(steps))); [2]float64{got.Lower, got.Upper} != want {
			t.Errorf("%s: got %v, want %v", spec, got.Point, want)
		}
	}
}

// BenchmarkFirstUse evaluates a million steps on a new evaluator.
func BenchmarkFirstUse(b *testing.B) {
	const n = 1_000_000
	r, times, x, y := rand.New(rand.NewPCG(1, 2)), make([]float64, n), make([]float64, n), make([]float64, n)
	for i := range times {
		times[i], x[i], y[i] = float64(i), r.Float64(), r.Float64()
	}
	trace, points := must(reach.NewTrace([]string{"x", "y"}, times, x, y)), make([]runtime.Point, n)
	var responses []string
	for i := range 5 {
		responses = append(responses, fmt.Sprintf("(x >= 0.%d -> F[0,50] y >= 0.%[1]d)", i+1))
	}
	for _, job := range [][2]string{
		{"always", "G[0,100] x >= 0.5"},
		{"response", "G (x >= 0.5 -> F[0,50] y >= 0.2)"},
		{"10 atoms", "G F[0,9] (" + strings.Join(responses, " and ") + ")"},
	} {
		b.Run(job[0], func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				must(evaluator(job[1], runtime.Options{}).Series(b.Context(), trace, points[:0]))
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*n), "ns/step")
		})
	}
}
