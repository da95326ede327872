package runs_test

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"
	"testing"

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

// BenchmarkCheck judges runs of 201 steps and two signals that are in memory.
func BenchmarkCheck(b *testing.B) {
	random, times := rand.New(rand.NewPCG(1, 1)), make([]float64, 201)
	list := make(reach.RunList, 30_000)
	for i := range list {
		x, y := make([]float64, len(times)), make([]float64, len(times))
		for step := range times {
			times[step], x[step], y[step] = float64(step), random.NormFloat64(), random.NormFloat64()
		}
		list[i].Trace, _ = reach.NewTrace([]string{"x", "y"}, times, x, y)
	}
	p := program(b, "G[0, 150] (x > 1 -> F[0, 50] (y > 1))")
	for _, n := range []int{len(list) / 10, len(list)} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if _, err := runs.Check(b.Context(), p, list[:n], runs.Options{}); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N)/float64(n), "ns/run")
		})
	}
}
