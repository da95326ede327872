package runs_test

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"

	"github.com/pacstl/pacstl/compile"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/fit"
	"github.com/pacstl/pacstl/runtime/runs"
)

func ExampleCheck() {
	program, err := compile.Source("lane", "G (abs(y) <= 10)")
	if err != nil {
		log.Fatal(err)
	}
	layout := reach.Layout{Names: []string{"y"}, Times: []float64{0, 1, 2}, Count: 3000}
	samples := fit.Simulate(layout, 1, func(random *rand.Rand, y []float64) error {
		y[1] = random.NormFloat64()
		y[2] = y[1] + random.NormFloat64()
		return nil
	})
	reports, err := runs.Check(context.Background(), program, reach.RunsOf(samples), runs.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v in %d runs: at least %.3f\n", reports[0].Verdict, reports[0].True, reports[0].Probability.Lower)
	// Output: true in 3000 runs: at least 0.993
}
