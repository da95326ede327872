package runs_test

import (
	"math/rand/v2"
	"path/filepath"
	"testing"

	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files"
	"github.com/pacstl/pacstl/reach/fit"
	"github.com/pacstl/pacstl/runtime/runs"
)

// walks returns random walks in x and y, of 201 steps.
func walks(count int) reach.Samples {
	layout := reach.Layout{Names: []string{"x", "y"}, Count: count}
	for step := range 201 {
		layout.Times = append(layout.Times, float64(step)/10)
	}
	return fit.Simulate(layout, 1, func(random *rand.Rand, trajectory []float64) error {
		for i := 2; i < len(trajectory); i++ {
			trajectory[i] = trajectory[i-2] + 0.1*random.NormFloat64()
		}
		return nil
	})
}

// BenchmarkCheck judges runs from an .npz, and includes reading them.
func BenchmarkCheck(b *testing.B) {
	const count = 20_000
	path := filepath.Join(b.TempDir(), "walks.npz")
	if err := files.WriteSamples(b.Context(), path, walks(count)); err != nil {
		b.Fatal(err)
	}
	for _, c := range []struct{ name, spec string }{
		{"box", "G (abs(x) <= 4 and abs(y) <= 4)"},
		{"distance", "G (norm([x - 2, y]) >= 0.5)"},
		{"response", "G[0, 15] (x >= 1 -> F[0, 5] y <= 0.5)"},
	} {
		b.Run(c.name, func(b *testing.B) {
			p := program(b, c.spec)
			for b.Loop() {
				source, err := files.OpenRuns(path, files.Options{})
				if err == nil {
					_, err = runs.Check(b.Context(), p, source, runs.Options{})
				}
				if err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*count), "ns/run")
		})
	}
}
