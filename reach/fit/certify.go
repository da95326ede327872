package fit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/binomial"
	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/fit/internal/fingerprint"
)

// DefaultBeta is the β that stands in for 0: a one in a billion chance of
// drawing a holdout so lucky that the guarantee is wrong.
const DefaultBeta = 1e-9

// CertifyOptions adjust [Certify].
type CertifyOptions struct {
	// Beta is one minus the confidence. 0 means DefaultBeta.
	Beta float64

	// Epsilon, unless 0, is the risk to reach. All sets are scaled about their
	// centres by the least factor that brings ε down to it, which may be below
	// 1 and leave training points outside. The holdout is then read twice.
	// Choose Epsilon and Beta before looking at the holdout.
	Epsilon float64

	// Progress is as in [Options].
	Progress func(done float64)
}

// Certificate says what a holdout showed.
type Certificate struct {
	// Guarantee is the tube's. With a target ε, its Misses are those that the
	// target allows; where scores tie, fewer trajectories lie outside.
	Guarantee reach.Guarantee

	// Steps has each step's own guarantee.
	Steps []reach.Guarantee

	// Scale is the factor by which the sets were scaled: 1 without a target ε.
	Scale float64

	Warnings []Warning
}

// Certify returns a copy of t with the guarantee that the holdout supports, in
// place of any it had. A trajectory misses if any of its points, at any step, is
// outside that step's set. In a union it misses unless it stays in one mode throughout. In a given tube it
// is measured against the sets that its own first steps place.
//
// The copy also keeps each trajectory's score: the least factor by which all
// sets must be scaled about their centres to contain it.
//
// The holdout needs a step at each of t's times. Variables are matched by name
// if both sides have names. Other steps and variables are ignored, but if the holdout
// goes on after t's last step, the copy is marked as cut. It must have been prepared
// as [reach.Tube.Preparation] says; only angles and derived dimensions are seen to
// here. A holdout that repeats the training is noticed only if t has not been mapped
// since it was fitted.
func Certify(ctx context.Context, t *reach.Tube, holdout reach.Samples, options CertifyOptions) (*reach.Tube, Certificate, error) {
	ctx = cmp.Or(ctx, context.Background())
	if t == nil || len(tube.Open((*tube.Sealed)(t)).Times) == 0 {
		return nil, Certificate{}, errors.New("there is no tube to certify")
	}
	data := *tube.Open((*tube.Sealed)(t))
	if data.Observed > 0 {
		return nil, Certificate{}, errors.New("the tube has been placed by one observation; certify the given tube that it came from")
	}
	source, err := open(holdout, "holdout")
	if err != nil {
		return nil, Certificate{}, err
	}
	if err := source.adopt(&data); err != nil {
		return nil, Certificate{}, err
	}
	certificate, err := certify(ctx, &data, source, options)
	if err != nil {
		return nil, Certificate{}, err
	}
	sealed, err := tube.Seal(data)
	if err != nil {
		return nil, Certificate{}, err
	}
	return (*reach.Tube)(sealed), certificate, nil
}

// certify replaces the fields of data that a certificate changes.
func certify(ctx context.Context, data *tube.Data, holdout *source, options CertifyOptions) (Certificate, error) {
	beta, err := checkBeta(options.Beta)
	if err != nil {
		return Certificate{}, err
	}
	samples, calibrate, readings := holdout.layout.Count, options.Epsilon != 0, 1.0
	var misses int
	if calibrate {
		if misses, err = allowedMisses(options.Epsilon, samples, beta); err != nil {
			return Certificate{}, err
		}
		readings++
	}
	progress := newProgress(options.Progress, readings*float64(samples))
	sets := *data
	if data.Columns != nil {
		if sets.Sets, err = data.AsSets(); err != nil {
			return Certificate{}, err
		}
		sets.Columns = nil
	}
	tally, err := score(ctx, &sets, holdout, progress)
	if err != nil {
		return Certificate{}, err
	}

	repeats, warnings := dependence(tally.fingerprints, data.Provenance, len(data.Times)*holdout.stepLength(), tally.narrowed...)
	if repeats == 0 {
		warnings = contradiction(data, tally.above(1), samples, beta)
	}
	never, unreachable := tally.neverInside(data), tally.above(math.MaxFloat64)
	c, stepBeta := Certificate{Scale: 1, Warnings: slices.Concat(warnings, never, holdout.unreadSteps("the tube"))}, beta
	switch {
	case !calibrate:
		misses = tally.above(1)
	case unreachable > misses:
		return Certificate{}, fmt.Errorf("%v; epsilon %v allows %d misses. Fit the tube to samples that vary in the same directions", never[0], options.Epsilon, misses)
	default:
		if *data, c.Scale, tally, err = rescale(ctx, sets, holdout, tally, misses, progress); err != nil {
			return Certificate{}, err
		}
		data.Provenance.Calibration = fingerprint.Store(tally.fingerprints)
		// The holdout chose the scale, so a step's bound must hold at whichever
		// of its M scores the scale falls on: a union bound over them.
		stepBeta /= float64(samples)
	}

	c.Guarantee = guarantee(misses, samples, beta)
	c.Guarantee.Repeats = repeats
	data.Guarantee, data.Scores, data.ScoreModes = (*tube.Guarantee)(new(c.Guarantee)), tally.scores, tally.modes
	data.Steps = make([]tube.StepGuarantee, len(data.Times))
	epsilons := make(map[int]float64) // long tubes have few different counts
	for i, k := range tally.stepMisses {
		if _, ok := epsilons[k]; !ok {
			epsilons[k] = binomial.Epsilon(k, samples, stepBeta)
		}
		data.Steps[i] = tube.StepGuarantee{Known: true, Epsilon: epsilons[k], Misses: k}
		c.Steps = append(c.Steps, reach.Guarantee{Epsilon: epsilons[k], Beta: beta, Misses: k, Samples: samples, Repeats: repeats})
	}
	c.Warnings = append(c.Warnings, dropClaims(data)...)
	if !calibrate {
		c.Warnings = append(c.Warnings, useless(c.Guarantee, data, unreachable)...)
	}
	return c, nil
}

func guarantee(misses, samples int, beta float64) reach.Guarantee {
	return reach.Guarantee{Epsilon: binomial.Epsilon(misses, samples, beta), Beta: beta, Misses: misses, Samples: samples}
}

func checkBeta(beta float64) (float64, error) {
	if beta == 0 {
		return DefaultBeta, nil
	}
	if !(beta > 0 && beta < 1) {
		return 0, fmt.Errorf("beta is %v; it must be above 0 and below 1", beta)
	}
	return beta, nil
}

// Check returns an error if a holdout of so many trajectories cannot meet these
// options, so that it can be had before any work.
func (o CertifyOptions) Check(samples int) error {
	beta, err := checkBeta(o.Beta)
	if err != nil || o.Epsilon == 0 {
		return err
	}
	if _, err = allowedMisses(o.Epsilon, max(samples, 1), beta); err != nil && o.Epsilon > 0 && o.Epsilon < 1 {
		return option.Errorf("%v at β = %v needs at least %.12g holdout trajectories, and there are %d, which support %.4g at best",
			option.Set("Epsilon", fmt.Sprint(o.Epsilon)), beta, binomial.SamplesNeeded(o.Epsilon, beta), samples, roundUp(binomial.Epsilon(0, max(samples, 1), beta)))
	}
	return err
}

// roundUp rounds a risk up to four digits.
func roundUp(risk float64) float64 {
	unit := math.Pow10(3 - int(math.Floor(math.Log10(risk))))
	return math.Ceil(risk*unit) / unit
}

// allowedMisses returns the most misses whose ε is within the target.
func allowedMisses(epsilon float64, samples int, beta float64) (int, error) {
	if !(epsilon > 0 && epsilon < 1) {
		return 0, fmt.Errorf("epsilon is %v; it must be above 0 and below 1", epsilon)
	}
	misses := binomial.MostMisses(epsilon, samples, beta)
	if misses < 0 {
		return 0, fmt.Errorf("epsilon %v at beta %v needs at least %.12g holdout trajectories, and there are %d",
			epsilon, beta, binomial.SamplesNeeded(epsilon, beta), samples)
	}
	return misses, nil
}

// rescale scales the sets to the (misses+1)-th largest score, and returns them
// with the factor and their own tally. Scaling rounds the sets' numbers, so the
// holdout is measured again: that also counts each step's misses without
// keeping a score for every step. The score itself is tried first, so that a side
// on which many runs lie stays exactly where it is.
func rescale(ctx context.Context, sets tube.Data, holdout *source, before *tally, misses int, progress *progress) (tube.Data, float64, *tally, error) {
	scale, margin := before.largest(misses), 0.0
	if _, _, isBox := tube.Corners(sets.SetLists()[0][len(sets.Times)-1]); !isBox {
		margin = 1e-10 // its gauge is rounded up, so the score itself would cost another reading
	}
	for sets.Scores = before.scores; margin < 1; margin = max(30*margin, 1e-10) {
		scale *= 1 + margin
		scaled := sets
		if err := scaled.Scale(scale); err != nil {
			return scaled, 0, nil, fmt.Errorf("scaling the sets by %v: %w", scale, err)
		}
		after, err := score(ctx, &scaled, holdout, progress)
		if err != nil {
			return scaled, 0, nil, err
		}
		if !slices.Equal(after.fingerprints, before.fingerprints) {
			return scaled, 0, nil, errors.New("the holdout gave other trajectories when it was read again")
		}
		excess := after.largest(misses)
		if excess <= 1 {
			if sets.Limits != nil {
				// A box that stops at a limit has a centre that the holdout chose, so
				// scores about that centre would not be those of a fresh holdout.
				after.scores, after.modes = scaled.Scores, before.modes
			}
			return scaled, scale, after, nil
		}
		scale *= min(excess, 2)
	}
	return sets, 0, nil, errors.New("the sets are too thin to be scaled accurately")
}

// dropClaims removes what a guarantee from samples cannot back.
func dropClaims(data *tube.Data) []Warning {
	var warnings []Warning
	if data.Deterministic {
		warnings = append(warnings, warning(ClaimDropped, "the tube was marked as deterministic; it now has the holdout's guarantee instead"))
	}
	if data.Continuous {
		warnings = append(warnings, warning(ClaimDropped, "the tube was marked as continuous; samples speak of the sampled times only, so it no longer is"))
	}
	data.Deterministic, data.Continuous, data.End = false, false, 0
	return warnings
}
