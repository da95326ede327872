package branch

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/interval"
)

const sumOfTwelve = "x0+x1+x2+x3+x4+x5+x6+x7+x8+x9+x10+x11"

var (
	origin12 = make([]float64, 12)
	diamond  = convex.Description{Kind: convex.Zonotope, Vector: []float64{0, 0}, Matrix: []float64{0.5, 0.5, 0.5, -0.5}}
	triangle = convex.Description{Kind: convex.Polytope, Vector: []float64{0, 0}, Matrix: []float64{1, 0, 0, 1}}
)

// Each range is worked out by hand. The limit on boxes is met only by an
// enclosure that converges quadratically, in no more directions than needed.
func TestKnownRanges(t *testing.T) {
	const root2, pi = math.Sqrt2, math.Pi
	inf, root3, root12 := math.Inf(1), math.Sqrt(3), math.Sqrt(12)
	for _, c := range []struct {
		text   string
		set    convex.Description
		lo, hi float64
		boxes  int
	}{
		{"pow(x,3)-x", box(-1, 1), -2 / (3 * root3), 2 / (3 * root3), 50},
		{"x*y", ball(1, 0, 0), -0.5, 0.5, 200},
		{"x*y", diamond, -0.25, 0.25, 200},
		{"x*y*(1-x-y)", triangle, 0, 1.0 / 27, 3000},
		{"x*y*z", ball(1, 0, 0, 0), -1 / (3 * root3), 1 / (3 * root3), 1500},
		{"y/x", ball(1, 2, 0), -1 / root3, 1 / root3, 100},
		{"pow(x,x)", box(0.1, 1), math.Exp(-1 / math.E), 1, 100},
		{"pow(x,y)", box(0, 2, 1, 2), 0, 4, 100},
		{"tan(x+y)", ellipse(pi, 0, 1, -0.75, 1), -math.Tan(1 / root2), math.Tan(1 / root2), 10},

		{"asin(x)-2*x", box(-1, 1), pi/3 - root3, root3 - pi/3, 100},
		{"acos(x+y)", diamond, 0, pi, 10},
		{"atan(x)-x/2", box(-2, 2), 0.5 - pi/4, pi/4 - 0.5, 100},

		// Few directions among many variables.
		{"sin(" + sumOfTwelve + ")", ball(0.25, origin12...), -math.Sin(root12 / 4), math.Sin(root12 / 4), 10},
		{"x0*x0*x0*x0-x0+" + sumOfTwelve, ball(0.25, origin12...), -math.Sqrt(11) / 4, math.Sqrt(11) / 4, 50},
		{"x*x*x-y", ellipse(0, 0, 1, 1, 1), -2 / (3 * root3), 2 / (3 * root3), 50},

		// Kinks.
		{"abs(x)+abs(y)+abs(z)", ball(1, 2, 0, 0), 1, 2 + root3, 20},
		{"max(x,y)", ball(1, 0, 0), -1 / root2, 1, 5},
		{"max(x0,x1,x2,x3,x4,x5,x6,x7,x8,x9,x10,x11)", ball(1, origin12...), -1 / root12, 1, 30},
		{"max(x0+x1+x2,x3+x4+x5,x6+x7+x8,x9+x10+x11)-abs(x0-x1)-abs(x3-x4)-abs(x6-x7)", ball(1, origin12...), -math.Sqrt(6.75), root3, 3000},
		{"max(min(x,y),min(-x,-y))", diamond, -0.5, 0.5, 20},
		{"max(x*x+y*y-1,0.5-x)", ball(2, 1, 0), 1 - math.Sqrt(1.75), 8, 100},
		{"norm(x,y)-norm(z,w)/2", ball(1, 0.6, 0, 3, 0), -1.9, -0.9 + math.Sqrt(1.25), 300},
		{"min(max(x,-inf),inf)", box(1, 2), 1, 2, 5},

		// Jumps.
		{"wrap(x)", box(3, 4), -pi, pi, 100},
		{"abs(wrap(x))", box(3, 4), 2*pi - 4, pi, 100},
		{"sign(x-y)-x", diamond, -1.5, 1.5, 100},
		{"wrap(x)+y", ball(1, pi, 0), -pi - 1, pi + 1, 100},
		{"wrap(x+y*y)-x", box(2, 3, 0, 1), -pi - 3, 1, 200},
		{"atan2(y,x)", ball(1, 2, 0), -pi / 6, pi / 6, 100},
		{"abs(atan2(y,x))", ball(1, -2, 0), 5 * pi / 6, pi, 200},
		{"wrap(atan2(y,x)-pi)", ball(1, -2, 0), -pi / 6, pi / 6, 300},
		{"atan2(y,x)", ball(1, 0.3, 0.2), -pi, pi, 300},

		// Domains that the bounding box leaves, or that the set touches.
		{"log(x+y)", ellipse(1, 0, 100, -99.875, 100), math.Log(0.5), math.Log(1.5), 5},
		{"sqrt(x*x+y*y-2*x*y+1)", ellipse(1, 0, 9, 8.875, 9), math.Sqrt(1.25), math.Sqrt(3.25), 3000},
		{"1/(x*x+y*y)", ellipse(1, 1, 2.125, -1.875, 2.125), 1 / (6 + 2.0/15), 1 / (2.25 - root2), 300},
		{"sqrt(1.1-x*x-y*y)", ball(0.8, 0.2, 0), math.Sqrt(0.1), math.Sqrt(1.1), 300},
		{"sqrt(x*x+pow(y,4))", box(-1, 1, -1, 1), 0, root2, 50},
		{"sqrt(x*x+x*y+y*y)", ball(1, 0, 0), 0, math.Sqrt(1.5), 300},
		{"sqrt(x*(0.3*x+0.1*y)+y*(0.1*x+0.3*y))", box(-1, 2, -1, 2), 0, math.Sqrt(3.2), 300},
		{"sqrt(pow(x,2)-2*x*y+y*y+1)", ball(1, 0.5, 0), 1, math.Sqrt(1 + (0.5+root2)*(0.5+root2)), 300},
		{"sqrt(x-0.1)", box(0.1, 0.7), 0, math.Sqrt(0.6), 5},
		{"sqrt(1-x-y)", triangle, 0, 1, 50},

		// Units and offsets.
		{"1e-8*x*y", ball(1, 0, 0), -0.5e-8, 0.5e-8, 200},
		{"x*y*1e8", ball(1e-4, 0, 0), -0.5, 0.5, 200},
		{"x*y", ball(1e7, 0, 0), -0.5e14, 0.5e14, 200},
		{"(x-7034000)*(y-569000)", ball(1, 7034000, 569000), -0.5, 0.5, 200},
		{"exp(2*x)-exp(x)", box(-5, 300), -0.25, math.Exp(600), 200},
		{"exp(x)+y*y*y", box(0, 1000, 0, 1), 1, inf, 200},
	} {
		f := newFixture(t, c.text, c.set)
		limits := Limits{Budget: c.boxes}
		b, defined := f.bound(both, limits)
		minimum, maximum := limits.Met(b)
		scale := min(1, c.hi-c.lo)
		tight := func(outer, exact, outward float64) bool {
			excess := outward * (outer - exact) / max(scale, math.Abs(exact))
			return outer == exact || excess >= -1e-15 && excess <= 1.01e-6
		}
		if !defined || !minimum || !maximum || !tight(b.Outer.Lo, c.lo, -1) || !tight(b.Outer.Hi, c.hi, 1) {
			t.Errorf("%s on %v: got %v, defined %v; want [%v, %v]", c.text, c.set, b, defined, c.lo, c.hi)
		}
	}
}

func TestTouchingBoundsAreExact(t *testing.T) {
	for _, c := range []struct {
		text string
		set  convex.Description
	}{
		{"min(x,y)-0.1", box(0.1, 0.7, 0.2, 0.3)},
		{"abs(x)+abs(y)", ball(1, 0.1, 0.2)},
		{"pi-abs(wrap(x))", ball(1, 3)},
		{"1-cos(x*y)", ball(1, 0.1, 0.2)},
		{"pow(x,4)+pow(y,6)", diamond},
	} {
		if b, _ := newFixture(t, c.text, c.set).bound(both, Limits{}); b.Outer.Lo != 0 {
			t.Errorf("%s: the lower bound is %v, want 0", c.text, b.Outer.Lo)
		}
	}
}

func TestUndefined(t *testing.T) {
	for _, text := range []string{
		"log(x)", "sqrt(x-0.001)", "1/x", "1/(x*y-0.1)", "tan(2*x)", "pow(x-0.5,0.5)", "pow(x,-2)", "pow(x-1,y)",
		"asin(x+y)", "acos(1.001*x)", "x/0", "x+nan", "min(x,log(0))", "0*log(y)", "pow(log(y),0)", "sqrt(1.999-x*x-y*y)", "log(abs(x-0.3))",
		"sqrt(x*x-2*x*y+0.999*y*y+1e-4)", "sqrt(x*x+y*y-1e-9)", "sqrt(x*x+y*y-0.01*x)", "log(x*x+x*y+y*y)", "sqrt(x*y*(x-0.1))",
	} {
		for _, goal := range []convex.Goal{{}, both} {
			b, defined := newFixture(t, text, box(0, 1, 0, 1)).bound(goal, Limits{})
			if defined || b.Outer != interval.Entire() {
				t.Errorf("%s: got %v, defined %v", text, b, defined)
			}
		}
	}
}

func TestPointIsPlainEvaluation(t *testing.T) {
	x := []float64{0.3, -1.7}
	for _, set := range []convex.Description{{Kind: convex.Point, Vector: x}, ball(0, x...), box(x[0], x[0], x[1], x[1])} {
		f := newFixture(t, "sin(x)/3+exp(x*y)", set)
		want := interval.Point(f.at(x, 0))
		if b, defined := f.bound(both, Limits{}); !defined || b.Outer != want || b.Inner != want {
			t.Errorf("%v: got %v, want %v", set, b, want)
		}
	}
}

func TestTimeAsAnUnknown(t *testing.T) {
	const epoch = 1766300000
	for _, c := range []struct {
		text   string
		set    convex.Description
		lo, hi float64
	}{
		{"abs(x-2*(t-1766300000))", box(3, 4), 1, 4},
		{"x*(t-1766300000)*(1766300001-t)", box(1, 2), 0, 0.5},
		{"x+sin(3*(t-1766300000))", ball(0, 1), 1, 2},
		{"cos(4*(t-1766300000))", ball(1, 1), -1, 1},
	} {
		f := newFixture(t, c.text, c.set)
		f.problem.Time = span{Lo: epoch, Hi: epoch + 1}
		b, defined := f.bound(both, Limits{})
		if !defined || b.Outer.Lo > c.lo || b.Outer.Hi < c.hi || !agree(b.Outer.Lo, c.lo, 2e-6) || !agree(b.Outer.Hi, c.hi, 2e-6) {
			t.Errorf("%s: got %v, want [%v, %v]", c.text, b, c.lo, c.hi)
		}
	}
}

func TestDims(t *testing.T) {
	f := newFixture(t, "x*y*y-z", box(5, 6, 1, 2, -1, 0))
	f.problem.Dims = []int{2, 1, 1}
	witness := make([]float64, 3)
	b, _ := f.bound(convex.Goal{Min: true, Witness: witness}, Limits{})
	if b.Outer.Lo != -6 || witness[0] < 5 || witness[0] > 6 || witness[1] != 2 || witness[2] != -1 {
		t.Errorf("got %v at %v, want -6 at [5 to 6, 2, -1]", b, witness)
	}
}

func TestLimits(t *testing.T) {
	f := newFixture(t, "x*y*z", ball(1, 0, 0, 0))
	exact := -1 / (3 * math.Sqrt(3))
	stopped, cancel := context.WithCancel(context.Background())
	cancel()
	b, defined := f.solver.Bound(stopped, &f.problem, both, Limits{})
	if minimum, _ := (Limits{}).Met(b); !defined || minimum || b.Outer.Lo > exact || f.solver.search.boxes != 0 {
		t.Errorf("cancelled: got %v after %d boxes", b, f.solver.search.boxes)
	}
	for _, budget := range []int{1, 20, 150} {
		b, _ = f.bound(both, Limits{Budget: budget})
		if minimum, _ := (Limits{}).Met(b); minimum || b.Outer.Lo > exact || f.solver.search.boxes != budget {
			t.Errorf("budget %d: got %v after %d boxes", budget, b, f.solver.search.boxes)
		}
	}
	for _, tolerance := range []float64{1e-2, 1e-5, 1e-10} {
		b, _ = f.bound(both, Limits{Tolerance: tolerance})
		if b.Outer.Lo > exact || b.Outer.Lo < exact-tolerance {
			t.Errorf("tolerance %v: got %v, want %v", tolerance, b, exact)
		}
	}
}

func TestMet(t *testing.T) {
	inf := math.Inf(1)
	for _, c := range []struct {
		outer, inner     span
		minimum, maximum bool
	}{
		{span{Lo: -9e-7, Hi: 5.00001}, span{Lo: 0, Hi: 5}, true, false},
		{span{Lo: -9e-7, Hi: 1e7 + 9}, span{Lo: 1e-6, Hi: 1e7}, false, true},
		{span{Lo: -1e-9, Hi: 1e-6 + 9e-13}, span{Lo: 0, Hi: 1e-6}, false, true},
		{span{Lo: -inf, Hi: inf}, span{Lo: 0, Hi: inf}, false, true},
	} {
		if minimum, maximum := (Limits{}).Met(convex.Bracket{Outer: c.outer, Inner: c.inner}); minimum != c.minimum || maximum != c.maximum {
			t.Errorf("%v about %v: got %v and %v", c.outer, c.inner, minimum, maximum)
		}
	}
}

// Overflow, underflow and sets thinner than rounding may cost precision, but
// never soundness or an end.
func TestExtremeScales(t *testing.T) {
	scales := []float64{1e-320, 1e-150, 1e-17, 1e-9, 1e9, 1e17, 1e150}
	for trial := range *trials / 2 {
		r := rand.New(rand.NewPCG(uint64(trial), 3))
		size := scales[r.IntN(len(scales))]
		d := randomSet(r, kinds[trial%len(kinds)], 3, size, false)
		if _, err := convex.New(d); err != nil {
			continue
		}
		text := fmt.Sprintf("%v*%s", scales[r.IntN(len(scales))], randomText(r, 3, 1+r.IntN(3), false))
		f := newFixture(t, text, d)
		b, defined := f.bound(both, Limits{Budget: 40})
		if !defined {
			continue
		}
		if b.Outer.Empty() || b.Inner.Empty() {
			t.Fatalf("trial %d: %s on %v: got %v", trial, text, d, b)
		}
		// Intervals at a point stand in for exact values, which rounding swamps here.
		for range 20 {
			x, center := sample(r, &f.problem), f.problem.Set.Center()
			var sides []span
			for _, dim := range f.solver.dims {
				inward := center[dim] + (x[dim]-center[dim])*0.999
				sides = append(sides, span{Lo: interval.Down(interval.Down(inward)), Hi: interval.Up(interval.Up(inward))})
				slack := 1e-7 * f.solver.extent[len(sides)-1].Magnitude()
				sides[len(sides)-1] = interval.Add(sides[len(sides)-1], span{Lo: -slack, Hi: slack})
			}
			if v := f.solver.over(sides, int32(len(f.solver.plain)-1)); interval.Intersect(v, b.Outer).Empty() {
				t.Fatalf("trial %d: %s on %v: %v at %v is outside %v", trial, text, d, v, x, b.Outer)
			}
		}
	}
}

func TestWarmSolverDoesNotAllocate(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for _, kind := range kinds {
		f := newFixture(t, "max(wrap(3*x)*y, norm(y,z))+log(0.1+x*x-2*x*y+y*y)+sqrt(20+x*y-y*z+z*x)", randomSet(r, kind, 3, 1, true))
		goal, limits := convex.Goal{Min: true, Witness: make([]float64, 3)}, Limits{Budget: 300}
		if n := testing.AllocsPerRun(3, func() { f.bound(goal, limits); f.bound(both, limits) }); n != 0 {
			t.Errorf("%v: %v allocations", kind, n)
		}
	}
}

func BenchmarkBound(b *testing.B) {
	for _, c := range []struct {
		name, text string
		dim        int
	}{
		{"Heading", "0.3-abs(wrap(x-1))", 3},
		{"Waves", "sin(2.9*x)+cos(y)", 3},
		{"Cubic", "pow(x,3)-2.5*x*y+y", 3},
		{"Bearing", "atan2(y,x+5)", 3},
		{"OneNorm", "abs(x)+abs(y)+abs(z)", 3},
		{"Product", "x*y*z", 3},
		{"Joint", "max(min(x+y,1-x),min(y-x,0.5-y))", 2},
		{"Closing", "norm(x,y)-norm(z,w)/2", 4},
		{"Twelve", "sin(" + sumOfTwelve + ")", 12},
	} {
		for _, kind := range []convex.Kind{convex.Ellipsoid, convex.Zonotope} {
			r := rand.New(rand.NewPCG(1, 1))
			var fixtures [8]*fixture
			for i := range fixtures {
				fixtures[i] = newFixture(b, c.text, randomSet(r, kind, c.dim, 1, true))
			}
			for i, goal := range []convex.Goal{{}, both} {
				for _, f := range fixtures {
					f.bound(goal, Limits{})
				}
				b.Run(fmt.Sprint(c.name, "/", kind, "/", []string{"cheap", "solved"}[i]), func(b *testing.B) {
					for i := 0; b.Loop(); i++ {
						fixtures[i%len(fixtures)].bound(goal, Limits{})
					}
				})
			}
		}
	}
}
