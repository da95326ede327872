package algebra_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/pacstl/pacstl/compile"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime"
)

var effort = flag.Int("effort", 1, "multiplies the number of random cases")

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func evaluator(text string) *runtime.Evaluator {
	return must(must(compile.Source("test.stl", text)).NewEvaluator(runtime.Options{}))
}

func pick(r *rand.Rand, choices ...string) string { return choices[r.IntN(len(choices))] }

// expression favours what the planner rewrites: zeros, repeated terms, squares and roots.
func expression(r *rand.Rand, depth int) string {
	if depth == 0 {
		return pick(r, "x", "y", "x", "y", "(x - 1)", "(x + y)", "(p*x - y)", "p", "center(y)")
	}
	known := func() string { return pick(r, "0", "1", "(-1)", "3", "0.1", "p", "p^2", "(-p)", "zero", "center(x)") }
	return "(" + strings.NewReplacer("A", expression(r, depth-1), "B", expression(r, r.IntN(depth)), "K", known(), "L", known()).Replace(pick(r,
		"A + B", "A - B", "A*B", "K*A", "K*A + L", "K - A", "A/3", "A/p", "-A", "A^2", "A^2", "A^3", "A^0", "abs(A)", "abs(A)",
		"norm([A, B])", "norm([A, K])", "sqrt(A^2 + B^2)", "K*A^2 + L*B^2", "sqrt(K*A^2 + L)", "sqrt(A)", "A + B - A", "K*A - L*A",
		"sqrt(A^2 + A*B + B^2)", "(A + B)^2 - A^2", "(abs(A)*B)^2 - abs(A)*B*abs(A)*B + A*B",
		"sqrt(dot([A - K, B + L], [[2, 1], [1, 3]]*[A - K, B + L]))")) + ")"
}

// A plan must agree with plain evaluation at states all over the set, and with the
// search, which min(…, 1e300) forces on the expression as it was written.
func TestPlansAgreeWithTheExpression(t *testing.T) {
	names := []string{"x", "y"}
	for seed := range 150 * *effort {
		r := rand.New(rand.NewPCG(uint64(seed), 1))
		h, cx, cy := expression(r, 1+r.IntN(4)), r.NormFloat64(), r.NormFloat64()
		if r.IntN(3) == 0 {
			h = "-abs(" + h + " - 1)"
		}
		set := must(reach.Ellipsoid([]float64{cx, cy}, reach.Rows([]float64{1, 0.5}, []float64{0.5, 0.5})))
		if r.IntN(3) == 0 {
			set = must(reach.Zonotope([]float64{cx, cy}, reach.Rows([]float64{1, 0.5}, []float64{0, 0.5})))
		}
		params := fmt.Sprintf("param zero = 0, p = %v, cx = %v, cy = %v; ", r.NormFloat64(), cx, cy)
		tube := must(reach.NewTube(names, []reach.Step{{Set: set}}))
		if _, err := compile.Source("test.stl", params+h+" >= 0"); err != nil && strings.Contains(err.Error(), "is undefined") {
			continue // the root of a negative constant
		}
		got := must(evaluator(params+h+" >= 0").Eval(t.Context(), tube))
		searched := must(evaluator(params+"min("+h+", 1e300) >= 0").Eval(t.Context(), tube))
		size := 1 + max(-searched.Lower, searched.Upper)
		if off := max(math.Abs(got.Lower-searched.Lower), math.Abs(got.Upper-searched.Upper)); got.Exact && searched.Exact && !(off < 1e-5*size) {
			t.Errorf("seed %d: %s: planned %v, searched %v", seed, h, got.Point, searched.Point)
		}

		var times, xs, ys []float64
		for i := range 50 {
			v, u := math.Sincos(7 * r.Float64())
			k := min(1, 2*r.Float64())
			times, xs, ys = append(times, float64(i)), append(xs, cx+k*u), append(ys, cy+k*(u+v)/2)
		}
		h = strings.NewReplacer("center(x)", "cx", "center(y)", "cy").Replace(h)
		trace := must(reach.NewTrace(names, times, xs, ys))
		least := must(evaluator(params+"G ("+h+" >= 0)").Eval(t.Context(), trace)).Lower
		greatest := must(evaluator(params+"F ("+h+" >= 0)").Eval(t.Context(), trace)).Upper
		if slack := 1e-7 * (1 + max(-got.Lower, got.Upper)); least < got.Lower-slack || greatest > got.Upper+slack {
			t.Errorf("seed %d: %s: planned %v, but it takes %v and %v", seed, h, got.Point, least, greatest)
		}
	}
}

func TestAFoldedSquareNeedNotExpand(t *testing.T) {
	var names []string
	for i := range 256 {
		names = append(names, fmt.Sprint("x", i))
	}
	tube := must(reach.NewTube(nil, []reach.Step{{Set: must(reach.Ball(make([]float64, len(names)), 1))}}))
	for text, lower := range map[string]float64{
		"0*norm([x0, x1])^2 == 1":                      -1,
		"(" + strings.Join(names, " + ") + ")^2 == 56": -200,
	} {
		if got := must(evaluator(text).Eval(t.Context(), tube)); math.Abs(got.Lower-lower) > 1e-3 {
			t.Errorf("%.40s: got %v, want a lower bound of %v", text, got.Point, lower)
		}
	}
}
