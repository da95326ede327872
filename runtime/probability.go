package runtime

import (
	"github.com/pacstl/pacstl/internal/binomial"
	"github.com/pacstl/pacstl/internal/option"
)

// Probability says that, with confidence 1 − Beta, the chance that a new
// trajectory satisfies a spec lies from Lower to Upper.
type Probability struct{ Lower, Upper, Beta float64 }

// Reaches says whether that chance is at least level: True if Lower is, False
// if not even Upper is, and otherwise Undefined.
func (p Probability) Reaches(level float64) Verdict {
	switch {
	case p.Upper < level:
		return False
	case p.Lower >= level:
		return True
	}
	return Undefined
}

// Shift is how far the distribution of new trajectories may be from that of the
// holdout, over whole trajectories. At most one of the two may be above 0.
type Shift struct {
	TV float64 // the total variation distance
	KL float64 // the Kullback–Leibler divergence of the new from the old, in nats
}

func (s Shift) check() error {
	switch {
	case !(s.TV >= 0 && s.TV <= 1):
		return option.Errorf("%v: a total variation distance is from 0 to 1, not %v", option.Named("Shift"), s.TV)
	case !(s.KL >= 0) || s.KL-s.KL != 0:
		return option.Errorf("%v: a divergence is a finite number from 0 up, not %v", option.Named("Shift"), s.KL)
	case s.TV > 0 && s.KL > 0:
		return option.Errorf("%v takes a total variation distance or a divergence, not both", option.Named("Shift"))
	}
	return nil
}

// risk returns the most that the probability of an event can become, if it was at most epsilon.
func (s Shift) risk(epsilon float64) float64 {
	if s == (Shift{}) {
		return epsilon
	}
	return binomial.Shift(epsilon, s.TV, s.KL)
}

func checkLevel(level float64) error {
	if !(level >= 0 && level <= 1) {
		return option.Errorf("%v must be from 0 to 1, not %v", option.Named("Probability"), level)
	}
	return nil
}

// probability returns the strongest bounds that the bound tube supports, or nil
// if it makes no claim. They rest on two statements, each of which holds for all
// specs at once: the tube's guarantee, and the one about its scores behind
// claims. Taking the better of the two spends both their β.
func (e *Evaluator) probability(verdict Verdict, claims claims) *Probability {
	data := e.data
	risks := [3]float64{1, 1, 1} // by verdict: of a trajectory that lacks it
	var p Probability
	switch {
	case data.Observed > 0:
		return nil // its guarantee is an average over observations, and says nothing of this one
	case data.Deterministic:
		risks[verdict] = e.options.Shift.risk(0)
	case data.Guarantee != nil:
		risks[verdict], p.Beta = e.guarantee.Epsilon, e.guarantee.Beta
	case len(data.Scores) == 0:
		return nil
	}
	if len(data.Scores) > 0 {
		p.Beta = min(p.Beta+claims[True].Beta, 1)
		risks[True], risks[False] = min(risks[True], claims[True].Epsilon), min(risks[False], claims[False].Epsilon)
	}
	if p.Upper = 1; e.guarantee.Repeats == 0 {
		p.Lower, p.Upper = binomial.Complement(risks[True]), risks[False]
	}
	return &p
}
