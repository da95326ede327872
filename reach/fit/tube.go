package fit

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/fit/internal/bulk"
	"github.com/pacstl/pacstl/reach/fit/internal/enclose"
	"github.com/pacstl/pacstl/reach/fit/internal/fingerprint"
)

// Options adjust [Tube]. The zero value fits ellipsoids.
type Options struct {
	Shape Shape

	// Progress, if not nil, is told how much of the work is done, from 0 to 1.
	// Calls come from any goroutine, but one at a time.
	Progress func(done float64)
}

// Report says how a fit went.
type Report struct {
	Steps    []Step
	Warnings []Warning
}

// Step describes the set that was fitted to one step.
type Step struct {
	// LogVolume is the natural logarithm of the set's volume, −Inf if it has none.
	LogVolume float64

	// Gap bounds how far the set is from the least of its shape, as twice the
	// difference in LogVolume: for an ellipsoid, in log det of its shape matrix.
	// Above 1e-3 it brings a [NotOptimal] warning. For a zonotope it is NaN.
	Gap float64

	// Flat counts the directions in which the samples do not vary, beyond their
	// rounding. Gap leaves these out.
	Flat int
}

// maxGap is the Gap that counts as optimal: 0.05% in volume.
const maxGap = 1e-3

// heldValues is how many values Tube holds at once, 512 MB. It reads larger
// samples again for each group of steps that fits.
const heldValues = 1 << 26

// Tube fits a set around each step of the training trajectories. Every training
// point is inside the result, which has no guarantee until [Certify] gives one.
func Tube(ctx context.Context, training reach.Samples, options Options) (*reach.Tube, Report, error) {
	return fitTube(ctx, training, options, heldValues)
}

func fitTube(ctx context.Context, training reach.Samples, options Options, held int) (*reach.Tube, Report, error) {
	if !options.Shape.valid() {
		return nil, Report{}, fmt.Errorf("there is no shape %d", int(options.Shape))
	}
	source, err := open(training, "training")
	if err != nil {
		return nil, Report{}, err
	}
	layout := source.layout
	if float64(layout.Count)*float64(source.stepLength()) > maxValues {
		return nil, Report{}, fmt.Errorf("%d training trajectories are too many: a step may have %d values in all", layout.Count, maxValues)
	}
	steps, cloud := len(layout.Times), layout.Count*source.stepLength()
	f := fitting{
		source: source, shape: options.Shape, cloud: cloud,
		sets: make([]convex.Set, steps), steps: make([]Step, steps),
		// Reading and fitting count as half of the work each.
		progress: newProgress(options.Progress, 2*float64(steps)*float64(layout.Count)),
	}
	group := min(max(held/cloud, 1), steps)
	points, free := bulk.Floats(group * cloud)
	defer free()
	f.points, f.fingerprints = points, make([]fingerprint.Print, 0, min(layout.Count, 1<<16))
	for first := 0; first < steps; first += group {
		end := min(first+group, steps)
		if err := f.read(ctx, first, end); err != nil {
			return nil, Report{}, err
		}
		if err := f.enclose(ctx, first, end); err != nil {
			return nil, Report{}, err
		}
	}

	fingerprint.Sort(f.fingerprints)
	sealed, err := tube.Seal(tube.Data{
		Names: slices.Clone(layout.Names), Times: slices.Clone(layout.Times), Sets: f.sets,
		Provenance: tube.Provenance{Training: fingerprint.Store(f.fingerprints)},
	})
	if err != nil {
		return nil, Report{}, err
	}
	return (*reach.Tube)(sealed), Report{Steps: f.steps, Warnings: f.warnings()}, nil
}

// fitting is the state of one call of Tube.
type fitting struct {
	source   *source
	shape    Shape
	progress *progress

	cloud  int       // values a step, over all trajectories
	points []float64 // the clouds of a group of steps

	fingerprints []fingerprint.Print
	sets         []convex.Set
	steps        []Step
}

// read gathers the clouds of the steps from first up to end.
func (f *fitting) read(ctx context.Context, first, end int) error {
	n := f.source.stepLength()
	return f.source.each(ctx, func(i int, trajectory []float64) error {
		if first == 0 {
			f.fingerprints = append(f.fingerprints, fingerprint.Of(trajectory))
		}
		for step := first; step < end; step++ {
			copy(f.points[(step-first)*f.cloud+i*n:], trajectory[step*n:][:n])
		}
		f.progress.add(end - first)
		return nil
	})
}

// enclose fits a set to each cloud that was read.
func (f *fitting) enclose(ctx context.Context, first, end int) error {
	workers, ctx := errgroup.WithContext(ctx)
	var taken atomic.Int64
	for range min(runtime.GOMAXPROCS(0), end-first) {
		workers.Go(func() error {
			spare, free := bulk.Floats(2*f.cloud + 1<<17) // the cloud in its frame, and the optimizer's matrices
			defer free()
			fitter := enclose.NewFitter(spare)
			for ctx.Err() == nil {
				i := int(taken.Add(1)) - 1
				if first+i >= end {
					return nil
				}
				result, err := shapes[f.shape].fit(fitter, ctx, f.points[i*f.cloud:][:f.cloud], f.source.layout.Dim)
				if err != nil {
					return fmt.Errorf("fitting the step at time %v: %w", f.source.layout.Times[first+i], err)
				}
				f.sets[first+i] = result.Set
				f.steps[first+i] = Step{LogVolume: result.LogVolume, Gap: result.Gap, Flat: result.Flat}
				f.progress.add(f.source.layout.Count)
			}
			return ctx.Err()
		})
	}
	return workers.Wait()
}

func (f *fitting) warnings() []Warning {
	var warnings []Warning
	layout := f.source.layout
	short, worst := 0, 0
	for i, step := range f.steps {
		if step.Gap > maxGap {
			if short++; short == 1 || step.Gap > f.steps[worst].Gap {
				worst = i
			}
		}
	}
	if short > 0 {
		warnings = append(warnings, warning(NotOptimal,
			"the fit stopped short of the smallest %v at %d of %d steps (by up to %.2g in log det, at time %v); the sets still contain every training point",
			f.shape, short, len(f.steps), f.steps[worst].Gap, layout.Times[worst]))
	}
	if points := len(f.fingerprints) * layout.Points; points <= layout.Dim && f.shape != Ball && f.shape != Box {
		warnings = append(warnings, warning(FewSamples,
			"the training has too few points a step (%d) to span %d dimensions, so the sets are flat and new trajectories will leave them", points, layout.Dim))
	}
	return warnings
}
