package runtime_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime"
)

// rounding is what the tests' own arithmetic may be off by.
const rounding = 1e-11

// budget keeps the searches quick. A search that stops early must be sound too.
const budget = 150

func encloses(outer runtime.Point, inner pair) bool {
	return outer.Lower <= inner[0].value+rounding && inner[1].value-rounding <= outer.Upper
}

func TestTrajectoriesInATubeHaveTheirRobustnessInItsInterval(t *testing.T) {
	cases(t, 300, func(r *rand.Rand) {
		ticks, times := randomTimes(r, 1+r.IntN(6))
		tube, bodies := randomTube(r, times)
		f, end := randomFormula(r, r.IntN(4), allOps, anyAtoms(r)), ending(r.IntN(2))
		o := runtime.Options{Clip: end == clipped, Budget: 1 + r.IntN(budget)}
		loose := must(evaluator(t, f.String(), o).Series(t.Context(), tube, nil))
		o.Tight = true
		tight := must(evaluator(t, f.String(), o).Series(t.Context(), tube, nil))
		for i := range tight {
			if tight[i].Lower < loose[i].Lower || tight[i].Upper > loose[i].Upper {
				t.Fatalf("%s: at step %d, tight %+v is wider than %+v", f, i, tight[i], loose[i])
			}
		}
		for range 40 {
			var states [][]float64
			for _, b := range bodies {
				states = append(states, b.draw())
			}
			for i, truth := range onTrajectory(ticks, states, end).series(f) {
				if !encloses(tight[i], truth) {
					t.Fatalf("%s: at step %d, %+v misses the trajectory %v with %v", f, i, tight[i], states, truth)
				}
			}
		}

		m := monitor(t, f.String(), o, "x", "y", "z")
		var updates []runtime.Update
		for i, b := range bodies {
			updates = append(updates, must(m.PushSet(t.Context(), times[i], b.Set))...)
		}
		updates = slices.DeleteFunc(append(updates, m.Close()...), func(u runtime.Update) bool { return !u.Final })
		if !slices.EqualFunc(updates, tight, func(u runtime.Update, p runtime.Point) bool { return u.Point == p }) {
			t.Fatalf("%s: the monitor gives %v, and Series %v", f, updates, tight)
		}
	})
}

// Explain's tree comes from a run that solves every atom wherever it is read.
func TestLazyEvaluationEqualsFullEvaluation(t *testing.T) {
	cases(t, 400, func(r *rand.Rand) {
		_, times := randomTimes(r, 1+r.IntN(12))
		tube, _ := randomTube(r, times)
		if r.IntN(3) == 0 { // the same set throughout, so that steps tie
			steps, set := make([]reach.Step, len(times)), randomBody(r).Set
			for i := range steps {
				steps[i] = reach.Step{Time: times[i], Set: set}
			}
			tube = must(reach.NewTube(tube.Names(), steps))
		}
		f, at := randomFormula(r, r.IntN(5), allOps, anyAtoms(r)), r.IntN(len(times))
		e := evaluator(t, f.String(), runtime.Options{Clip: r.IntN(2) == 0, Tight: r.IntN(4) == 0, Budget: budget})
		e.At(times[at])
		lazy, full := must(e.Eval(t.Context(), tube)), must(e.Explain(t.Context(), tube)).Tree
		if lazy.Point != full.Point || lazy.Point != must(e.Series(t.Context(), tube, nil))[at] || lazy.LowerCause != full.LowerCause || lazy.UpperCause != full.UpperCause {
			t.Fatalf("%s: lazy %+v, full %+v", f, lazy, full)
		}
	})
}

func TestWitnessLiesInItsSetAndAttainsItsBound(t *testing.T) {
	seen := 0
	cases(t, 400, func(r *rand.Rand) {
		_, times := randomTimes(r, 1+r.IntN(4))
		tube, bodies := randomTube(r, times)
		atoms, source := map[string]*atom{}, anyAtoms(r)
		f := randomFormula(r, r.IntN(3), allOps, func() *atom {
			a := source()
			atoms[a.text] = a
			return a
		})
		x := must(evaluator(t, f.String(), runtime.Options{Clip: true}).Explain(t.Context(), tube))
		for side, w := range []*runtime.Witness{x.LowerWitness, x.UpperWitness} {
			bound, cause := []float64{x.Lower, x.Upper}[side], []runtime.Cause{x.LowerCause, x.UpperCause}[side]
			if w == nil {
				if !math.IsInf(bound, 0) {
					t.Fatalf("%s: the bound %v has no witness", f, bound)
				}
				continue
			}
			seen++
			// A state in a convex set lies within its range along every direction.
			for range 20 {
				a := normals(r, 3, 1)
				lo, hi, _ := bodies[w.Step].Range(a)
				if dot := a[0]*w.State[0] + a[1]*w.State[1] + a[2]*w.State[2]; dot < lo-1e-7 || dot > hi+1e-7 {
					t.Fatalf("%s: the witness %+v is outside %v", f, w, bodies[w.Step].Set)
				}
			}
			h, tolerance := atoms[w.Atom].h(w.State, 0), 2e-6*max(1, math.Abs(bound))
			if w.Step != cause.Step || math.Abs(math.Abs(h)-math.Abs(w.Robustness)) > 1e-9 || x.Exact && math.Abs(w.Robustness-bound) > tolerance {
				t.Fatalf("%s on %v: the witness %+v gives %v, but the bound is %v from %+v", f, bodies[w.Step].Set, w, h, bound, cause)
			}
		}
	})
	if seen < 400 {
		t.Errorf("only %d witnesses were checked", seen)
	}
}

// The trajectories here jump about within the sets, eight times a tick, which
// is harder to enclose than any continuous one.
