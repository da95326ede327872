package runtime_test

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/pacstl/pacstl/compile"
	"github.com/pacstl/pacstl/internal/binomial"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files"
	"github.com/pacstl/pacstl/reach/fit"
	"github.com/pacstl/pacstl/runtime"
)

// In these tests x is uniform on [−2, 2] at each of two steps, independently,
// and the tube is [−1, 1] at both. So a trajectory's score is its greatest |x|.

// bestRisk is the true probability that |x| exceeds c at some step.
func bestRisk(c float64) float64 { return 1 - min(c*c/4, 1) }

// bestTube certifies the tube on a seeded holdout, and returns it with the
// holdout's scores, which it works out itself.
func bestTube(t *testing.T, samples int, seed uint64, o fit.CertifyOptions) (*reach.Tube, []float64) {
	t.Helper()
	layout := reach.Layout{Names: []string{"x"}, Times: []float64{0, 1}, Count: samples}
	holdout := fit.Simulate(layout, seed, func(r *rand.Rand, x []float64) error {
		x[0], x[1] = 4*r.Float64()-2, 4*r.Float64()-2
		return nil
	})
	var scores []float64
	err := holdout.Each(t.Context(), func(x []float64) error {
		scores = append(scores, max(math.Abs(x[0]), math.Abs(x[1])))
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	unit := must(reach.Ball([]float64{0}, 1))
	tube := must(reach.NewTube(layout.Names, []reach.Step{{Time: 0, Set: unit}, {Time: 1, Set: unit}}))
	if tube, _, err = fit.Certify(t.Context(), tube, holdout, o); err != nil {
		t.Fatal(err)
	}
	return tube, scores
}

func bestOf(t *testing.T, e *runtime.Evaluator, tube *reach.Tube) runtime.Best {
	t.Helper()
	best, ok, err := e.Best(t.Context(), tube)
	if err != nil || !ok {
		t.Fatalf("got %+v, %v, %v", best, ok, err)
	}
	return best
}

// The specs are the worst that someone who has seen the holdout can choose: one
// just past each score. A trial fails if the ε of any is below its true risk.
// Two wrong formulas go through the same trials, to show that these can tell.
func TestBestHoldsAtItsConfidence(t *testing.T) {
	const trials, samples, beta = 500, 8, 0.3
	specs := []struct {
		*runtime.Evaluator
		want runtime.Verdict
	}{
		{evaluator(t, "param c = 1\nG (abs(x) <= c)", runtime.Options{}), runtime.True},
		{evaluator(t, "param c = 1\nF (x^2 > c^2)", runtime.Options{}), runtime.False},
	}
	for name, target := range map[string]float64{"certified": 0, "scaled to an epsilon": 0.5} {
		t.Run(name, func(t *testing.T) {
			var failures, withoutUnion, oneMissFewer float64
			for seed := range uint64(trials) {
				tube, scores := bestTube(t, samples, seed, fit.CertifyOptions{Beta: beta, Epsilon: target})
				var failed [3]float64
				for i, score := range scores {
					spec, c := specs[i%len(specs)], score*(1+1e-6)
					must(spec.Param("c")).Set(c)
					best := bestOf(t, spec.Evaluator, tube)
					if best.Verdict != spec.want || best.Beta != beta || best.Samples != samples {
						t.Fatalf("seed %d, c = %v: got %+v", seed, c, best)
					}
					for j, epsilon := range []float64{
						best.Epsilon,
						binomial.Epsilon(best.Misses, samples, beta),
						binomial.Epsilon(max(best.Misses-1, 0), samples, beta/samples),
					} {
						if epsilon < bestRisk(c) {
							failed[j] = 1
						}
					}
				}
				failures, withoutUnion, oneMissFewer = failures+failed[0], withoutUnion+failed[1], oneMissFewer+failed[2]
			}
			t.Logf("%v of %d trials fail; %v without the union bound, and %v with one miss fewer", failures, trials, withoutUnion, oneMissFewer)
			// One spec alone fails with probability β/M, so fewer would be needlessly wide.
			if failures > beta*trials || failures < beta/samples*trials {
				t.Errorf("%v of %d trials fail at β = %v", failures, trials, beta)
			}
			if min(withoutUnion, oneMissFewer) <= beta*trials {
				t.Error("the trials do not expose a wrong formula")
			}
		})
	}
}

func TestBestDecidesWhatTheTubeDoesNot(t *testing.T) {
	const samples = 2000
	certified, scores := bestTube(t, samples, 1, fit.CertifyOptions{})
	wide := must(certified.Scale(2)) // [−2, 2]
	for _, c := range []struct {
		formula     string
		tube        *reach.Tube
		plain, best runtime.Verdict
		scale       float64
	}{
		{"G (abs(x) <= 1.9)", certified, runtime.True, runtime.True, 1.9},
		{"F (abs(x) > 1.9)", certified, runtime.False, runtime.False, 1.9},
		{"G (abs(x) <= 1.9)", wide, runtime.Undefined, runtime.True, 0.95},
		{"F (abs(x) > 1.9)", wide, runtime.Undefined, runtime.False, 0.95},
	} {
		e := evaluator(t, c.formula, runtime.Options{})
		plain, best := must(e.Eval(t.Context(), c.tube)), bestOf(t, e, c.tube)
		misses := len(slices.DeleteFunc(slices.Clone(scores), func(s float64) bool { return s <= 1.9 }))
		if plain.Verdict != c.plain || best.Verdict != c.best || best.Misses != misses || best.Scale > c.scale || best.Scale < c.scale-1e-6 {
			t.Errorf("%s: got %v and %+v, want %v, and %v up to scale %v with %d misses", c.formula, plain.Verdict, best, c.plain, c.best, c.scale, misses)
		}
		// The true probability is 0.9025.
		if best.Epsilon < bestRisk(1.9) || best.Epsilon > 0.2 {
			t.Errorf("%s: ε is %v, want from %v to 0.2", c.formula, best.Epsilon, bestRisk(1.9))
		}
	}
}

func TestBestClaimsNothingWithoutGrounds(t *testing.T) {
	certified, _ := bestTube(t, 100, 1, fit.CertifyOptions{})
	bare := must(reach.NewTube([]string{"x"}, []reach.Step{{Set: must(reach.Ball([]float64{0}, 1))}}))
	for formula, tube := range map[string]*reach.Tube{
		"x <= 5":           bare,      // no scores
		"x >= 0":           certified, // straddled at every scale
		"G[0, 9] (x <= 5)": certified, // too short
	} {
		if best, ok, err := evaluator(t, formula, runtime.Options{}).Best(t.Context(), tube); ok || err != nil {
			t.Errorf("%s: got %+v, %v, %v", formula, best, ok, err)
		}
	}
}

func TestBestOnTheAuthorsTube(t *testing.T) {
	folder := os.Getenv("PACSTL_REFERENCE")
	if folder == "" {
		t.Skip("PACSTL_REFERENCE is not set")
	}
	tube := must(files.ReadTube(filepath.Join(folder, "quadrotor-tube.json"), files.Options{}))
	holdout := must(files.OpenSamples(filepath.Join(folder, "quadrotor-holdout.npy"), files.Options{Dt: 0.25}))
	tube, _, err := fit.Certify(t.Context(), tube, holdout, fit.CertifyOptions{})
	if err != nil {
		t.Fatal(err)
	}
	best := bestOf(t, must(must(compile.File("../specs/quadrotor.stl")).NewEvaluator(runtime.Options{})), tube)
	if best.Verdict != runtime.True || math.Abs(best.Scale-1.24195) > 5e-6 || best.Misses != 4 || math.Abs(best.Epsilon-0.0233) > 5e-5 || best.Beta != 1e-9 {
		t.Errorf("got %+v", best)
	}
}

// Scaling rounds the corners of a box, and with them its centre.
func TestBestKeepsTheTubesOwnCentres(t *testing.T) {
	for _, more := range []string{"", `"continuous": {"end": 1},`} {
		tube := must(files.DecodeTube("box", []byte(`{"names": ["x"], "scores": [0.5, 0.7, 0.9],`+more+
			`"steps": [{"t": 0, "lower": [0.1], "upper": [0.3]}]}`), files.Options{}))
		for _, spec := range []string{"center(x) >= 0.2 -> x >= 0.6", "center(x) <= 0.2 -> x >= 0.6", "center(x) == 0.2 -> x >= 0.6"} {
			best, ok, err := evaluator(t, spec, runtime.Options{}).Best(t.Context(), tube)
			if err != nil || !ok || best.Verdict != runtime.False || math.Abs(best.Scale-4) > 1e-6 {
				t.Errorf("%s: got %+v, %v, %v; want false up to the scale 4", spec, best, ok, err)
			}
		}
	}
}
