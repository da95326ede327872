package runtime_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files"
	"github.com/pacstl/pacstl/runtime"
)

// A table's boxes are stored apart from other boxes, and thresholds over boxes
// have a loop of their own, which a factor of 2 keeps an atom out of.
func TestATableOfIntervalsEqualsItsBoxes(t *testing.T) {
	cases(t, 200, func(r *rand.Rand) {
		text, steps := "t,x_lo,x_hi,y_lo,y_hi,z\n", []reach.Step(nil)
		for i := range 1 + r.IntN(8) {
			tenth := func(n int) float64 { return float64(n) / 10 }
			x, y, z := r.IntN(9)-4, r.IntN(9)-4, r.IntN(9)-4
			lo, hi := []float64{tenth(x), tenth(y), tenth(z)}, []float64{tenth(x + r.IntN(3)), tenth(y + r.IntN(3)), tenth(z)}
			text += fmt.Sprintf("%d,%v,%v,%v,%v,%v\n", i, lo[0], hi[0], lo[1], hi[1], lo[2])
			steps = append(steps, reach.Step{Time: float64(i), Set: must(reach.Box(lo, hi))})
		}
		table := must(files.DecodeTube("a.csv", []byte(text), files.Options{}))
		boxes := must(reach.NewTube([]string{"x", "y", "z"}, steps))
		f := randomFormula(r, r.IntN(3), allOps, anyAtoms(r))
		e := evaluator(t, f.String(), runtime.Options{Tight: r.IntN(2) == 0, Budget: budget})
		if got, want := must(e.Series(t.Context(), table, nil)), must(e.Series(t.Context(), boxes, nil)); !slices.Equal(got, want) {
			t.Fatalf("%s on\n%sgot %v, want %v", f, text, got, want)
		}
		if allocations := testing.AllocsPerRun(3, func() { e.Eval(t.Context(), table) }); allocations > testing.AllocsPerRun(3, func() { e.Eval(t.Context(), boxes) }) {
			t.Errorf("%s allocates %v times on a table", f, allocations)
		}

		atom := fmt.Sprintf("#x %s #%v", []string{"<", "<=", ">", ">="}[r.IntN(4)], float64(r.IntN(5))/10)
		got := must(evaluator(t, strings.ReplaceAll(atom, "#", ""), runtime.Options{}).Series(t.Context(), table, nil))
		for i, p := range must(evaluator(t, strings.ReplaceAll(atom, "#", "2*"), runtime.Options{}).Series(t.Context(), table, nil)) {
			if p.Lower, p.Upper = p.Lower/2, p.Upper/2; p != got[i] {
				t.Fatalf("%s on\n%sgot %v, want %v", atom, text, got[i], p)
			}
		}
	})
}
