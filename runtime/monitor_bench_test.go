package runtime_test

import (
	"math/rand/v2"
	"testing"

	"github.com/pacstl/pacstl/runtime"
)

// BenchmarkOnline times a step of a plain stream of uniform noise.
func BenchmarkOnline(b *testing.B) {
	const n = 1 << 18
	r, values := rand.New(rand.NewPCG(1, 2)), make([][2]float64, n)
	for i := range values {
		values[i] = [2]float64{r.Float64(), r.Float64()}
	}
	for _, c := range []struct {
		name, spec string
		options    runtime.Options
	}{
		{"since", "x >= 0.1 S[0,100] y >= 0.9", runtime.Options{}},
		{"always", "G[0,100] x >= 0.5", runtime.Options{}},
		{"always-final", "G[0,100] x >= 0.5", runtime.Options{FinalOnly: true}},
		{"until", "x >= 0.1 U[0,100] y >= 0.9", runtime.Options{}},
		{"until-final", "x >= 0.1 U[0,100] y >= 0.9", runtime.Options{FinalOnly: true}},
		{"response", "G[0,100] (x >= 0.5 -> F[0,50] y >= 0.2)", runtime.Options{}},
		{"response-final", "G[0,100] (x >= 0.5 -> F[0,50] y >= 0.2)", runtime.Options{FinalOnly: true}},
		{"response-from-start", "G (x >= 0.5 -> F[0,50] y >= 0.2)", runtime.Options{FromStart: true}},
	} {
		b.Run(c.name, func(b *testing.B) {
			m, ctx := monitor(b, c.spec, c.options, "x", "y"), b.Context()
			b.ReportAllocs()
			for i := 0; b.Loop(); i++ {
				if _, err := m.Push(ctx, float64(i), values[i%n][:]...); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
