package fit

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/binomial"
	"github.com/pacstl/pacstl/internal/convex"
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
// outside that step's set.
//
// The copy also keeps each trajectory's score: the least factor by which all
// sets must be scaled about their centres to contain it.
//
// The holdout needs a step at each of t's times. Variables are matched by name
// if both sides have names. Other steps and variables are ignored. A holdout that
// repeats the training is noticed only if t has not been mapped since it was fitted.
func Certify(ctx context.Context, t *reach.Tube, holdout reach.Samples, options CertifyOptions) (*reach.Tube, Certificate, error) {
	if t == nil || len(tube.Open((*tube.Sealed)(t)).Times) == 0 {
		return nil, Certificate{}, errors.New("there is no tube to certify")
	}
	data := *tube.Open((*tube.Sealed)(t))
	source, err := open(holdout, "holdout")
	if err != nil {
		return nil, Certificate{}, err
	}
	if err := source.narrow(&data, "the tube"); err != nil {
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
	sets, err := data.AsSets()
	if err != nil {
		return Certificate{}, err
	}
	tally, err := score(ctx, sets, holdout, progress)
	if err != nil {
		return Certificate{}, err
	}

	repeats, warnings := dependence(tally.fingerprints, data.Provenance, len(sets)*holdout.stepLength())
	c := Certificate{Scale: 1, Warnings: warnings}
	stepBeta := beta
	if off := tally.above(math.MaxFloat64); off > 0 {
		problem := fmt.Sprintf("%d of the %d holdout trajectories lie off a flat set, first at time %v, and no scale takes them in", off, samples, data.Times[tally.firstFlat])
		if calibrate && off > misses {
			return Certificate{}, fmt.Errorf("%s; epsilon %v allows %d misses. Fit the tube to samples that vary in the same directions", problem, options.Epsilon, misses)
		}
		c.Warnings = append(c.Warnings, Warning{OffFlatSet, problem})
	}
	if calibrate {
		if data.Sets, c.Scale, tally, err = rescale(ctx, sets, holdout, tally, misses, progress); err != nil {
			return Certificate{}, err
		}
		data.Columns, data.Provenance.Calibration = nil, fingerprint.Store(tally.fingerprints)
		// The holdout chose the scale, so a step's bound must hold at whichever
		// of its M scores the scale falls on: a union bound over them.
		stepBeta /= float64(samples)
	} else {
		misses = tally.above(1)
	}

	c.Guarantee = guarantee(misses, samples, beta)
	c.Guarantee.Repeats = repeats
	data.Guarantee, data.Scores = (*tube.Guarantee)(new(c.Guarantee)), tally.scores
	data.Steps = make([]tube.StepGuarantee, len(sets))
	epsilons := make(map[int]float64) // long tubes have few different counts
	for i, k := range tally.stepMisses {
		if _, ok := epsilons[k]; !ok {
			epsilons[k] = binomial.Epsilon(k, samples, stepBeta)
		}
		data.Steps[i] = tube.StepGuarantee{Known: true, Epsilon: epsilons[k], Misses: k}
		c.Steps = append(c.Steps, reach.Guarantee{Epsilon: epsilons[k], Beta: beta, Misses: k, Samples: samples, Repeats: repeats})
	}
	c.Warnings = append(c.Warnings, dropClaims(data)...)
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
// keeping a score for every step.
func rescale(ctx context.Context, sets []convex.Set, holdout *source, before *tally, misses int, progress *progress) ([]convex.Set, float64, *tally, error) {
	scale := before.largest(misses)
	for margin := 1e-10; margin < 1; margin *= 30 {
		scale *= 1 + margin
		scaled := make([]convex.Set, len(sets))
		for i, set := range sets {
			var err error
			if scaled[i], err = set.Scale(scale); err != nil {
				return nil, 0, nil, fmt.Errorf("scaling the set at time %v by %v: %w", holdout.layout.Times[i], scale, err)
			}
		}
		after, err := score(ctx, scaled, holdout, progress)
		if err != nil {
			return nil, 0, nil, err
		}
		if !slices.Equal(after.fingerprints, before.fingerprints) {
			return nil, 0, nil, errors.New("the holdout gave other trajectories when it was read again")
		}
		excess := after.largest(misses)
		if excess <= 1 {
			return scaled, scale, after, nil
		}
		scale *= min(excess, 2)
	}
	return nil, 0, nil, errors.New("the sets are too thin to be scaled accurately")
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
