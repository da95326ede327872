package runtime_test

import (
	"context"
	"fmt"
	"log"

	"github.com/pacstl/pacstl/compile"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files"
	"github.com/pacstl/pacstl/runtime"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// Compile a spec, load a tube and evaluate.
func Example() {
	program, err := compile.File("../specs/quadrotor.stl")
	check(err)
	tube, err := files.ReadTube("../specs/quadrotor.tube.bin", files.Options{})
	check(err)
	evaluator, err := program.NewEvaluator(runtime.Options{})
	check(err)
	result, err := evaluator.Eval(context.Background(), tube)
	check(err)
	fmt.Printf("%v [%.3f, %.3f] ε = %.3f\n", result.Verdict, result.Lower, result.Upper, result.Guarantee.Epsilon)
	// Output: true [0.036, 0.128] ε = 0.068
}

// In a control loop, look up the handles once. Set and Eval then allocate nothing.
func Example_controlLoop() {
	program, err := compile.Source("gap.stl", "input ego\nparam gap = 2\nG (x - ego >= gap)")
	check(err)
	evaluator, err := program.NewEvaluator(runtime.Options{})
	check(err)
	ego, err := evaluator.Input("ego")
	check(err)

	now, err := reach.Ball([]float64{10}, 0.5)
	check(err)
	later, err := reach.Ball([]float64{11}, 1)
	check(err)
	leader, err := reach.NewTube([]string{"x"}, []reach.Step{{Time: 0, Set: now}, {Time: 1, Set: later}})
	check(err)

	for _, speed := range []float64{2, 4, 6} {
		ego.Set(5, 5+speed)
		result, err := evaluator.Eval(context.Background(), leader)
		check(err)
		fmt.Println(speed, result.Verdict, result.Lower, result.Upper)
	}
	// Output:
	// 2 true 1 3
	// 4 undefined -1 1
	// 6 false -3 -1
}

// A program that only loads compiled specs links no parser. The bytes would
// come from a go:embed of the file that pacstl compile wrote.
func ExampleLoad() {
	compiled, err := compile.Source("limit.stl", "spec slow = G (v <= 3)")
	check(err)

	program, err := runtime.Load(compiled.Bytes())
	check(err)
	fmt.Println(program.Specs())
	// Output: [slow]
}

func ExampleMonitor() {
	program, err := compile.Source("limit.stl", "G[0, 2] (x < 5)")
	check(err)
	monitor, err := program.NewMonitor(runtime.Options{})
	check(err)
	check(monitor.UseNames("x"))
	for t, x := range []float64{1, 7, 2} {
		updates, err := monitor.Push(context.Background(), float64(t), x)
		check(err)
		for _, u := range updates {
			fmt.Printf("at %d: t = %v is %v, final: %v\n", t, u.Time, u.Verdict, u.Final)
		}
	}
	// Output:
	// at 1: t = 0 is false, final: false
	// at 1: t = 1 is false, final: false
	// at 2: t = 0 is false, final: true
}

func ExampleEvaluator_Explain() {
	program, err := compile.Source("near.stl", "norm([x, y]) <= 4")
	check(err)
	evaluator, err := program.NewEvaluator(runtime.Options{})
	check(err)
	ball, err := reach.Ball([]float64{3, 4}, 2.5)
	check(err)
	tube, err := reach.NewTube([]string{"x", "y"}, []reach.Step{{Set: ball}})
	check(err)

	why, err := evaluator.Explain(context.Background(), tube)
	check(err)
	fmt.Printf("%v %v: worst at %.1f\n", why.Verdict, why.Reasons, why.LowerWitness.State)
	// Output: undefined [straddles]: worst at [4.5 6.0]
}

// Check gives all that the command line reports.
func ExampleEvaluator_Check() {
	program, err := compile.File("../specs/quadrotor.stl")
	check(err)
	tube, err := files.ReadTube("../specs/quadrotor.tube.bin", files.Options{})
	check(err)
	evaluator, err := program.NewEvaluator(runtime.Options{Shift: runtime.Shift{TV: 0.02}})
	check(err)
	report, err := evaluator.Check(context.Background(), tube, runtime.Request{Probability: 0.95})
	check(err)
	fmt.Printf("%v, with probability at least %.2f: %v\n", report.Verdict, report.Probability.Lower, report.Outcome)
	// Output: true, with probability at least 0.96: true
}
