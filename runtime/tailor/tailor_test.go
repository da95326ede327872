package tailor_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/pacstl/pacstl/compile"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/fit"
	"github.com/pacstl/pacstl/runtime"
	"github.com/pacstl/pacstl/runtime/runs"
	"github.com/pacstl/pacstl/runtime/tailor"
)

// rover drives along x at a speed of its own, and swerves to one side or the other.
// Its heading is near π, its valve saturates, and it beeps twice for three steps.
func rover(count int, seed uint64) reach.Samples {
	layout := reach.Layout{Names: []string{"x", "y", "psi", "valve", "beep", "noise"}, Count: count}
	for step := range 41 {
		layout.Times = append(layout.Times, float64(step)/4)
	}
	return fit.Simulate(layout, seed, func(random *rand.Rand, trajectory []float64) error {
		speed, side, psi := 0.7+0.6*random.Float64(), float64(2*random.IntN(2)-1), math.Pi+random.Float64()-0.5
		beeps := [2]int{random.IntN(12), 20 + random.IntN(12)}
		for step, t := range layout.Times {
			x, state := speed*t, trajectory[6*step:]
			psi += 0.2*(math.Pi-psi) + 0.01*random.NormFloat64()
			state[0], state[1] = x, side*2*math.Exp(-(x-5)*(x-5)/6)+0.02*random.NormFloat64()
			state[2], state[3], state[5] = math.Remainder(psi, 2*math.Pi), min(0.1, 0.08+0.03*random.NormFloat64()), random.Float64()
			if slices.ContainsFunc(beeps[:], func(start int) bool { return start <= step && step < start+3 }) {
				state[4] = 1
			}
		}
		return nil
	})
}

func program(t testing.TB, text string) *runtime.Program {
	t.Helper()
	p, err := compile.Source("test", text)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// certified returns the tube for a spec, from 600 runs to fit and as many held out.
func certified(t testing.TB, spec string, o tailor.Options) (*reach.Tube, tailor.Choice) {
	t.Helper()
	o.Build.Holdout, o.Build.Beta = rover(600, 2), 1e-3
	built, choice, err := tailor.Build(t.Context(), program(t, spec), rover(600, 1), o)
	if err != nil {
		t.Fatalf("%s: %v", spec, err)
	}
	return built.Tube, choice
}

func check(t testing.TB, spec string, on *reach.Tube, o runtime.Options) (*runtime.Report, error) {
	e, err := program(t, spec).NewEvaluator(o)
	if err != nil {
		t.Fatal(err)
	}
	return e.Check(t.Context(), on, runtime.Request{})
}

func TestFitSettlesEachKindOfSpec(t *testing.T) {
	for _, c := range []struct {
		spec, signals, derived string
		severalModes           bool
	}{
		{"G (norm([x, y] - [5, 0]) >= 1)", "x y", "sqrt((x - 5)^2 + y^2)", false},
		{"F (abs(x - 5) <= 0.5)", "x", "", true},
		{"G (4.5 <= x <= 5.5 -> (y >= 1 or y <= -1))", "x y", "", true},
		{"G (4.5 <= x <= 5.5 -> abs(y) >= 1)", "x y", "abs(y)", true},
		{"G[0, 8] (beep -> F[0, 1.25] not beep)", "beep", "", true},
		{"G[0, 4] (rise(beep == 1) -> G[0, 0.25] (beep == 1))", "beep", "abs(beep - 1)", true},
		{"G[4, 10] (abs(wrap(psi - pi)) <= 0.15)", "psi", "wrap(psi - 3.14159)", false},
		{"G (valve <= 0.1)", "valve", "", false},
		{"G (2*x - 1 <= 2.7*t)", "x", "", false},
		{"G (t >= 9 -> -x/2 < -3)", "x", "", false},
		{"G (abs(rate(x)) <= 1.4 and integral(y^2) <= 30)", "x y", "rate(x) integral(y^2)", false},
		{"x < 6 until[0, 10] (x > 5 and abs(y) > 0.5)", "x y", "abs(y)", true},
	} {
		fitted, r := certified(t, c.spec, tailor.Options{})
		got, err := check(t, c.spec, fitted, runtime.Options{})
		if err != nil || got.Verdict != runtime.True || got.Probability.Lower < 0.94 {
			t.Errorf("%s: %v, %+v, with %d modes", c.spec, err, got.Probability, fitted.Modes())
		}
		if strings.Join(r.Signals, " ") != c.signals || strings.Join(r.Derived, " ") != c.derived || fitted.Modes() > 1 != c.severalModes || r.Covered != 600 {
			t.Errorf("%s: chose %q, %q and %d modes, which hold %d", c.spec, r.Signals, r.Derived, fitted.Modes(), r.Covered)
		}
	}
}

func TestFailingRunsGetModesOfTheirOwn(t *testing.T) {
	// The speed is even from 0.7 to 1.3, so the first holds for two runs in three.
	const specs = "spec slow = G (x <= 11)\nspec far = F (x >= 6)\nspec never = F (x < -1)"
	fitted, _ := certified(t, specs, tailor.Options{})
	for name, truth := range map[string]float64{"slow": 2.0 / 3, "far": 1, "never": 0} {
		r, err := check(t, specs, fitted, runtime.Options{Spec: name})
		if err != nil {
			t.Fatal(err)
		}
		if p := r.Probability; p.Lower > truth || p.Upper < truth || p.Upper-p.Lower > 0.3 || (r.Verdict == runtime.Undefined) != (name == "slow") {
			t.Errorf("%s is %v, with %+v; the truth is %v", name, r.Verdict, p, truth)
		}
	}
}

func TestAChoiceAtEveryStepBecomesADimension(t *testing.T) {
	for spec, want := range map[string]string{
		"G (noise > 0.4 or noise < 0.6)":                                          "whether noise > 0.4 or noise < 0.6",
		"not F (noise > 0.6 and noise < 0.4)":                                     "whether not (noise > 0.6 and noise < 0.4)",
		"G[0, 6] F[0, 4] (noise > 0.5)":                                           "whether F[0, 4] (noise > 0.5)",
		"G[4, 10] (noise > 0.5 -> O[dt, 4] (noise < 0.5))":                        "whether noise > 0.5 -> O[dt, 4] (noise < 0.5)",
		"G[0, 9] (rise(beep) -> G[0, 0.5] beep) and F (y > 1 or y < -1)":          "whether rise beep -> G[0, 0.5] beep",
		"G[0, 9] (noise > 0.5 and next (noise > 0.6) -> F[0, dt] (noise > 0.55))": "whether (noise > 0.5 and next (noise > 0.6)) -> F[0, dt] (noise > 0.55)",
	} {
		fitted, r := certified(t, spec, tailor.Options{})
		for _, o := range []runtime.Options{{}, {Tight: true}, {Clip: true}} {
			if got, err := check(t, spec, fitted, o); err != nil || got.Verdict != runtime.True || got.Vacuous || got.Probability.Lower < 0.94 {
				t.Errorf("%s with %+v: %v, %+v", spec, o, err, got)
			}
		}
		if !slices.Contains(r.Derived, want) {
			t.Errorf("%s: the dimensions are %q", spec, r.Derived)
		}
	}
}

// A condition's dimension is for one value of each param, so it must not be read at another.
func TestAConditionFollowsItsParams(t *testing.T) {
	const spec = "param wait = 4\nparam level = 0.5\nG[0, 6] F[0, wait] (noise > level)"
	fitted, _ := certified(t, spec, tailor.Options{})
	e, err := program(t, spec).NewEvaluator(runtime.Options{})
	if err != nil {
		t.Fatal(err)
	}
	wait, _ := e.Param("wait")
	level, _ := e.Param("level")
	for _, c := range [][2]float64{{4, 0.5}, {0.5, 0.5}, {4, 0.5}, {4, 0.95}, {4, 0.5}} {
		wait.Set(c[0])
		level.Set(c[1])
		if r, err := e.Eval(t.Context(), fitted); err != nil || (r.Verdict == runtime.True) != (c == [2]float64{4, 0.5}) {
			t.Errorf("at %v: %v, %v", c, r.Verdict, err)
		}
	}
	if s, err := e.Solve(t.Context(), fitted, "wait", 0, 4); err != nil || s.Value < 3.99 {
		t.Errorf("the least wait is %+v, %v", s, err)
	}
	if n := testing.AllocsPerRun(3, func() { e.Eval(t.Context(), fitted) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func TestSpecWithTooManyWaysIsGivenUp(t *testing.T) {
	// Every step offers a choice, and an until is never made a condition.
	const specs = "spec lasts = G[0, 9] (noise < 0.6 until[0, 1] (noise > 0.4) or noise < 0.6)\nspec arrives = F (abs(x - 5) <= 0.5)"
	fitted, choice := certified(t, specs, tailor.Options{})
	r, err := check(t, specs, fitted, runtime.Options{Spec: "arrives"})
	if err != nil || r.Probability.Lower < 0.94 || !slices.Equal(choice.Dropped, []string{"lasts"}) {
		t.Errorf("%v, %+v, having given up %q", err, r.Probability, choice.Dropped)
	}
}

// Whatever is asked of a tube, its probability must agree with that of fresh runs.
func TestOtherSpecsAndParamsAreSoundOrRefused(t *testing.T) {
	const specs = "param c = 1\nG (norm([x, y] - [5, 0]) >= c and y <= c*x + 1 and abs(wrap(psi - pi*c)) <= 0.6) and F (abs(x - 5) <= c/2) and G (rate(x) <= 1.4*c)"
	fitted, r := certified(t, specs, tailor.Options{})
	if !slices.Equal(r.Angles, []string{"psi"}) {
		t.Errorf("the angles are %q", r.Angles)
	}
	decided := 0
	for _, spec := range []string{
		"G (norm([x, y] - [5, 0]) >= c)", "G (norm([x, y] - [5, c]) >= 1)", "G (y <= c*x + 1)", "G (y <= x/(4*c))", "F (abs(x - 5) <= c/2)",
		"G (abs(wrap(psi - pi*c)) <= 0.6)", "G (rate(x) <= 1.1*c)", "F (y > c)", "G (cos(psi) < -0.9*c)", "G (x <= 12*c)",
	} {
		for _, c := range []float64{0.1, 0.9, 1, 1.1, 2} {
			text, o := "param c = 1\n"+spec, runtime.Options{Params: map[string]float64{"c": c}}
			got, err := check(t, text, fitted, o)
			if err != nil {
				t.Fatal(err)
			}
			counted, err := runs.Check(t.Context(), program(t, text), reach.RunsOf(rover(500, 3)), runs.Options{Options: o, Beta: 1e-3})
			if err != nil {
				t.Fatal(err)
			}
			if p, truth := got.Probability, counted[0].Probability; p.Lower > truth.Upper || p.Upper < truth.Lower {
				t.Errorf("%s at c = %v: the tube gives %+v, and runs %+v", spec, c, p, truth)
			}
			if got.Verdict != runtime.Undefined {
				decided++
			}
		}
	}
	if decided < 20 {
		t.Errorf("only %d of 50 were decided", decided)
	}
	// The logged heading jumps to −π, though the tube's does not.
	for _, spec := range []string{"G (psi > 0) or G (psi < 0)", "G (abs(rate(psi)) < 1)", "G (valve <= 1)"} {
		if _, err := check(t, spec, fitted, runtime.Options{}); err == nil {
			t.Errorf("%s was answered", spec)
		}
	}
}

func TestOnlySignalsReadAsAnglesAreUnwrapped(t *testing.T) {
	for spec, want := range map[string]string{
		"G (wrap(psi - y) < 4)":               "psi y",
		"G (wrap(diff(psi)) < 4)":             "psi",
		"G (wrap(psi + 0.5*y) < 4)":           "psi",
		"G (wrap(psi) < 4 and psi < 4)":       "",
		"G (cos(psi) < 2)":                    "",
		"G (wrap(psi - atan2(y, x + 1)) < 4)": "psi",
	} {
		if _, r, err := tailor.Build(t.Context(), program(t, spec), rover(20, 1), tailor.Options{}); err != nil || strings.Join(r.Angles, " ") != want {
			t.Errorf("%s: the angles are %q (%v); want %q", spec, r.Angles, err, want)
		}
	}
}

// agreesWithRuns fits a tube for one spec, and compares what it says of others
// with the runs. The first of those it must decide.
func agreesWithRuns(t *testing.T, samples reach.Samples, fitted string, specs ...string) {
	t.Helper()
	built, _, err := tailor.Build(t.Context(), program(t, fitted), samples, tailor.Options{Build: fit.BuildOptions{Beta: 0.01}})
	if err != nil {
		t.Fatal(err)
	}
	for i, spec := range specs {
		counted, err := runs.Check(t.Context(), program(t, spec), reach.RunsOf(samples), runs.Options{})
		if err != nil {
			t.Fatal(err)
		}
		r, err := check(t, spec, built.Tube, runtime.Options{})
		if err != nil {
			t.Fatalf("%s: %v", spec, err)
		}
		share := float64(counted[0].True) / float64(samples.Layout().Count)
		if p := r.Probability; p.Lower > share || p.Upper < share || i == 0 && p.Upper-p.Lower > 0.2 {
			t.Errorf("on the tube for %s, %s has %+v, and holds in %v of the runs", fitted, spec, *p, share)
		}
	}
}

func TestTimeInMillisecondsIsNotTakenForSeconds(t *testing.T) {
	layout := reach.Layout{Names: []string{"x"}, Times: []float64{0, 500, 1000}, TimeUnit: "ms", Count: 200}
	samples := fit.Simulate(layout, 1, func(random *rand.Rand, x []float64) error {
		for step := range x {
			x[step] = 2 + random.Float64()/10
		}
		return nil
	})
	// Without a unit in the spec, t is the tube's own.
	for _, fitted := range []string{"G[0, 1s] (x*t <= 3)", "G (x*t <= 3000)"} {
		agreesWithRuns(t, samples, fitted, fitted, "F[0, 1s] (x*t >= 100)", "F (x*t >= 100)")
	}
	agreesWithRuns(t, samples, "G[0, 1s] (integral(x) <= 3)", "G[0, 1s] (integral(x) <= 3)", "G (integral(x) <= 3)")
}

// turning is runs whose heading passes π, and comes to rest at exactly 0.1.
func turning(p reach.Preparation) reach.Samples {
	layout := reach.Layout{Names: []string{"psi", "roll"}, Times: []float64{0, 1, 2, 3, 4}, Count: 200, Preparation: p}
	return fit.Simulate(layout, 1, func(random *rand.Rand, trajectory []float64) error {
		for step, psi := range []float64{2 + random.Float64(), 3, -2.5, -1, 0.1} {
			trajectory[2*step], trajectory[2*step+1] = psi, random.Float64()
		}
		return nil
	})
}

func TestUnwrappingDoesNotMoveAnAngleAcrossAThreshold(t *testing.T) {
	ties := []string{"F[4, 4] (wrap(psi) < 0.1)", "F[4, 4] (wrap(psi) >= 0.1)", "F[4, 4] (wrap(psi) <= 0.1)", "F[4, 4] (wrap(psi) > 0.1)"}
	for _, fitted := range append(ties, "G (wrap(psi - 1) < 4)") {
		agreesWithRuns(t, turning(reach.Preparation{}), fitted, append([]string{fitted}, ties...)...)
	}
}

func TestAnglesAreNotInferredWhereThatWouldChangeTheSpec(t *testing.T) {
	const spec = "G (wrap(psi) < 4 and roll < 2)"
	for _, p := range []reach.Preparation{{Angles: []string{"roll"}}, {Resample: 1, Interpolate: "linear"}} {
		agreesWithRuns(t, turning(p), spec, spec, "G (psi < 3.1)")
	}
}

func TestInputsStayFree(t *testing.T) {
	const spec = "input ox, top\nG (norm([x - ox, y]) >= 1 and x + y <= top)"
	fitted, r := certified(t, spec, tailor.Options{})
	if r.Unused == nil || !slices.Equal(r.Derived, []string{"x + y"}) || fitted.Modes() < 2 {
		t.Errorf("%+v, with %d modes", r, fitted.Modes())
	}
	for ox, want := range map[float64]runtime.Verdict{5: runtime.True, 0: runtime.False} {
		inputs, _ := reach.NewTrace([]string{"ox", "top"}, fitted.Times(), slices.Repeat([]float64{ox}, 41), slices.Repeat([]float64{20}, 41))
		if got, err := check(t, spec, fitted, runtime.Options{Inputs: inputs}); err != nil || got.Verdict != want {
			t.Errorf("with the obstacle at %v: %v, %v", ox, got.Verdict, err)
		}
	}
}

func TestAValueThatIsSometimesUndefinedGetsNoDimension(t *testing.T) {
	const spec = "G (y > 0.5 -> log(y) <= 1) and G (x - y <= 20)"
	fitted, r := certified(t, spec, tailor.Options{})
	if got, err := check(t, spec, fitted, runtime.Options{Tight: true}); err != nil || got.Verdict != runtime.True || !slices.Equal(r.Derived, []string{"x - y"}) {
		t.Errorf("%v, %v, with the dimensions %q", got.Verdict, err, r.Derived)
	}
}

func TestOptionsChooseTheSpecsAndSets(t *testing.T) {
	const specs = "param top = 0\nspec a = G[0, 20] (x <= top)\nspec b = G (y <= 9)"
	o := tailor.Options{Specs: []string{"a"}, Options: runtime.Options{Params: map[string]float64{"top": 13}, Clip: true}}
	fitted, r := certified(t, specs, o)
	if o.Spec = "a"; !slices.Equal(r.Signals, []string{"x"}) {
		t.Errorf("kept %q", r.Signals)
	}
	if got, err := check(t, specs, fitted, o.Options); err != nil || got.Verdict != runtime.True {
		t.Errorf("%v, %v", got.Verdict, err)
	}
	fitted, _ = certified(t, specs, tailor.Options{Build: fit.BuildOptions{Shape: new(fit.Ball)}})
	if step, err := fitted.Step(20); err != nil || step.Set.Kind() != reach.KindBall || fitted.Dim() != 2 {
		t.Errorf("%v in %d dimensions, %v", step.Set, fitted.Dim(), err)
	}
}

func TestErrors(t *testing.T) {
	for spec, want := range map[string]string{"G (z > 0)": `no variable "z"`, "t > 1": "read no signal", "param a = 1": "no spec"} {
		if _, _, err := tailor.Build(t.Context(), program(t, spec), rover(5, 1), tailor.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v; want %q", spec, err, want)
		}
	}
	for _, samples := range []reach.Samples{nil, rover(0, 1), fit.Simulate(reach.Layout{}, 1, nil)} {
		if _, _, err := tailor.Build(t.Context(), program(t, "x > 0"), samples, tailor.Options{}); err == nil {
			t.Errorf("%v was fitted", samples)
		}
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, _, err := tailor.Build(cancelled, program(t, "x > 0"), rover(5, 1), tailor.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
}

func BenchmarkBuild(b *testing.B) {
	p := program(b, "G[0, 8] (beep -> F[0, 1.25] not beep)\nF (abs(x - 5) <= 0.5)")
	for b.Loop() {
		if _, _, err := tailor.Build(b.Context(), p, rover(3000, 1), tailor.Options{}); err != nil {
			b.Fatal(err)
		}
	}
}
