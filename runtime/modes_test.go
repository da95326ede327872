package runtime_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/pacstl/pacstl/internal/binomial"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime"
)

// discs returns a tube of discs in x and y, at the times 0, 1, 2, ….
func discs(r *rand.Rand, steps int) *reach.Tube {
	var list []reach.Step
	for step := range steps {
		list = append(list, reach.Step{Time: float64(step), Set: must(reach.Ball([]float64{3 * r.NormFloat64(), r.NormFloat64()}, r.Float64()))})
	}
	return must(reach.NewTube([]string{"x", "y"}, list))
}

func hullOf(points ...runtime.Point) runtime.Point {
	hull := points[0]
	for _, p := range points[1:] {
		if hull.Lower, hull.Upper = min(hull.Lower, p.Lower), max(hull.Upper, p.Upper); p.Verdict != hull.Verdict {
			hull.Verdict = runtime.Undefined
		}
	}
	return hull
}

func TestAUnionGivesTheHullOfItsModes(t *testing.T) {
	formulas := []string{"G (x <= 7)", "F[0,2] (norm([x, y]) <= 2)", "x*y <= 4 U (x^2 + y^2 >= 3)", "G[0,9] (x >= -9)", "G (sin(x) + y <= 3)", "F (sqrt(x) >= 1)"}
	cases(t, 150, func(r *rand.Rand) {
		formula, steps := formulas[r.IntN(len(formulas))], 1+r.IntN(5)
		e := evaluator(t, formula, runtime.Options{})
		var modes []*reach.Tube
		var results []runtime.Result
		var points []runtime.Point
		var series [][]runtime.Point
		for range 2 + r.IntN(4) {
			mode := discs(r, steps)
			result := must(e.Eval(t.Context(), mode))
			modes, results, points, series = append(modes, mode), append(results, result), append(points, result.Point), append(series, must(e.Series(t.Context(), mode, nil)))
		}
		union := must(reach.Union(modes...))
		near := func(a, b runtime.Point) bool { // two searches on a general atom may stop at different boxes
			return a.Verdict == b.Verdict && (a.Lower == b.Lower || math.Abs(a.Lower-b.Lower) < 1e-4) && (a.Upper == b.Upper || math.Abs(a.Upper-b.Upper) < 1e-4)
		}
		got := must(e.Eval(t.Context(), union))
		lower, upper := results[got.LowerCause.Mode], results[got.UpperCause.Mode]
		lower.LowerCause.Mode, upper.UpperCause.Mode = got.LowerCause.Mode, got.UpperCause.Mode
		if !near(got.Point, hullOf(points...)) || !near(got.Point, hullOf(lower.Point, upper.Point)) || got.LowerCause != lower.LowerCause || got.UpperCause != upper.UpperCause {
			t.Errorf("%s: got %+v from the modes %+v", formula, got, results)
		}
		for step, p := range must(e.Series(t.Context(), union, nil)) {
			var column []runtime.Point
			for _, s := range series {
				column = append(column, s[step])
			}
			if p != hullOf(column...) {
				t.Errorf("%s: step %d is %+v, from the modes %+v", formula, step, p, column)
			}
		}
		x := must(e.Explain(t.Context(), union))
		if !slices.EqualFunc(x.Modes, points, near) || !near(x.Tree.Point, points[x.Mode]) {
			t.Errorf("%s: the explanation has the modes %+v and the tree %+v; want %+v", formula, x.Modes, x.Tree.Point, points)
		}
		for bound, w := range map[float64]*runtime.Witness{got.Lower: x.LowerWitness, got.Upper: x.UpperWitness} {
			if w == nil || math.IsInf(bound, 0) {
				continue
			}
			if set := must(modes[w.Mode].Step(w.Step)).Set; must(set.Gauge(w.State)) > 1+1e-6 || math.Abs(w.Robustness-bound) > 1e-4 {
				t.Errorf("%s: the witness %+v of %v is not in its mode, or does not attain it", formula, w, bound)
			}
		}
	})
}

func TestModesThatDifferAreAReason(t *testing.T) {
	union := must(reach.Union(intervals(1, 2), intervals(-2, -1)))
	e := evaluator(t, "x >= 0", runtime.Options{})
	if x := must(e.Explain(t.Context(), union)); !slices.Equal(x.Reasons, []runtime.Reason{runtime.ModesDiffer}) || x.Mode != 1 || !x.Tree.DecidesLower || x.Tree.DecidesUpper {
		t.Errorf("got %+v with the tree %+v", x, x.Tree)
	}
	if p := must(e.Profile(t.Context(), union, "x >= 0")); p.Lower[0] != -2 || p.Upper[0] != 2 {
		t.Errorf("got the profile %+v", p)
	}
	const around = "param c = 0.5; abs(x) >= c"
	if s := must(evaluator(t, around, runtime.Options{}).Solve(t.Context(), union, "c", 0, 9)); s.Value != 1 || s.Above {
		t.Errorf("%s holds up to %+v, want 1", around, s)
	}
}

func TestAUnionAllocatesNothing(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	union, e := must(reach.Union(discs(r, 9), discs(r, 9), discs(r, 9))), evaluator(t, "G (norm([x, y]) <= 30)", runtime.Options{})
	var points []runtime.Point
	if n := testing.AllocsPerRun(5, func() {
		e.Warnings(union, must(e.Eval(t.Context(), union)))
		points = must(e.Series(t.Context(), union, points[:0]))
	}); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

// In the mixture, x is uniform within 2 of 0, 10 or 20, with these weights. Each
// mode of its tube reaches 1 from one of those centres.
var mixtureWeights = []float64{0.5, 0.3, 0.2}

// mixtureTube returns that tube, certified on a seeded holdout, and its scores.
func mixtureTube(samples int, seed uint64, beta float64) (_ *reach.Tube, scores []float64) {
	r, g := rand.New(rand.NewPCG(seed, 3)), tube.Guarantee{Beta: beta, Samples: samples}
	modes := make([]int, samples)
	for i := range modes {
		for u := r.Float64(); u > mixtureWeights[modes[i]]; modes[i]++ {
			u -= mixtureWeights[modes[i]]
		}
		if scores = append(scores, 2*r.Float64()); scores[i] > 1 {
			g.Misses++
		}
	}
	g.Epsilon = binomial.Epsilon(g.Misses, samples, beta)
	union := must(reach.Union(intervals(-1, 1), intervals(9, 11), intervals(19, 21)))
	return edited(union, func(d *tube.Data) { d.Guarantee, d.Scores, d.ScoreModes = &g, scores, modes }), scores
}

const nearCentres = "param c0 = 0; param c1 = 0; param c2 = 0; abs(x) <= c0 or abs(x - 10) <= c1 or abs(x - 20) <= c2"

// The specs are the worst that someone who has seen the holdout can choose: every
// set of modes, out to just past each score. A trial fails if any probability
// misses its truth. A bound that does not share out β goes through the same trials.
func TestProbabilityHoldsAtItsConfidence(t *testing.T) {
	const trials, samples, beta = 150, 8, 0.15
	e := evaluator(t, nearCentres, runtime.Options{})
	var failures, unshared, twoSided float64
	for seed := range uint64(trials) {
		tube, distances := mixtureTube(samples, seed, beta)
		var failed [2]float64
		for _, distance := range distances {
			for subset := 1; subset < 8; subset++ {
				truth := 0.0
				for mode, weight := range mixtureWeights {
					c := -1.0
					if subset>>mode&1 == 1 {
						c = distance * (1 + 1e-6)
						truth += weight * min(c/2, 1)
					}
					must(e.Param(fmt.Sprint("c", mode))).Set(c)
				}
				r := must(e.Check(t.Context(), tube, runtime.Request{Probability: 1e-300}))
				p := r.Probability
				if p.Beta != 2*beta {
					t.Fatalf("seed %d: got %+v", seed, p)
				}
				if truth < p.Lower || truth > p.Upper {
					failed[0] = 1
				}
				if p.Lower > 0 && p.Upper < 1 {
					twoSided++
				}
				if b := r.Best; b != nil && binomial.Epsilon(b.Misses, samples, beta) < map[runtime.Verdict]float64{runtime.True: 1 - truth, runtime.False: truth}[b.Verdict] {
					failed[1] = 1
				}
			}
		}
		failures, unshared = failures+failed[0], unshared+failed[1]
	}
	t.Logf("%v of %d trials fail, and %v with β not shared out; %v results have two bounds", failures, trials, unshared, twoSided)
	if failures > 2*beta*trials || unshared <= 2*beta*trials || twoSided < trials {
		t.Error("the bounds fail too often, or the trials cannot tell")
	}
}

func TestProbabilityFromPartOfTheTube(t *testing.T) {
	tube, _ := mixtureTube(4000, 1, 1e-6)
	r := must(evaluator(t, "x <= 15", runtime.Options{}).Check(t.Context(), tube, runtime.Request{Probability: 0.7}))
	if p := r.Probability; r.Verdict != runtime.Undefined || r.Outcome != runtime.True || p.Lower > 0.8 || p.Lower < 0.74 || p.Upper < 0.8 || p.Upper > 0.86 {
		t.Errorf("got %v and %+v, want bounds near 0.8", r.Verdict, p)
	}
	_, modes := tube.Scores()
	if last := len(slices.DeleteFunc(modes, func(mode int) bool { return mode != 2 })); r.Best.Verdict != runtime.True || r.Best.Modes != 2 || r.Best.Misses != last {
		t.Errorf("got %+v, want two modes that miss the %d runs of the third", r.Best, last)
	}
}

func BenchmarkModes(b *testing.B) {
	for name, formula := range map[string]string{"linear": "G (x + y <= 30)", "norm": "G (norm([x - 1, 2*y]) <= 30)", "general": "G (x*sin(y) <= 30)"} {
		for _, count := range []int{1, 32} {
			b.Run(fmt.Sprint(name, "/", count), func(b *testing.B) {
				r := rand.New(rand.NewPCG(1, 2))
				modes := []*reach.Tube{discs(r, 100)}
				tube, e := modes[0], evaluator(b, formula, runtime.Options{})
				for len(modes) < count {
					modes = append(modes, discs(r, 100))
					tube = must(reach.Union(modes...))
				}
				b.ReportAllocs()
				for b.Loop() {
					must(e.Eval(b.Context(), tube))
				}
			})
		}
	}
}
