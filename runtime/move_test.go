package runtime_test

import (
	"math"
	"testing"

	"github.com/pacstl/pacstl/compile"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/fit"
	"github.com/pacstl/pacstl/runtime"
	"github.com/pacstl/pacstl/specs/obstacle"
)

// A quarter turn and a shift take (x, y) to (10 − y, 20 + x).
func TestAMovedUnionAnswersTheMovedSpecAlike(t *testing.T) {
	tube := must(fit.Build(t.Context(), obstacle.Samples(1000, 1), fit.BuildOptions{Modes: 2})).Tube
	moved := must(tube.Move(reach.Motion{X: 10, Y: 20, Angle: math.Pi / 2, Positions: [][2]string{{"x", "y"}}}))
	check := func(text string, tube *reach.Tube) *runtime.Report {
		e := must(must(compile.Source("spec", text)).NewEvaluator(runtime.Options{}))
		return must(e.Check(t.Context(), tube, runtime.Request{}))
	}
	for before, after := range map[string]string{
		"G (norm([x - 4, y]) >= 1)": "G (norm([y - 24, 10 - x]) >= 1)",
		"G[4, 5] (y >= 0)":          "G[4, 5] (10 - x >= 0)", // true in one mode only
	} {
		want, got := check(before, tube), check(after, moved)
		if math.Abs(got.Lower-want.Lower) > 1e-9 || math.Abs(got.Upper-want.Upper) > 1e-9 || *got.Probability != *want.Probability || want.Probability.Lower < 0.2 {
			t.Errorf("%s: got %v and %v, want %v and %v", after, got.Point, got.Probability, want.Point, want.Probability)
		}
	}
}
