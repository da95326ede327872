package fit

import (
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/fit/internal/enclose"
	"github.com/pacstl/pacstl/reach/fit/internal/fingerprint"
)

// scorer is one goroutine's share of a tally. It has two shortcuts, with the same
// results as if each set's own gauge measured every point. Where a set has a screen,
// the gauge measures only the points that may give a trajectory's score or that lie at
// the boundary. Among modes, one is given up as soon as it cannot be the best.
type scorer struct {
	modes       [][]convex.Set
	screens     []*enclose.Screen // by step, for a tube of one mode
	gauges      []convex.Gauge    // by mode, then step; made when first needed
	dim, points int

	estimates []float64 // by step, then point, then trajectory
	scratch   []float64

	bounds      []float64 // by mode: the score on a few steps
	trial, best []float64 // by step: the gauges in the mode at hand, and in the best so far

	misses    []int
	firstFlat int
}

func newScorer(modes [][]convex.Set, screens []*enclose.Screen, layout reach.Layout) *scorer {
	steps := len(screens)
	return &scorer{
		modes: modes, screens: screens, gauges: make([]convex.Gauge, len(modes)*steps),
		dim: layout.Dim, points: layout.Points, scratch: enclose.ScreenScratch(layout.Dim),
		bounds: make([]float64, len(modes)), trial: make([]float64, steps), best: make([]float64, steps),
		misses: make([]int, steps), firstFlat: steps,
	}
}

// measure fills in b's results.
func (s *scorer) measure(b batch) {
	count, length := len(b.scores), len(b.values)/len(b.scores)
	if len(s.modes) == 1 {
		s.estimate(b.values, count)
	}
	for i := range count {
		trajectory := b.values[i*length:][:length]
		if len(s.modes) == 1 {
			b.scores[i] = s.score(trajectory, s.estimates[i:], count)
		} else {
			b.scores[i], b.modes[i] = s.leastScore(trajectory)
		}
		if b.fingerprints != nil {
			b.fingerprints[i] = fingerprint.Of(trajectory)
		}
	}
}

// estimate screens the states of so many trajectories.
func (s *scorer) estimate(values []float64, count int) {
	states := len(s.screens) * s.points
	s.estimates = slices.Grow(s.estimates[:0], states*count)[:states*count]
	for state := range states {
		estimates := s.estimates[state*count:][:count]
		if screen := s.screens[state/s.points]; screen != nil {
			screen.Estimate(estimates, values[state*s.dim:], states*s.dim, s.scratch)
			continue
		}
		for i := range estimates {
			estimates[i] = math.NaN()
		}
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
	for step := range s.screens {
		missed := false
		for state := step * s.points; state < (step+1)*s.points; state++ {
			gauge := estimates[state*stride]
			if !(gauge < top*(1-2*enclose.ScreenError) && math.Abs(gauge-1) > enclose.ScreenError) {
				gauge = s.gauge(0, step, trajectory[state*s.dim:][:s.dim])
				score = max(score, gauge)
				s.noteFlat(gauge, step, trajectory)
			}
			missed = missed || gauge > 1
		}
		if missed {
			s.misses[step]++
		}
	}
	return score
}

// probes is the number of steps at which every mode is tried, to find the likeliest.
const probes = 3

// leastScore counts a trajectory's misses in the mode where its score is least,
// and returns both. Where scores tie, the choice depends on the trajectory alone.
func (s *scorer) leastScore(trajectory []float64) (least float64, mode int) {
	steps, likeliest := len(s.screens), 0
	for k := range s.modes {
		s.bounds[k] = 0
		for i := probes; i > 0 && (k == 0 || s.bounds[k] < s.bounds[likeliest]); i-- {
			s.bounds[k] = max(s.bounds[k], s.stepGauge(k, (steps-1)*i/probes, trajectory))
		}
		if s.bounds[k] < s.bounds[likeliest] {
			likeliest = k
		}
	}
	for step := range s.best {
		s.best[step] = s.stepGauge(likeliest, step, trajectory)
	}
	least, mode = slices.Max(s.best), likeliest
	for k, score := range s.bounds {
		if k == likeliest {
			continue
		}
		// Steps that are far apart rule a mode out sooner than neighbours do.
		const stride = 16
		for first := 0; first < stride && score < least; first++ {
			for step := first; step < steps && score < least; step += stride {
				s.trial[step] = s.stepGauge(k, step, trajectory)
				score = max(score, s.trial[step])
			}
		}
		if score < least {
			least, mode, s.best, s.trial = score, k, s.trial, s.best
		}
	}
	for step, gauge := range s.best {
		if s.noteFlat(gauge, step, trajectory); gauge > 1 {
			s.misses[step]++
		}
	}
	return least, mode
}

// stepGauge returns the greatest gauge of a trajectory's points at one step.
func (s *scorer) stepGauge(mode, step int, trajectory []float64) (worst float64) {
	for state := step * s.points; state < (step+1)*s.points; state++ {
		worst = max(worst, s.gauge(mode, step, trajectory[state*s.dim:][:s.dim]))
	}
	return worst
}

// gauge measures a point properly.
func (s *scorer) gauge(mode, step int, point []float64) float64 {
	measure := &s.gauges[mode*len(s.screens)+step]
	if *measure == nil {
		*measure = s.modes[mode][step].Gauge()
	}
	if !math.IsNaN(point[0]) {
		if gauge := (*measure)(point); gauge <= math.MaxFloat64 {
			return gauge
		}
	}
	return math.Inf(1) // NaN, from an overflow, is a miss too
}

// noteFlat keeps the first step at which a set itself is the cause of an infinite gauge.
func (s *scorer) noteFlat(gauge float64, step int, trajectory []float64) {
	if gauge > math.MaxFloat64 && !slices.ContainsFunc(trajectory[step*s.points*s.dim:][:s.points*s.dim], math.IsNaN) {
		s.firstFlat = min(s.firstFlat, step)
	}
}
