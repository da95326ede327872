package branch

import (
	"math"

	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/internal/interval"
)

// A bound over a set must hold what plain evaluation gives at each of its
// points, or a tie would be true on the set and false on a point. Ranges that
// are rounded outward do, and planes have room for it, as long as the nodes are
// the operations that were written. But leaves gather terms in another order:
// 2.2 − (x + 0.7) becomes 1.5000000000000002 − x, which is not 0 at 1.5. So
// such a leaf is widened by a running bound on the error of the written order.

// roundingErrors has what is known of the first done plain instructions.
type roundingErrors struct {
	done   int
	spans  []span
	before []float64 // bounds the distance of the result from its sum, before it is rounded
	after  []float64 // and after
}

// widenLeaf adds to a leaf's offset the error that it takes in.
func (s *Solver) widenLeaf(i int) {
	if ref := s.leaves[i].rounded; ref != none {
		s.measure(ref)
		s.offsets[i] = interval.Add(s.offsets[i], span{Lo: -s.errors.before[ref], Hi: s.errors.before[ref]})
		s.hasCoordinates = false
	}
}

// measure returns the ranges of the plain instructions up to last, and bounds
// their errors. The nodes that they are made of must have been enclosed.
func (s *Solver) measure(last expr.Ref) []span {
	e := &s.errors
	if n := len(s.plain); e.done == 0 {
		e.spans, e.before, e.after = resize(e.spans, n), resize(e.before, n), resize(e.after, n)
	}
	for ; e.done <= int(last); e.done++ {
		i, in := e.done, s.plain[e.done]
		if node := s.nodeOf[i]; node != none {
			e.spans[i] = s.rootRanges[node]
			continue
		}
		if e.spans[i] = s.enclosePlain(in, s.sides, e.spans); in.a == none {
			continue
		}
		a, b := operands(in, e.spans)
		errA, errB := operands(in, e.after)
		exact := false
		switch in.op {
		case expr.Neg:
			e.before[i], e.after[i] = e.before[in.a], errA
			continue
		case expr.Add, expr.Sub:
			e.before[i], exact = interval.AddUp(errA, errB), a == span{} || b == span{}
		case expr.Mul:
			e.before[i] = interval.AddUp(interval.MulUp(errA, b.Magnitude()), interval.MulUp(errB, a.Magnitude()))
			exact = isPowerOfTwo(a) || isPowerOfTwo(b)
		case expr.Div:
			e.before[i], exact = interval.Div(interval.Point(errA), b).Magnitude(), isPowerOfTwo(b)
		}
		// An infinite result has no error that a range could take in.
		if e.after[i] = e.before[i]; !exact && finite(e.spans[i].Magnitude()) {
			e.after[i] = interval.AddUp(e.before[i], interval.MulUp(e.spans[i].Magnitude(), 0x1p-53))
		}
	}
	return e.spans[:last+1]
}

func isPowerOfTwo(r span) bool {
	fraction, _ := math.Frexp(r.Lo)
	return r.Lo == r.Hi && math.Abs(fraction) == 0.5
}
