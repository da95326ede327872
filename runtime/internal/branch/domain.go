package branch

import (
	"context"
	"math"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/internal/interval"
)

// minProofBudget keeps a small budget from making a function undefined.
const minProofBudget = 1000

// encloseAll finds every node's range over the whole problem, and reports
// whether the last is defined throughout.
func (s *Solver) encloseAll(ctx context.Context, limits Limits) bool {
	s.rootRanges, s.unproved, s.undefined = resize(s.rootRanges, len(s.nodes)), resize(s.unproved, len(s.nodes)), resize(s.undefined, len(s.nodes))
	s.errors.done = 0
	for i, in := range s.nodes {
		switch in.op {
		case opKnown:
			s.rootRanges[i] = interval.Point(s.knownValue(in.arg))
		case opLeaf:
			s.widenLeaf(int(in.arg))
			s.rootRanges[i] = s.leafRange(int(in.arg))
		case opAtom:
			if s.rootRanges[i] = s.rootRanges[in.a]; s.undefined[in.a] {
				s.rootRanges[i] = interval.Hull(s.rootRanges[i], s.fallbacks[in.arg])
			}
		default:
			first, second := operands(in, s.undefined)
			if !s.inDomain(in) && (first || second || !s.proveDomain(ctx, in, limits)) {
				if len(s.fallbacks) == 0 {
					return false
				}
				s.partial, s.unproved[i] = true, true
			}
			a, b := operands(in, s.rootRanges)
			s.rootRanges[i], s.undefined[i] = enclose(in.op, a, b), s.unproved[i] || first || second
		}
	}
	return !s.undefined[len(s.nodes)-1]
}

func (s *Solver) inDomain(in instr) bool {
	a, b := operands(in, s.rootRanges)
	return interval.Defined(in.op, a, b)
}

// proveDomain narrows the range of the operand that may leave in's domain, by
// searching for its extremes, and reports whether it is then inside. The part
// of the domain to prove is the one that holds the centre.
func (s *Solver) proveDomain(ctx context.Context, in instr, limits Limits) bool {
	t := task{node: in.a, plain: in.arg, limits: limits, proving: true}
	if in.op == expr.Div {
		t.node = in.b
	}
	if limits.Budget > 0 {
		t.limits.Budget = max(limits.Budget, minProofBudget)
	}
	r := &s.rootRanges[t.node]
	*r = interval.Intersect(*r, s.cornerRange(t.plain, false))
	if s.inDomain(in) || s.provedExactly(in, t) {
		return true
	}
	part := span{Lo: 0, Hi: math.Inf(1)}
	switch value := s.at(s.center, t.plain); {
	case in.op == expr.Tan:
		turns := math.Round(value / math.Pi)
		part = span{Lo: (turns - 0.5) * math.Pi, Hi: (turns + 0.5) * math.Pi}
	case in.op == expr.Asin || in.op == expr.Acos:
		part = span{Lo: -1, Hi: 1}
	case value < 0:
		part = interval.Neg(part)
	}
	t.touch = in.op == expr.Sqrt || in.op == expr.Asin || in.op == expr.Acos || in.op == expr.Pow && s.rootRanges[in.b].Lo >= 0
	s.findCoordinates()
	if t.sign, t.threshold = 1, part.Lo; finite(part.Lo) {
		r.Lo = max(r.Lo, s.search.run(ctx, t, s.rootRanges))
	}
	if t.sign, t.threshold = -1, -part.Hi; finite(part.Hi) {
		r.Hi = min(r.Hi, -s.search.run(ctx, t, s.rootRanges))
	}
	return s.inDomain(in)
}

// provedExactly tries bounds that hold for an operand's exact values but not for
// its rounded ones: a form's floor, and the values at a polytope's vertices. It
// allows for the rounding at each end where the domain has room for that.
func (s *Solver) provedExactly(in instr, t task) bool {
	r := &s.rootRanges[t.node]
	before := *r
	if s.nodes[t.node].op == opLeaf {
		*r = interval.Intersect(*r, s.cornerRange(t.plain, true))
	}
	if r.Lo = max(r.Lo, s.check.floor(&s.function, t.plain)); !s.inDomain(in) {
		*r = before
		return false
	}
	slack := 0.0
	for _, size := range s.measure(t.plain) {
		slack += size.Magnitude() * 0x1p-52
	}
	for _, end := range [...]struct {
		value *float64
		wider float64
	}{{&r.Lo, max(before.Lo, r.Lo-slack)}, {&r.Hi, min(before.Hi, r.Hi+slack)}} {
		exact := *end.value
		if *end.value = end.wider; !s.inDomain(in) {
			*end.value = exact
		}
	}
	return true
}

// cornerRange encloses a plain instruction from the numbers that a box or a
// polytope was given by. No centre is rounded on the way, so a set that ends
// exactly where a domain or a threshold does is seen to. An affine instruction
// has its extremes at vertices, and so may be enclosed at those alone.
func (f *function) cornerRange(last expr.Ref, affine bool) span {
	d, n := f.given, len(f.set.Center())
	if !d.Kind.HasVertices() {
		return interval.Entire()
	}
	f.corner = append(f.corner[:0], f.sides...)
	for j, dim := range f.dims {
		f.corner[j] = interval.Point(d.Vector[dim])
	}
	byVertex := affine && d.Kind == convex.Polytope
	var r span
	if byVertex {
		r = f.over(f.corner, last)
	}
	for vertex := d.Matrix; len(vertex) > 0; vertex = vertex[n:] {
		for j, dim := range f.dims {
			side := interval.Point(vertex[dim])
			if !byVertex {
				side = interval.Hull(side, f.corner[j])
			}
			f.corner[j] = side
		}
		if byVertex {
			r = interval.Hull(r, f.over(f.corner, last))
		}
	}
	if byVertex {
		return r
	}
	return f.over(f.corner, last)
}

// over encloses plain instruction number last, given a range for each unknown.
func (f *function) over(sides []span, last expr.Ref) span {
	f.spans = resize(f.spans, int(last)+1)
	for i, in := range f.plain[:last+1] {
		f.spans[i] = f.enclosePlain(in, sides, f.spans)
	}
	return f.spans[last]
}

// enclosePlain encloses one plain instruction, given the ranges of those before it.
func (f *function) enclosePlain(in instr, sides, spans []span) span {
	switch {
	case in.op == opKnown:
		return interval.Point(f.knownValue(in.arg))
	case in.op == expr.State:
		return sides[f.column[in.arg]]
	case in.op == opFree:
		return sides[len(f.dims)+int(in.arg)]
	case in.op == opAtom && f.partial:
		return interval.Hull(spans[in.a], f.fallbacks[in.arg])
	}
	a, b := operands(in, spans)
	return enclose(in.op, a, b)
}

// boundUnlimited is Bound where a free unknown's range is infinite, so that no
// search can cover it: interval arithmetic on the function as it was written.
func (f *function) boundUnlimited() (b convex.Bracket, defined bool) {
	r := f.over(f.sides, expr.Ref(len(f.plain)-1))
	for i, in := range f.plain {
		var a, b span
		if in.a != none {
			a, b = operands(in, f.spans)
		}
		if f.spans[i].Empty() || !interval.Defined(in.op, a, b) {
			return convex.Bracket{Outer: interval.Entire()}, false
		}
	}
	return convex.Bracket{Outer: r, Inner: r}, true
}
