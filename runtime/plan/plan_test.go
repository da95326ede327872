package plan_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/pacstl/pacstl/compile"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/fit"
	"github.com/pacstl/pacstl/runtime"
	"github.com/pacstl/pacstl/runtime/plan"
	"github.com/pacstl/pacstl/runtime/tailor"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// disc returns a tube that stands still, with steps half a second apart.
func disc(x, y, radius float64, steps int) *reach.Tube {
	list := make([]reach.Step, steps)
	for i := range list {
		list[i] = reach.Step{Time: float64(i) / 2, Set: must(reach.Ball([]float64{x, y}, radius))}
	}
	return must(reach.NewTube([]string{"x", "y"}, list))
}

// setUp compiles a spec, and a cost unless that is empty.
func setUp(spec, cost string, ranges ...plan.Range) (*runtime.Evaluator, plan.Options) {
	program, o := must(compile.Source("spec", spec)), plan.Options{For: ranges}
	if cost != "" {
		o.Cost = must(must(compile.Cost(program, cost)).NewEvaluator(runtime.Options{}))
	}
	return must(program.NewEvaluator(runtime.Options{})), o
}

func within(name string, lower, upper float64) plan.Range {
	return plan.Range{Name: name, Lower: lower, Upper: upper}
}

const straight = `state x, y
param heading = 0, speed = 1
G (norm([x, y] - speed*t*[cos(heading), sin(heading)]) >= 0.5)`

// leastHeading is the least turn at which a ship at speed 1 keeps out of a disc at
// every step, by the law of cosines.
func leastHeading(x, y, radius float64, times []float64) float64 {
	distance, half := math.Hypot(x, y), 0.0
	for _, t := range times[1:] {
		half = max(half, math.Acos(min(1, (t*t+distance*distance-radius*radius)/(2*t*distance))))
	}
	return max(0, half-math.Abs(math.Atan2(y, x)))
}

func TestLeastHeadingThatClearsADisc(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for i := range 100 {
		x, y, radius := 4+4*random.Float64(), float64(i%4)*(random.Float64()-0.5), 2*random.Float64()
		tube := disc(x, y, radius, 21)
		e, o := setUp(straight, "abs(heading)", within("heading", -1.5+0.5*float64(i%2), 1.5))
		o.Seed = uint64(i)
		p := must(plan.Find(t.Context(), e, tube, o))
		if want := leastHeading(x, y, radius+0.5, tube.Times()); p.Result.Verdict != runtime.True || math.Abs(p.Cost-want) > 2e-3 || p.Cost != math.Abs(p.Params["heading"]) {
			t.Errorf("disc (%v, %v) of radius %v: %v at %v, want a heading of ±%v", x, y, radius, p.Result.Verdict, p.Params, want)
		}
	}
}

const steered = `state x, y
input ax, ay
let position = [integral(integral(ax)), integral(integral(ay))]
G (norm([x, y] - position) >= 0.5) and F[10, 10] (norm(position - [10, 0]) <= 0.5)`

const effort = "integral(ax^2 + ay^2)"

var accelerations = []plan.Range{within("ax", -1, 1), within("ay", -1, 1)}

func integral(rates []float64) []float64 {
	sums := make([]float64, len(rates))
	for i := 1; i < len(rates); i++ {
		sums[i] = sums[i-1] + (rates[i-1]+rates[i])/4
	}
	return sums
}

// robustnessOf flies a plan for the spec steered.
func robustnessOf(p *plan.Plan, x, y, radius float64) float64 {
	px, py := integral(integral(p.Inputs["ax"])), integral(integral(p.Inputs["ay"]))
	least := 0.5 - math.Hypot(px[20]-10, py[20])
	for i := range px {
		least = min(least, max(0, math.Hypot(px[i]-x, py[i]-y)-radius)-0.5)
	}
	return least
}

func TestDoubleIntegratorRoundsADisc(t *testing.T) {
	for i, c := range [][3]float64{{5, 0, 1}, {5, 0, 3}, {3, 0.5, 1.5}, {8, -0.2, 1}} {
		for _, cost := range []string{"", effort} {
			e, o := setUp(steered, cost, accelerations...)
			o.Seed, o.Evaluations = uint64(i), 4000
			p := must(plan.Find(t.Context(), e, disc(c[0], c[1], c[2], 21), o))
			flown := robustnessOf(p, c[0], c[1], c[2])
			if p.Result.Verdict != runtime.True || math.Abs(flown-p.Result.Lower) > 1e-9 || cost == "" && flown < 0.49 || cost != "" && flown > 0.01 {
				t.Errorf("disc %v, cost %q: got %+v, and %v when flown", c, cost, p.Result.Point, flown)
			}
			if all := slices.Concat(p.Inputs["ax"], p.Inputs["ay"]); len(all) != 42 || slices.Min(all) < -1 || slices.Max(all) > 1 || p.Evaluations > 4000 {
				t.Errorf("%v after %d evaluations", all, p.Evaluations)
			}
		}
	}
}

// With nothing in the way, the least ∫a² that covers a distance d is d² over the
// squared length of the map from accelerations to the end point.
func TestLeastEffortIsTheKnownOne(t *testing.T) {
	length := 0.0
	for i := range 21 {
		unit := make([]float64, 21)
		unit[i] = 1
		reach := integral(integral(unit))[20]
		length += reach * reach / integral(unit)[20]
	}
	e, o := setUp(steered, effort, accelerations...)
	o.Evaluations = 4000
	if p, want := must(plan.Find(t.Context(), e, disc(5, 9, 1, 21), o)), 9.5*9.5/length; math.Abs(p.Cost/want-1) > 1e-3 {
		t.Errorf("the effort is %v, want %v", p.Cost, want)
	}
}

func TestSmallProblems(t *testing.T) {
	gap := must(reach.Union(disc(5, 3, 1, 21), disc(5, -2, 1, 21)))
	for _, c := range []struct {
		spec, cost string
		tube       *reach.Tube
		within     plan.Range
		want       float64
	}{
		{"param p = 0; G (x <= p)", "p", disc(5, 0, 1, 3), within("p", 0, 100), 6},
		{"param p = 0; G not (x > p)", "p", disc(5, 0, 1, 3), within("p", 0, 100), 6},
		{"param p = 0; G (x <= p)", "", disc(5, 0, 1, 3), within("p", 0, 100), 100},
		{"param p = 0; G (x <= p)", "p", disc(5, 0, 1, 3), within("p", 7, 7), 7},
		{"param p = 0; G (x <= p)", "p", disc(5e6, 0, 1, 3), within("p", 0, 1e7), 5e6 + 1},
		{"param p = 0; G (x <= p)", "1e9*p", disc(5e-6, 0, 1e-6, 3), within("p", 0, 1e-4), 6e-6},
		{"param p = 0; G (abs(y - p) >= 0.1)", "", gap, within("p", -2, 3), 0.5},
		{"param p = 0; G (x <= p)", "G[1, 1] (-p*t <= 0)", disc(5, 0, 1, 3), within("p", 0, 9), 9},
		{"param p = 1; G (x <= 9 + log(p))", "p", disc(5, 0, 1, 3), within("p", -1, 1), math.Exp(-3)},
		// A window's bound has no gradient.
		{"param p = 0; F[0, p] (t >= 3.5)", "p", disc(5, 0, 1, 21), within("p", 0, 10), 3.5},
		{"param p = 0; G[p, 6] (t >= 3.5)", "p", disc(5, 0, 1, 21), within("p", 0, 10), 3},
	} {
		e, o := setUp(c.spec, c.cost, c.within)
		p, err := plan.Find(t.Context(), e, c.tube, o)
		if err != nil || p.Result.Verdict != runtime.True || math.Abs(p.Params["p"]-c.want) > 1e-4*(c.within.Upper-c.within.Lower) {
			t.Errorf("%s, cost %q: got %+v, %v; want %v", c.spec, c.cost, p, err, c.want)
		}
	}
}

func TestNoTruePlanGivesTheNearest(t *testing.T) {
	e, o := setUp("param p = 0; G (x <= p)", "p", within("p", 0, 3))
	if p := must(plan.Find(t.Context(), e, disc(5, 0, 1, 3), o)); p.Result.Verdict != runtime.False || p.Params["p"] != 3 {
		t.Errorf("got %+v", p)
	}
}

func TestSeedStartAndBudget(t *testing.T) {
	tube := disc(5, 0, 1, 21)
	find := func(seed uint64, evaluations int, start *plan.Plan) *plan.Plan {
		e, o := setUp(steered, effort, accelerations...)
		o.Seed, o.Evaluations, o.Start = seed, evaluations, start
		return must(plan.Find(t.Context(), e, tube, o))
	}
	first := find(1, 2000, nil)
	if again := find(1, 2000, nil); !reflect.DeepEqual(first, again) {
		t.Errorf("one seed gave %+v and %+v", first, again)
	}
	for _, budget := range []int{1, 2, 3, 5, 50} {
		if p := find(2, budget, first); p.Evaluations > budget || p.Result.Verdict != runtime.True || p.Cost > first.Cost*(1+1e-4) {
			t.Errorf("with %d evaluations from a cost of %v: %+v", budget, first.Cost, p)
		}
	}
}

func TestACostThatNeverChangesIsWarnedOf(t *testing.T) {
	e, o := setUp("input u; G (x <= 9 + u)", "-integral(u)", within("u", 0, 1))
	if p := must(plan.Find(t.Context(), e, disc(5, 0, 1, 3), o)); len(p.Warnings) != 1 {
		t.Errorf("got %+v", p)
	}
}

func TestCancelling(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	e, o := setUp(steered, "", accelerations...)
	o.Evaluations = math.MaxInt
	go cancel()
	if _, err := plan.Find(ctx, e, disc(5, 0, 1, 21), o); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestBadArgumentsAreRefused(t *testing.T) {
	tube := disc(5, 0, 1, 3)
	const spec = "param p = 0, unused = 0; input u; G (x <= p + u)"
	p, u := within("p", 0, 1), within("u", 0, 1)
	for want, o := range map[string]plan.Options{
		"nothing to choose":  {},
		"positive":           {For: []plan.Range{p}, Evaluations: -1},
		"finite and rising":  {For: []plan.Range{within("p", 1, 0)}},
		"NaN":                {For: []plan.Range{within("p", math.NaN(), 0)}},
		"twice":              {For: []plan.Range{p, p}},
		"param or an input":  {For: []plan.Range{within("x", 0, 1)}},
		"has no values":      {For: []plan.Range{p}},
		"does not use":       {For: []plan.Range{u, within("unused", 0, 1)}},
		"the tube's 3 steps": {For: []plan.Range{u}, Start: &plan.Plan{Inputs: map[string][]float64{"u": {1, 1}}}},
		"in the cost":        {For: []plan.Range{u}, Cost: new(runtime.Evaluator)},
	} {
		e, _ := setUp(spec, "")
		if _, err := plan.Find(t.Context(), e, tube, o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	e, o := setUp(spec, "", u)
	_, noTube := plan.Find(t.Context(), e, nil, o)
	if _, noEvaluator := plan.Find(t.Context(), nil, tube, o); noTube == nil || noEvaluator == nil {
		t.Errorf("got %v and %v", noTube, noEvaluator)
	}
}

func ExampleFind() {
	program, _ := compile.Source("spec", "param ceiling = 0; G (x <= ceiling)")
	cost, _ := compile.Cost(program, "ceiling")
	specEvaluator, _ := program.NewEvaluator(runtime.Options{})
	costEvaluator, _ := cost.NewEvaluator(runtime.Options{})
	trace, _ := reach.NewTrace([]string{"x"}, []float64{0, 1, 2}, []float64{1, 2.5, 2})

	p, _ := plan.Find(context.Background(), specEvaluator, trace, plan.Options{
		For:  []plan.Range{{Name: "ceiling", Lower: 0, Upper: 10}},
		Cost: costEvaluator,
	})
	fmt.Println(p.Result.Verdict, p.Params)
	// Output: true map[ceiling:2.5]
}

func BenchmarkFind(b *testing.B) {
	tube, course := disc(5, 0, 1, 21), []plan.Range{within("heading", -1, 1), within("speed", 0.6, 1.5)}
	for _, c := range []struct {
		name, spec, cost string
		ranges           []plan.Range
	}{
		{"2 params", straight, "", course},
		{"2 params with a cost", straight, "heading^2 + (speed - 1)^2", course},
		{"42 inputs", steered, "", accelerations},
		{"42 inputs with a cost", steered, effort, accelerations},
	} {
		b.Run(c.name, func(b *testing.B) {
			e, o := setUp(c.spec, c.cost, c.ranges...)
			var p *plan.Plan
			for b.Loop() {
				p = must(plan.Find(b.Context(), e, tube, o))
			}
			b.ReportMetric(float64(p.Evaluations), "plans")
		})
	}
}

// The tube holds x − y as a dimension of its own, and the best p is the middle of its range.
func TestPlanningOnADerivedDimension(t *testing.T) {
	program := must(compile.Source("spec", "param p = 0; G (abs(x - y - p) <= 1)"))
	samples := fit.Simulate(reach.Layout{Names: []string{"x", "y"}, Times: []float64{0}, Count: 400}, 1, func(random *rand.Rand, run []float64) error {
		run[1] = 10 * random.ExpFloat64()
		run[0] = run[1] + random.Float64()
		return nil
	})
	built, _, err := tailor.Build(t.Context(), program, samples, tailor.Options{})
	if err != nil {
		t.Fatal(err)
	}
	tube := built.Tube
	lower, upper, err := tube.Bounds(2)
	if err != nil {
		t.Fatal(err)
	}
	p := must(plan.Find(t.Context(), must(program.NewEvaluator(runtime.Options{})), tube, plan.Options{For: []plan.Range{within("p", -5, 5)}}))
	if want := (lower[0] + upper[0]) / 2; math.Abs(p.Params["p"]-want) > 1e-4 {
		t.Errorf("got %v, want %v", p.Params, want)
	}
}
