package branch

import (
	"context"
	"math"

	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/internal/interval"
)

// task is a search for the minimum of sign times a node.
type task struct {
	node, plain expr.Ref // the same value, in both forms
	sign        float64
	limits      Limits

	// If proving is set, the search only has to show that the minimum is above
	// threshold, or with touch set that it is not below.
	proving, touch bool
	threshold      float64
}

// search is the state of one task.
type search struct {
	task
	model      model
	projection projection
	simplex    simplex
	gapSources gapSources
	queue      queue

	best     incumbent
	greatest float64 // of the values at the first points tried
	cutoff   float64 // a box with a bound this high is done with
	boxes    int     // how many were examined

	y          []float64 // the point in hand
	cut        plane
	floorGaps  []float64
	violations []violation
}

// firstLocalSearch is how many boxes to examine before a local search, which costs
// about half as many, is worth its while.
const firstLocalSearch = 128

// run returns a lower bound of the minimum, and leaves the least value found in
// s.best. The projection must be ready.
func (s *search) run(ctx context.Context, t task, rootRanges []span) float64 {
	s.prepare(t, rootRanges)
	s.queue.reset()
	s.queue.push(s.model.root, interval.Scale(t.sign, rootRanges[t.node]).Lo, -1)
	budget := t.limits.Budget
	if budget <= 0 {
		budget = DefaultBudget
	}
	settled := math.Inf(1) // the least bound of the boxes that are done with
	for nextLocalSearch := firstLocalSearch; len(s.queue.cells) > 0; {
		if bound := s.queue.cells[0].bound; bound >= s.cutoff || s.boxes >= budget || s.refuted() || ctx.Err() != nil {
			settled = min(settled, bound)
			break
		}
		if s.boxes >= nextLocalSearch {
			s.searchLocally(budget)
			nextLocalSearch = 4 * s.boxes
			continue
		}
		c := s.queue.pop(&s.model)
		bound, open := s.examine(c.bound)
		if c.bound = bound; !open || !s.split(c) {
			settled = min(settled, bound)
		}
	}
	// Narrowing drops only points that are no better than the best one.
	return min(settled, s.best.value)
}

// prepare readies s for t, and tries the first points.
func (s *search) prepare(t task, rootRanges []span) {
	f := s.projection.coordinates
	s.task, s.boxes, f.toward = t, 0, t.sign
	s.model.init(f, rootRanges, t.node)
	s.projection.reset()
	s.y = resize(s.y, len(f.root))
	s.cut.slopes = resize(s.cut.slopes, len(f.root))
	s.floorGaps = resize(s.floorGaps, int(t.node)+1)
	s.probe()
}

// refuted reports whether a proof has met a counterexample.
func (s *search) refuted() bool {
	return s.proving && (s.best.value < s.threshold || s.best.value == s.threshold && !s.touch)
}

func (s *search) findCutoff() {
	switch {
	case !s.proving:
		s.cutoff = s.limits.lowestAcceptable(s.best.value, s.greatest)
	case s.touch:
		s.cutoff = s.threshold
	default:
		// Some clearance keeps a logarithm or a quotient of the node moderate.
		s.cutoff = max(interval.Up(s.threshold), s.threshold+min(s.best.value-s.threshold, math.MaxFloat64)/16)
	}
}

// split queues the parts of the cell just examined, and reports whether it has any.
func (s *search) split(c cell) bool {
	m := &s.model
	axis, score, most := -1, 0.0, 0.0
	for j, gap := range s.gapSources.axes {
		// The gaps are estimates, so a coordinate counts for less the more it has been halved.
		if weighted := gap * math.Sqrt(math.Sqrt(remaining(m.box[j], m.root[j]))); weighted > score && divisible(m.box[j]) {
			axis, score, most = j, weighted, gap
		}
	}
	// Choosing a piece closes a node's gap altogether, where halving leaves some.
	node, most := -1, most/2
	for i, gap := range s.gapSources.pieces {
		if gap > most {
			node, most = i, gap
		}
	}
	if node >= 0 {
		for _, piece := range [...]float64{m.pieces[node].Lo, m.pieces[node].Hi} {
			s.queue.push(m.box, c.bound, s.queue.choose(choice{c.choice, expr.Ref(node), piece}))
		}
		return true
	}
	if axis < 0 {
		if axis = s.widest(); axis < 0 {
			return false
		}
	}
	r := m.box[axis]
	far, near := span{Lo: r.Lo, Hi: r.Mid()}, span{Lo: r.Mid(), Hi: r.Hi}
	if s.y[axis] < r.Mid() {
		far, near = near, far
	}
	for _, m.box[axis] = range [...]span{far, near} {
		s.queue.push(m.box, c.bound, c.choice)
	}
	return true
}

func divisible(r span) bool { return r.Lo < r.Mid() && r.Mid() < r.Hi }

// widest returns the coordinate that has been halved least, or -1 if none can be.
func (s *search) widest() int {
	axis, most := -1, 0.0
	for j, r := range s.model.box {
		if left := remaining(r, s.model.root[j]); left > most && divisible(r) {
			axis, most = j, left
		}
	}
	return axis
}
