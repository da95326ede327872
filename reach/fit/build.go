package fit

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/reach"
)

// BuildOptions adjust [Build]. The zero value fits ellipsoids to a random half of
// the samples, and certifies them on the other half.
type BuildOptions struct {
	// Shape, if nil, is AutoShape for several modes, else Covariance with Given,
	// since a predictor's errors have tails, and otherwise Ellipsoid.
	Shape *Shape

	// Modes and Given are as in [Options].
	Modes int
	Given *float64

	// Beta and Epsilon are as in [CertifyOptions].
	Beta, Epsilon float64

	// Holdout, if not nil, certifies the tube, and all the samples train it. An
	// error that it causes is a *[reach.OptionError] for "Holdout" around the cause.
	Holdout reach.Samples

	// Without a Holdout, Split is the share of the samples to hold out, or 0 for a
	// half, and Seed chooses them as in [Split]. The command line's seed is 1.
	Split float64
	Seed  uint64

	// Fit, if not nil, takes the place of [Tube]. It never sees the holdout.
	Fit func(ctx context.Context, training reach.Samples, o Options) (*reach.Tube, Report, error)

	// Progress is as in [Options].
	Progress func(done float64)
}

// Built is a certified tube, and how it came about.
type Built struct {
	Tube        *reach.Tube
	Training    int // trajectories
	Report      Report
	Certificate Certificate
}

// Warnings returns those of the fit, and then those of the certificate.
func (b Built) Warnings() []Warning { return slices.Concat(b.Report.Warnings, b.Certificate.Warnings) }

// fitShare is the share of Build's progress that the fit takes.
const fitShare = 0.75

// Build goes from samples to a certified tube in one call: [Split], [Tube] and
// [Certify]. Options that the holdout is too small for are refused before the work.
func Build(ctx context.Context, samples reach.Samples, o BuildOptions) (Built, error) {
	ctx = cmp.Or(ctx, context.Background())
	training, holdout, err := divide(ctx, samples, o.Holdout, o.Split, o.Seed)
	if err != nil {
		return Built{}, err
	}
	sets := Options{Modes: o.Modes, Given: o.Given}
	switch {
	case o.Shape != nil:
		sets.Shape = *o.Shape
	case o.Modes > 1 || o.Modes == AutoModes:
		sets.Shape = AutoShape
	case o.Given != nil:
		sets.Shape = Covariance
	}
	claim := CertifyOptions{Beta: o.Beta, Epsilon: o.Epsilon}
	if err := claim.Check(holdout.Layout().Count); err != nil {
		if _, tooFew := errors.AsType[*option.Error](err); tooFew && o.Holdout == nil {
			err = option.Errorf("%w; %v sets the share of the samples that is held out", err, option.Named("Split"))
		}
		return Built{}, err
	}
	if o.Progress != nil {
		sets.Progress = func(done float64) { o.Progress(fitShare * done) }
		claim.Progress = func(done float64) { o.Progress(fitShare + (1-fitShare)*done) }
	}
	if o.Fit == nil {
		o.Fit = Tube
	}

	b := Built{Training: training.Layout().Count}
	if b.Tube, b.Report, err = o.Fit(ctx, training, sets); err != nil {
		return Built{}, err
	}
	if b.Tube, b.Certificate, err = Certify(ctx, b.Tube, holdout, claim); err != nil {
		if o.Holdout != nil && ctx.Err() == nil {
			err = option.Errorf("%v: %w", option.Named("Holdout"), err)
		}
		return Built{}, err
	}
	return b, nil
}

// divide returns the samples and the holdout, or without one the samples' two parts.
func divide(ctx context.Context, samples, holdout reach.Samples, share float64, seed uint64) (_, _ reach.Samples, err error) {
	switch {
	case holdout != nil && share != 0:
		return nil, nil, option.Errorf("%v chooses a holdout from the samples, so it does not go with %v", option.Named("Split"), option.Named("Holdout"))
	case !(share >= 0 && share < 1):
		return nil, nil, option.Errorf("%v is %v; it must be above 0 and below 1", option.Named("Split"), share)
	case samples == nil:
		return nil, nil, errors.New("there are no training trajectories")
	case holdout != nil:
		return samples, holdout, nil
	}
	count := samples.Layout().Count
	if count == 1 {
		return nil, nil, errors.New("there is only 1 trajectory, and it takes at least two to fit and to certify")
	}
	held := int(math.Round(cmp.Or(share, 0.5) * float64(count)))
	training, holdout, err := Split(samples, min(max(held, 1), count-1), seed)
	if p := samples.Layout().Preparation; err != nil || p.AfterEnd == "" || p.Cut {
		return training, holdout, err
	}
	step, err := lastChange(ctx, training)
	return training, endingBy{holdout, step}, err
}

// endingBy is a holdout whose runs miss if they change after that step. Runs that
// are held after their end have the steps of the longest, which may be held out. The
// step by which they must end is the training's to choose, or none could be too long.
type endingBy struct {
	reach.Samples
	step int
}

// lastChange returns the last step at which a training run differs from the step before.
func lastChange(ctx context.Context, training reach.Samples) (last int, _ error) {
	s, err := open(training, "training")
	if err != nil {
		return 0, err
	}
	n := s.stepLength()
	err = training.Each(ctx, func(trajectory []float64) error {
		for step := len(trajectory)/n - 1; step > last; step-- {
			if !slices.Equal(trajectory[step*n:][:n], trajectory[(step-1)*n:][:n]) {
				last = step
			}
		}
		return ctx.Err()
	})
	return last, err
}
