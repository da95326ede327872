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
// whether each is defined throughout.
func (s *Solver) encloseAll(ctx context.Context, limits Limits) bool {
	s.whole = resize(s.whole, len(s.nodes))
	for i, in := range s.nodes {
		switch in.op {
		case opKnown:
			s.whole[i] = interval.Point(s.knownValue(in.arg))
		case opLeaf:
			s.whole[i] = s.leafRange(int(in.arg))
		default:
			if !s.inDomain(in) && !s.proveDomain(ctx, in, limits) {
				return false
			}
			a, b := operands(in, s.whole)
			s.whole[i] = enclose(in.op, a, b)
		}
	}
	return true
}

func (s *Solver) inDomain(in instr) bool {
	a, b := operands(in, s.whole)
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
	r := &s.whole[t.node]
	r.Lo = max(r.Lo, s.check.floor(&s.function, t.plain))
	if *r = interval.Intersect(*r, s.cornerRange(t.plain, s.nodes[t.node].op == opLeaf)); s.inDomain(in) {
		return true
	}
	part := span{Lo: 0, Hi: math.Inf(1)}
	switch value := s.at(s.center, t.plain); {
	case in.op == expr.Tan:
		turns := math.Round(value / math.Pi)
		part = span{Lo: (turns - 0.5) * math.Pi, Hi: (turns + 0.5) * math.Pi}
	case value < 0:
		part = interval.Neg(part)
	}
	t.touch = in.op == expr.Sqrt || in.op == expr.Pow && s.whole[in.b].Lo >= 0
	s.findFrame()
	if t.sign, t.threshold = 1, part.Lo; finite(part.Lo) {
		r.Lo = max(r.Lo, s.search.run(ctx, t, s.whole))
	}
	if t.sign, t.threshold = -1, -part.Hi; finite(part.Hi) {
		r.Hi = min(r.Hi, -s.search.run(ctx, t, s.whole))
	}
	return s.inDomain(in)
}

// cornerRange encloses a plain instruction from the numbers that a box or a
// polytope was given by. No centre is rounded on the way, so a set that ends
// exactly where a domain or a threshold does is seen to.
func (f *function) cornerRange(last expr.Ref, affine bool) span {
	d, n := f.given, len(f.set.Center())
	if !d.Kind.HasVertices() {
		return interval.Entire()
	}
	f.sides = resize(f.sides, len(f.dims))
	for j, dim := range f.dims {
		f.sides[j] = interval.Point(d.Vector[dim])
	}
	// An affine function has its extremes at vertices.
	byVertex := affine && d.Kind == convex.Polytope
	var r span
	if byVertex {
		r = f.over(f.sides, last)
	}
	for corner := d.Matrix; len(corner) > 0; corner = corner[n:] {
		for j, dim := range f.dims {
			side := interval.Point(corner[dim])
			if !byVertex {
				side = interval.Hull(side, f.sides[j])
			}
			f.sides[j] = side
		}
		if byVertex {
			r = interval.Hull(r, f.over(f.sides, last))
		}
	}
	if byVertex {
		return r
	}
	return f.over(f.sides, last)
}

// over encloses plain instruction number last, given a range for each dimension in use.
func (f *function) over(sides []span, last expr.Ref) span {
	f.spans = resize(f.spans, int(last)+1)
	for i, in := range f.plain[:last+1] {
		switch in.op {
		case opKnown:
			f.spans[i] = interval.Point(f.knownValue(in.arg))
		case expr.State:
			f.spans[i] = sides[f.column[in.arg]]
		case expr.Time:
			f.spans[i] = f.times
		default:
			a, b := operands(in, f.spans)
			f.spans[i] = enclose(in.op, a, b)
		}
	}
	return f.spans[last]
}
