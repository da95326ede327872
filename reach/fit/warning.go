package fit

import (
	"errors"
	"fmt"
	"math"

	"github.com/pacstl/pacstl/internal/binomial"
	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/fit/internal/fingerprint"
)

// Warning is something that the user of a result should know.
type Warning struct {
	Kind    WarningKind
	Message string

	err error // if the message mentions an option
}

// Err returns the warning as an error, whose options [reach.Message] can word.
func (w Warning) Err() error {
	if w.err == nil {
		return errors.New(w.Message)
	}
	return w.err
}

// String returns the message.
func (w Warning) String() string { return w.Message }

// WarningKind tells warnings apart. More kinds may be added.
type WarningKind int

const (
	// NotOptimal means that a set may be larger than it has to be.
	NotOptimal WarningKind = iota + 1
	// FewSamples means that the training cannot span the state space.
	FewSamples
	// NotIndependent means that holdout trajectories repeat each other, or those
	// that shaped the tube. That voids the guarantee, unless the system really
	// draws the very same trajectory now and then.
	NotIndependent
	// OffFlatSet means that holdout trajectories vary where a set has no extent.
	OffFlatSet
	// ClaimDropped means that a certified tube is no longer marked as
	// deterministic or continuous, since samples support neither.
	ClaimDropped
	// NeverInside means that holdout trajectories miss at any scale, for a cause
	// other than a flat set.
	NeverInside
	// Useless means that ε is ½ or more, so that a verdict says next to nothing.
	Useless
	// Contradicted means that more holdout trajectories leave the tube than its
	// earlier claim allows: a sign that the distribution has shifted.
	Contradicted
	// UnreadSteps means that the holdout has steps before or between the tube's, of
	// which the guarantee says nothing.
	UnreadSteps
)

func warning(kind WarningKind, format string, args ...any) Warning {
	return Warning{Kind: kind, Message: fmt.Sprintf(format, args...)}
}

// advice is warning for a message that mentions options.
func advice(kind WarningKind, format string, args ...any) Warning {
	err := option.Errorf(format, args...)
	return Warning{kind, err.Error(), err}
}

// uselessRisk is the ε from which on a tube is no better than a coin.
const uselessRisk = 0.5

// useless warns of a guarantee that says next to nothing, and says what would help.
func useless(g reach.Guarantee, d *tube.Data, unreachable int) []Warning {
	const start = "the tube is of little use, with ε = %.3g: "
	wider := option.Set("Epsilon", fmt.Sprint(max(math.Ceil(20*binomial.Epsilon(0, g.Samples, g.Beta)), 1)/20))
	switch {
	case g.Epsilon < uselessRisk:
		return nil
	case binomial.Epsilon(0, g.Samples, g.Beta) > uselessRisk/2:
		return []Warning{warning(Useless, start+"a holdout of %d is too small. At β = %v it takes %.0f trajectories to show ε = 0.1, and %.0f for 0.01",
			g.Epsilon, g.Samples, g.Beta, binomial.SamplesNeeded(0.1, g.Beta), binomial.SamplesNeeded(0.01, g.Beta))}
	case 2*unreachable > g.Misses:
		return []Warning{advice(Useless, start+"%d of %d holdout trajectories leave it, most of them at any scale. Train on more runs, or leave out signals that seldom change; %v keeps only what a spec reads",
			g.Epsilon, g.Misses, g.Samples, option.Set("For", "SPEC"))}
	}
	return []Warning{advice(Useless, start+"%d of %d holdout trajectories leave it, at one of %d steps in %s. Widen it with %v, train on more runs, or keep only what a spec reads with %v",
		g.Epsilon, g.Misses, g.Samples, len(d.Times), text.Count(d.Dim(), "dimension"), wider, option.Set("For", "SPEC"))}
}

// contradiction warns if so many misses among fresh samples refute, with confidence
// 1 − beta, what the tube claimed before.
func contradiction(d *tube.Data, misses, samples int, beta float64) []Warning {
	const end = ". Its claim does not hold for these runs, as after a shift in the system or its inputs"
	risk := binomial.Complement(binomial.Epsilon(samples-misses, samples, beta))
	switch old := d.Guarantee; {
	case d.Deterministic && misses > 0:
		return []Warning{warning(Contradicted, "the holdout contradicts the tube's mark as deterministic: %d of %d trajectories leave it"+end, misses, samples)}
	case old != nil && old.Repeats == 0 && risk > old.Epsilon:
		return []Warning{warning(Contradicted, "the holdout contradicts the tube's guarantee of ε = %.4g: %d of %d trajectories leave it, which shows a risk above %.4g"+end,
			old.Epsilon, misses, samples, risk)}
	}
	return nil
}

// unreadSteps warns if the trajectories have steps that owner lacks, besides those after its last.
func (s *source) unreadSteps(owner string) []Warning {
	if s.unread == 0 {
		return nil
	}
	return []Warning{warning(UnreadSteps, "the guarantee says nothing of %d of the %s's steps, which lie before or between those of %s and are not read", s.unread, s.role, owner)}
}

// neverInside warns of the trajectories that no scale takes in.
func (t *tally) neverInside(d *tube.Data) (warnings []Warning) {
	note := func(kind WarningKind, count int, problem string) {
		if count > 0 {
			warnings = append(warnings, warning(kind, "%d of the %d holdout trajectories %s, and no scale takes them in", count, len(t.scores), problem))
		}
	}
	if t.firstFlat < len(d.Times) {
		note(OffFlatSet, t.above(math.MaxFloat64)-t.undefined-t.goOn-t.beyondLimits, fmt.Sprintf("lie off a flat set, first at time %v", d.Times[t.firstFlat]))
	}
	note(NeverInside, t.undefined, "leave a derived dimension undefined")
	note(NeverInside, t.goOn, "go on after every training run has ended")
	note(NeverInside, t.beyondLimits, "go beyond a value at which the training saturates")
	return warnings
}

// dependence counts and warns of holdout trajectories that are not fresh. It takes
// their sorted fingerprints, and the number of values in each trajectory. Where they
// were narrowed, what was seen may have those fingerprints instead.
func dependence(holdout []fingerprint.Print, seen tube.Provenance, values int, narrowed ...fingerprint.Print) (repeats int, warnings []Warning) {
	shared := func(stored []uint64) int {
		return max(fingerprint.Shared(holdout, stored, values), fingerprint.Shared(narrowed, stored, values))
	}
	note := func(count int, problem string) {
		if repeats = max(repeats, count); count > 0 {
			warnings = append(warnings, warning(NotIndependent, "%d of the %d holdout trajectories %s", count, len(holdout), problem))
		}
	}
	note(shared(seen.Training),
		"repeat training trajectories, which voids the guarantee; use fresh ones (another seed, say)")
	note(shared(seen.Calibration),
		"are the same ones that calibrated this tube's scale, which voids a new guarantee; keep the one it has, or use fresh ones")
	note(fingerprint.Repeats(holdout),
		"repeat other holdout trajectories; copies are not independent samples, and void the guarantee")
	return repeats, warnings
}
