package fit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/fit/internal/fingerprint"
)

// Robustness bounds a specification's robustness on one trajectory. That comes
// as a plain trace, or as a tube of polytopes if it has several points a step.
type Robustness func(ctx context.Context, trajectory *reach.Tube) (lower, upper float64, err error)

// DirectOptions adjust [Direct].
type DirectOptions struct {
	// Beta is one minus the confidence. 0 means DefaultBeta.
	Beta float64

	// Split, if not 0, is the share of the training to hold out, and Seed chooses
	// them as in [Split]. The holdout must then be nil.
	Split float64
	Seed  uint64

	// Progress is as in [Options].
	Progress func(done float64)
}

// DirectResult is an interval of robustness, and the guarantee that a new
// trajectory's robustness lies in it.
type DirectResult struct {
	Lower, Upper float64
	Guarantee    reach.Guarantee
	Warnings     []Warning
}

// Direct bounds robustness without sets. The interval spans the training
// trajectories' robustness, and a holdout trajectory misses if its own is not
// within that. The result is usually tighter than a tube's, but holds for
// this one specification only.
//
// The holdout is matched to the training as in [Certify]. Direct calls
// robustness from one goroutine.
func Direct(ctx context.Context, training, holdout reach.Samples, robustness Robustness, options DirectOptions) (DirectResult, error) {
	ctx = cmp.Or(ctx, context.Background())
	beta, err := checkBeta(options.Beta)
	if err != nil {
		return DirectResult{}, err
	}
	if robustness == nil {
		return DirectResult{}, errors.New("there is no robustness function")
	}
	if options.Split != 0 {
		if training, holdout, err = divide(ctx, training, holdout, options.Split, options.Seed); err != nil {
			return DirectResult{}, err
		}
	}
	first, second, err := openPair(training, holdout)
	if err != nil {
		return DirectResult{}, err
	}
	progress := newProgress(options.Progress, float64(first.layout.Count)+float64(second.layout.Count))

	r := DirectResult{Lower: math.Inf(1), Upper: math.Inf(-1)}
	trained, err := evaluate(ctx, first, robustness, progress, func(lower, upper float64) {
		r.Lower, r.Upper = min(r.Lower, lower), max(r.Upper, upper)
	})
	if err != nil {
		return DirectResult{}, err
	}
	misses := 0
	held, err := evaluate(ctx, second, robustness, progress, func(lower, upper float64) {
		if lower < r.Lower || upper > r.Upper {
			misses++
		}
	})
	if err != nil {
		return DirectResult{}, err
	}
	r.Guarantee = guarantee(misses, len(held), beta)
	r.Guarantee.Repeats, r.Warnings = dependence(held, tube.Provenance{Training: fingerprint.Store(trained)}, first.length)
	r.Warnings = append(r.Warnings, second.unreadSteps("the training")...)
	return r, nil
}

// openPair opens both, with the holdout narrowed to the training's layout.
func openPair(training, holdout reach.Samples) (first, second *source, err error) {
	if first, err = open(training, "training"); err != nil {
		return nil, nil, err
	}
	if second, err = open(holdout, "holdout"); err != nil {
		return nil, nil, err
	}
	model, err := outline(first.layout)
	if err != nil {
		return nil, nil, err
	}
	model.Preparation = tube.Preparation(first.layout.Preparation)
	if err := second.narrow(model, "the training"); err != nil {
		return nil, nil, err
	}
	if first.layout.Names == nil {
		first.layout.Names = second.layout.Names
	}
	return first, second, nil
}

// evaluate records each trajectory's robustness, and returns their sorted
// fingerprints.
func evaluate(ctx context.Context, s *source, robustness Robustness, progress *progress, record func(lower, upper float64)) ([]fingerprint.Print, error) {
	var fingerprints []fingerprint.Print
	err := s.eachRun(ctx, func(i int, r *run) error {
		t, err := asTube(s.layout, r.values)
		if err != nil {
			return fmt.Errorf("%s trajectory %d: %w", s.role, i, err)
		}
		lower, upper, err := robustness(ctx, t)
		if err != nil {
			return fmt.Errorf("%s trajectory %d: %w", s.role, i, err)
		}
		if !(lower <= upper) {
			return fmt.Errorf("%s trajectory %d: the robustness [%v, %v] is not an interval", s.role, i, lower, upper)
		}
		if r.goesOn {
			lower, upper = math.Inf(-1), math.Inf(1)
		}
		record(lower, upper)
		fingerprints = append(fingerprints, fingerprint.Of(r.values))
		progress.add(1)
		return nil
	})
	fingerprint.Sort(fingerprints)
	return fingerprints, err
}

// asTube returns a copy of a trajectory as a tube.
func asTube(layout reach.Layout, trajectory []float64) (*reach.Tube, error) {
	data, dim := tube.Data{Names: layout.Names, Times: layout.Times, TimeUnit: layout.TimeUnit, Preparation: tube.Preparation{Cut: layout.Preparation.Cut}}, layout.Dim
	if layout.Points == 1 {
		data.Columns = slices.Collect(slices.Chunk(make([]float64, len(trajectory)), len(layout.Times)))
		for j, column := range data.Columns {
			for step := range column {
				column[step] = trajectory[step*dim+j]
			}
		}
	} else {
		for points := range slices.Chunk(slices.Clone(trajectory), layout.Points*dim) {
			hull, err := convex.New(convex.Description{Kind: convex.Polytope, Vector: points[:dim:dim], Matrix: points[dim:]})
			if err != nil {
				return nil, err
			}
			data.Sets = append(data.Sets, hull)
		}
	}
	sealed, err := tube.Seal(data)
	return (*reach.Tube)(sealed), err
}
