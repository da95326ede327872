package atoms_test

import (
	"fmt"
	"math"
	"strings"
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

// eval returns a spec's result on a set in x, y and z.
func eval(t *testing.T, spec string, set reach.Set) runtime.Result {
	tube := must(reach.NewTube([]string{"x", "y", "z"}, []reach.Step{{Set: set}}))
	return must(must(must(compile.Source("test.stl", spec)).NewEvaluator(runtime.Options{})).Eval(t.Context(), tube))
}

func diagonal(center []float64, x, y, z float64) reach.Set {
	return must(reach.Ellipsoid(center, reach.Rows([]float64{x, 0, 0}, []float64{0, y, 0}, []float64{0, 0, z})))
}

// The second spelling of each pair has no terms that cancel.
func TestCancellingTermsDoNotShiftTheInterval(t *testing.T) {
	const params = "param a = 568985.9; param b = 7034004.3; param angle = 0.7; "
	center := []float64{568986.371, 7034003.529, 1}
	for _, set := range []reach.Set{
		must(reach.Ball(center, 0.3)),
		diagonal(center, 0.1, 0.2, 0.3),
		must(reach.Zonotope(center, reach.Rows([]float64{0.1, 0.2, 0}, []float64{-0.3, 0.1, 1}))),
	} {
		for _, pair := range [][2]string{
			{"x^2 - 2*a*x + a^2 + y^2 - 2*b*y + b^2 >= 1", "(x - a)^2 + (y - b)^2 >= 1"},
			{"x*y - a*y - b*x + a*b == 0", "(x - a)*(y - b) == 0"},
			{"x*y/3 - a*y/3 >= 0", "(x - a)*y/3 >= 0"},
			{"(y + 1)^3 - y^3 - 3*y^2 - 3*b >= -1", "3*(y - b) + 2 >= 0"},
			{"0.6*x + 0.8*y >= 0.6*a + 0.8*b", "0.6*(x - a) + 0.8*(y - b) >= 0"},
			{"norm(rot(angle)*[x, y] - rot(angle)*[a, b]) >= 1", "norm([x - a, y - b]) >= 1"},
		} {
			got, want := eval(t, params+pair[0], set), eval(t, params+pair[1], set)
			if off := max(math.Abs(got.Lower-want.Lower), math.Abs(got.Upper-want.Upper)); !(off < 1e-11*(want.Upper-want.Lower)) {
				t.Errorf("%s: got %v, want %v", pair[0], got.Point, want.Point)
			}
		}
	}
	box := must(reach.Box([]float64{0, 7034003.25, 0}, []float64{1, 7034004.125, 1}))
	if got := eval(t, "(y + 0.1)*(y - 0.1) - y^2 + x >= 0", box); math.Abs(got.Lower+0.01)+math.Abs(got.Upper-0.99) > 1e-12 {
		t.Errorf("on a box: got %v, want [-0.01, 0.99]", got.Point)
	}
}

func TestOverflowDecidesNothing(t *testing.T) {
	for spec, set := range map[string]reach.Set{
		"param a = 1e-200; a*(a*(sin(x)/a)) >= 0": must(reach.Ball([]float64{-1.5, 0, 0}, 0.5)),
		"x*y/1e300 >= 1e20":                       must(reach.Ball([]float64{1e155, 1e155, 0}, 1)),
		"abs(x*y/1e300) <= 1e20":                  must(reach.Ball([]float64{1e155, 1e155, 0}, 1)),
		"1e308*x >= 1.5e308":                      must(reach.Ball([]float64{1.9, 0, 0}, 0.9)),
		"1e200*x + 1e200*y >= 0":                  must(reach.Ball([]float64{0, 0, 0}, 1e200)),
	} {
		if got := eval(t, spec, set); got.Verdict != runtime.Undefined || got.Exact {
			t.Errorf("%s: got %v, exact %v", spec, got.Point, got.Exact)
		}
	}
	for _, spec := range []string{"x <= inf", "x*y <= inf", "norm([x, y]) <= inf", "sin(x) <= inf", "x != inf"} {
		if got := eval(t, spec, must(reach.Ball([]float64{1, 2, 3}, 1))); !math.IsInf(got.Lower, 1) || !got.Exact {
			t.Errorf("%s: got %v, exact %v", spec, got.Point, got.Exact)
		}
	}
}

func TestASetThatIsFlatInAnAtomsVariablesActsAsAPoint(t *testing.T) {
	low, high := []float64{0.1, 0.7, 0}, []float64{0.1, 0.7, 2}
	for _, spec := range []string{
		"x^2 + y^2 <= 0.5", "norm([x, y]) == 1", "x^2 >= 0.01", "x*y/3 > 0.1", "0.3*sin(x) >= 0.7", "0.1*x + 0.1*y >= 0.08",
	} {
		want := eval(t, spec, must(reach.Point(low)))
		for i, set := range []reach.Set{
			diagonal(low, 0, 0, 1), must(reach.Box(low, high)),
			must(reach.Zonotope(low, reach.Rows([]float64{0, 0, 1}))), must(reach.Polytope(reach.Rows(low, high, high))),
		} {
			if got := eval(t, spec, set); got.Point != want.Point || !got.Exact {
				t.Errorf("%s on set %d: got %v, exact %v; want %v", spec, i, got.Point, got.Exact, want.Point)
			}
		}
	}
}

func TestAnAlignedEllipsoidMayTouchAThreshold(t *testing.T) {
	origin := []float64{0, 0, 0}
	for i, set := range []reach.Set{
		must(reach.Ball(origin, 2)), diagonal(origin, 4, 4, 4), diagonal(origin, 4, 1, 0),
		must(reach.EllipsoidAb(reach.Rows([]float64{0.5, 0, 0}, []float64{0, 1, 0}, []float64{0, 0, 2}), origin)),
	} {
		for _, spec := range []string{
			"x <= 2", "norm([x, y]) <= 2", "norm([z, y, x]) <= 2", "x^2 + y^2 <= 4", "x^2 - y^2 <= 4",
			"norm([x - 5, y]) >= 3", "norm([y, x - 5]) <= 7", "norm([2*x, y]) <= 4", "not norm([x, y]) > 2",
		} {
			if got := eval(t, spec, set); got.Verdict != runtime.True || got.Lower != 0 {
				t.Errorf("%s on set %d: got %v", spec, i, got.Point)
			}
		}
		if got := eval(t, "norm([x, y]) < 2", set); got.Verdict != runtime.Undefined {
			t.Errorf("a strict bound on set %d: got %v", i, got.Point)
		}
	}
}

// Each h is 0 at x = n, which is an end of each set, and is negative to its left.
func TestASetThatTouchesAThresholdDoesNotClearIt(t *testing.T) {
	for n := 2.0; n < 30; n++ {
		for _, h := range []string{"x/N - 1", "(abs(x) - N)/10", "x^2/N^2 - 1", "x*(y + 1)/N - 1", "norm([x, y])/N - 1", "5*x^2 + y^2 - 5*N^2"} {
			h = strings.ReplaceAll(h, "N", fmt.Sprint(n))
			for side, spec := range map[float64]string{-1: h + " >= 0", 1: h + " > 0"} {
				middle := []float64{n + side, 0, 0}
				for _, set := range []reach.Set{diagonal(middle, 1, 0, 0), must(reach.Box([]float64{n + side - 1, 0, 0}, []float64{n + side + 1, 0, 0}))} {
					if got := eval(t, spec, set); got.Verdict != runtime.Undefined {
						t.Errorf("%s on %v: got %v", spec, set, got.Point)
					}
				}
			}
		}
	}
}

func TestAMahalanobisDistanceIsANormAboutItsOwnPoint(t *testing.T) {
	box := must(reach.Box([]float64{500000, 7034000, 0}, []float64{500001, 7034001, 0}))
	for _, kind := range []string{"let", "param"} {
		spec := kind + " a = 500000; " + kind + " b = 7034000; let d = [x - a, y - b]; sqrt(dot(d, [[3, 1], [1, 3]]*d)) > 0"
		if got := eval(t, spec, box); got.Lower != 0 || math.Abs(got.Upper-math.Sqrt(8)) > 1e-12 || got.Verdict != runtime.Undefined {
			t.Errorf("%s: got %v, want [0, √8]", spec, got.Point)
		}
		if atoms := must(must(compile.Source("test.stl", spec)).NewEvaluator(runtime.Options{})).Atoms(); atoms[0].Class != "norm" {
			t.Errorf("%s is %s", spec, atoms[0].Class)
		}
	}
}

func TestTermsWithARepeatedRootAreNotTakenToCancel(t *testing.T) {
	box := must(reach.Box([]float64{1, 0.5, 0}, []float64{1, 1.5, 0}))
	if got := eval(t, "(abs(x)*y)^2 - abs(x)*y*abs(x)*y + x*y >= 0.75", box); got.Lower > -0.25 || got.Upper < 0.75 {
		t.Errorf("got %v, want [-0.25, 0.75]", got.Point)
	}
}
