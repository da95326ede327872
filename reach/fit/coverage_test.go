package fit

import (
	"math/rand/v2"
	"testing"

	"github.com/pacstl/pacstl/reach"
)

// Each step is uniform on [0, 1], independently, so a set's true probability of
// a miss is the length that it leaves uncovered. At β = 0.2 the guarantee may
// fail one time in five, and, being tight, nearly does.
func TestGuaranteeFailsNoMoreOftenThanBeta(t *testing.T) {
	const trials, beta = 2000, 0.2
	const allowed = trials*beta + 54 // three standard deviations of the count
	uniform := func(count int, seed uint64) reach.Samples {
		return Simulate(reach.Layout{Times: []float64{0, 1}, Dim: 1, Count: count}, seed, func(random *rand.Rand, x []float64) error {
			x[0], x[1] = random.Float64(), random.Float64()
			return nil
		})
	}
	for _, target := range []float64{0, 0.15} {
		failures, stepFailures := 0, [2]int{}
		for trial := range uint64(trials) {
			fitted := mustFit(t, uniform(15, 2*trial), Ellipsoid)
			certified, c := mustCertify(t, fitted, uniform(100, 2*trial+1), CertifyOptions{Beta: beta, Epsilon: target})
			inside := 1.0
			for i, set := range content(certified).Sets {
				x := set.Linear([]int{0}, []float64{1})
				covered := min(set.Center()[0]+x.Hi, 1) - max(set.Center()[0]+x.Lo, 0)
				if inside *= covered; 1-covered > c.Steps[i].Epsilon {
					stepFailures[i]++
				}
			}
			if 1-inside > c.Guarantee.Epsilon {
				failures++
			}
		}
		t.Logf("target %v: in %d trials the tube's ε failed %d times, and the steps' %v", target, trials, failures, stepFailures)
		if max(failures, stepFailures[0], stepFailures[1]) > allowed {
			t.Errorf("target %v: more than %v failures", target, allowed)
		}
		if failures < trials*beta*0.7 {
			t.Errorf("target %v: the bound is needlessly loose", target)
		}
	}
}
