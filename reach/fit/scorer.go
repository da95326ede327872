package fit

import (
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/fit/internal/enclose"
	"github.com/pacstl/pacstl/reach/fit/internal/fingerprint"
)

// scorer is one goroutine's share of a tally. Where a set has a screen, its own
// gauge measures only the points that may give a trajectory's score or that lie
// at the boundary, with the same results as if it measured all.
type scorer struct {
	sets        []convex.Set
	screens     []*enclose.Screen
	gauges      []convex.Gauge // made when first needed
	dim, points int

	estimates []float64 // by step, then point, then trajectory
	scratch   []float64

	misses    []int
	firstFlat int
}

func newScorer(sets []convex.Set, screens []*enclose.Screen, layout reach.Layout) *scorer {
	return &scorer{
		sets: sets, screens: screens, gauges: make([]convex.Gauge, len(sets)),
		dim: layout.Dim, points: layout.Points, scratch: enclose.ScreenScratch(layout.Dim),
		misses: make([]int, len(sets)), firstFlat: len(sets),
	}
}

// measure fills in b's results.
func (s *scorer) measure(b batch) {
	count, states := len(b.scores), len(s.sets)*s.points
	length := states * s.dim
	s.estimates = slices.Grow(s.estimates[:0], states*count)[:states*count]
	for state := range states {
		estimates := s.estimates[state*count:][:count]
		if screen := s.screens[state/s.points]; screen != nil {
			screen.Estimate(estimates, b.values[state*s.dim:], length, s.scratch)
			continue
		}
		for i := range estimates {
			estimates[i] = math.NaN()
		}
	}
	for i := range count {
		trajectory := b.values[i*length:][:length]
		b.scores[i], b.fingerprints[i] = s.score(trajectory, s.estimates[i:], count), fingerprint.Of(trajectory)
	}
}

// score counts a trajectory's misses and returns its score. Its states'
// estimates are stride apart, and NaN where there is none.
func (s *scorer) score(trajectory, estimates []float64, stride int) float64 {
	top, score := 0.0, 0.0
	for i := 0; i < len(estimates); i += stride {
		if estimates[i] > top {
			top = estimates[i]
		}
	}
	for step := range s.sets {
		missed := false
		for state := step * s.points; state < (step+1)*s.points; state++ {
			gauge := estimates[state*stride]
			if !(gauge < top*(1-2*enclose.ScreenError) && math.Abs(gauge-1) > enclose.ScreenError) {
				gauge = s.gauge(step, trajectory[state*s.dim:][:s.dim])
				score = max(score, gauge)
			}
			missed = missed || gauge > 1
		}
		if missed {
			s.misses[step]++
		}
	}
	return score
}

// gauge measures a point properly.
func (s *scorer) gauge(step int, point []float64) float64 {
	if s.gauges[step] == nil {
		s.gauges[step] = s.sets[step].Gauge()
	}
	if gauge := s.gauges[step](point); gauge <= math.MaxFloat64 {
		return gauge
	}
	s.firstFlat = min(s.firstFlat, step) // NaN, from an overflow, is a miss too
	return math.Inf(1)
}
