package fit

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/fit/internal/enclose"
)

// The steps grow thinner, from sets that have a screen to sets that have none.
// The training itself lies on the boundary, where an estimate cannot decide.
func TestScreensChangeNoResult(t *testing.T) {
	const dim, points, steps = 6, 2, 7
	draw := func(count int, seed uint64) listed {
		layout := reach.Layout{Times: []float64{0, 1, 2, 3, 4, 5, 6}, Dim: dim, Points: points, Count: count}
		return collect(t, Simulate(layout, seed, func(random *rand.Rand, x []float64) error {
			for i := range x {
				if x[i] = random.NormFloat64(); i%dim > 0 {
					x[i] = x[i-1] + x[i]*math.Pow10(-i/(dim*points))
				}
			}
			return nil
		}))
	}
	training := draw(100, 1)
	fitted := mustFit(t, training, Ellipsoid)
	sets := content(fitted).Sets
	if enclose.NewScreen(sets[0]) == nil || enclose.NewScreen(sets[steps-1]) != nil {
		t.Fatal("the sets do not cover both cases")
	}
	all := slices.Concat(training.trajectories, draw(700, 2).trajectories, [][]float64{slices.Repeat([]float64{1e300}, dim*points*steps), nil})
	for _, set := range sets {
		all[len(all)-1] = slices.Concat(all[len(all)-1], set.Center(), set.Center())
	}
	certified, c := mustCertify(t, fitted, list(training.layout, all...), CertifyOptions{})

	scores, misses := make([]float64, len(all)), make([]int, steps)
	for step, set := range sets {
		gauge := set.Gauge()
		for i, trajectory := range all {
			both := trajectory[step*points*dim:]
			worst := max(gauge(both[:dim]), gauge(both[dim:2*dim]))
			if scores[i] = max(scores[i], worst); worst > 1 {
				misses[step]++
			}
		}
	}
	if !slices.Equal(content(certified).Scores, scores) || !slices.Equal(stepMisses(c), misses) || slices.Max(scores[:100]) > 1 {
		t.Errorf("the scores differ, or the misses: got %v, want %v", stepMisses(c), misses)
	}
}
