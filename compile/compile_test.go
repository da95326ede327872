package compile_test

import (
	"math"
	"regexp"
	"slices"
	"testing"

	"github.com/pacstl/pacstl/compile"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func evaluator(t *testing.T, text string) *runtime.Evaluator {
	t.Helper()
	p, err := compile.Source("test.stl", text)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return must(p.NewEvaluator(runtime.Options{}))
}

// Each atom's range over an ellipse is compared with plain evaluation, which
// uses no plan, at many points of that ellipse.
func TestClassComesFromAlgebraAndThePlanKeepsTheValue(t *testing.T) {
	const n, cx, cy = 400, 0.7, -0.4
	var times, xs, ys []float64
	for i := range n * n / 4 {
		radius, angle := float64(i/n)/(n/4-1), 2*math.Pi*float64(i%n)/n
		u, v := radius*math.Cos(angle), radius*math.Sin(angle)
		times, xs, ys = append(times, float64(i)), append(xs, cx+u), append(ys, cy+0.5*u+0.8*v)
	}
	names := []string{"x", "y"}
	points := must(reach.NewTrace(names, times, xs, ys))
	ellipse := must(reach.NewTube(names, []reach.Step{{Set: must(reach.Ellipsoid([]float64{cx, cy}, reach.Rows([]float64{1, 0.5}, []float64{0.5, 0.89})))}}))

	for class, atoms := range map[string][]string{
		"linear": {
			"x", "3", "cos(u)*x - k*y/2", "(x + 1)*(x - 1) - x^2 + y", "(x + 1)^3 - x^3 - 3*x^2", "k*x^2 - x^2*k + y",
			"dot(rot(u)*[x, y], [1, k])", "x - x", "norm([x, y])^2 - x^2 - y^2 + x", "-(x - 2*y)/k", "x^1 + y^0",
		},
		"quadratic": {
			"x*y", "-x^2 + 2^3", "norm([x - 7, y])^2/4", "(2*norm([x, y]))^2", "norm([x, y])*norm([x, y]) - x", "1 - x^2 - 3*y^2",
			"dot([x, y], [[1, k], [0, -2]]*[x, y])", "k*x^2 + y^2", "(x - u)*(y + k)", "pow(x - y, 2)", "abs(x)^2", "(x + 1)^3 - x^3",
			"-k*(x^2 + (y - 1)^2)", "x^2/k^2 + y^2", "x^2 - y^2",
		},
		"norm": {
			"norm([x, y])", "sqrt((x - 7)^2 + y*y) - 1", "2 - abs(x - y)", "k*norm(rot(u)*[x - 1, 2*y]) + u", "sqrt(2*x*x + 3*y*y)",
			"sqrt(x^2 + 2*x*y + 2*y^2 - 2*y + 3)", "(x^2/k^2 + y^2 + 1)^0.5", "2*norm([x, y]) - norm([x, y])", "sqrt(4*(x - y)^2)",
			"norm([x, y, 1, u])", "norm([x, y]) + x - x", "norm(x)",
		},
		"general": {
			"x^3", "sin(x)*y", "x/(y + 9)", "norm([x, y], 1)", "norm([x, y]) - x", "min(x, y)", "sqrt(x + 9)", "abs(x*y)",
			"(norm([x, y]) - 1)^2", "abs(norm([x, y])^2 - 1)", "2^x", "sqrt(x^2 - y^2 + 9)", "abs(abs(x) - 1)", "5 - k*wrap(x + y)",
		},
	} {
		for _, atom := range atoms {
			e := evaluator(t, "input u\nparam k = -1.5\n0 <= "+atom)
			must(e.Input("u")).Set(0.3)
			lo, hi := math.Inf(1), math.Inf(-1)
			for _, p := range must(e.Series(t.Context(), points, nil)) {
				lo, hi = min(lo, p.Lower), max(hi, p.Upper)
			}
			got, slack := must(e.Eval(t.Context(), ellipse)), 0.005*(hi-lo)+1e-12
			if a := e.Atoms()[0]; a.Class != class || !a.Exact {
				t.Errorf("%s is %+v, want %s and exact", atom, a, class)
			}
			if got.Lower > lo+1e-12 || got.Lower < lo-slack || got.Upper < hi-1e-12 || got.Upper > hi+slack {
				t.Errorf("%s has [%v, %v], but samples span [%v, %v]", atom, got.Lower, got.Upper, lo, hi)
			}
		}
	}
}

func TestAtomsThatDifferInScaleOrOffsetShareAForm(t *testing.T) {
	forms := regexp.MustCompile(`(?m)^f\d+ `)
	for text, want := range map[string]int{
		"x >= 1 and 2*x <= 5 and k*x > k and abs(x - 3) < 1 and x^2 <= 4":           1,
		"x + 2*y >= 1 and -4*y - 2*x >= k and (x + 2*y + 1)/k <= 0":                 1,
		"x*y - x >= 0 and 3*x - 3*y*x <= 7":                                         1,
		"norm([x, y]) <= 1 and y^2 + x^2 >= k and sqrt(4*x^2 + 4*y^2) >= 1":         1,
		"sin(x*y) <= 0.5 and 3 - k*sin(y*x) >= 0":                                   1,
		"x + y >= 0 and x - y >= 0 and norm([x, y]) <= 1 and norm([x - 1, y]) <= 1": 4,
	} {
		code := must(compile.Source("test.stl", "param k = 2\n"+text)).Disassemble()
		if got := len(forms.FindAllString(code, -1)); got != want {
			t.Errorf("%s has %d forms, want %d:\n%s", text, got, want, code)
		}
	}
}

func TestMapCoordinatesKeepTheirDigits(t *testing.T) {
	tube := must(reach.NewTube([]string{"x", "y"}, []reach.Step{{Set: must(reach.Ball([]float64{7034003, 570004}, 1))}}))
	for atom, want := range map[string][2]float64{
		"(x - 7034000)^2 + (y - 570000)^2":     {16, 36},
		"norm([x - 7034000, y - 570000])":      {4, 6},
		"(x - 7034003)*(y - 570004)":           {-0.5, 0.5},
		"(x - 7034003)^2 - (y - 570004)^2":     {-1, 1},
		"0.6*(x - 7034000) + 0.8*(y - 570000)": {4, 6},
	} {
		got := must(evaluator(t, atom+" >= 0").Eval(t.Context(), tube))
		if math.Abs(got.Lower-want[0]) > 1e-11 || math.Abs(got.Upper-want[1]) > 1e-11 {
			t.Errorf("%s has [%v, %v], want %v", atom, got.Lower, got.Upper, want)
		}
	}
}

func TestExpressionsHaveTheirValues(t *testing.T) {
	point := must(reach.NewTrace([]string{"x", "y", "t", "pi"}, []float64{2}, []float64{3}, []float64{-4}, []float64{7}, []float64{8}))
	for text, want := range map[string]float64{
		"-x^2": -9, "2^x^2": 512, "x - - 2": 5, "x/2*y": -6, "t": 2, "`t` + `pi` + pi": 15 + math.Pi, "x[t]": 3,
		"norm([x, y])": 5, "norm([x, y], 1)": 7, "norm([x, y], inf)": 4, "min([x, y])": -4, "max(x, y, 5)": 5,
		"([[1, 2], [3, 4]]*[x, y])[1]": -7, "([x, y]*[[1, 2], [3, 4]])[1]": -10, "([[1, 2]]*[[x], [y]])[0, 0]": -5,
		"(rot(90deg)*[x, y])[0]": 4, "wrap(x + 1)": 4 - 2*math.Pi, "atan2(y, x)": math.Atan2(-4, 3), "ln(exp(x))": 3,
		"center(x*y)": -12, "abs([x, y])[1]": 4, "(2*[x, y]/4 - [1, 1])[0]": 0.5, "500ms + 1min": 60.5,
	} {
		if got := must(evaluator(t, text+" >= 0").Eval(t.Context(), point)); math.Abs(got.Lower-want) > 1e-14 {
			t.Errorf("%s is %v, want %v", text, got.Lower, want)
		}
	}
}

func TestWhichFormulasAreSpecs(t *testing.T) {
	for text, want := range map[string][]string{
		"x >= 0; spec spec1 = y >= 0; x <= 1":                     {"spec2", "spec1", "spec3"},
		"a = x >= 0; b = G a; c := F a; n = x + 1":                {"b", "c"},
		"specification Limit\ninput float x\nG (x <= 1)":          {"Limit"},
		"input float x\noutput float out\nout = always(x <= 1);":  {"out"},
		"spec late = G early; spec early = x >= 0; let a = x > 1": {"late", "early"},
		"let f(a) = G a; a = x >= 0":                              {"a"},
	} {
		if got := must(compile.Source("test.stl", text)).Specs(); !slices.Equal(got, want) {
			t.Errorf("%q has the specs %v, want %v", text, got, want)
		}
	}
}

func FuzzCompile(f *testing.F) {
	f.Add("param k = 2\nlet f(v) = norm(v)^2 <= k\nG[0, k*dt] (f([x, y]) or x*y > 1 U sqrt(x*x + 2*y*y) == t)")
	f.Add("let M = rot(x)*[[1, 2], [3, 4]]\nrise(M[0] != center([y, 1/x])) W[1, 2] abs(log(x)) < inf")
	ball, box := must(reach.Ball([]float64{1, 2}, 1)), must(reach.Box([]float64{-1, 0}, []float64{1, 0}))
	tube := must(reach.NewTube([]string{"x", "y"}, []reach.Step{{Time: 0, Set: ball}, {Time: 1, Set: box}}))
	f.Fuzz(func(t *testing.T, text string) {
		p, err := compile.Source("fuzz.stl", text)
		if err != nil {
			if regexp.MustCompile("^the compiled spec").MatchString(err.Error()) {
				t.Fatalf("the verifier refuses the compiler's output: %v", err)
			}
			return
		}
		for _, name := range p.Specs() {
			e := must(p.NewEvaluator(runtime.Options{Spec: name, Tight: len(text)%2 == 0, Budget: 5}))
			if x, err := e.Explain(t.Context(), tube); err == nil && !(x.Lower <= x.Upper) {
				t.Fatalf("the interval is [%v, %v]", x.Lower, x.Upper)
			}
		}
	})
}
