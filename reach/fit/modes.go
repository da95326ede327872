package fit

import (
	"context"
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach/fit/internal/cluster"
)

// Modes are chosen by trial, on the training alone. One run in five is set
// aside. The others are clustered and given sets, for each number of modes and
// each shape in question, and those sets are scaled until they hold most of the
// runs that were set aside. The narrowest win: more modes are narrower as fitted,
// but have fewer runs each, and need a larger scale. The trials use a sketch of
// the runs. Only the winner is fitted to all steps: once to find its scale, and
// once more to all runs.

// AutoModes as [Options].Modes lets the fit choose their number.
const AutoModes = -1

const (
	sketchRuns, sketchSteps = 4000, 24
	sketchValues            = 512 // a run, unless two steps take more

	asideEvery = 5

	maxAutoModes = 64
	runsPerMode  = 16      // on average, for AutoModes; fewer tell little of a mode's extent
	autoValues   = 1 << 19 // in the sets, or 4 MB, unless one mode takes more

	trialShare = 0.97 // of the runs set aside that a trial's sets must hold
	leastGain  = 0.02 // in width, for twice the modes, which take twice the time to evaluate
	boxGain    = 0.3  // in width, for boxes over covariances: a trial sees neither how a few runs' range varies nor every tilt
)

func isAside(run int) bool { return run%asideEvery == asideEvery-1 }

// A plan says which mode each run shapes, and how.
type plan struct {
	shape  Shape
	modeOf []int // by run, with −1 for one that is left out; nil for one mode of all
	scale  float64

	hull []convex.Set // nil, or by step a box that the modes' boxes are cut to
}

// planModes chooses the plan for that many modes, or for AutoModes.
func planModes(ctx context.Context, s *source, d *tube.Data, modes int, shape Shape, progress *progress) (plan, error) {
	sk := newSketch(s.layout, sketchRuns, min(max(sketchValues/s.stepLength(), 2), sketchSteps))
	if err := s.each(ctx, func(i int, trajectory []float64) error { sk.add(i, trajectory); return nil }); err != nil {
		return plan{}, err
	}
	means, shape, err := choose(ctx, sk, d, modes, shape, progress)
	if err != nil {
		return plan{}, err
	}
	p := plan{shape: shape, scale: 1}
	var point []float64
	err = s.each(ctx, func(_ int, trajectory []float64) error {
		point = sk.appendSteps(point[:0], trajectory)
		sk.standardize(point)
		p.modeOf = append(p.modeOf, means.Nearest(point))
		return nil
	})
	if err != nil {
		return plan{}, err
	}
	_, scores, err := try(ctx, s, *d, p)
	if p.scale = coveringScale(scores, shape); err == nil && shape == Box && len(means) > 1 {
		p.hull, err = fitHull(ctx, s, *d)
	}
	return p, err
}

// fitHull returns one box a step that holds nearly all new runs. Where a signal
// jumps, modes need a large scale, which would take them far beyond any run.
func fitHull(ctx context.Context, s *source, d tube.Data) ([]convex.Set, error) {
	_, scores, err := try(ctx, s, d, plan{shape: Box, modeOf: make([]int, s.layout.Count), scale: 1})
	if err != nil {
		return nil, err
	}
	if _, err := fitSets(ctx, s, &d, plan{shape: Box, scale: max(quantile(reachable(scores), 0.995), 1)}, heldValues, nil); err != nil {
		return nil, err
	}
	return d.Modes[0].Sets, nil
}

// cutToHull cuts each mode's boxes to the hull, and measures the steps anew.
func cutToHull(modes []tube.Mode, hull []convex.Set, steps []Step) (err error) {
	for step, set := range hull {
		least, most, _ := tube.Corners(set)
		steps[step].LogVolume = math.Inf(-1)
		for _, mode := range modes {
			lower, upper, _ := tube.Corners(mode.Sets[step])
			box, logVolume := convex.Description{Kind: convex.Box}, 0.0
			for j := range lower {
				box.Vector, box.Matrix = append(box.Vector, max(lower[j], least[j])), append(box.Matrix, min(upper[j], most[j]))
				logVolume += math.Log(box.Matrix[j] - box.Vector[j])
			}
			if mode.Sets[step], err = convex.New(box); err != nil {
				return err
			}
			steps[step].LogVolume = logSum(steps[step].LogVolume, logVolume)
		}
	}
	return nil
}

// choose returns the clusters and the shape that do best on a sketch.
func choose(ctx context.Context, sk *sketch, d *tube.Data, modes int, shape Shape, progress *progress) (best cluster.Means, bestShape Shape, err error) {
	points := sk.points()
	var kept [][]float64
	for i, x := range points {
		if !isAside(i) {
			kept = append(kept, x)
		}
	}
	counts, shapes := []int{modes}, []Shape{shape}
	if modes == AutoModes {
		for counts[0] = 1; 2*counts[len(counts)-1] <= min(maxAutoModes, len(kept)/runsPerMode); {
			counts = append(counts, 2*counts[len(counts)-1])
		}
	}
	if shape == AutoShape {
		shapes = []Shape{Box, Covariance}
	}
	tree, least := cluster.New(kept), math.Inf(1)
	if len(counts)*len(shapes) == 1 {
		return tree.Means(modes), shape, nil
	}
	s := newSource(&sk.memory, "training")
	gauge := newWidthGauge(sk)
	for _, count := range counts {
		means := tree.Means(count)
		p := plan{modeOf: make([]int, len(points)), scale: 1}
		for i, x := range points {
			p.modeOf[i] = means.Nearest(x)
		}
		for _, p.shape = range shapes {
			if best != nil && modes == AutoModes && count > 1 && count*len(d.Times) > autoValues/p.shape.values(d.Dim()) {
				continue
			}
			fitted, scores, err := try(ctx, s, tube.Data{Times: sk.layout.Times, Limits: d.Limits}, p)
			if err != nil {
				return nil, 0, err
			}
			cost := gauge.logWidth(fitted, quantile(scores, trialShare)) + leastGain*math.Log2(float64(len(means)))
			if p.shape == Box && len(means) > 1 {
				cost += boxGain
			}
			if best == nil || cost < least {
				best, bestShape, least = means, p.shape, cost
			}
		}
		progress.reach(0.3 * float64(count) / float64(counts[len(counts)-1]))
	}
	return best, bestShape, nil
}

// try fits the plan's modes without the runs that are set aside, and returns them
// with those runs' scores.
func try(ctx context.Context, s *source, d tube.Data, p plan) ([]tube.Mode, []float64, error) {
	p.modeOf = slices.Clone(p.modeOf)
	for i := range p.modeOf {
		if isAside(i) {
			p.modeOf[i] = -1
		}
	}
	if _, err := fitSets(ctx, s, &d, p, heldValues, nil); err != nil {
		return nil, nil, err
	}
	if s.layout.Count < asideEvery {
		return d.Modes, nil, nil
	}
	tally, err := score(ctx, &d, newSource(aside{s}, s.role), nil)
	if err != nil {
		return nil, nil, err
	}
	return d.Modes, tally.scores, nil
}

// quantile returns the least score that a share of them do not exceed, or 1 if there are none.
func quantile(scores []float64, share float64) float64 {
	if len(scores) == 0 {
		return 1
	}
	return slices.Sorted(slices.Values(scores))[int(math.Ceil(share*float64(len(scores))))-1]
}

// reachable returns the finite scores.
func reachable(scores []float64) []float64 {
	return slices.DeleteFunc(slices.Clone(scores), func(s float64) bool { return math.IsInf(s, 1) })
}

// coveringScale returns the scale that takes in 99 in 100 of the runs that any
// scale does. A shape that encloses its runs is never shrunk.
func coveringScale(scores []float64, shape Shape) float64 {
	scale := quantile(reachable(scores), 0.99)
	if shape != Covariance || scale == 0 {
		return max(scale, 1)
	}
	return scale
}
