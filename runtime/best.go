package runtime

import (
	"context"
	"math"

	"github.com/pacstl/pacstl/internal/binomial"
	"github.com/pacstl/pacstl/reach"
)

// Best is the strongest statement about a verdict that a tube's holdout scores
// support: with confidence 1 − Beta, a new trajectory has this verdict with
// probability at least 1 − Epsilon.
type Best struct {
	Verdict Verdict

	// Scale is the largest factor on the tube's sets at which the verdict is
	// still decided, up to a million. Misses of the holdout trajectories lie outside
	// the sets so scaled.
	Scale float64
	reach.Guarantee
}

const (
	maxScale       = 1 << 20 // past every finite score that a usable tube has
	scaleTolerance = 1e-8    // relative; far below the spacing of scores
	defaultBeta    = 1e-9    // for a tube that has scores and no β
)

// Best scales the tube's sets until the verdict is only just decided, and counts
// the holdout trajectories outside. It takes some ten evaluations. ok is false
// if the tube has no scores, or no scale that holds a trajectory decides the spec.
func (e *Evaluator) Best(ctx context.Context, t *reach.Tube) (best Best, ok bool, err error) {
	data := open(t)
	if len(data.Scores) == 0 {
		return Best{}, false, nil
	}
	e.frame.Unscaled = data.Sets
	defer func() { e.frame.Unscaled = nil }()
	var search scaleSearch
	try := func(scale float64) error {
		scaled, err := t.Scale(scale)
		if err != nil {
			return err
		}
		p, err := e.point(ctx, scaled)
		search.add(scale, p)
		return err
	}
	least := float64(maxScale)
	for _, score := range data.Scores {
		least = min(least, max(score, 1.0/maxScale))
	}
	if err = try(least); search.verdict == Undefined {
		return Best{}, false, err
	}
	for scale, more := search.next(); more && err == nil; scale, more = search.next() {
		err = try(scale)
	}
	if err != nil {
		return Best{}, false, err
	}

	best.Verdict, best.Scale, best.Samples, best.Beta = search.verdict, search.decided, len(data.Scores), defaultBeta
	if data.Guarantee != nil {
		best.Beta, best.Repeats = data.Guarantee.Beta, data.Guarantee.Repeats
	}
	for _, score := range data.Scores {
		if score > best.Scale {
			best.Misses++
		}
	}
	// The scale was chosen after seeing the scores, so the bound must hold for
	// every number of misses at once: each gets an equal share of β.
	best.Epsilon = binomial.Epsilon(best.Misses, best.Samples, best.Beta/float64(best.Samples))
	return best, best.Misses < best.Samples, nil
}

// A scaleSearch finds the scale up to which a verdict is decided: larger sets
// give wider intervals, so there is one.
type scaleSearch struct {
	verdict            Verdict
	decided, undecided float64 // the nearest scales on either side; 0 until one is seen

	// The last three trials, the latest first, and the bound that decides in each.
	scales, bounds [3]float64
}

func (s *scaleSearch) add(scale float64, p Point) {
	if p.Verdict == Undefined {
		s.undecided = scale
	} else {
		s.decided, s.verdict = scale, p.Verdict
	}
	bound := p.Lower
	if s.verdict == False {
		bound = p.Upper
	}
	s.scales, s.bounds = [3]float64{scale, s.scales[0], s.scales[1]}, [3]float64{bound, s.bounds[0], s.bounds[1]}
}

// next returns the scale to try. A bound is nearly linear in the scale, so that
// is where the secant meets 0, as long as its steps shrink fast; else halfway.
func (s *scaleSearch) next() (scale float64, more bool) {
	if s.undecided == 0 {
		return min(max(4*s.decided, 1), maxScale), s.decided < maxScale
	}
	x, y, margin := s.scales, s.bounds, scaleTolerance*s.decided/2
	scale = x[0] - y[0]*(x[0]-x[1])/(y[0]-y[1])
	if !(scale >= s.decided && scale <= s.undecided && math.Abs(scale-x[0])+margin < math.Abs(x[1]-x[2])/2) {
		scale = (s.decided + s.undecided) / 2
	}
	return min(max(scale, s.decided+margin), s.undecided-margin), s.undecided-s.decided > 2*margin
}
