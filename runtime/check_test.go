package runtime_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/pacstl/pacstl/compile"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/fit"
	"github.com/pacstl/pacstl/runtime"
)

// edited returns t with content that no constructor gives.
func edited(t *reach.Tube, edit func(d *tube.Data)) *reach.Tube {
	d := *tube.Open((*tube.Sealed)(t))
	edit(&d)
	return (*reach.Tube)(must(tube.Seal(d)))
}

func inUnit(unit string, t *reach.Tube) *reach.Tube {
	return edited(t, func(d *tube.Data) { d.TimeUnit = unit })
}

func guaranteed(t *reach.Tube, g reach.Guarantee) *reach.Tube { return must(t.WithGuarantee(g)) }

func checked(t *testing.T, formula string, o runtime.Options, tube *reach.Tube, r runtime.Request) *runtime.Report {
	t.Helper()
	report, err := evaluator(t, formula, o).Check(t.Context(), tube, r)
	if err != nil {
		t.Fatalf("%s: %v", formula, err)
	}
	return report
}

func TestProbabilityAndOutcome(t *testing.T) {
	plain := intervals(1, 2)
	sampled := guaranteed(plain, reach.Guarantee{Epsilon: 0.25, Beta: 0.01})
	void := guaranteed(plain, reach.Guarantee{Epsilon: 0.25, Beta: 0.01, Samples: 9, Repeats: 2})
	for _, c := range []struct {
		formula string
		tube    *reach.Tube
		shift   runtime.Shift
		level   float64
		want    *runtime.Probability
		outcome runtime.Verdict
	}{
		{"x >= 0", sampled, runtime.Shift{}, 0.75, &runtime.Probability{Lower: 0.75, Upper: 1, Beta: 0.01}, runtime.True},
		{"x >= 0", sampled, runtime.Shift{}, 0.76, &runtime.Probability{Lower: 0.75, Upper: 1, Beta: 0.01}, runtime.Undefined},
		{"x >= 0", sampled, runtime.Shift{TV: 1}, 0.1, &runtime.Probability{Upper: 1, Beta: 0.01}, runtime.Undefined},
		{"x <= 0", sampled, runtime.Shift{}, 0.26, &runtime.Probability{Upper: 0.25, Beta: 0.01}, runtime.False},
		{"x <= 0", sampled, runtime.Shift{}, 0.25, &runtime.Probability{Upper: 0.25, Beta: 0.01}, runtime.Undefined},
		{"x <= 1.5", sampled, runtime.Shift{}, 0, &runtime.Probability{Upper: 1, Beta: 0.01}, runtime.Undefined},
		{"x >= 0", void, runtime.Shift{}, 0.1, &runtime.Probability{Upper: 1, Beta: 0.01}, runtime.Undefined},
		{"x <= 0", void, runtime.Shift{}, 0.9, &runtime.Probability{Upper: 1, Beta: 0.01}, runtime.Undefined},
		{"x >= 0", must(plain.AsDeterministic()), runtime.Shift{}, 1, &runtime.Probability{Lower: 1, Upper: 1}, runtime.True},
		{"x >= 0", plain, runtime.Shift{}, 0.5, nil, runtime.Undefined},
		{"x >= 0", steps(1), runtime.Shift{}, 0.5, nil, runtime.Undefined},
		{"x >= 0", steps(1), runtime.Shift{}, 0, nil, runtime.True},
	} {
		r := checked(t, c.formula, runtime.Options{Shift: c.shift}, c.tube, runtime.Request{Probability: c.level})
		if !reflect.DeepEqual(r.Probability, c.want) || r.Outcome != c.outcome {
			t.Errorf("%s at %v: got %+v and %v, want %+v and %v", c.formula, c.level, r.Probability, r.Outcome, c.want, c.outcome)
		}
	}
}

// The guarantee and best are two statements, so the better of them costs both their β.
func TestProbabilityIsTheStrongerStatement(t *testing.T) {
	certified, _ := bestTube(t, 500, 1, fit.CertifyOptions{Beta: 0.001, Epsilon: 0.3})
	g, _ := certified.Guarantee()

	_, radius := must(certified.Step(0)).Set.Numbers()
	for c, byBest := range map[float64]bool{radius.At(0, 0) * (1 + 1e-9): false, 3: true} {
		r := checked(t, "param c = 0; G (abs(x) <= c)", runtime.Options{Params: map[string]float64{"c": c}}, certified, runtime.Request{})
		if p := r.Probability; r.Best.Epsilon < g.Epsilon != byBest || math.Abs(1-p.Lower-min(r.Best.Epsilon, g.Epsilon)) > 1e-15 || p.Upper != 1 || p.Beta != 0.002 {
			t.Errorf("c = %v: got %+v from %+v and %+v", c, p, g, r.Best)
		}
	}
}

// A valve that is clipped at 0.1 lies exactly on the threshold, in nearly every run.
func TestBestAtASaturatedSignal(t *testing.T) {
	runs := func(seed uint64) reach.Samples {
		return fit.Simulate(reach.Layout{Names: []string{"u"}, Times: []float64{0, 1, 2, 3, 4, 5, 6, 7, 8, 9}, Count: 400}, seed, func(r *rand.Rand, u []float64) error {
			for i := range u {
				u[i] = min(max(1.15+2.1*r.NormFloat64(), 0.1), 2.2)
			}
			return nil
		})
	}
	fitted, _, err := fit.Tube(t.Context(), runs(1), fit.Options{Shape: fit.Box})
	if err != nil {
		t.Fatal(err)
	}
	for _, epsilon := range []float64{0, 0.1} {
		certified, _, err := fit.Certify(t.Context(), fitted, runs(2), fit.CertifyOptions{Epsilon: epsilon})
		if err != nil {
			t.Fatal(err)
		}
		// A run stays above 0.1 with probability 0.6915^10.
		if p := checked(t, "G (u > 0.1)", runtime.Options{}, certified, runtime.Request{}).Probability; p.Lower > 0.025 {
			t.Errorf("ε = %v: the strict spec has %+v", epsilon, p)
		}
		if b := checked(t, "G (u >= 0.1)", runtime.Options{}, certified, runtime.Request{}).Best; epsilon == 0 && (b == nil || b.Misses > 0) {
			t.Errorf("ε = %v: the spec that every run satisfies has %+v", epsilon, b)
		}
	}
}

func TestShift(t *testing.T) {
	authors := guaranteed(intervals(1, 2), reach.Guarantee{Epsilon: 0.0912, Beta: 1e-9})
	scored, _ := bestTube(t, 300, 1, fit.CertifyOptions{})
	unshifted := checked(t, "G (x <= 3)", runtime.Options{}, scored, runtime.Request{})
	for shift, want := range map[runtime.Shift]float64{{TV: 0.02}: 0.1112, {KL: 0.01}: 0.1345} {
		o := runtime.Options{Shift: shift}
		r := checked(t, "x >= 0", o, authors, runtime.Request{MaxEpsilon: new(0.1)})
		if math.Abs(r.Guarantee.Epsilon-want) > 5e-5 || math.Abs(1-r.Probability.Lower-want) > 5e-5 || r.Outcome != runtime.Undefined {
			t.Errorf("%+v: got %+v and %+v, want a risk of %v", shift, r.Guarantee, r.Probability, want)
		}
		r = checked(t, "G (x <= 3)", o, scored, runtime.Request{})
		p, q := unshifted.Best.Epsilon, r.Best.Epsilon
		distance := q - p
		if shift.KL > 0 {
			distance = q*math.Log(q/p) + (1-q)*math.Log((1-q)/(1-p))
		}
		if math.Abs(distance-shift.TV-shift.KL) > 1e-9 || math.Abs(1-r.Probability.Lower-q) > 1e-15 {
			t.Errorf("%+v: best goes from %v to %v, and the probability is %+v", shift, p, q, r.Probability)
		}
	}
	for _, shift := range []runtime.Shift{{TV: -1}, {TV: 2}, {KL: math.NaN()}, {KL: math.Inf(1)}, {TV: 0.1, KL: 0.1}} {
		if _, err := must(compile.Source("", "x > 0")).NewEvaluator(runtime.Options{Shift: shift}); optionOf(err) != "Shift" {
			t.Errorf("%+v: got %v", shift, err)
		}
	}
}

func optionOf(err error) string {
	if e, ok := errors.AsType[*reach.OptionError](err); ok {
		return e.Option
	}
	return ""
}

func TestSolveForAProbability(t *testing.T) {
	certified, _ := bestTube(t, 400, 1, fit.CertifyOptions{Beta: 0.001})
	e := evaluator(t, "param c = 1; G (abs(x) <= c)", runtime.Options{})
	s := must(e.SolveProbability(t.Context(), certified, "c", 0, 3, 0.6))
	for c, want := range map[float64]bool{s.Value: true, s.Value * (1 - 1e-6): false} {
		must(e.Param("c")).Set(c)
		if p := must(e.Check(t.Context(), certified, runtime.Request{})).Probability; p.Lower >= 0.6 != want || 1-bestRisk(c) < 0.6 || !s.Above {
			t.Errorf("c = %v has %+v", c, p)
		}
	}
	if _, err := e.SolveProbability(t.Context(), steps(1), "c", 0, 3, 0.6); optionOf(err) != "Probability" {
		t.Errorf("on a trace: %v", err)
	}
}

func TestWarnings(t *testing.T) {
	sure := func(epsilon, beta float64, repeats int) *reach.Tube {
		return guaranteed(intervals(1, 2, 1, 2), reach.Guarantee{Epsilon: epsilon, Beta: beta, Samples: 9, Repeats: repeats})
	}
	angles := edited(intervals(3, 4), func(d *tube.Data) { d.Preparation.Angles = []string{"x"} })
	for _, c := range []struct {
		formula string
		tube    *reach.Tube
		o       runtime.Options
		want    string // the topics
	}{
		{"G (x >= 0)", sure(0.1, 0.01, 0), runtime.Options{}, ""},
		{"G (x >= 0)", sure(1, 0.01, 0), runtime.Options{}, "epsilon"},
		{"G (x >= 0)", sure(0.1, 0.01, 0), runtime.Options{Shift: runtime.Shift{TV: 0.9}}, "epsilon"},
		{"G (x >= 0)", sure(0.1, 0.99, 0), runtime.Options{}, "beta"},
		{"G (x >= 0)", sure(0.1, 0.01, 3), runtime.Options{}, "void"},
		{"G[0.6, 0.8] (x >= 9)", steps(1, 2), runtime.Options{}, "vacuous"},
		{"param T = 0.1; G[0, 2*T] (x >= 0)", steps(1, 2), runtime.Options{}, "short window"},
		{"param x = 1; x >= 0", steps(1), runtime.Options{}, "hidden: x"},
		{"x >= 0", steps(1), runtime.Options{Inputs: steps(1)}, "unread: x"},
		{"log(x) >= 0", steps(-1), runtime.Options{}, "no value: log(x) >= 0"},
		{"x >= 0", angles, runtime.Options{}, "angle: x"},
		{"cos(x - 1) <= 0", angles, runtime.Options{}, ""},
	} {
		var topics []string
		for _, w := range checked(t, c.formula, c.o, c.tube, runtime.Request{}).Warnings {
			if topics = append(topics, w.Topic); strings.Contains(w.Error(), "--") || strings.Contains(w.Error(), "%!") {
				t.Errorf("%s: %v", c.formula, w)
			}
		}
		if got := strings.Join(topics, ", "); got != c.want {
			t.Errorf("%s: got warnings about %q, want %q", c.formula, got, c.want)
		}
	}
}

func TestAdviceWorks(t *testing.T) {
	sampled := guaranteed(intervals(0, 2), reach.Guarantee{Epsilon: 0.1, Beta: 0.01})
	for _, c := range []struct {
		formula string
		tube    *reach.Tube
		level   float64
		want    []string
	}{
		{"x >= 0", sampled, 0, nil},
		{"G[0, 5] (x >= 0)", steps(1, 2), 0, []string{"Clip"}},
		{"x <= 1.5 or x >= 0.5", sampled, 0, []string{"Tight"}},
		{"x <= 1 and x >= 0.5", intervals(0, 2), 0, []string{"Explain"}},
		{"x <= 1", sampled, 0, []string{"Explain", "Samples", "For"}},
		{"x >= 0", sampled, 0.99, []string{"Holdout", "Samples"}},
		{"G[0, 5] (x >= 0)", edited(sampled, func(d *tube.Data) { d.Preparation.Cut = true }), 0, []string{"Samples"}},
	} {
		var got []string
		for _, advice := range checked(t, c.formula, runtime.Options{}, c.tube, runtime.Request{Probability: c.level}).Advice {
			got = append(got, optionOf(advice))
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: got advice about %q, want %q", c.formula, got, c.want)
		}
	}
}

func TestStatedUnitsAreConverted(t *testing.T) {
	times, x := []float64{0, 100, 200, 300, 400}, []float64{0, 1, 2, 9, 4}
	log := inUnit("ms", must(reach.NewTrace([]string{"x"}, times, x)))
	limits := inUnit("s", must(reach.NewTrace([]string{"limit"}, []float64{0, 0.1, 0.2, 0.3, 0.4}, []float64{5, 5, 5, 7, 5})))
	for _, c := range []struct {
		formula     string
		o           runtime.Options
		lower, time float64
	}{
		{"G[0, 0.3s] (x <= 5)", runtime.Options{}, -4, 0.3},
		{"G[0, 200ms] (x <= 5)", runtime.Options{}, 3, 0.2},
		{"G[0, 300] (x <= 5)", runtime.Options{}, -4, 300},
		{"G[0, 0.3] (x <= 5)", runtime.Options{Seconds: true}, -4, 0.3},
		{"G[dt, 1s/10] (x <= 5)", runtime.Options{At: new(0.2)}, -4, 0.3},
		{"input limit; G[0, 0.3s] (x <= limit)", runtime.Options{Inputs: limits}, -2, 0.3},
		{"input limit; G[0, 300] (x <= limit)", runtime.Options{Inputs: limits}, -2, 300},
	} {
		if r := checked(t, c.formula, c.o, log, runtime.Request{}); r.Lower != c.lower || r.Upper != c.lower || r.LowerCause.Time != c.time {
			t.Errorf("%s: got %+v, want %v at t = %v", c.formula, r.Result, c.lower, c.time)
		}
	}
}

// A continuous tube with inputs between its steps must give what the same tube
// gives with a step at each of their rows.
func TestInputsBetweenContinuousSteps(t *testing.T) {
	const formula = "input u, v; G[0, 1.5] F[0, 0.25] (u + v - x >= 2)"
	cases(t, 100, func(r *rand.Rand) {
		var coarse, fine []reach.Step
		var times, u, coarseV, fineV []float64
		for i := range 13 {
			time := float64(i) / 4
			if i%4 == 0 && i < 12 {
				lower := r.NormFloat64()
				coarse, coarseV = append(coarse, reach.Step{Time: time, Set: must(reach.Box([]float64{lower}, []float64{lower + 1}))}), append(coarseV, r.NormFloat64())
			} else if r.IntN(2) == 0 {
				continue
			}
			fine, fineV = append(fine, reach.Step{Time: time, Set: coarse[len(coarse)-1].Set}), append(fineV, coarseV[len(coarseV)-1])
			times, u = append(times, time), append(u, 3*r.NormFloat64())
		}
		e := evaluator(t, formula, runtime.Options{Inputs: must(reach.NewTrace([]string{"u"}, times, u)), At: new(float64(r.IntN(12)) / 8)})
		evaluate := func(steps []reach.Step, v []float64) (runtime.Result, []runtime.Point) {
			flow := must(must(reach.NewTube([]string{"x"}, steps)).AsContinuous(3))
			must(e.Input("v")).Set(v...)
			return must(e.Eval(t.Context(), flow)), must(e.Series(t.Context(), flow, nil))
		}
		got, series := evaluate(coarse, coarseV)
		want, fineSeries := evaluate(fine, fineV)
		fineSeries = slices.DeleteFunc(fineSeries, func(p runtime.Point) bool { return p.Time != math.Floor(p.Time) || p.Time == 3 })
		if got.Point != want.Point || got.LowerCause.Step != int(min(want.LowerCause.Time, 2)) || !slices.Equal(series, fineSeries) {
			t.Errorf("got %+v and %+v, want %+v and %+v", got, series, want, fineSeries)
		}
	})
}

func TestSignals(t *testing.T) {
	p := must(compile.Source("s.stl", "input u, unread; spec a = x + y >= u; spec b = center(z) >= 0"))
	for _, c := range []struct{ specs, states, inputs []string }{
		{nil, []string{"x", "y", "z"}, []string{"u"}},
		{[]string{"b", "none"}, []string{"z"}, nil},
	} {
		if states, inputs := p.Signals(c.specs...); !slices.Equal(states, c.states) || !slices.Equal(inputs, c.inputs) {
			t.Errorf("%q read %q and %q", c.specs, states, inputs)
		}
	}
}

// Every exported method is called on nil, zero and working receivers, with zero
// arguments, and with a tube where it takes one.
func TestNothingPanicsOnNilOrZero(t *testing.T) {
	certified, _ := bestTube(t, 20, 1, fit.CertifyOptions{})
	p := must(compile.Source("", "param c = 1; G (x <= c)"))
	for _, receiver := range []any{
		(*runtime.Program)(nil), new(runtime.Program), p,
		(*runtime.Evaluator)(nil), new(runtime.Evaluator), must(p.NewEvaluator(runtime.Options{})),
		runtime.Param{}, runtime.Input{}, runtime.Warning{}, runtime.Probability{}, runtime.Verdict(9),
	} {
		for method, call := range reflect.ValueOf(receiver).Methods() {
			for _, tube := range []*reach.Tube{nil, new(reach.Tube), certified} {
				var args []reflect.Value
				for in := range call.Type().Ins() {
					if args = append(args, reflect.Zero(in)); in == reflect.TypeOf(tube) {
						args[len(args)-1] = reflect.ValueOf(tube)
					}
				}
				if call.Type().IsVariadic() {
					args = args[:len(args)-1]
				}
				func() {
					defer func() {
						if cause := recover(); cause != nil {
							t.Errorf("%T.%s: %v", receiver, method.Name, cause)
						}
					}()
					call.Call(args)
				}()
			}
		}
	}
}

func TestCheckIsCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := evaluator(t, "x >= 0", runtime.Options{}).Check(ctx, steps(1), runtime.Request{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
