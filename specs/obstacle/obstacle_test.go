package obstacle

import (
	"os"
	"testing"

	"github.com/pacstl/pacstl/compile"
	"github.com/pacstl/pacstl/reach/fit"
	"github.com/pacstl/pacstl/runtime"
)

func TestItTakesModesToClearThePillar(t *testing.T) {
	source, err := os.ReadFile("../obstacle.stl")
	if err != nil {
		t.Fatal(err)
	}
	program, err := compile.Source("obstacle.stl", string(source))
	if err != nil {
		t.Fatal(err)
	}
	evaluator, err := program.NewEvaluator(runtime.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for modes, want := range map[int]runtime.Verdict{1: runtime.Undefined, 2: runtime.True, fit.AutoModes: runtime.True} {
		built, err := fit.Build(t.Context(), Samples(2000, 1), fit.BuildOptions{Modes: modes})
		if err != nil {
			t.Fatal(err)
		}
		result, err := evaluator.Eval(t.Context(), built.Tube)
		if err != nil || result.Verdict != want {
			t.Errorf("%d modes: got %v, %v; want %v", modes, result.Verdict, err, want)
		}
		if advised := built.Report.Advice != nil; advised != (modes == 1) {
			t.Errorf("%d modes: the advice is %v", modes, built.Report.Advice)
		}
	}
}
