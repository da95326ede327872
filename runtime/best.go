package runtime

import (
	"context"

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
// the holdout trajectories outside. It takes some thirty evaluations. ok is false
// if the tube has no scores, or no scale that holds a trajectory decides the spec.
func (e *Evaluator) Best(ctx context.Context, t *reach.Tube) (best Best, ok bool, err error) {
	data := open(t)
	if len(data.Scores) == 0 {
		return Best{}, false, nil
	}
	e.frame.Unscaled = data.Sets
	defer func() { e.frame.Unscaled = nil }()
	// Larger sets give wider intervals, so the verdict is decided up to some scale.
	decided, undecided := 0.0, 0.0
	try := func(scale float64) error {
		scaled, err := t.Scale(scale)
		if err != nil {
			return err
		}
		p, err := e.point(ctx, scaled)
		if p.Verdict == Undefined {
			undecided = scale
		} else {
			decided, best.Verdict = scale, p.Verdict
		}
		return err
	}
	least := float64(maxScale)
	for _, score := range data.Scores {
		least = min(least, max(score, 1.0/maxScale))
	}
	if err = try(least); best.Verdict == Undefined {
		return Best{}, false, err
	}
	for err == nil && undecided == 0 && decided < maxScale {
		err = try(min(max(4*decided, 1), maxScale))
	}
	for err == nil && undecided-decided > scaleTolerance*decided {
		err = try((decided + undecided) / 2)
	}
	if err != nil {
		return Best{}, false, err
	}

	best.Scale, best.Samples, best.Beta = decided, len(data.Scores), defaultBeta
	if data.Guarantee != nil {
		best.Beta, best.Repeats = data.Guarantee.Beta, data.Guarantee.Repeats
	}
	for _, score := range data.Scores {
		if score > decided {
			best.Misses++
		}
	}
	// The scale was chosen after seeing the scores, so the bound must hold for
	// every number of misses at once: each gets an equal share of β.
	best.Epsilon = binomial.Epsilon(best.Misses, best.Samples, best.Beta/float64(best.Samples))
	return best, best.Misses < best.Samples, nil
}
