package main

import (
	"context"
	"slices"

	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/fit"
	"github.com/pacstl/pacstl/runtime"
)

// The training and the holdout are those of the shipped tubes.
const trainingSeed, holdoutSeed, freshSeed = 1, 2, 3

// batchSize keeps a batch, which is read once for each shape, within 20 MB.
const batchSize = 10000

var shapes = []fit.Shape{fit.Ellipsoid, fit.Ball, fit.Box, fit.Zonotope}

// comparison is everything that is measured in one study.
type comparison struct {
	study
	tubes     []*reach.Tube // by shape
	questions []*question

	fresh int   // trajectories
	left  []int // by shape: those that leave the tube
}

// question is a spec with its params and inputs, and its answers.
type question struct {
	name      string
	evaluator *runtime.Evaluator

	answers []answer // by shape
	direct  fit.DirectResult

	// Counts of fresh trajectories.
	verdicts      [3]int // by runtime.Verdict
	outsideDirect int
}

// answer is what one tube says to a question.
type answer struct {
	runtime.Result
	best    runtime.Best
	hasBest bool

	// Fresh trajectories whose robustness is outside the interval, and those
	// whose robustness arises at one of the two characteristic times.
	outside, matching int
}

func compare(ctx context.Context, s study, samples, fresh int) (*comparison, error) {
	training, err := hold(ctx, s.samples(samples, trainingSeed))
	if err != nil {
		return nil, err
	}
	holdout, err := hold(ctx, s.samples(samples, holdoutSeed))
	if err != nil {
		return nil, err
	}
	c := &comparison{study: s, left: make([]int, len(shapes))}
	for _, shape := range shapes {
		tube, _, err := fit.Tube(ctx, training, fit.Options{Shape: shape})
		if err != nil {
			return nil, err
		}
		if tube, _, err = fit.Certify(ctx, tube, holdout, fit.CertifyOptions{}); err != nil {
			return nil, err
		}
		c.tubes = append(c.tubes, tube)
	}
	if c.questions, err = s.questions(c.tubes[0]); err != nil {
		return nil, err
	}
	for _, q := range c.questions {
		if err := q.ask(ctx, c.tubes, training, holdout); err != nil {
			return nil, err
		}
	}
	batch := &held{layout: holdout.layout}
	return c, s.samples(fresh, freshSeed).Each(ctx, func(trajectory []float64) error {
		batch.add(trajectory)
		if len(batch.trajectories) < min(batchSize, fresh-c.fresh) {
			return nil
		}
		err := c.observe(ctx, batch)
		batch.trajectories = nil
		return err
	})
}

// ask answers q on each tube, and by the direct approach.
func (q *question) ask(ctx context.Context, tubes []*reach.Tube, training, holdout reach.Samples) (err error) {
	for _, tube := range tubes {
		var a answer
		if a.Result, err = q.evaluator.Eval(ctx, tube); err != nil {
			return err
		}
		if a.best, a.hasBest, err = q.evaluator.Best(ctx, tube); err != nil {
			return err
		}
		q.answers = append(q.answers, a)
	}
	q.direct, err = fit.Direct(ctx, training, holdout, func(ctx context.Context, trajectory *reach.Tube) (float64, float64, error) {
		r, err := q.evaluator.Eval(ctx, trajectory)
		return r.Lower, r.Upper, err
	}, fit.DirectOptions{})
	return err
}

// observe counts what some fresh trajectories do.
func (c *comparison) observe(ctx context.Context, batch *held) error {
	c.fresh += len(batch.trajectories)
	for i, tube := range c.tubes {
		_, certificate, err := fit.Certify(ctx, tube, batch, fit.CertifyOptions{})
		if err != nil {
			return err
		}
		c.left[i] += certificate.Guarantee.Misses
	}
	return batch.Each(ctx, func(trajectory []float64) error {
		tube, err := asTube(batch.layout, trajectory)
		if err != nil {
			return err
		}
		for _, q := range c.questions {
			r, err := q.evaluator.Eval(ctx, tube)
			if err != nil {
				return err
			}
			q.count(r)
		}
		return nil
	})
}

// count takes in one trajectory's result. For a hull that is an interval too,
// and the time that counts is that of its worst corner.
func (q *question) count(r runtime.Result) {
	q.verdicts[r.Verdict]++
	if r.Lower < q.direct.Lower || r.Upper > q.direct.Upper {
		q.outsideDirect++
	}
	for i := range q.answers {
		a := &q.answers[i]
		if r.Lower < a.Lower || r.Upper > a.Upper {
			a.outside++
		}
		if step := r.LowerCause.Step; step == a.LowerCause.Step || step == a.UpperCause.Step {
			a.matching++
		}
	}
}

// asTube returns one trajectory as the convex hull of its points at each step.
func asTube(layout reach.Layout, trajectory []float64) (*reach.Tube, error) {
	points := slices.Collect(slices.Chunk(trajectory, layout.Dim))
	steps := make([]reach.Step, len(layout.Times))
	for i, time := range layout.Times {
		set, err := reach.Polytope(reach.Rows(points[i*layout.Points:][:layout.Points]...))
		if err != nil {
			return nil, err
		}
		steps[i] = reach.Step{Time: time, Set: set}
	}
	return reach.NewTube(layout.Names, steps)
}

// held is samples in memory, so that they are simulated only once.
type held struct {
	layout       reach.Layout
	trajectories [][]float64
}

func hold(ctx context.Context, samples reach.Samples) (*held, error) {
	h := &held{layout: samples.Layout()}
	return h, samples.Each(ctx, func(trajectory []float64) error {
		h.add(trajectory)
		return nil
	})
}

func (h *held) add(trajectory []float64) {
	h.trajectories = append(h.trajectories, slices.Clone(trajectory))
}

func (h *held) Layout() reach.Layout {
	layout := h.layout
	layout.Count = len(h.trajectories)
	return layout
}

func (h *held) Each(_ context.Context, visit func([]float64) error) error {
	for _, trajectory := range h.trajectories {
		if err := visit(trajectory); err != nil {
			return err
		}
	}
	return nil
}
