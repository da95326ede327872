package branch

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/expr"
)

var trials = flag.Int("trials", 2500, "random functions to try")

// randomText returns a random expression in n variables, and perhaps t.
func randomText(r *rand.Rand, n, depth int, timed bool) string {
	number := func() string { return fmt.Sprintf("(%.2f)", r.NormFloat64()*1.5) }
	variable := func() string {
		if timed && r.IntN(3) == 0 {
			return "t"
		}
		return fmt.Sprint("x", r.IntN(n))
	}
	if depth == 0 {
		switch r.IntN(6) {
		case 0:
			return number()
		case 1:
			return "(" + number() + "*" + variable() + "+" + variable() + "/3+" + number() + ")"
		}
		return variable()
	}
	a, b := randomText(r, n, depth-1, timed), randomText(r, n, r.IntN(depth), timed)
	if r.IntN(2) == 0 {
		a, b = b, a
	}
	switch op := expr.Neg + expr.Op(r.IntN(int(expr.Later-expr.Neg)+6)); {
	case op >= expr.Later+2:
		return "(" + a + "+" + number() + "*" + b + ")"
	case op >= expr.Later:
		return "norm(" + a + "," + b + ")"
	case op == expr.Pow && r.IntN(3) > 0:
		return fmt.Sprintf("pow(%s,%v)", a, []float64{-2, -1, 0, 1, 2, 3, 4, 5, 0.5, 1.5, -0.3}[r.IntN(11)])
	case (op == expr.Sqrt || op == expr.Log) && r.IntN(2) == 0:
		return op.String() + "(abs(" + a + ")+0.1)"
	case (op == expr.Asin || op == expr.Acos) && r.IntN(2) == 0:
		return op.String() + "(" + a + "/5)"
	case op.Arity() == 1:
		return op.String() + "(" + a + ")"
	default:
		return op.String() + "(" + a + "," + b + ")"
	}
}

// near reports whether x is within rounding of being in the set.
func near(set convex.Set, r *rand.Rand, dims []int, x []float64) bool {
	delta := append([]float64(nil), x...)
	convex.AddScaled(delta, -1, set.Center())
	for range 200 {
		if a := normals(r, len(x), 1); convex.Dot(a, delta) > set.Linear(dims, a).Hi+1e-9 {
			return false
		}
	}
	// A flat set's gauge is infinite a hair's breadth away.
	gauge := convex.NearestGauge(set)(x)
	return gauge <= 1+1e-6 || math.IsInf(gauge, 1)
}

func TestRandomFunctions(t *testing.T) {
	solved, met := 0, 0
	for trial := range *trials {
		r := rand.New(rand.NewPCG(uint64(trial), 1))
		n, timed := 1+r.IntN(4), trial%7 == 0
		text := randomText(r, n, 1+r.IntN(4), timed)
		d := randomSet(r, kinds[trial%len(kinds)], n, []float64{1e-3, 0.3, 1, 2}[r.IntN(4)], false)
		f := newFixture(t, text, d)
		if timed {
			f.problem.Time = span{Lo: 0.3, Hi: 0.3 + r.Float64()}
		}
		fail := func(format string, args ...any) {
			t.Helper()
			t.Errorf("trial %d: %s on %v: %s", trial, text, d, fmt.Sprintf(format, args...))
		}
		limits := Limits{Budget: 600}
		b, defined := f.bound(both, limits)
		cheap, cheaplyDefined := f.bound(convex.Goal{}, limits)
		if defined != cheaplyDefined {
			fail("defined is %v, but %v for the cheap bracket", defined, cheaplyDefined)
		}
		if !defined {
			continue
		}
		if !(cheap.Outer.Lo <= b.Outer.Lo && b.Outer.Lo <= b.Inner.Lo && b.Inner.Lo <= cheap.Inner.Lo &&
			cheap.Inner.Hi <= b.Inner.Hi && b.Inner.Hi <= b.Outer.Hi && b.Outer.Hi <= cheap.Outer.Hi) {
			fail("%v is not nested in the cheap bracket %v", b, cheap)
		}
		solved++
		if minimum, maximum := limits.Met(b); minimum && maximum {
			met++
		} else if testing.Verbose() {
			t.Logf("trial %d: %s, kind %d: only %v", trial, text, d.Kind, b)
		}

		lowest, highest := make([]float64, n), make([]float64, n)
		low, _ := f.bound(convex.Goal{Min: true, Witness: lowest}, limits)
		high, _ := f.bound(convex.Goal{Max: true, Witness: highest}, limits)
		if low.Outer.Lo != b.Outer.Lo || low.Inner.Lo != b.Inner.Lo || high.Outer.Hi != b.Outer.Hi || high.Inner.Hi != b.Inner.Hi {
			fail("%v together, but %v and %v apart", b, low, high)
		}
		if !near(f.problem.Set, r, f.problem.Dims, lowest) || !near(f.problem.Set, r, f.problem.Dims, highest) {
			fail("a witness of %v and %v is outside", lowest, highest)
		}
		if lo, hi := f.at(lowest, 0), f.at(highest, 0); !timed && (!agree(lo, b.Inner.Lo, 1e-9) || !agree(hi, b.Inner.Hi, 1e-9)) {
			fail("the witnesses give %v and %v, not %v", lo, hi, b.Inner)
		}

		// A search that is cut short, or starts from a poor point, has the most
		// to lose by a wrong plane; points near the witnesses test the finished one.
		inward, _ := f.bound(both, Limits{Budget: 1 + r.IntN(12)})
		for i := range 150 {
			x := sample(r, &f.problem)
			if i%3 > 0 {
				share := math.Pow(10, -4*r.Float64())
				for j, w := range [][]float64{lowest, highest}[i%3-1] {
					x[j] = w + share*(x[j]-w)
				}
			}
			v := f.at(x, f.problem.Time.Lo+f.problem.Time.Width()*span{Hi: 1}.Clamp(2*r.Float64()-0.5))
			if math.IsNaN(v) && finite(cheap.Outer.Width()) || !holds(b.Outer, v) || !holds(inward.Outer, v) {
				fail("%v at %v is outside %v or %v", v, x, b.Outer, inward.Outer)
				break
			}
		}
	}
	t.Logf("%d of %d defined functions met the tolerance", met, solved)
	if solved < *trials/2 || met < solved*95/100 {
		t.Errorf("only %d of %d defined functions met the tolerance", met, solved)
	}
}

func agree(a, b, tolerance float64) bool {
	return a == b || math.Abs(a-b) <= tolerance*max(1, math.Abs(b))
}

// holds allows for the rounding of a sampled point and its value.
func holds(r span, v float64) bool { return math.IsNaN(v) || agree(r.Clamp(v), v, 1e-10) }

// The planes are what every bound rests on, so they are checked on their own:
// a search would hide a wrong one behind the best value it has found.
func TestPlanesLieBelowTheFunction(t *testing.T) {
	checked := 0
	for trial := range *trials {
		r := rand.New(rand.NewPCG(uint64(trial), 2))
		text := randomText(r, 3, 1+r.IntN(3), false)
		f := newFixture(t, text, randomSet(r, convex.Box, 3, math.Pow(10, 1-3*r.Float64()), true))
		if _, defined := f.bound(convex.Goal{Min: true}, Limits{Budget: 1}); !defined || f.solver.single() {
			continue
		}
		m := &f.solver.search.model
		copy(m.box, m.root)
		m.release()
		m.findRanges()
		y := make([]float64, len(m.box))
		point := func() []float64 {
			x := sample(r, &f.problem)
			delta := append([]float64(nil), x...)
			convex.AddScaled(delta, -1, f.problem.Set.Center())
			m.locate(y, delta)
			return x
		}
		for _, sign := range []float64{1, -1, 1, -1} {
			point()
			m.anchor(y)
			if !m.floor(sign) {
				continue
			}
			checked++
			for range 30 {
				x := point()
				if v := sign * f.at(x, 0); !holds(span{Lo: m.plane.at(y), Hi: math.Inf(1)}, v) {
					t.Fatalf("trial %d: %v·%s is %v at %v, below its plane's %v", trial, sign, text, v, x, m.plane.at(y))
				}
			}
		}
	}
	if checked < *trials {
		t.Errorf("only %d planes were checked", checked)
	}
}

// The root of a 2×2 form is defined about the origin just if the form is semidefinite.
func TestRootsOfForms(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 4))
	for range 200 {
		a, b, c := r.Float64(), r.Float64()-0.5, r.Float64()-0.1
		text := fmt.Sprintf("sqrt(sin(x)*(%v*sin(x)+(%v)*y)+(sin(x)*(%v)+(%v)*y)*y)", a, b, b, c)
		_, defined := newFixture(t, text, ball(1, 0.1, 0.2)).bound(convex.Goal{}, Limits{})
		if want := a*c >= b*b; defined != want {
			t.Errorf("%s: defined is %v", text, defined)
		}
	}
}
