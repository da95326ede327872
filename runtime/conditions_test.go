package runtime_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/pacstl/pacstl/compile"
	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime"
	"github.com/pacstl/pacstl/runtime/internal/program"
)

// On a trace the flag of a condition is computed from the signals, so a flag that
// is ever true without its condition would change some result.
func TestConditionsChangeNoResultOnARun(t *testing.T) {
	comparisons := []string{"x > 0.1", "x >= 0.1", "x == 0.2", "x != 0", "3*x <= 0.6", "y < 0.6", "y > x", "z", "z", "diff(x) >= 0", "t <= 0.3", "x <= t"}
	rewritten := 0
	cases(t, 1500, func(r *rand.Rand) {
		f := randomFormula(r, 1+r.IntN(4), allOps, func() *atom { return &atom{text: comparisons[r.IntN(len(comparisons))]} })
		spec := []string{"G[0, 0] (", "not F[0, 0] ("}[r.IntN(2)] + f.String() + ")"
		var times, x, y, z []float64
		for step := range 2 + r.IntN(24) {
			times, x, y, z = append(times, float64(step)*tick), append(x, float64(r.IntN(3))*0.1), append(y, r.Float64()), append(z, float64(r.IntN(2)))
		}
		trace, written := must(reach.NewTrace([]string{"x", "y", "z"}, times, x, y, z)), must(compile.Source("test", spec))
		plain, clock := &program.Open((*program.Sealed)(written)).Program, code.Clock{Dt: tick, Steps: tube.Open((*tube.Sealed)(trace)).StepsIn}
		flagged := plain.WithConditions(nil, clock, func(expr.Tape, expr.Ref) bool { return true })
		if flagged == plain {
			return
		}
		rewritten++
		o := runtime.Options{Clip: r.IntN(2) == 0}
		want := must(must(written.NewEvaluator(o)).Series(t.Context(), trace, nil))
		got := must(must((*runtime.Program)(program.Seal(flagged)).NewEvaluator(o)).Series(t.Context(), trace, nil))
		same := func(got, want runtime.Point) bool { // past an open end the flag is unknown
			return got == want || !o.Clip && got.Lower <= want.Lower && got.Upper >= want.Upper && (got.Verdict == want.Verdict || got.Verdict == runtime.Undefined)
		}
		if !slices.EqualFunc(got, want, same) {
			t.Errorf("%s with %+v on %v, %v, %v:\n got %v\nwant %v", spec, o, x, y, z, got, want)
		}
	})
	if rewritten < 400 {
		t.Errorf("only %d specs had a condition", rewritten)
	}
}
