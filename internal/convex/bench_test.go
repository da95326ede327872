package convex

import (
	"fmt"
	"testing"
)

// Each benchmark goes round a few random cases, so that no one case's luck decides.
const benchCases = 16

func BenchmarkLinear(b *testing.B) {
	for _, kind := range []Kind{Preimage, Ball, Box, Zonotope, Polytope} {
		for _, k := range []int{1, 2, 3} {
			r := seeded(k)
			s := r.scene(b, kind, 12, 30, plain)
			set, vars, a := s.Set, r.vars(s, k), r.normals(k)
			b.Run(fmt.Sprintf("%v/%d", kind, k), func(b *testing.B) {
				for b.Loop() {
					set.Linear(vars, a)
				}
			})
		}
	}
}

func BenchmarkBound(b *testing.B) {
	for _, c := range []struct {
		kind     Kind
		count, k int
	}{
		{Ellipsoid, 0, 2}, {Ellipsoid, 0, 3}, {Ellipsoid, 0, 6}, {Ellipsoid, 0, 12}, {Ball, 1, 3},
		{Box, 0, 3}, {Zonotope, 4, 3}, {Zonotope, 30, 2}, {Zonotope, 30, 3}, {Polytope, 99, 2}, {Polytope, 99, 3},
	} {
		var sets [benchCases]Set
		var norms [benchCases]Norm
		var quadratics [benchCases]Quadratic
		for i := range benchCases {
			r, k := seeded(i), c.k
			s := r.scene(b, c.kind, 12, c.count, plain)
			n := Norm{r.vars(s, k), r.normals(k), make([]float64, k*k)}
			q := Quadratic{n.Vars, n.D, r.normals(k * k)}
			scale(n.D, 3)
			for j, p := range q.P {
				n.M[j/k*(k+1)], q.P[j%k*k+j/k] = 1, p
			}
			sets[i], norms[i], quadratics[i] = s.Set, n, q
		}
		var w Workspace
		for i, goal := range []Goal{{}, both} {
			name := fmt.Sprintf("%v/%d/%dD/%s", c.kind, c.count, c.k, []string{"cheap", "both"}[i])
			b.Run("norm/"+name, func(b *testing.B) {
				for i := uint(0); b.Loop(); i++ {
					sets[i%benchCases].Norm(&norms[i%benchCases], goal, &w)
				}
			})
			b.Run("quadratic/"+name, func(b *testing.B) {
				for i := uint(0); b.Loop(); i++ {
					sets[i%benchCases].Quadratic(&quadratics[i%benchCases], goal, &w)
				}
			})
		}
	}
}

func BenchmarkGauge(b *testing.B) {
	for _, c := range []struct {
		name  string
		kind  Kind
		count int
	}{{"shape", Ellipsoid, 0}, {"preimage", Preimage, 0}, {"box", Box, 0}, {"parallelotope", Zonotope, 12}, {"zonotope", Zonotope, 30}, {"polytope", Polytope, 99}} {
		r := seeded(1)
		gauge, x := r.scene(b, c.kind, 12, c.count, plain).Gauge(), r.normals(12)
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				gauge(x)
			}
		})
	}
}

func BenchmarkNew(b *testing.B) {
	for name, kind := range map[string]Kind{"shape": Ellipsoid, "preimage": Preimage} {
		d := seeded(1).scene(b, kind, 12, 0, plain).Description()
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				must(b, d)
			}
		})
	}
}
