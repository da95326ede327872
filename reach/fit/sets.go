package fit

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach/fit/internal/bulk"
	"github.com/pacstl/pacstl/reach/fit/internal/enclose"
)

// heldValues is how many values a fit holds at once, 512 MB. It reads larger
// samples again for each group of steps that fits.
const heldValues = 1 << 26

// fitting is the state of one call of fitSets. A cloud is the points of all runs
// at one step, in the order of their modes.
type fitting struct {
	source   *source
	shape    Shape
	progress *progress

	places []int     // by run, its place in a cloud, or −1; nil for its own number
	runs   int       // in a cloud
	points []float64 // the clouds of a group of steps

	modes []tube.Mode
	steps []Step
}

// fitSets gives d the modes of a plan, which may be just one, and describes the steps.
func fitSets(ctx context.Context, s *source, d *tube.Data, p plan, held int, progress *progress) ([]Step, error) {
	steps := len(s.layout.Times)
	f := fitting{source: s, shape: p.shape, progress: progress, steps: make([]Step, steps)}
	f.arrange(p.modeOf)
	cloud := f.runs * s.stepLength()
	group := min(max(held/cloud, 1), steps)
	points, free := bulk.Floats(group * cloud)
	defer free()
	f.points = points
	for first := 0; first < steps; first += group {
		end := min(first+group, steps)
		if err := f.read(ctx, first, end); err != nil {
			return nil, err
		}
		if err := f.enclose(ctx, first, end); err != nil {
			return nil, err
		}
	}
	if d.Modes, d.Sets, d.Columns = f.modes, nil, nil; p.shape != Box {
		d.Limits = nil
	}
	if err := scaleFit(d, f.steps, p.scale); err != nil {
		return nil, err
	}
	return f.steps, cutToHull(d.Modes, p.hull, f.steps)
}

// scaleFit scales the sets that were fitted, and cuts them to the limits.
func scaleFit(d *tube.Data, steps []Step, scale float64) error {
	if scale == 1 && d.Limits == nil {
		return nil
	}
	for i := range steps {
		steps[i].LogVolume += float64(d.Dim()) * math.Log(scale)
		steps[i].Gap = math.NaN()
	}
	return d.Scale(scale)
}

// arrange makes the modes that have any runs, and finds each run's place.
func (f *fitting) arrange(modeOf []int) {
	add := func(runs int) {
		f.modes, f.runs = append(f.modes, tube.Mode{Sets: make([]convex.Set, len(f.steps)), Runs: runs}), f.runs+runs
	}
	if modeOf == nil {
		add(f.source.layout.Count)
		return
	}
	members := make([][]int, slices.Max(modeOf)+1)
	for i, k := range modeOf {
		if k >= 0 {
			members[k] = append(members[k], i)
		}
	}
	slices.SortStableFunc(members, func(a, b []int) int { return len(b) - len(a) })
	f.places = slices.Repeat([]int{-1}, len(modeOf))
	for _, runs := range members {
		for at, i := range runs {
			f.places[i] = f.runs + at
		}
		if runs != nil {
			add(len(runs))
		}
	}
}

// read gathers the clouds of the steps from first up to end.
func (f *fitting) read(ctx context.Context, first, end int) error {
	n := f.source.stepLength()
	return f.source.each(ctx, func(place int, trajectory []float64) error {
		if f.places != nil {
			place = f.places[place]
		}
		for step := first; step < end && place >= 0; step++ {
			copy(f.points[((step-first)*f.runs+place)*n:], trajectory[step*n:][:n])
		}
		f.progress.add(end - first)
		return nil
	})
}

// enclose fits the sets of each cloud that was read.
func (f *fitting) enclose(ctx context.Context, first, end int) error {
	workers, ctx := errgroup.WithContext(ctx)
	cloud := f.runs * f.source.stepLength()
	var taken atomic.Int64
	for range min(runtime.GOMAXPROCS(0), end-first) {
		workers.Go(func() error {
			spare, free := bulk.Floats(2*cloud + 1<<17) // the cloud in its basis, and the optimizer's matrices
			defer free()
			fitter := enclose.NewFitter(spare)
			var pool pool
			for ctx.Err() == nil {
				i := int(taken.Add(1)) - 1
				if first+i >= end {
					return nil
				}
				if err := f.encloseStep(ctx, fitter, &pool, first+i, f.points[i*cloud:][:cloud]); err != nil {
					return fmt.Errorf("fitting the step at time %v: %w", f.source.layout.Times[first+i], err)
				}
				f.progress.add(f.source.layout.Count)
			}
			return ctx.Err()
		})
	}
	return workers.Wait()
}

func (f *fitting) encloseStep(ctx context.Context, fitter *enclose.Fitter, pool *pool, step int, cloud []float64) error {
	fit, dim := shapes[f.shape].fit, f.source.layout.Dim
	if len(f.modes) == 1 {
		result, err := fit(fitter, ctx, cloud, dim)
		f.modes[0].Sets[step], f.steps[step] = result.Set, Step{LogVolume: result.LogVolume, Gap: result.Gap, Flat: result.Flat}
		return err
	}
	pool.load(cloud, f.modes, f.source.layout.Points, dim, f.shape)
	all := Step{LogVolume: math.Inf(-1), Gap: math.NaN(), Flat: dim}
	for k, mode := range f.modes {
		result, err := fit(fitter, ctx, pool.widened(k), dim)
		if err != nil {
			return err
		}
		mode.Sets[step], all.Flat = result.Set, min(all.Flat, result.Flat)
		all.LogVolume = logSum(all.LogVolume, result.LogVolume)
	}
	f.steps[step] = all
	return nil
}

// logSum returns log(eᵃ + eᵇ).
func logSum(a, b float64) float64 {
	if high := max(a, b); !math.IsInf(high, -1) {
		return high + math.Log1p(math.Exp(min(a, b)-high))
	}
	return a
}
