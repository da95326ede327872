package atoms_test

import (
	"flag"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/pacstl/pacstl/compile"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime"
)

var effort = flag.Int("effort", 1, "multiplies the number of random cases")

// cases runs check with n generators, each with a seed of its own.
func cases(t *testing.T, n int, check func(r *rand.Rand)) {
	t.Helper()
	for seed := range n * *effort {
		if check(rand.New(rand.NewPCG(uint64(seed), 1))); t.Failed() {
			t.Fatalf("at seed %d", seed)
		}
	}
}

func pick[T any](r *rand.Rand, items ...T) T { return items[r.IntN(len(items))] }

// A shape is a set in x, y and z, with states that lie in it exactly: most of them
// on its boundary, where the extremes are.
type shape struct {
	reach.Set
	states [][]float64
}

func tenths(r *rand.Rand, from, to int) float64 { return float64(from+r.IntN(to-from+1)) / 10 }

// sum returns center plus the rows, weighted, if float64 holds that exactly.
func sum(center []float64, rows [][]float64, weights []float64) (x []float64, exact bool) {
	for d, c := range center {
		total := new(big.Rat).SetFloat64(c)
		for i, row := range rows {
			term := new(big.Rat).SetFloat64(row[d])
			total.Add(total, term.Mul(term, new(big.Rat).SetFloat64(weights[i])))
		}
		value, ok := total.Float64()
		if x = append(x, value); !ok {
			return nil, false
		}
	}
	return x, true
}

func randomShape(r *rand.Rand) (s shape) {
	offset := pick(r, 0.0, 0, 0, 100)
	decimal := func() []float64 { return []float64{offset + tenths(r, -20, 20), tenths(r, -20, 20), tenths(r, 1, 20)} }
	center, rows := decimal(), [][]float64{{0, 0, 0}, {0, 0, 0}, {0, 0, 0}}
	for d := range rows {
		rows[d][d] = float64(r.IntN(5)) / 4
	}
	add := func(weights ...float64) {
		if x, exact := sum(center, rows, weights); exact {
			s.states = append(s.states, x)
		}
	}
	kind := r.IntN(6)
	if kind > 2 && r.IntN(2) == 0 {
		center = []float64{math.Round(4*center[0]) / 4, math.Round(4*center[1]) / 4, math.Round(4*center[2]) / 4}
	}
	switch kind {
	case 0, 1:
		ends := [2][]float64{center, slices.Clone(center)}
		for d := range center {
			ends[1][d] = max(center[d], math.Round(10*center[d]+float64(r.IntN(15)))/10)
		}
		s.Set = must(reach.Box(ends[0], ends[1]))
		for i := range 32 { // the corners, and their neighbours in float64
			x := make([]float64, 3)
			for d := range x {
				end := i >> d & 1
				x[d] = ends[end][d]
				for n := r.IntN(4); i >= 8 && n > 0; n-- {
					x[d] = math.Nextafter(x[d], ends[1-end][d])
				}
			}
			s.states = append(s.states, x)
		}
		return s
	case 2:
		for range 1 + r.IntN(5) {
			s.states = append(s.states, decimal())
		}
		s.Set = must(reach.Polytope(reach.Rows(s.states...)))
		return s
	case 3:
		rows[0][1], rows[1][2] = float64(r.IntN(5)-2)/4, float64(r.IntN(5)-2)/4
		s.Set = must(reach.Zonotope(center, reach.Rows(rows...)))
		for i := range 8 {
			add(float64(i&1*2-1), float64(i&2-1), float64(i&4/2-1))
		}
	case 4:
		rows[1][1], rows[2][2] = rows[0][0], rows[0][0]
		s.Set = must(reach.Ball(center, rows[0][0]))
	default:
		s.Set = diagonal(center, rows[0][0]*rows[0][0], rows[1][1]*rows[1][1], rows[2][2]*rows[2][2])
	}
	add(0, 0, 0)
	for _, sign := range []float64{-1, 1} {
		add(sign, 0, 0)
		add(0, sign, 0)
		add(0, 0, sign)
	}
	return s
}

// traceOf returns a trace that visits the states, one a step.
func traceOf(states [][]float64) *reach.Tube {
	var times, x, y, z []float64
	for i, state := range states {
		times, x, y, z = append(times, float64(i)), append(x, state[0]), append(y, state[1]), append(z, state[2])
	}
	return must(reach.NewTrace([]string{"x", "y", "z"}, times, x, y, z))
}

func series(t *testing.T, spec string, o runtime.Options, tube *reach.Tube) []runtime.Point {
	t.Helper()
	p, err := compile.Source("test.stl", spec)
	if err != nil {
		t.Fatalf("%s: %v", spec, err)
	}
	return must(must(p.NewEvaluator(o)).Series(t.Context(), tube, nil))
}

// tiedAtom returns a comparison whose threshold is an extreme of its subject over
// the states, as it is or as a person would round it.
func tiedAtom(t *testing.T, r *rand.Rand, states *reach.Tube) string {
	subject := fmt.Sprintf(pick(r,
		"x + %[1]v + 0*%[2]v", "%v*x + %v", "(x + %v)/%v", "%v*x - %v*y", "%v*x + y + %v*z", "%v*(x - y) + %v*x", "x/%v - x*%v + y",
		"abs(x - %v) + %v", "abs(%v*x + %v*y)", "(x - %v)^2*%v", "x*y + %v + %v", "%v*x^2 + %v*y^2", "x^2 - %v*x + %v*z",
		"norm([x - %v, y])*%v", "norm([x + %v, y - %v, z])^2", "%v*sin(x) + %v", "exp(y) - %v - %v", "min(x + %v, y*%v)",
		"x^3/%v + %v", "atan(x + %v) + sign(y - %v)",
	), tenths(r, 1, 20), tenths(r, 1, 20))
	least, greatest := math.Inf(1), math.Inf(-1)
	for _, p := range series(t, subject+" >= 0", runtime.Options{}, states) {
		least, greatest = min(least, p.Lower), max(greatest, p.Upper)
	}
	threshold := strconv.FormatFloat(pick(r, least, greatest), 'g', pick(r, -1, 12), 64)
	return subject + pick(r, " >= ", " > ", " <= ", " < ", " >= ", " > ", " <= ", " < ", " == ", " != ") + threshold
}

func TestAVerdictOnASetHoldsAtEachOfItsStates(t *testing.T) {
	decided := 0
	cases(t, 1500, func(r *rand.Rand) {
		s := randomShape(r)
		states, o := traceOf(s.states), runtime.Options{Budget: 100}
		spec := tiedAtom(t, r, states)
		if r.IntN(4) == 0 {
			spec, o.Tight = spec+pick(r, " and ", " or ", " -> ")+tiedAtom(t, r, states), true
		}
		tube := must(reach.NewTube([]string{"x", "y", "z"}, []reach.Step{{Set: s.Set}}))
		whole := series(t, spec, o, tube)[0]
		if lazy := must(must(must(compile.Source("test.stl", spec)).NewEvaluator(o)).Eval(t.Context(), tube)); lazy.Point != whole {
			t.Errorf("%s on %v: Eval gives %v, and Series %v", spec, s.Set, lazy.Point, whole)
		}
		if whole.Verdict == runtime.Undefined {
			return
		}
		decided++
		for i, p := range series(t, spec, runtime.Options{}, states) {
			if p.Verdict != whole.Verdict {
				t.Errorf("%s, tight %v, is %v on %v, but %v at %v", spec, o.Tight, whole, s.Set, p, s.states[i])
				break
			}
		}
	})
	if decided < 300 {
		t.Errorf("only %d cases were decided", decided)
	}
}

// A clipped signal's limit is a side of its box, and must not lose the verdict.
func TestABoxIsDecidedWhenAllItsCornersAgree(t *testing.T) {
	cases(t, 400, func(r *rand.Rand) {
		low, high := []float64{tenths(r, -20, 0), tenths(r, -20, 0), 0}, []float64{tenths(r, 1, 20), tenths(r, 1, 20), 0}
		subject := fmt.Sprintf(pick(r, "x + %v - %v", "%v*x + %v*y", "(x - %v)/%v"), tenths(r, 1, 20), tenths(r, 1, 20))
		ends := series(t, subject+" >= 0", runtime.Options{}, traceOf([][]float64{low, high}))
		for spec, want := range map[string]runtime.Verdict{
			fmt.Sprint(subject, " >= ", ends[0].Lower): runtime.True,
			fmt.Sprint(subject, " <= ", ends[1].Lower): runtime.True,
			fmt.Sprint(subject, " < ", ends[0].Lower):  runtime.False,
			fmt.Sprint(subject, " < ", ends[1].Lower):  runtime.Undefined,
		} {
			if got := eval(t, spec, must(reach.Box(low, high))); got.Verdict != want {
				t.Errorf("%s from %v to %v: got %v, want %v", spec, low, high, got.Point, want)
			}
		}
	})
}

func TestNoVerdictRestsOnDigitsThatAStateWouldLose(t *testing.T) {
	// Exactly this is below -0.4 all over the ball, but float64 is off by 1e5 at a state.
	const spec = "(y + 1)^3 - y^3 - 3*y^2 - 3*7034004.3 >= 0"
	if got := eval(t, spec, must(reach.Ball([]float64{0, 7034003.529, 0}, 0.3))); got.Verdict != runtime.Undefined {
		t.Errorf("got %v", got.Point)
	}
}

func TestComparingTheTimeEqualsAWindow(t *testing.T) {
	cases(t, 60, func(r *rand.Rand) {
		dt, last := pick(r, 0.1, 0.01, 0.3, 0.7), 1+r.IntN(30)
		var steps []reach.Step
		for i := range 33 {
			steps = append(steps, reach.Step{Time: float64(i) * dt, Set: must(reach.Point([]float64{float64(i)}))})
		}
		tube, bound := must(reach.NewTube([]string{"x"}, steps)), fmt.Sprintf("%.6g", float64(last)*dt)
		for _, tube := range []*reach.Tube{tube, must(tube.AsContinuous(33 * dt))} {
			for spec, want := range map[string]runtime.Verdict{
				fmt.Sprintf("F (t <= %s and x >= %d)", bound, last):              runtime.True,
				fmt.Sprintf("G (t <= %s -> x < %d)", bound, last):                runtime.False,
				fmt.Sprintf("G (2*t/3 == 2*%s/3 -> x < %d)", bound, last):        runtime.False,
				fmt.Sprintf("G[%s,%[1]s] (t >= %[1]s and not t > %[1]s)", bound): runtime.True,
			} {
				if got := series(t, spec, runtime.Options{}, tube)[0]; got.Verdict != want {
					t.Errorf("%s with a step of %v: got %v, want %v", spec, dt, got, want)
				}
			}
		}
	})
}
