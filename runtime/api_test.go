package runtime_test

import (
	"context"
	"errors"
	"math"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/pacstl/pacstl/compile"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files"
	"github.com/pacstl/pacstl/runtime"
)

// steps returns a trace of x at the times 0, 1, 2, ….
func steps(x ...float64) *reach.Tube {
	times := make([]float64, len(x))
	for i := range times {
		times[i] = float64(i)
	}
	return must(reach.NewTrace([]string{"x"}, times, x))
}

// intervals returns a tube of x at the times 0, 1, 2, …, from pairs of ends.
func intervals(ends ...float64) *reach.Tube {
	var list []reach.Step
	for pair := range slices.Chunk(ends, 2) {
		list = append(list, reach.Step{Time: float64(len(list)), Set: must(reach.Box(pair[:1], pair[1:]))})
	}
	return must(reach.NewTube([]string{"x"}, list))
}

func TestThePapersResult(t *testing.T) {
	if os.Getenv("PACSTL_REFERENCE") == "" {
		t.Skip("needs the authors' tube")
	}
	e, tube := quadrotor(), studyTube("quadrotor")
	r := must(e.Eval(t.Context(), tube))
	if r.Verdict != runtime.True || math.Abs(r.Lower-0.0350137245) > 1e-10 || math.Abs(r.Upper-0.1305229402) > 1e-10 ||
		r.LowerCause.Time != 2.75 || r.UpperCause.Time != 2.5 || r.Guarantee.Epsilon != 0.0912 || math.Abs(r.Characteristic.Epsilon-0.1377) > 1e-12 {
		t.Errorf("got %+v", r)
	}
	if s := must(e.Solve(t.Context(), tube, "ceiling", math.Inf(-1), math.Inf(1))); math.Abs(s.Value-1.4490219417) > 1e-9 || !s.Above {
		t.Errorf("the ceiling is %+v", s)
	}
}

// These are faults that users of other STL tools have met.
func TestKnownPitfalls(t *testing.T) {
	inf, late := math.Inf(1), must(reach.NewTrace([]string{"x"}, []float64{100, 100.5, 101}, []float64{1, 2, 3}))
	for _, c := range []struct {
		fault, spec string
		tube        *reach.Tube
		want        runtime.Point
	}{
		{"a dropped minus sign", "x >= - 2", steps(1), runtime.Point{Lower: 3, Upper: 3, Verdict: runtime.True}},
		{"a named subformula", "let a = F[0,1] x >= 2; G[0,1] a", steps(1, 5, 0), runtime.Point{Lower: 3, Upper: 3, Verdict: runtime.True}},
		{"a window past the end", "G[0,10] x >= 0", steps(1, 2), runtime.Point{Lower: -inf, Upper: 1}},
		{"a window wholly past the end", "G[5,10] x >= 0", steps(1, 2), runtime.Point{Lower: -inf, Upper: inf}},
		{"a unit applied twice", "F[500ms, 0.5s] x >= 0", late, runtime.Point{Time: 100, Lower: 2, Upper: 2, Verdict: runtime.True}},
		{"an equality that cannot fail", "x == 2 -> x >= 3", steps(2), runtime.Point{Verdict: runtime.False}},
		{"an equality that cannot hold", "x == 2 -> x >= 2", steps(2), runtime.Point{Verdict: runtime.True}},
		{"a trace that starts late", "G[0,0.5] x <= 2", late, runtime.Point{Time: 100, Verdict: runtime.True}},
		{"until's left side before the window", "x >= 0 U[2,2] x >= 5", steps(-1, 1, 9), runtime.Point{Lower: -1, Upper: -1, Verdict: runtime.False}},
		{"NaN first", "log(x) >= 0 and x >= -3", steps(-1), runtime.Point{Lower: -inf, Upper: 2}},
		{"NaN second", "x >= -3 and log(x) >= 0", steps(-1), runtime.Point{Lower: -inf, Upper: 2}},
		{"NaN inside min", "min(1, sqrt(x)) >= 0", steps(-1), runtime.Point{Lower: -inf, Upper: inf}},
		{"NaN in part of a set", "sqrt(x) >= -1", intervals(-0.001, 9), runtime.Point{Lower: -inf, Upper: inf}},
		{"a pole in a set", "1/x^2 >= 0", intervals(-1, 2), runtime.Point{Lower: -inf, Upper: inf}},
		{"an undefined coefficient", "param k = 0; x/k >= 0 or 0*log(k) + x >= 0", intervals(1, 2), runtime.Point{Lower: -inf, Upper: inf}},
		{"a guarded root", "x < 0 or sqrt(x) <= 3", steps(-4), runtime.Point{Lower: 4, Upper: inf, Verdict: runtime.True}},
		{"a box that touches", "x >= 0.1", intervals(0.1, 0.6), runtime.Point{Upper: 0.5, Verdict: runtime.True}},
		{"a box that touches strictly", "x > 0.1", intervals(0.1, 0.6), runtime.Point{Upper: 0.5}},
	} {
		e := evaluator(t, c.spec, runtime.Options{})
		for range 2 { // a second evaluation must equal the first
			if got := must(e.Eval(t.Context(), c.tube)).Point; got != c.want {
				t.Errorf("%s: %s gives %+v, want %+v", c.fault, c.spec, got, c.want)
			}
		}
	}
}

func TestVacuousVerdictsAreFlagged(t *testing.T) {
	for spec, want := range map[string]bool{
		"G[0.2,0.8] x >= 9":                    true,
		"F[0.2,0.8] x >= 0":                    true,
		"H[1,2] x >= 9":                        true,
		"G (x >= 2 -> G[1,1] x >= 9)":          true,
		"x >= 0 and G[5,6] x >= 9":             true,
		"x >= 0 or G[5,6] x >= 9":              false,
		"x >= 9 and G[5,6] x >= 9":             false,
		"G (x <= 1 -> F[1,1] x >= 2)":          false,
		"x^2 + sin(x) >= 0 or H[1,2] x*x >= 9": false,
	} {
		for _, tube := range []*reach.Tube{steps(1, 2), intervals(0.9, 1, 2, 2.1)} {
			if got := must(evaluator(t, spec, runtime.Options{Clip: true}).Eval(t.Context(), tube)); got.Vacuous != want {
				t.Errorf("%s: %+v, want Vacuous %v", spec, got, want)
			}
		}
	}
}

func TestReasonsForUndefined(t *testing.T) {
	wide := must(reach.NewTube([]string{"x", "y"}, []reach.Step{{Set: must(reach.Ball([]float64{0, 0}, 3))}}))
	for _, c := range []struct {
		spec string
		tube *reach.Tube
		want []runtime.Reason
	}{
		{"G x >= 0", intervals(1, 2, -1, 1), []runtime.Reason{runtime.Straddles}},
		{"G[0,9] x >= 0", intervals(1, 2), []runtime.Reason{runtime.TooShort}},
		{"next x >= 0", intervals(1, 2), []runtime.Reason{runtime.TooShort}},
		{"G[0,9] x >= 0", intervals(-1, 2), []runtime.Reason{runtime.TooShort, runtime.Straddles}},
		{"log(x) <= 9", intervals(-1, 2), []runtime.Reason{runtime.NoValue}},
		{"sin(3*x)*cos(3*y) + sin(3*y)*cos(3*x) <= 1.1", wide, []runtime.Reason{runtime.Inexact}},
		{"x >= 0", intervals(1, 2), nil},
	} {
		if got := must(evaluator(t, c.spec, runtime.Options{Budget: 1}).Explain(t.Context(), c.tube)).Reasons; !slices.Equal(got, c.want) {
			t.Errorf("%s: %v, want %v", c.spec, got, c.want)
		}
	}
}

func TestTightSeesThatAnEllipsePassesACorner(t *testing.T) {
	tube := must(reach.NewTube([]string{"x", "y"}, []reach.Step{{Set: must(reach.Ellipsoid([]float64{-0.5, -0.5}, reach.Rows([]float64{1, -0.9}, []float64{-0.9, 1})))}}))
	// The corner is nearest along the diagonal, where the ellipse reaches √0.05.
	want := 0.5 - math.Sqrt(0.05)
	for _, spec := range []string{"x <= 0 or y <= 0", "not (x > 0 and y > 0)", "x > 0 -> (F x >= 9 or y <= 0)", "G (x <= 9 and (x <= 0 or y <= 0))"} {
		loose, tight := must(evaluator(t, spec, runtime.Options{}).Eval(t.Context(), tube)), must(evaluator(t, spec, runtime.Options{Tight: true}).Eval(t.Context(), tube))
		if loose.Verdict != runtime.Undefined || tight.Verdict != runtime.True || tight.Lower > want || tight.Lower < want-1e-5 {
			t.Errorf("%s: %+v, and tight %+v; want a lower bound of %v", spec, loose.Point, tight.Point, want)
		}
	}
}

func TestSolve(t *testing.T) {
	tube, inf := intervals(1, 2, 3, 4, 0, 7), math.Inf(1)
	for _, c := range []struct {
		spec   string
		lo, hi float64
		want   runtime.Solution
		err    error
	}{
		{"G x <= p", -inf, inf, runtime.Solution{Value: 7, Above: true}, nil},
		{"F x >= p", -inf, inf, runtime.Solution{Value: 3}, nil},
		{"G x >= p", -inf, inf, runtime.Solution{Value: 0}, nil},
		{"F[0,p] x >= 3", -inf, inf, runtime.Solution{Value: 1, Above: true}, nil},
		{"G x <= p", 8, 9, runtime.Solution{Value: 8, Above: true, AtLimit: true}, nil},
		{"G x <= p", 0, 5, runtime.Solution{}, runtime.ErrNoValue},
		{"abs(x - p) <= 1", -inf, inf, runtime.Solution{}, runtime.ErrNotMonotone},
		{"abs(x - p) <= 1", 1.5, 9, runtime.Solution{Value: 2}, nil},
	} {
		e := evaluator(t, "param p = 1.25\n"+c.spec, runtime.Options{})
		before := must(e.Eval(t.Context(), tube))
		got, err := e.Solve(t.Context(), tube, "p", c.lo, c.hi)
		if got != c.want || !errors.Is(err, c.err) || must(e.Eval(t.Context(), tube)) != before {
			t.Errorf("%s in [%v, %v]: %+v, %v; want %+v, %v", c.spec, c.lo, c.hi, got, err, c.want, c.err)
		}
	}
}

func TestErrorsCarryPositions(t *testing.T) {
	uneven := must(reach.NewTrace([]string{"x"}, []float64{0, 1, 3}, []float64{0, 0, 0}))
	for spec, want := range map[string]string{
		"x >= 0 and\n  xx >= 0":      `test.stl:2:3: the data has no variable "xx"`,
		"input u\nx >= u":            `test.stl:1:7: the input "u" has no values`,
		"param w = -1\nG[0,w] x > 0": "test.stl:2:2: a time bound cannot be negative",
		"G[0,dt] x > 0":              "test.stl: the spec uses dt, but the tube's steps are uneven",
	} {
		_, err := evaluator(t, spec, runtime.Options{}).Eval(t.Context(), uneven)
		if e, ok := errors.AsType[*runtime.Error](err); !ok || !strings.HasPrefix(e.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	e := evaluator(t, "param p = 1; input u; x >= p*u", runtime.Options{})
	p, u := must(e.Param("p")), must(e.Input("u"))
	for want, spoil := range map[string]func() *reach.Tube{
		"nil":          func() *reach.Tube { return nil },
		"no steps":     func() *reach.Tube { return new(reach.Tube) },
		"p is NaN":     func() *reach.Tube { p.Set(math.NaN()); return uneven },
		"has 2 values": func() *reach.Tube { u.Set(1, 2); return uneven },
		"is +Inf":      func() *reach.Tube { u.Set(1, math.Inf(1), 2); return uneven },
	} {
		p.Set(1)
		u.Set(1)
		if _, err := e.Eval(t.Context(), spoil()); err == nil || !regexp.MustCompile(regexp.QuoteMeta(want)).MatchString(err.Error()) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestCancelledWorkStopsAndLeavesNoTrace(t *testing.T) {
	e, tube := evaluator(t, "G (sin(pz)*vz <= 9)", runtime.Options{}), studyTube("quadrotor")
	want := must(e.Eval(t.Context(), tube))
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := e.Eval(ctx, tube); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	if got := must(e.Eval(t.Context(), tube)); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestWarmEvaluationAllocatesNothing(t *testing.T) {
	ctx, e, tubes := t.Context(), quadrotor(), []*reach.Tube{studyTube("quadrotor"), must(studyTube("quadrotor").Scale(3))}
	until, long, tick := evaluator(t, "x >= 0.1 U[2,9] H[1,5] y >= 0.2", runtime.Options{}), trace("random", 2000), vesselTick()
	m, now := monitor(t, "x >= 0.1 U[2,9] O[0,3] x < 0", runtime.Options{}, "x"), 0.0
	var points []runtime.Point
	for name, run := range map[string]func(){
		"two tubes in turn": func() { must(e.Eval(ctx, tubes[0])); must(e.Eval(ctx, tubes[1])) },
		"series":            func() { points = must(until.Series(ctx, long, points[:0])) },
		"a tick":            func() { tick() },
		"a stream's step":   func() { now++; must(m.Push(ctx, now, math.Sin(now))) },
	} {
		for range 200 {
			run()
		}
		if n := testing.AllocsPerRun(100, run); n > 0 {
			t.Errorf("%s: %v allocations", name, n)
		}
	}
}

// With -race this also shows that evaluators write to nothing that they share.
func TestOneProgramServesManyGoroutines(t *testing.T) {
	program := must(compile.Source("test.stl", "param top = 1\nG (pz <= top or norm([vn, ve]) <= 1 or sin(phi)*vz >= 0)"))
	tube := studyTube("quadrotor")
	run := func(top int) runtime.Result {
		e := must(program.NewEvaluator(runtime.Options{Tight: top%2 == 0, Budget: 20}))
		must(e.Param("top")).Set(float64(top) / 4)
		_ = program.Bytes()
		return must(e.Eval(t.Context(), tube))
	}
	results := make([]runtime.Result, 16)
	var group sync.WaitGroup
	for i := range results {
		group.Go(func() { results[i] = run(i) })
	}
	group.Wait()
	for i, got := range results {
		if want := run(i); got != want {
			t.Errorf("goroutine %d got %+v, want %+v", i, got, want)
		}
	}
}

func TestEmbeddersLinkNoParserEditorOrPlotter(t *testing.T) {
	out, err := exec.Command("go", "list", "-deps", ".", "../reach/...").Output()
	if err != nil || !strings.Contains(string(out), "internal/code") {
		t.Fatal(err)
	}
	if heavy := regexp.MustCompile(`.*(participle|readline|cobra|/plot|pacstl/(grammar|ast|compile|cmd)).*`).FindAllString(string(out), -1); heavy != nil {
		t.Errorf("runtime and reach link %v", heavy)
	}
}

func TestProfileIsSoundBesideAFarThreshold(t *testing.T) {
	tube := must(reach.NewTube([]string{"x"}, []reach.Step{{Set: must(reach.Box([]float64{1.1}, []float64{3.3}))}}))
	for _, limit := range []float64{1e9, -1e15, 1e17, math.Inf(1)} {
		e := evaluator(t, "param p = 0; x <= p", runtime.Options{Params: map[string]float64{"p": limit}})
		if p := must(e.Profile(t.Context(), tube, "x <= p")); !(p.Lower[0] <= 1.1 && p.Upper[0] >= 3.3) {
			t.Errorf("beside %v: got [%v, %v]", limit, p.Lower[0], p.Upper[0])
		}
	}
	e := evaluator(t, "let f(a) = x"+strings.Repeat(" + x", 200)+" + a >= 1; f(1) and f(2)", runtime.Options{})
	if _, err := e.Profile(t.Context(), tube, e.Atoms()[1].Text); err == nil {
		t.Error("one of two atoms with the same cut text was profiled")
	}
}

func TestAVoidGuaranteeKeepsItsMark(t *testing.T) {
	tube := must(files.DecodeTube("void", []byte(`{"guarantee": {"epsilon": 0.5, "beta": 0.1, "misses": 0, "samples": 2, "repeats": 2},
		"scores": [0.5, 0.5], "steps": [{"t": 0, "center": [5], "radius": 1, "epsilon": 0.5}]}`), files.Options{}))
	e := evaluator(t, "x0 > 0", runtime.Options{})
	best, _, _ := e.Best(t.Context(), tube)
	if r := must(e.Eval(t.Context(), tube)); r.Guarantee.Repeats != 2 || r.Characteristic.Repeats != 2 || best.Repeats != 2 {
		t.Errorf("got %+v and %+v", r, best)
	}
	for _, derived := range []*reach.Tube{must(tube.Scale(0.9)), must(tube.WithGuarantee(reach.Guarantee{Epsilon: 0.9, Beta: 0.1}))} {
		if _, ok, _ := e.Best(t.Context(), derived); ok || must(e.Eval(t.Context(), derived)).Estimated {
			t.Error("a derived tube quotes the void holdout")
		}
	}
}
