package runtime_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	goruntime "runtime"
	"strings"
	"testing"

	"github.com/pacstl/pacstl/compile"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files"
	"github.com/pacstl/pacstl/runtime"
)

// studyTube returns the paper's authors' tube for a case study if
// PACSTL_REFERENCE names its folder, and our own otherwise.
func studyTube(name string) *reach.Tube {
	if dir := os.Getenv("PACSTL_REFERENCE"); dir != "" {
		return must(files.ReadTube(filepath.Join(dir, name+"-tube.json"), files.Options{}))
	}
	return must(files.ReadTube("../specs/"+name+".tube.bin", files.Options{}))
}

func quadrotor() *runtime.Evaluator {
	return must(must(compile.File("../specs/quadrotor.stl")).NewEvaluator(runtime.Options{}))
}

func BenchmarkQuadrotor(b *testing.B) {
	e, tube, ctx := quadrotor(), studyTube("quadrotor"), context.Background()
	b.ReportAllocs()
	for b.Loop() {
		if r, err := e.Eval(ctx, tube); err != nil || r.Verdict != runtime.True {
			b.Fatal(r, err)
		}
	}
}

// Series solves both bounds of every atom at every step.
func BenchmarkQuadrotorEveryStep(b *testing.B) {
	e, tube, ctx := quadrotor(), studyTube("quadrotor"), context.Background()
	points := must(e.Series(ctx, tube, nil))
	b.ReportAllocs()
	for b.Loop() {
		if points = must(e.Series(ctx, tube, points[:0])); points[0].Verdict != runtime.True {
			b.Fatal(points[0])
		}
	}
}

// vesselTick returns one tick of a control loop, in which the ego comes ever closer.
func vesselTick() func() runtime.Result {
	const spec = `
		input ego_x, ego_y, ego_psi, ego_vx, ego_vy
		param v_max = 0.4, r_ego = 1, t_h = 20
		let ego = [ego_x, ego_y]
		let facing = dot([cos(ego_psi), sin(ego_psi)], [px, py] - ego) / v_max >= 0
		let fast = norm([ego_vx - vx, ego_vy - vy])^2 >= (norm(ego - center([px, py])) + r_ego)^2 / t_h^2
		G (facing and fast)`
	e, tube := must(must(compile.Source("vessel", spec)).NewEvaluator(runtime.Options{})), studyTube("vessel")
	var inputs []runtime.Input
	for _, name := range []string{"ego_x", "ego_y", "ego_psi", "ego_vx", "ego_vy"} {
		inputs = append(inputs, must(e.Input(name)))
	}
	values, tick := make([]float64, tube.Len()), 0
	return func() runtime.Result {
		tick = (tick + 1) % 100
		start, rate := [5]float64{12 - 0.095*float64(tick), 0.3, 3.1, -0.1898, 0.0079}, [5]float64{-0.1898, 0.0079}
		for i, input := range inputs {
			for step := range values {
				values[step] = start[i] + rate[i]*0.5*float64(step+1)
			}
			input.Set(values...)
		}
		return must(e.Eval(context.Background(), tube))
	}
}

func BenchmarkVessel(b *testing.B) {
	tick := vesselTick()
	b.ReportAllocs()
	for b.Loop() {
		tick()
	}
}

// signal returns n values in [0, 1): uniformly random, or a ramp up or down.
func signal(kind string, n int, seed uint64) []float64 {
	r, values := rand.New(rand.NewPCG(seed, 0)), make([]float64, n)
	for i := range values {
		if values[i] = r.Float64(); kind == "ramp" {
			values[i] = math.Abs(float64(seed%2) - float64(i)/float64(n))
		}
	}
	return values
}

func trace(kind string, n int) *reach.Tube {
	times := make([]float64, n)
	for i := range times {
		times[i] = float64(i)
	}
	return must(reach.NewTrace([]string{"x", "y"}, times, signal(kind, n, 0), signal(kind, n, 1)))
}

func benchmarkSeries(b *testing.B, name, spec string, tube *reach.Tube) {
	b.Run(name, func(b *testing.B) {
		e := evaluator(b, spec, runtime.Options{})
		points := must(e.Series(b.Context(), tube, nil))
		b.ReportAllocs()
		for b.Loop() {
			points = must(e.Series(b.Context(), tube, points[:0]))
		}
		b.ReportMetric(float64(b.Elapsed())/float64(b.N*tube.Len()), "ns/step")
	})
}

// BenchmarkTrace computes every step's value on a million random steps.
func BenchmarkTrace(b *testing.B) {
	tube := trace("random", 1e6)
	benchmarkSeries(b, "always", "G[0,100] x >= 0.5", tube)
	benchmarkSeries(b, "response", "G (x >= 0.5 -> F[0,50] y >= 0.2)", tube)
	benchmarkSeries(b, "until", "x >= 0.1 U[0,100] y >= 0.9", tube)
}

func BenchmarkScaling(b *testing.B) {
	for _, kind := range []string{"random", "ramp"} {
		tube := trace(kind, 1e6)
		for _, width := range []int{10, 10_000} {
			benchmarkSeries(b, fmt.Sprintf("%s/window=%d", kind, width), fmt.Sprintf("x >= 0.1 U[0,%d] y >= 0.9", width), tube)
		}
	}
	for _, steps := range []int{1e4, 1e5} {
		benchmarkSeries(b, fmt.Sprint("steps=", steps), "x >= 0.1 U[0,10] y >= 0.9", trace("random", steps))
	}
	for _, n := range []int{10, 100} {
		atoms := make([]string, n)
		for i := range atoms {
			atoms[i] = fmt.Sprintf("F[0,10] (x + %d*y >= 1)", i+2)
		}
		benchmarkSeries(b, fmt.Sprint("atoms=", n), strings.Join(atoms, " and "), trace("random", 1e5))
	}
}

func BenchmarkStream(b *testing.B) {
	const n = 1 << 20
	for _, op := range []string{"since", "until"} {
		for _, kind := range []string{"random", "ramp"} {
			x, y := signal(kind, n, 0), signal(kind, n, 1)
			for _, width := range []int{10, 10_000} {
				b.Run(fmt.Sprintf("%s/%s/W=%d", op, kind, width), func(b *testing.B) {
					m, ctx, i := monitor(b, fmt.Sprintf("x >= 0.1 %s[0,%d] y >= 0.9", op, width), runtime.Options{}, "x", "y"), b.Context(), 0
					for ; i < 5*width; i++ {
						must(m.Push(ctx, float64(i), x[i%n], y[i%n]))
					}
					b.ReportAllocs()
					for b.Loop() {
						if _, err := m.Push(ctx, float64(i), x[i%n], y[i%n]); err != nil {
							b.Fatal(err)
						}
						i++
					}
				})
			}
		}
	}
}

// BenchmarkStreamMemory reports the heap that a monitor holds after 1 and 10 million steps.
func BenchmarkStreamMemory(b *testing.B) {
	heap := func() float64 {
		var stats goruntime.MemStats
		goruntime.GC()
		goruntime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc) / 1000
	}
	for b.Loop() {
		before, r := heap(), rand.New(rand.NewPCG(1, 2))
		m := monitor(b, "x >= 0.1 since[0,10000] y >= 0.9", runtime.Options{}, "x", "y")
		for i := 1; i <= 1e7; i++ {
			if must(m.Push(b.Context(), float64(i), r.Float64(), r.Float64())); i == 1e6 || i == 1e7 {
				b.ReportMetric(heap()-before, fmt.Sprintf("kB/%dM-steps", i/1e6))
			}
		}
		goruntime.KeepAlive(m)
	}
}

// BenchmarkGeneral shows what solving lazily saves on an atom that needs a search.
func BenchmarkGeneral(b *testing.B) {
	const spec = "G[1,4] (norm([vn, ve]) - norm([pn, pe])/5 <= 3)"
	tube := studyTube("quadrotor")
	b.Run("lazy", func(b *testing.B) {
		e := evaluator(b, spec, runtime.Options{})
		for b.Loop() {
			must(e.Eval(b.Context(), tube))
		}
	})
	benchmarkSeries(b, "every step", spec, tube)
}
