package runtime

import (
	"context"
	"math"

	"github.com/pacstl/pacstl/internal/binomial"
	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach"
)

// The method. Each holdout trajectory has a mode and a score: the least scale at
// which that mode's sets hold it. A part of the tube is some of its modes at one
// scale, and misses the trajectories that have another mode or a larger score.
// The binomial bound holds for all parts at once if each number of modes and of
// misses has its own share of β, so the part may be chosen for the spec: the one
// with the least ε among those that have one verdict all over.
// docs/reference/guarantees.md has the proof.

// Best is the strongest statement about a verdict that a tube's holdout scores
// support: with confidence 1 − Beta, a new trajectory has this verdict with
// probability at least 1 − Epsilon.
type Best struct {
	Verdict Verdict

	// Scale is the largest factor on the tube's sets at which the verdict is
	// still decided, up to a million. Misses of the holdout trajectories lie outside
	// the sets so scaled.
	Scale float64

	// Modes counts the tube's modes that have the verdict at that scale. The holdout
	// trajectories of the others are among the Misses. A plain tube has one mode.
	Modes int

	reach.Guarantee
}

const (
	maxScale       = 1 << 20 // past every finite score that a usable tube has
	scaleTolerance = 1e-8    // relative; far below the spacing of scores
	scoreRounding  = 1e-9    // relative; a stored score may be rounded down by less than this
	defaultBeta    = 1e-9    // for a tube that has scores and no β
)

// Best scales the tube's sets until the verdict is only just decided, and counts
// the holdout trajectories outside. It takes some ten evaluations a mode. ok is
// false if the tube has no scores or is given an observation, or if no scale that
// holds a trajectory decides the spec.
func (e *Evaluator) Best(ctx context.Context, t *reach.Tube) (best Best, ok bool, err error) {
	if data := open(t); len(data.Scores) == 0 || data.Given != nil {
		return Best{}, false, nil
	}
	if ctx, err = e.begin(ctx, t); err != nil {
		return Best{}, false, err
	}
	claims, err := e.claims(ctx)
	best, ok = claims.best()
	return best, ok, err
}

// claims has the strongest statement for each verdict but Undefined. Where there
// is none, its Modes is 0 and its Epsilon 1.
type claims [3]Best

func (c claims) best() (Best, bool) {
	best := c[True]
	if best.Modes == 0 || c[False].Epsilon < best.Epsilon {
		best = c[False]
	}
	if best.Modes == 0 {
		return Best{}, false
	}
	return best, true
}

// claims searches the parts of the bound tube.
func (e *Evaluator) claims(ctx context.Context) (c claims, err error) {
	scores := e.data.Scores
	if len(scores) == 0 {
		return claims{}, nil
	}
	none := reach.Guarantee{Epsilon: 1, Beta: defaultBeta, Samples: len(scores), Misses: len(scores)}
	if g := e.data.Guarantee; g != nil {
		none.Beta, none.Repeats = g.Beta, g.Repeats
	}
	c[True].Guarantee, c[False].Guarantee = none, none

	least := float64(maxScale)
	for _, score := range scores {
		least = min(least, max(score, 1.0/maxScale))
	}
	limits := make([]scaleSearch, len(e.modes))
	for mode, sets := range e.modes {
		if limits[mode], err = e.largestScale(ctx, sets, least); err != nil {
			return claims{}, err
		}
	}
	for _, limit := range limits {
		if limit.verdict == Undefined {
			continue
		}
		part, held := e.part(limits, limit, none), &c[limit.verdict]
		if part.Misses < part.Samples && (held.Modes == 0 || part.Epsilon < held.Epsilon) {
			*held = part
		}
	}
	c[True].Epsilon, c[False].Epsilon = e.options.Shift.risk(c[True].Epsilon), e.options.Shift.risk(c[False].Epsilon)
	return c, nil
}

// part returns the claim of the modes that have one's verdict at its scale.
func (e *Evaluator) part(limits []scaleSearch, one scaleSearch, g reach.Guarantee) Best {
	part := Best{Verdict: one.verdict, Scale: one.decided, Guarantee: g}
	counts := func(mode int) bool { return limits[mode].verdict == part.Verdict && limits[mode].decided >= part.Scale }
	for mode := range limits {
		if counts(mode) {
			part.Modes++
		}
	}
	// At scale 1 the sets are the very ones that gave the scores.
	inside := part.Scale
	if inside != 1 {
		inside *= 1 - scoreRounding
	}
	for i, score := range e.data.Scores {
		if score <= inside && (e.data.ScoreModes == nil || counts(e.data.ScoreModes[i])) {
			part.Misses--
		}
	}
	part.Epsilon = binomial.Epsilon(part.Misses, part.Samples, g.Beta*missShare(part.Misses)*modeShare(part.Modes, len(limits)))
	return part
}

// missShare is the share of β for k misses. The shares add up to less than 1,
// and few misses, which decide most claims, get the most.
func missShare(k int) float64 { return 1 / ((float64(k) + 1) * (float64(k) + 2)) }

// modeShare is the share of β for one choice of kept modes out of all. The shares
// of all choices add up to 1, and to keep nearly all or only a few costs least.
func modeShare(kept, all int) float64 {
	share := (missShare(all-kept) + missShare(kept-1)) / 2 * float64(all+1) / float64(all)
	for i := range min(kept, all-kept) {
		share *= float64(i+1) / float64(all-i)
	}
	if share < 0x1p-900 {
		return 0 // a product with it could underflow, and be rounded up
	}
	return share
}

// largestScale finds a mode's verdict at the scale least, and how far up that lasts.
func (e *Evaluator) largestScale(ctx context.Context, sets []convex.Set, least float64) (search scaleSearch, err error) {
	e.frame.Unscaled = sets
	defer func() { e.frame.Unscaled = nil }()
	for scale, more := least, true; more; scale, more = search.next() {
		scaled := tube.Data{Sets: sets, Limits: e.data.Limits}
		if scale != 1 {
			if err := scaled.Scale(scale); err != nil {
				return search, err
			}
		}
		p, err := e.pointOf(ctx, withLoggedAngles(e.data, scaled.Sets))
		if err != nil {
			return search, err
		}
		if search.add(scale, p); search.verdict == Undefined {
			break
		}
	}
	return search, nil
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
	switch {
	case s.undecided == 0 && s.decided < 1:
		return 1, true // where the scores of a saturated signal pile up
	case s.undecided == 0:
		return min(4*s.decided, maxScale), s.decided < maxScale
	}
	x, y, margin := s.scales, s.bounds, scaleTolerance*s.decided/2
	scale = x[0] - y[0]*(x[0]-x[1])/(y[0]-y[1])
	if !(scale >= s.decided && scale <= s.undecided && math.Abs(scale-x[0])+margin < math.Abs(x[1]-x[2])/2) {
		scale = (s.decided + s.undecided) / 2
	}
	return min(max(scale, s.decided+margin), s.undecided-margin), s.undecided-s.decided > 2*margin
}
