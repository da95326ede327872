package runtime_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime"
)

// givenTube predicts x(1) = 2·x(0) and x(2) = 3·x(0) + 1, give or take each
// mode's residuals. It was trained on x(0) from 0 to 2.
func givenTube(residuals ...*reach.Tube) *reach.Tube {
	return edited(residuals[0], func(d *tube.Data) {
		for _, mode := range residuals {
			d.Modes = append(d.Modes, tube.Mode{Sets: tube.Open((*tube.Sealed)(mode)).Sets})
		}
		d.Sets, d.Guarantee = nil, &tube.Guarantee{Epsilon: 0.1, Beta: 0.01, Samples: 2}
		if d.Scores = []float64{0.5, 0.7}; len(residuals) > 1 {
			d.ScoreModes = []int{0, 1}
		}
		d.Given = &tube.Given{Steps: 1, Mean: []float64{1}, Lower: []float64{0}, Upper: []float64{2}, Base: []float64{1, 2, 4}, Gains: []float64{1, 2, 3}}
	})
}

func TestAnObservationPlacesTheSets(t *testing.T) {
	narrow, high := intervals(0, 0, -0.25, 0.25, -0.5, 0.5), intervals(0, 0, 1, 2, 1, 2)
	for above, given := range map[float64]*reach.Tube{0.5: givenTube(narrow), 2: givenTube(narrow, high)} {
		e := evaluator(t, "G (x <= 10)", runtime.Options{Observed: steps(0.5)})
		check := func(x0 float64) {
			t.Helper()
			r := must(e.Check(t.Context(), given, runtime.Request{Series: true, Explain: true}))
			if math.Abs(r.Lower-(9-3*x0-above)) > 1e-12 || math.Abs(r.Upper-(9.5-3*x0)) > 1e-12 || r.Series[0] != r.Point || r.Guarantee.Epsilon != 0.1 {
				t.Errorf("given %v: got %+v", x0, r.Result)
			}
			if _, ok, _ := e.Best(t.Context(), given); ok || r.Best != nil || r.Probability != nil {
				t.Errorf("given %v: an average over observations gave %+v and %+v", x0, r.Best, r.Probability)
			}
			if far := len(r.Warnings) == 1 && r.Warnings[0].Topic == "far: x"; far != (x0 > 3) {
				t.Errorf("given %v: got the warnings %v", x0, r.Warnings)
			}
		}
		check(0.5)
		for _, x0 := range []float64{2, 7, 1} {
			e.Observe(x0)
			check(x0)
		}
		e.Observe()
		check(0.5)

		seen := []float64{1}
		if n := testing.AllocsPerRun(5, func() {
			seen[0] += 0.125
			e.Observe(seen...)
			e.Warnings(given, must(e.Eval(t.Context(), given)))
		}); n != 0 {
			t.Errorf("%v allocations", n)
		}
	}
}

func TestARoundedObservationBringsAWarningWhereThatMatters(t *testing.T) {
	for _, c := range []struct {
		least, seen, width float64
		warns              bool
	}{
		{0.123456789, 0.5, 0.001, true},
		{0.123456789, 0.512345, 0.001, false},
		{0.123456789, 0.5, 1, false},
		{0.1, 0.5, 0.001, false}, // the training was rounded alike
	} {
		given := edited(givenTube(intervals(0, 0, -c.width, c.width, -c.width, c.width)), func(d *tube.Data) { d.Given.Lower[0] = c.least })
		r := must(evaluator(t, "G (x <= 10)", runtime.Options{Observed: steps(c.seen)}).Check(t.Context(), given, runtime.Request{}))
		if warns := len(r.Warnings) == 1 && r.Warnings[0].Topic == "rounded: x"; warns != c.warns {
			t.Errorf("%+v: got the warnings %v", c, r.Warnings)
		}
	}
}

func TestLaterObservationsAreNotRead(t *testing.T) {
	given := edited(givenTube(intervals(0, 0, -1, 1, -1, 1)), func(d *tube.Data) { d.Names = []string{"y"} })
	e := evaluator(t, "G (y <= 10)", runtime.Options{Observed: withGaps(steps(0, 0, 0), errEmptyCell, 1, 99, math.NaN())})
	if r := must(e.Check(t.Context(), given, runtime.Request{})); math.Abs(r.Lower-5) > 1e-12 || len(r.Warnings) != 1 || r.Warnings[0].Topic != "observed later" {
		t.Errorf("got %+v", r)
	}
	e.UseObserved(withGaps(steps(0, 0), nil, math.NaN(), 1))
	if _, err := e.Eval(t.Context(), given); err == nil || !strings.Contains(err.Error(), `no value of "y" at time 0`) {
		t.Errorf("with a gap in a given step: %v", err)
	}
}

func TestAnObservationThatDoesNotFit(t *testing.T) {
	given, e := givenTube(intervals(0, 0, -1, 1, -1, 1)), evaluator(t, "G (x <= 10)", runtime.Options{})
	if _, err := e.Eval(t.Context(), given); optionOf(err) != "Observed" || !errors.Is(err, tube.ErrNotObserved) {
		t.Errorf("with none: %v", err)
	}
	for want, observe := range map[string]func(){
		"has 2 values":      func() { e.Observe(1, 2) },
		"not a finite":      func() { e.Observe(math.NaN()) },
		"no step at time 0": func() { e.UseObserved(must(steps(1).Delay(5))) },
		`no signal "x"`:     func() { e.UseObserved(must(steps(1).WithNames("y"))) },
	} {
		e.Observe(1)
		must(e.Eval(t.Context(), given))
		observe()
		for range 2 { // the last good placement must not be used in its stead
			if _, err := e.Eval(t.Context(), given); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want an error that says %q", err, want)
			}
		}
	}
	e.Observe(1)
	if _, err := e.Eval(t.Context(), intervals(1, 2)); optionOf(err) != "Observed" {
		t.Errorf("on a tube that takes none: %v", err)
	}
}
