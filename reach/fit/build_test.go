package fit

import (
	"context"
	"slices"
	"testing"

	"github.com/pacstl/pacstl/reach"
)

// heldRuns has a run for each length, which moves about inside [0, 1] until it ends.
func heldRuns(steps int, lengths ...int) listed {
	layout := reach.Layout{Names: []string{"x"}, Dim: 1, Points: 1, Count: len(lengths), Preparation: reach.Preparation{AfterEnd: "hold"}}
	for step := range steps {
		layout.Times = append(layout.Times, float64(step))
	}
	var runs [][]float64
	for i, length := range lengths {
		run := make([]float64, steps)
		for step := range run {
			run[step] = float64((i+min(step, length-1))%2) * (1 - float64(i)/1000)
		}
		runs = append(runs, run)
	}
	return list(layout, runs...)
}

func TestAHeldOutRunThatOutlastsTheTrainingMisses(t *testing.T) {
	samples := heldRuns(9, append(slices.Repeat([]int{4}, 99), 9)...)
	constant := func(context.Context, *reach.Tube) (float64, float64, error) { return 1, 1, nil }
	seen := map[bool]bool{}
	for seed := range uint64(8) {
		_, holdout, _ := Split(samples, 50, seed)
		long := 0
		_ = holdout.Each(t.Context(), func(run []float64) error {
			if run[8] != run[7] {
				long++
			}
			return nil
		})
		seen[long > 0] = true

		built, err := Build(t.Context(), samples, BuildOptions{Shape: new(Box), Seed: seed})
		if err != nil {
			t.Fatal(err)
		}
		if warned := slices.Contains(kinds(built.Warnings()), NeverInside); warned != (long > 0) || built.Tube.Len() != 9 {
			t.Errorf("seed %d: %d long runs held out, but %d steps and the warnings %v", seed, long, built.Tube.Len(), built.Warnings())
		}
		direct, err := Direct(t.Context(), samples, nil, constant, DirectOptions{Split: 0.5, Seed: seed})
		if err != nil || direct.Guarantee.Misses != long {
			t.Errorf("seed %d: Direct has %d misses, want %d (%v)", seed, direct.Guarantee.Misses, long, err)
		}
	}
	if len(seen) != 2 {
		t.Error("the seeds put the long run in only one part")
	}

	direct, err := Direct(t.Context(), heldRuns(4, 4, 3), heldRuns(9, 2, 9, 5, 4), constant, DirectOptions{})
	if err != nil || direct.Guarantee.Misses != 2 {
		t.Errorf("with a holdout of its own, Direct has %d misses, want 2 (%v)", direct.Guarantee.Misses, err)
	}
}
