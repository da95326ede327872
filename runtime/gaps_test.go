package runtime_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime"
)

var errEmptyCell = errors.New("the cell is empty")

// withGaps adds to a trace a signal y that is missing where it is NaN. why is the error for that.
func withGaps(trace *reach.Tube, why error, y ...float64) *reach.Tube {
	return edited(trace, func(d *tube.Data) {
		d.Skipped = []tube.Skipped{{Name: "y", Reason: errEmptyCell, Gaps: &tube.Gaps{Lo: y, Hi: y, Why: func(int) error { return why }}}}
	})
}

func TestAGapIsAnErrorOnlyWhereItIsRead(t *testing.T) {
	x, nan := steps(1, 2, 3), math.NaN()
	for _, why := range []error{errEmptyCell, nil} {
		gappy := withGaps(x, why, nan, 5, 7)
		for _, c := range []struct {
			declaration  string
			data, inputs *reach.Tube
		}{{"", gappy, nil}, {"input y; ", gappy, nil}, {"input y; ", x, gappy}, {"input y; ", intervals(0, 1, 0, 2, 0, 3), gappy}} {
			eval := func(formula string) (runtime.Result, error) {
				return evaluator(t, c.declaration+formula, runtime.Options{Inputs: c.inputs}).Eval(t.Context(), c.data)
			}
			if r, err := eval("G[1,2] (x <= y)"); err != nil || r.Lower != 3 {
				t.Errorf("%+v: past the gap, got %+v, %v", c, r, err)
			}
			for _, formula := range []string{"G (x <= y)", "G[1,2] (x <= y[t - dt])", "G[2,2] (x <= integral(y))", "G (sin(x*y) <= 2)"} {
				if r, err := eval(formula); !errors.Is(err, why) || r.Verdict != runtime.Undefined {
					t.Errorf("%+v: %s gives %+v, %v; want no verdict and the error %v", c, formula, r, err, why)
				}
			}
			if r, err := eval("G (x >= y)"); why == nil && (err != nil || r.Verdict != runtime.False) {
				t.Errorf("%+v: an unknown value hides a violation: %+v, %v", c, r, err)
			}
		}
	}
}

func TestAnExplanationInventsNoValueForAGap(t *testing.T) {
	for _, data := range []*reach.Tube{steps(1, 2), intervals(0, 1, 0, 2)} {
		gappy := withGaps(data, nil, math.NaN(), 5)
		x := must(evaluator(t, "x >= 3 and F (y >= 0)", runtime.Options{}).Explain(t.Context(), gappy))
		if w := x.UpperWitness; len(w.State) != 1 || w.Names[0] != "x" || w.State[0] != 1 {
			t.Errorf("got the witness %+v", w)
		}
		x = must(evaluator(t, "G (x <= y)", runtime.Options{}).Explain(t.Context(), gappy))
		if !slices.Equal(x.Reasons, []runtime.Reason{runtime.Unlogged}) {
			t.Errorf("got the reasons %v", x.Reasons)
		}
	}
}

func TestInputsBetweenTheirRows(t *testing.T) {
	table := must(reach.NewTrace([]string{"u"}, []float64{0.5, 2.5, 3}, []float64{10, 30, 50}))
	for _, c := range []struct {
		between, gaps string
		want          [5]float64 // at the times 0 to 4: NaN for an error, −Inf for unknown
	}{
		{"", "", [5]float64{math.NaN(), math.NaN(), math.NaN(), 50, math.NaN()}},
		{"hold", "", [5]float64{math.NaN(), 10, 10, 50, math.NaN()}},
		{"linear", "", [5]float64{math.NaN(), 15, 25, 50, math.NaN()}},
		{"hold", "hold", [5]float64{math.Inf(-1), 10, 10, 50, 50}},
	} {
		inputs := edited(table, func(d *tube.Data) { d.Between, d.Preparation.Gaps = c.between, c.gaps })
		e := evaluator(t, "input u; u >= x", runtime.Options{Inputs: inputs})
		for step, want := range c.want {
			e.At(float64(step))
			r, err := e.Eval(t.Context(), steps(0, 0, 0, 0, 0))
			if refused := err != nil && strings.Contains(err.Error(), "no row at time"); refused != math.IsNaN(want) || !refused && r.Lower != want {
				t.Errorf("%+v: at %d, got %v, %v", c, step, r.Lower, err)
			}
		}
	}
}

func TestTheHorizonCountsOtherStepsValues(t *testing.T) {
	for formula, want := range map[string][2]float64{
		"G[0,1] (x[t + 2*dt] >= x[t - dt])": {0.5, 2},
		"G[1,2] (rate(rate(x)) <= 1)":       {0, 2},
		"integral(x) <= 1":                  {math.Inf(1), 0},
	} {
		if behind, ahead := evaluator(t, formula, runtime.Options{}).Horizon(0.5); [2]float64{behind, ahead} != want {
			t.Errorf("%s looks %v back and %v ahead; want %v", formula, behind, ahead, want)
		}
	}
}

func TestAnAngleThatWasUnwrappedUnasked(t *testing.T) {
	unwrapped := edited(intervals(3, 3.1, 3.2, 3.3), func(d *tube.Data) { d.Preparation.Angles, d.AnglesInferred = []string{"x"}, true })
	if r, err := evaluator(t, "G (abs(wrap(x - pi)) <= 0.2)", runtime.Options{}).Eval(t.Context(), unwrapped); err != nil || r.Verdict != runtime.True {
		t.Errorf("as an angle: %+v, %v", r, err)
	}
	// The runs logged 3.2 as −3.08.
	if r, err := evaluator(t, "G (x >= 0)", runtime.Options{}).Eval(t.Context(), unwrapped); optionOf(err) != "For" {
		t.Errorf("as a number: %+v, %v", r, err)
	}
}
