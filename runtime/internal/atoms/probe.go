package atoms

import (
	"math"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/internal/interval"
)

// A memo holds the results of one walk over the tape, so that shared ones are
// computed once.
type memo[T any] struct {
	values []T
	walks  []uint64 // by Ref: the walk that its value is from
	walk   uint64
}

func (m *memo[T]) begin(size int) {
	if m.values == nil {
		m.values, m.walks = make([]T, size), make([]uint64, size)
	}
	m.walk++
}

// A probe evaluates results of the tape at a state other than the centre.
type probe struct {
	memo[float64]

	moved expr.Uses // UsesTime if t is time, and not the step's
	time  float64

	overflowed bool // in the last walk, finite operands had an infinite result
}

// valueAt returns ref at the state x, at step k of the block.
func (r *Registers) valueAt(p *probe, ref expr.Ref, k int, x []float64) float64 {
	p.begin(len(r.tape))
	p.overflowed = false
	return r.walk(p, ref, k, x)
}

func (r *Registers) walk(p *probe, ref expr.Ref, k int, x []float64) float64 {
	in := &r.tape[ref]
	switch {
	case r.uses[ref]&(expr.UsesState|p.moved) == 0 || in.Op == expr.Slack:
		return r.at(ref, k)
	case in.Op == expr.Time:
		return p.time
	case in.Op == expr.State:
		return x[r.dims[in.A]]
	case p.walks[ref] != p.walk:
		a, b := r.walk(p, in.A, k, x), 0.0
		if in.Op.Arity() == 2 {
			b = r.walk(p, in.B, k, x)
		}
		p.values[ref], p.walks[ref] = expr.Apply(in.Op, a, b), p.walk
		p.overflowed = p.overflowed || !finite(p.values[ref]) && finite(a) && finite(b)
	}
	return p.values[ref]
}

// arithmetic is what an evaluation on intervals encloses.
type arithmetic uint8

const (
	inFloat64  arithmetic = iota // the values that plain evaluation gives; NaN if one may be undefined
	inReals                      // those, and the exact values; NaN likewise
	withErrors                   // those, had every operation been rounded one more time
)

// An encloser evaluates results of the tape by interval arithmetic.
type encloser struct {
	memo[interval.Interval]
	arithmetic
	step  int
	state []float64 // nil for all of the step's set

	dim [1]int // scratch for extent
}

// rangeOf encloses ref at the state x, or if that is nil over the bounding box
// of the step's set. Crossings and continuous time range over their intervals.
// Where ref reads each of these once, the enclosure over a box is exact.
func (s *Solver) rangeOf(ref expr.Ref, step int, x []float64, how arithmetic) interval.Interval {
	e := &s.encloser
	e.begin(len(s.tape))
	e.arithmetic, e.step, e.state = how, step, x
	return s.enclose(ref)
}

func (s *Solver) enclose(ref expr.Ref) interval.Interval {
	e, in := &s.encloser, &s.tape[ref]
	timed := s.frame.Spans != nil && s.uses[ref]&expr.UsesTime != 0 && in.Op != expr.Slack
	if !s.uncertain(ref) && !timed {
		return interval.Point(s.at(ref, e.step-s.from))
	}
	if e.walks[ref] == e.walk {
		return e.values[ref]
	}
	var r interval.Interval
	switch {
	case in.Op == expr.Time:
		r = s.frame.Spans[e.step]
	case in.Op.CrossesSteps():
		r = s.crossing(ref, e.step)
	case in.Op == expr.State && e.state != nil:
		r = interval.Point(e.state[s.dims[in.A]])
	case in.Op == expr.State:
		r = s.extent(s.dims[in.A], e.step)
	case in.Op.Arity() == 1:
		r = e.apply(in.Op, s.enclose(in.A), interval.Interval{})
	default:
		r = e.apply(in.Op, s.enclose(in.A), s.enclose(in.B))
	}
	e.values[ref], e.walks[ref] = r, e.walk
	return r
}

func (r *Registers) crossing(ref expr.Ref, step int) interval.Interval {
	return interval.Interval{Lo: r.crossings[ref].lo[step], Hi: r.crossings[ref].hi[step]}
}

var one = [...]float64{1}

// extent returns the range of one dimension over a step's set.
func (s *Solver) extent(dim, step int) interval.Interval {
	set := s.frame.Sets[step]
	if d := s.work.Describe(set); d.Kind.HasVertices() {
		r := interval.Point(d.Vector[dim])
		for i := dim; i < len(d.Matrix); i += len(d.Vector) {
			r = interval.Hull(r, interval.Point(d.Matrix[i]))
		}
		return r
	}
	s.encloser.dim[0] = dim
	return interval.Add(interval.Point(set.Center()[dim]), set.Linear(s.encloser.dim[:], one[:]))
}

func (how arithmetic) apply(op expr.Op, a, b interval.Interval) interval.Interval {
	switch {
	case a.Empty() || b.Empty() || how != withErrors && !interval.Defined(op, a, b):
		return interval.Point(math.NaN())
	case how == withErrors:
		r := interval.Apply(op, a, b)
		return interval.Interval{Lo: interval.Down(r.Lo), Hi: interval.Up(r.Hi)}
	case how == inReals:
	case a.Lo == a.Hi && b.Lo == b.Hi:
		return interval.Point(expr.Apply(op, a.Lo, b.Lo))
	case op == expr.Square:
		a = interval.Abs(a)
		fallthrough
	case op == expr.Add || op == expr.Sub || op == expr.Mul || op == expr.Div || op == expr.Sqrt:
		// These are monotone in each operand, and so is rounding to nearest.
		w, x, y, z := expr.Apply(op, a.Lo, b.Lo), expr.Apply(op, a.Lo, b.Hi), expr.Apply(op, a.Hi, b.Lo), expr.Apply(op, a.Hi, b.Hi)
		return interval.Interval{Lo: min(w, x, y, z), Hi: max(w, x, y, z)}
	}
	return interval.Apply(op, a, b)
}

// isBox reports whether a set is its own bounding box.
func isBox(d convex.Description) bool { return d.Kind == convex.Box || d.IsPoint() }
