package fit_test

import (
	"slices"
	"testing"

	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/fit"
	"github.com/pacstl/pacstl/specs/quadrotor"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestTwoStepsNarrowTheQuadrotorsHeight(t *testing.T) {
	const flights, risk = 1000, 0.05
	plain := must(fit.Build(t.Context(), quadrotor.Samples(3000, 1), fit.BuildOptions{Epsilon: risk})).Tube
	given := must(fit.Build(t.Context(), quadrotor.Samples(3000, 1), fit.BuildOptions{Epsilon: risk, Given: new(0.25)})).Tube

	var placed *reach.Tube
	left := 0.0
	err := reach.RunsOf(quadrotor.Samples(flights, 2)).Each(t.Context(), nil, func(run reach.Run) error {
		placed = must(given.Observe(run.Trace))
		for i := placed.Observed(); i < placed.Len(); i++ {
			state, _ := must(run.Trace.Step(i)).Set.Numbers()
			if must(must(placed.Step(i)).Set.Gauge(state)) > 1 {
				left++
				break
			}
		}
		return nil
	})
	if err != nil || left == 0 || left > risk*flights {
		t.Errorf("%v of %d fresh flights leave their own tubes (%v)", left, flights, err)
	}

	pz, wide, narrow := slices.Index(plain.Names(), "pz"), 0.0, 0.0
	wideLower, wideUpper, _ := plain.Bounds(pz)
	lower, upper, _ := placed.Bounds(pz)
	for i := placed.Observed(); i < placed.Len(); i++ {
		wide, narrow = wide+wideUpper[i]-wideLower[i], narrow+upper[i]-lower[i]
	}
	if t.Logf("%v flights leave; over the later steps pz is %.1f times as narrow", left, wide/narrow); wide < 15*narrow {
		t.Error("want 15 times")
	}
}
