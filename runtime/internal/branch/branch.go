// Package branch bounds any function on a tape over a convex set, by branch and
// bound. The outer bounds are rounded outward and hold wherever a search stops;
// the inner ones are values that the function takes. Results depend on the
// arguments alone, and a warm Solver does not allocate.
//
// The function is lowered to nodes, the nonlinear operations, over leaves, its
// largest affine parts (lower.go). A few leaves are the coordinates of the search
// (coordinates.go). The box of them with the lowest bound is examined, and then
// split (search.go). To examine it, each node is replaced by a line below it
// (relax.go), which gives a floor: a plane below the function that is highest near
// a point, the anchor (model.go). A cut is a plane with the set on one side. A
// linear program combines floors and cuts into a bound (examine.go, simplex.go).
// Throughout, every state that beats the best value found is in some box of the
// queue, or in one that was dropped with a bound that the result keeps.
package branch

import (
	"context"
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/internal/interval"
)

// Problem is what a function is bounded over at one step.
type Problem struct {
	Set convex.Set

	// Dims maps a state variable's number to a dimension of Set.
	Dims []int

	// Known[int(ref)*Stride] is the value of each instruction ref that does not
	// use the state, or NaN if it is undefined.
	Known  []float64
	Stride int

	// Time, if Lo < Hi, makes t one more unknown in that range. Known is then
	// not read for the instructions that use t.
	Time interval.Interval

	// Ranges has the range of each of Options.Ranged, which may be infinite.
	Ranges []interval.Interval
}

// Options names the instructions of a tape that have a special part.
type Options struct {
	// Ranged are known only as intervals, as other steps' values are. Each is an
	// unknown of its own, whatever its operands.
	Ranged []expr.Ref

	// Atoms are the robustnesses that the function joins by Min and Max. Where
	// one is undefined it may have any value, and the function is still defined.
	Atoms []expr.Ref
}

// Limits says when a search stops. A zero field stands for its default.
type Limits struct {
	Tolerance float64 // the gap to extent, as Met measures it
	Budget    int     // the boxes to examine for each extreme
}

const (
	// DefaultTolerance is far below the accuracy of any measured tube.
	DefaultTolerance = 1e-6

	// DefaultBudget is a hundred times what most atoms in three variables
	// need, and still a fraction of a second.
	DefaultBudget = 10000
)

// Met reports whether each extreme of b is located to the tolerance.
//
// The gap is relative to the extreme's magnitude. Near zero it is absolute, but
// for a function that varies by less than 1 it is relative to that variation,
// so that small units are resolved as finely as large ones.
func (l Limits) Met(b convex.Bracket) (minimum, maximum bool) {
	return b.Outer.Lo == b.Inner.Lo || b.Outer.Lo >= l.lowestAcceptable(b.Inner.Lo, b.Inner.Hi),
		b.Outer.Hi == b.Inner.Hi || -b.Outer.Hi >= l.lowestAcceptable(-b.Inner.Hi, -b.Inner.Lo)
}

// constantScale keeps the default tolerance above rounding for a constant function.
const constantScale = 1e-7

// lowestAcceptable returns the lowest bound that meets the tolerance, for the minimum
// of a function which takes the values least and greatest.
func (l Limits) lowestAcceptable(least, greatest float64) float64 {
	if !finite(least) {
		return least
	}
	tolerance := l.Tolerance
	if !(tolerance > 0) {
		tolerance = DefaultTolerance
	}
	variation := min(1, greatest-least)
	if variation == 0 {
		variation = constantScale
	}
	return least - float64(tolerance*max(math.Abs(least), variation))
}

// Solver bounds one function. It owns its scratch memory, so it serves one
// goroutine at a time.
type Solver struct {
	fixed, timed *program // with t known, and with t unknown
	function
	rootRanges []span // each node's range over the whole problem
	undefined  []bool // by node: it may be undefined somewhere
	errors     roundingErrors

	coordinates    coordinates
	hasCoordinates bool // whether they are this problem's
	search         search
	check          formCheck
}

// New returns a Solver for instruction root of tape.
func New(tape expr.Tape, root expr.Ref, o Options) *Solver {
	s := &Solver{fixed: extract(tape, root, o, false)}
	s.timed = s.fixed
	if tape[:root+1].Uses()[root]&expr.UsesTime != 0 {
		s.timed = extract(tape, root, o, true)
	}
	return s
}

// Bound brackets the function over p. It searches for the extremes that goal
// asks for until the limits are met or ctx is done. If the function cannot be
// shown to be defined all over p, defined is false and Outer is Entire.
func (s *Solver) Bound(ctx context.Context, p *Problem, goal convex.Goal, limits Limits) (b convex.Bracket, defined bool) {
	prog := s.fixed
	if p.Time.Lo < p.Time.Hi {
		prog = s.timed
	}
	s.bind(prog, p)
	copy(goal.Witness, p.Set.Center())
	if slices.ContainsFunc(s.sides[len(s.dims):], func(r span) bool { return !finite(r.Width()) }) {
		return s.boundUnlimited()
	}
	t := task{node: expr.Ref(len(s.nodes) - 1), plain: expr.Ref(len(s.plain) - 1), limits: limits}
	b.Inner = interval.Point(s.at(s.center, t.plain))
	if b.Outer = b.Inner; b.Inner.Empty() && (s.single() || !s.mayBeGuarded()) {
		return convex.Bracket{Outer: interval.Entire()}, false
	} else if s.single() {
		return b, true
	}
	s.findLeaves()
	s.hasCoordinates = false
	if !s.encloseAll(ctx, limits) || b.Inner.Empty() && !s.partial {
		return convex.Bracket{Outer: interval.Entire()}, false
	}
	if b.Inner.Empty() {
		s.toward = 1
		b.Inner.Lo = s.at(s.center, t.plain)
		s.toward = -1
		b.Inner.Hi = s.at(s.center, t.plain)
	}
	if s.given.Kind == convex.Box {
		s.rootRanges[t.node] = interval.Intersect(s.rootRanges[t.node], s.cornerRange(t.plain, false))
	} else if s.errors.done > 0 { // a leaf was widened, which the order as written does not need
		s.rootRanges[t.node] = interval.Intersect(s.rootRanges[t.node], s.measure(t.plain)[t.plain])
	}
	b.Outer = s.rootRanges[t.node]
	if t.sign = 1; goal.Min {
		b.Outer.Lo = max(b.Outer.Lo, s.solve(ctx, t, goal.Witness))
		b.Inner = span{Lo: s.search.best.value, Hi: s.search.greatest}
	}
	if t.sign = -1; goal.Max {
		b.Outer.Hi = min(b.Outer.Hi, -s.solve(ctx, t, goal.Witness))
		b.Inner.Hi = -s.search.best.value
		if !goal.Min {
			b.Inner.Lo = -s.search.greatest
		}
	}
	// A point that was found may lie a rounding error outside the set.
	r := s.rootRanges[t.node]
	b.Inner = span{Lo: max(r.Clamp(b.Inner.Lo), b.Outer.Lo), Hi: min(r.Clamp(b.Inner.Hi), b.Outer.Hi)}
	return b, true
}

// solve runs t, and fills in witness with the best point.
func (s *Solver) solve(ctx context.Context, t task, witness []float64) float64 {
	s.findCoordinates()
	bound := s.search.run(ctx, t, s.rootRanges)
	if witness != nil {
		for dim, delta := range s.search.best.delta {
			witness[dim] = s.coordinate(dim, delta)
		}
	}
	return bound
}

// findCoordinates prepares for searches, which a cheap bracket seldom needs.
func (s *Solver) findCoordinates() {
	if !s.hasCoordinates {
		s.coordinates.find(&s.function)
		s.search.projection.init(&s.coordinates)
		s.hasCoordinates = true
	}
}
