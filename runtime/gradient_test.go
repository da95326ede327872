package runtime_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/pacstl/pacstl/compile"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime"
)

func TestGradientMatchesDifferences(t *testing.T) {
	const steps, h = 6, 1e-5
	random := rand.New(rand.NewPCG(3, 3))
	draw := func() (values []float64) {
		for range steps {
			values = append(values, 2*random.Float64()-1)
		}
		return values
	}
	tubeOf := func(set func(v []float64) (reach.Set, error)) *reach.Tube {
		var list []reach.Step
		for i := range steps {
			list = append(list, reach.Step{Time: float64(i), Set: must(set(draw()))})
		}
		return must(reach.NewTube([]string{"x", "y"}, list))
	}
	ball := func(v []float64) (reach.Set, error) { return reach.Ball(v[:2], 0.2) }
	zonotope := func(v []float64) (reach.Set, error) { return reach.Zonotope(v[:2], reach.Rows(v[2:4], v[4:])) }
	tubes := map[string]*reach.Tube{
		"balls": tubeOf(ball), "zonotopes": tubeOf(zonotope), "modes": must(reach.Union(tubeOf(ball), tubeOf(zonotope))),
		"trace":      must(reach.NewTrace([]string{"x", "y"}, []float64{0, 1, 2, 3, 4, 5}, draw(), draw())),
		"continuous": must(tubeOf(ball).AsContinuous(steps)),
	}
	for _, formula := range []string{
		"G (x*cos(p) + y*sin(p) <= u)",
		"F not (norm([x - u, y - p]) < 3)",
		"G[1, 4] ((x - p)^2 + u*y^2 >= 1) or F[0, 2] (x > u/(2 + p) + 5)",
		"G (sin(x + p) + y*exp(u) <= center(x)*p)",
		"G[3, 5] (norm([x - 4, y] - p*[integral(integral(u)), u[t - 2*dt]]) >= initial(u) + rate(u))",
		"G[2, 4] (p*x + y[t - dt] + integral(u^2 + y) <= 1)",
	} {
		for name, tube := range tubes {
			e := must(must(compile.Source("", "state x, y; input u; param p = 0; "+formula)).NewEvaluator(runtime.Options{Tolerance: 1e-11}))
			param, input, values := must(e.Param("p")), must(e.Input("u")), append(draw(), 0.4)
			set := func() { input.Set(values[:steps]...); param.Set(values[steps]) }
			set()
			want, refusal := e.Eval(t.Context(), tube)
			var g runtime.Gradient
			if got, err := e.Gradient(t.Context(), tube, &g); got != want.Point || (err == nil) != (refusal == nil) {
				t.Fatalf("%s on %s: got %+v, %v; Eval gives %+v, %v", formula, name, got, err, want.Point, refusal)
			} else if err != nil {
				continue
			}
			for i := range values {
				var lower [2]float64
				for side, change := range []float64{h, -2 * h} {
					values[i] += change
					set()
					lower[side] = must(e.Eval(t.Context(), tube)).Lower
				}
				values[i] += h
				got := g.Of("p")[0]
				if i < steps {
					got = g.Of("u")[i]
				}
				if want := (lower[0] - lower[1]) / (2 * h); math.Abs(got-want) > 1e-3 {
					t.Errorf("%s on %s: rate %d is %v, want %v", formula, name, i, got, want)
				}
			}
		}
	}
}
