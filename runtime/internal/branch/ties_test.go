package branch

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/internal/interval"
)

func decimal(r *rand.Rand) float64 { return float64(r.IntN(61)-30) / 10 }

// tieText returns an expression with decimal constants and many sums, whose order matters.
func tieText(r *rand.Rand, depth int) string {
	if depth == 0 {
		return []string{"x", "y", fmt.Sprintf("(%v)", decimal(r))}[r.IntN(3)]
	}
	a, b := tieText(r, depth-1), tieText(r, r.IntN(depth))
	forms := []string{
		"(A+B)", "(A-B)", "(B-A)", "(A+K)", "(K-A)", "(A*K)", "(A/0.3)", "(A*B)", "abs(A)", "max(A,B)", "min(A,B)",
		"sign(A)", "wrap(A+pi)", "sqrt(0.7*square(A)+square(B)/3)", "sqrt(abs(A))", "exp(A)", "pow(A,3)", "snap(A,0.1)",
	}
	return strings.NewReplacer("A", a, "B", b, "K", fmt.Sprintf("(%v)", decimal(r))).Replace(forms[r.IntN(len(forms))])
}

// tieSet returns a set in the plane, and states that are exactly in it and mostly on its boundary.
func tieSet(r *rand.Rand, trial int) (convex.Description, [][]float64) {
	a, b, c := []float64{decimal(r), decimal(r)}, []float64{decimal(r), decimal(r)}, []float64{decimal(r), decimal(r)}
	x, y := float64(r.IntN(9)-4)/2, float64(r.IntN(9)-4)/2
	cross := [][]float64{{x, y}, {x + 1, y}, {x - 1, y}, {x, y + 1}, {x, y - 1}}
	switch trial % 4 {
	case 0:
		return box(min(a[0], b[0]), max(a[0], b[0]), min(a[1], b[1]), max(a[1], b[1])), [][]float64{a, b, {a[0], b[1]}, {b[0], a[1]}}
	case 1:
		return convex.Description{Kind: convex.Polytope, Vector: a, Matrix: slices.Concat(b, c)}, [][]float64{a, b, c}
	case 2:
		return ball(1, x, y), cross
	}
	return convex.Description{Kind: convex.Zonotope, Vector: cross[0], Matrix: diamond.Matrix}, cross
}

func TestBoundsHoldPlainEvaluationToTheBit(t *testing.T) {
	checked := 0
	for trial := range 4 * *trials {
		r := rand.New(rand.NewPCG(uint64(trial), 5))
		text := tieText(r, 1+r.IntN(4))
		d, states := tieSet(r, trial)
		f := newFixture(t, text, d)
		b, defined := f.bound(both, Limits{Budget: 50})
		for _, x := range states {
			if v := f.at(x, 0); defined && !b.Outer.Contains(v) && !math.IsNaN(v) { // NaN is from an overflow
				t.Fatalf("trial %d: %s on %v is %v at %v, outside %v", trial, text, d, v, x, b.Outer)
			} else if defined {
				checked++
			}
		}
	}
	if checked < 12**trials {
		t.Errorf("only %d states were checked", checked)
	}
}

func TestRangedInstructionsAreUnknowns(t *testing.T) {
	inf := math.Inf(1)
	for _, c := range []struct {
		text      string // z is ranged
		z, want   span
		undefined bool
	}{
		{text: "abs(x-z)", z: span{Lo: 2, Hi: 3}, want: span{Lo: 1, Hi: 4}},
		{text: "z*(1-z)+x*y", z: span{Lo: 0, Hi: 1}, want: span{Lo: -0.5, Hi: 0.75}},
		{text: "norm(x-z,y)", z: interval.Point(3), want: span{Lo: 2, Hi: 4}},
		{text: "sin(z)", z: span{Lo: 0, Hi: 3}, want: span{Lo: 0, Hi: 1}},
		{text: "3-abs(x-z)", z: interval.Entire(), want: span{Lo: -inf, Hi: 3}},
		{text: "log(z)+x", z: span{Lo: -1, Hi: 1}, undefined: true},
		{text: "log(z)+x", z: span{Lo: -1, Hi: inf}, undefined: true},
		{text: "min(z,x)", z: interval.Point(math.NaN()), undefined: true},
	} {
		f := newFixture(t, c.text, ball(1, 0, 0))
		z := slices.Index(f.tape, expr.Instr{Op: expr.State, A: 2})
		f.solver, f.problem.Ranges = New(f.tape, expr.Ref(len(f.tape)-1), Options{Ranged: []expr.Ref{expr.Ref(z)}}), []span{c.z}
		b, defined := f.bound(both, Limits{})
		if defined == c.undefined || defined && (interval.Hull(b.Outer, c.want) != b.Outer || !agree(b.Outer.Lo, c.want.Lo, 2e-6) || !agree(b.Outer.Hi, c.want.Hi, 2e-6)) {
			t.Errorf("%s for z in %v: got %v, defined %v; want %v", c.text, c.z, b, defined, c.want)
		}
	}
}

// joined makes f a formula, whose atoms are whatever its outer mins and maxes join.
func (f *fixture) joined() *fixture {
	root := expr.Ref(len(f.tape) - 1)
	f.solver = New(f.tape, root, Options{Atoms: f.atoms(root)})
	return f
}

func (f *fixture) atoms(ref expr.Ref) []expr.Ref {
	if in := f.tape[ref]; in.Op == expr.Min || in.Op == expr.Max {
		return append(f.atoms(in.A), f.atoms(in.B)...)
	}
	return []expr.Ref{ref}
}

// rangeAt is a formula's interval at a point, where an undefined atom is unknown.
func (f *fixture) rangeAt(ref expr.Ref, values []float64) span {
	switch in := f.tape[ref]; {
	case in.Op == expr.Min || in.Op == expr.Max:
		return enclose(in.Op, f.rangeAt(in.A, values), f.rangeAt(in.B, values))
	case math.IsNaN(values[ref]):
		return interval.Entire()
	}
	return interval.Point(values[ref])
}

func TestGuardsProtectDomains(t *testing.T) {
	inf := math.Inf(1)
	for _, c := range []struct {
		text string
		set  convex.Description
		want span
	}{
		{"max(-(x-0.5),1-log(x))", box(-1, 2), span{Lo: 1 - math.Ln2, Hi: inf}},
		{"max(-(x-0.5),1-log(x))", box(-9, 2), span{Lo: 1 - math.Ln2, Hi: inf}},
		{"max(-x,1-log(x))", box(-1, 2), span{Lo: 0, Hi: inf}},
		{"max(x-1,max(y,2-sqrt(1-x)))", ball(1, 0.7, -3), span{Lo: math.SmallestNonzeroFloat64, Hi: inf}},
		{"min(x*y,log(x*y)-2)", ball(1, 0, 0), span{Lo: -inf, Hi: 0}},
		{"max(0.2-abs(y),20-x/y)", ball(1, 0, 0), span{Lo: 0.1502962, Hi: inf}},
		{"max(-(x+0.5),1-log(x))", box(-1, 2), span{Lo: -0.5, Hi: inf}},
		{"min(1-log(x),x+5)", box(-1, 2), span{Lo: -inf, Hi: 6 - 0.98174}},
	} {
		b, defined := newFixture(t, c.text, c.set).joined().bound(both, Limits{})
		if !defined || !agree(b.Outer.Lo, c.want.Lo, 1e-3) || !agree(b.Outer.Hi, c.want.Hi, 1e-3) || c.want.Lo >= 0 && b.Outer.Lo < min(c.want.Lo, 0.1) {
			t.Errorf("%s on %v: got %v, defined %v; want %v", c.text, c.set, b, defined, c.want)
		}
	}
}

func TestRandomGuardedFormulas(t *testing.T) {
	decided := 0
	for trial := range *trials / 2 {
		r := rand.New(rand.NewPCG(uint64(trial), 6))
		a, b := randomText(r, 2, r.IntN(2), false), randomText(r, 2, r.IntN(3), false)
		guard := []string{"-A", "A", "0.3-A", "A-0.3", "B"}[r.IntN(5)]
		atom := []string{"1-log(A)", "sqrt(A)-B", "abs(log(A))", "B/A", "asin(A)", "pow(A,1.5)", "abs(min(sqrt(A),log(B)))", "min(log(A),abs(log(A)))"}[r.IntN(8)]
		text := []string{"max(G,H)", "min(G,H)", "max(G,min(H,B))", "min(max(B,G),max(H,G))"}[r.IntN(4)]
		text = strings.NewReplacer("A", "("+a+")", "B", "("+b+")").Replace(strings.NewReplacer("G", guard, "H", atom).Replace(text))
		f := newFixture(t, text, randomSet(r, kinds[trial%len(kinds)], 2, 1, true)).joined()
		got, defined := f.bound(both, Limits{Budget: 1 + r.IntN(100)})
		if defined && f.solver.partial && got.Outer != interval.Entire() {
			decided++
		}
		for range 100 {
			x := sample(r, &f.problem)
			if want := f.rangeAt(expr.Ref(len(f.tape)-1), evaluate(f.tape, x, 0)); !holds(got.Outer, want.Lo) || !holds(got.Outer, want.Hi) {
				t.Fatalf("trial %d: %s is %v at %v, outside %v", trial, text, want, x, got.Outer)
			}
		}
	}
	if decided < *trials/8 {
		t.Errorf("only %d formulas with an undefined atom got a bound", decided)
	}
}
