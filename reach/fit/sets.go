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
	return f.steps, scaleFit(d, f.steps, p.scale)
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
	pool.load(cloud, f.modes, f.source.layout.Points, dim)
	all := Step{LogVolume: math.Inf(-1), Gap: math.NaN(), Flat: dim}
	for k, mode := range f.modes {
		result, err := fit(fitter, ctx, pool.widened(k), dim)
		if err != nil {
			return err
		}
		mode.Sets[step], all.Flat = result.Set, min(all.Flat, result.Flat)
		if high := max(all.LogVolume, result.LogVolume); !math.IsInf(high, -1) {
			all.LogVolume = high + math.Log1p(math.Exp(min(all.LogVolume, result.LogVolume)-high))
		}
	}
	f.steps[step] = all
	return nil
}

// A pool draws the extent of a small mode toward that of all modes, whatever the
// shape. It borrows a few points' deviations from the means of their own modes,
// and lays them, with both signs, about the mean of each mode. They are the same
// runs at every step, so that the sets change smoothly.
type pool struct {
	clouds     [][]float64 // by mode
	means      []float64   // by mode, then dimension
	deviations []float64
	points     []float64
	dim        int
	perRun     int // values
}

// trustedRuns is the size of mode from which on the borrowed deviations are scaled down.
const trustedRuns = 30

func (p *pool) load(cloud []float64, modes []tube.Mode, points, dim int) {
	p.clouds, p.deviations, p.dim, p.perRun = p.clouds[:0], p.deviations[:0], dim, points*dim
	p.means = append(p.means[:0], make([]float64, len(modes)*dim)...)
	every, count := max(len(cloud)/dim/(4+2*dim), 1), 0
	for k, mode := range modes {
		own, mean := cloud[:mode.Runs*p.perRun], p.means[k*dim:][:dim]
		p.clouds, cloud = append(p.clouds, own), cloud[len(own):]
		for at := dim; at < len(own); at += dim { // about the first point, so that a constant stays exact
			for j, x := range own[at:][:dim] {
				mean[j] += x - own[j]
			}
		}
		for j := range mean {
			mean[j] = own[j] + mean[j]/float64(len(own)/dim)
		}
		for at := (every - 1 - (count+every/2)%every) * dim; at < len(own); at += every * dim {
			for j, x := range own[at:][:dim] {
				p.deviations = append(p.deviations, x-mean[j])
			}
		}
		count += len(own) / dim
	}
}

// widened returns a mode's points and the borrowed ones. A value that all of a
// mode's runs share, such as a gear, stays as it is.
func (p *pool) widened(k int) []float64 {
	own, dim := p.clouds[k], p.dim
	p.points = append(append(append(p.points[:0], own...), p.deviations...), p.deviations...)
	runs, borrowed := len(own)/p.perRun, p.points[len(own):]
	for j, mean := range p.means[k*dim:][:dim] {
		shared, weight := runs > 1, min(math.Sqrt(trustedRuns/float64(runs)), 1)
		for i := j; shared && i < len(own); i += dim {
			shared = own[i] == mean
		}
		if shared {
			weight = 0
		}
		for i := j; i < len(p.deviations); i += dim {
			borrowed[i], borrowed[len(p.deviations)+i] = mean+weight*p.deviations[i], mean-weight*p.deviations[i]
		}
	}
	return p.points
}
