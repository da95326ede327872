package fit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/fit/internal/fingerprint"
)

// Options adjust [Tube]. The zero value fits one ellipsoid a step.
type Options struct {
	Shape Shape

	// Modes, if above 1, clusters the training into at most so many modes and fits
	// a tube to each. A trajectory is inside their union if it stays in one of
	// them throughout. [AutoModes] chooses the number. Since a mode has few runs,
	// the sets are then scaled to hold about 99 in 100 new ones, as estimated on
	// the training, and boxes stop where a signal saturates.
	Modes int

	// Given, if not nil, is a time up to which the steps will be observed. The later
	// sets are fitted to what a linear prediction from those steps leaves
	// unexplained, and [reach.Tube.Observe] puts them in place. With several points
	// a step, what is observed is their mean.
	Given *float64

	// Like, if not nil, is a tube whose coordinates to fit in: see [Project]. Its
	// sets are not used. Boxes then stop where a signal saturates.
	Like *reach.Tube

	// Progress, if not nil, is told how much of the work is done, from 0 to 1.
	// Calls come from any goroutine, but one at a time.
	Progress func(done float64)
}

// Report says how a fit went.
type Report struct {
	Steps    []Step
	Warnings []Warning

	Shape Shape // the one that was asked for, or chosen
	Modes []int // the training runs in each mode, the largest first

	// Advice is nil, or a *[reach.OptionError] that names an option which would
	// make the tube much tighter.
	Advice error
}

// Step describes the set that was fitted to one step.
type Step struct {
	// LogVolume is the natural logarithm of the set's volume, −Inf if it has none.
	// For modes it is that of the sum of their volumes.
	LogVolume float64

	// Gap bounds how far the set is from the least of its shape, as twice the
	// difference in LogVolume: for an ellipsoid, in log det of its shape matrix.
	// Above 1e-3 it brings a [NotOptimal] warning. It is NaN for a zonotope, and
	// where the least set is not the aim: for Covariance and for modes.
	Gap float64

	// Flat counts the directions in which the samples do not vary, beyond their
	// rounding. Gap leaves these out.
	Flat int
}

// maxGap is the Gap that counts as optimal: 0.05% in volume.
const maxGap = 1e-3

// Tube fits a set around each step of the training trajectories. But for the
// shape Covariance, every training point is inside the result. That has no
// guarantee until [Certify] gives one.
func Tube(ctx context.Context, training reach.Samples, options Options) (*reach.Tube, Report, error) {
	ctx = cmp.Or(ctx, context.Background())
	return fitTube(ctx, training, options, heldValues)
}

func fitTube(ctx context.Context, training reach.Samples, o Options, held int) (*reach.Tube, Report, error) {
	s, d, err := openTraining(training, o)
	if err != nil {
		return nil, Report{}, err
	}
	searches := o.Modes == AutoModes || o.Modes > 1 || o.Shape == AutoShape
	plain := !searches && o.Shape != Covariance && o.Given == nil && o.Like == nil
	if !plain || s.coordinates != nil { // these read the training several times
		if err := s.keep(ctx, held); err != nil {
			return nil, Report{}, err
		}
	}
	if err := prepare(ctx, s, d, o, searches); err != nil {
		return nil, Report{}, err
	}

	// Reading and fitting count as half of the work each, and a search as much again.
	work := 2 * float64(len(d.Times)) * float64(s.layout.Count)
	p, progress := plan{shape: o.Shape, scale: 1}, newProgress(o.Progress, work)
	if searches {
		progress = newProgress(o.Progress, 2*work)
		if p, err = planModes(ctx, s, d, cmp.Or(o.Modes, 1), o.Shape, progress); err != nil {
			return nil, Report{}, err
		}
		progress.reach(0.5)
	}
	prints := make([]fingerprint.Print, 0, min(s.layout.Count, 1<<16))
	trial := newSketch(s.layout, trialRuns, trialSteps)
	s.watch = func(i int, r *run) {
		if i == len(prints) {
			prints = append(prints, fingerprint.Of(r.whole))
			trial.add(i, r.values)
		}
	}
	report := Report{Shape: p.shape}
	if report.Steps, err = fitSets(ctx, s, d, p, held, progress); err != nil {
		return nil, Report{}, err
	}
	if o.Shape == Covariance && !searches {
		tally, err := score(ctx, d, s, nil)
		if err == nil {
			err = scaleFit(d, report.Steps, coveringScale(tally.scores, Covariance))
		}
		if err != nil {
			return nil, Report{}, err
		}
	}
	for _, mode := range d.Modes {
		report.Modes = append(report.Modes, mode.Runs)
	}
	if report.Warnings = report.warnings(s.layout); !searches {
		report.Advice = trial.modesWouldHelp(d.Name)
	}
	fingerprint.Sort(prints)
	d.Provenance.Training = fingerprint.Store(prints)
	fitted, err := finish(d, s.layout.Points)
	if err != nil {
		return nil, Report{}, err
	}
	return fitted, report, nil
}

// openTraining returns the training in the coordinates of the tube to be, and that
// tube with placeholders for its sets.
func openTraining(training reach.Samples, o Options) (*source, *tube.Data, error) {
	switch {
	case !o.Shape.valid():
		return nil, nil, fmt.Errorf("there is no shape %d", int(o.Shape))
	case o.Modes < AutoModes || o.Modes > tube.MaxModes:
		return nil, nil, option.Errorf("%v is %d; it must be from 1 to %d", option.Named("Modes"), o.Modes, tube.MaxModes)
	case o.Like != nil && o.Like.Len() == 0:
		return nil, nil, errors.New("the tube to take the coordinates from is the zero Tube")
	}
	s, err := open(training, "training")
	if err != nil {
		return nil, nil, err
	}
	l := s.layout
	if o.Like != nil {
		l.Names, l.Times, l.Dim, l.TimeUnit = o.Like.Names(), o.Like.Times(), o.Like.Dim(), o.Like.TimeUnit()
	}
	if float64(l.Count)*float64(l.Points*l.Dim) > maxValues {
		return nil, nil, fmt.Errorf("%d training trajectories are too many: a step may have %d values in all", l.Count, maxValues)
	}
	if float64(o.Modes)*float64(len(l.Times))*float64(o.Shape.values(l.Dim)) > maxValues {
		return nil, nil, option.Errorf("%v is %d, which is too many for %d steps in %d dimensions", option.Named("Modes"), o.Modes, len(l.Times), l.Dim)
	}
	d, err := outline(l)
	if err != nil {
		return nil, nil, err
	}
	if o.Like != nil {
		like := tube.Open((*tube.Sealed)(o.Like))
		d.Derived, d.Preparation, d.AnglesInferred = like.Derived, like.Preparation, like.AnglesInferred
	}
	return s, d, s.adopt(d)
}

// prepare learns what comes before the sets: where angles start, the predictor
// of a given tube, and where signals saturate.
func prepare(ctx context.Context, s *source, d *tube.Data, o Options, searches bool) (err error) {
	if err := findAngleStarts(ctx, s, d); err != nil {
		return err
	}
	if o.Given != nil {
		steps, err := observedSteps(d, *o.Given)
		if err != nil {
			return err
		}
		d.Given, err = learn(ctx, s, steps, d.Signals())
		s.coordinates = new(*d)
		return err
	}
	if (searches || o.Like != nil) && (o.Shape == Box || o.Shape == AutoShape) {
		d.Limits, err = findLimits(ctx, s)
	}
	return err
}

// finish seals the tube that was fitted.
func finish(d *tube.Data, points int) (*reach.Tube, error) {
	if d.Given != nil && points == 1 && len(d.Derived) == 0 {
		// Nothing is left of an observed step, whatever the shape.
		zero, err := convex.New(convex.Description{Kind: convex.Point, Vector: make([]float64, d.Dim())})
		if err != nil {
			return nil, err
		}
		for _, mode := range d.Modes {
			copy(mode.Sets, slices.Repeat([]convex.Set{zero}, d.Given.Steps))
		}
	}
	if d.Given == nil && len(d.Modes) == 1 {
		d.Sets, d.Modes = d.Modes[0].Sets, nil
	}
	sealed, err := tube.Seal(*d)
	return (*reach.Tube)(sealed), err
}

func (r *Report) warnings(layout reach.Layout) []Warning {
	var warnings []Warning
	short, worst := 0, 0
	for i, step := range r.Steps {
		if step.Gap > maxGap {
			if short++; short == 1 || step.Gap > r.Steps[worst].Gap {
				worst = i
			}
		}
	}
	if short > 0 {
		warnings = append(warnings, warning(NotOptimal,
			"the fit stopped short of the smallest %v at %d of %d steps (by up to %.2g in log det, at time %v); the sets still contain every training point",
			r.Shape, short, len(r.Steps), r.Steps[worst].Gap, layout.Times[worst]))
	}
	if points := layout.Count * layout.Points; points <= layout.Dim && r.Shape != Ball && r.Shape != Box {
		warnings = append(warnings, warning(FewSamples,
			"the training has too few points a step (%d) to span %d dimensions, so the sets are flat and new trajectories will leave them", points, layout.Dim))
	}
	return warnings
}
