package branch

import (
	"math"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/internal/interval"
)

// model is the nodes over one box. A pass forward finds their ranges, another
// their values at an anchor point, and a pass backward a plane below them that
// is highest near the anchor.
type model struct {
	*coordinates
	nodes      []instr // up to the one being bounded
	rootRanges []span  // each node's range over the whole problem

	box    []span
	chosen []float64 // the piece that each node is confined to, or NaN
	pieces []span    // the pieces that each node may be in
	ranges []span
	values []float64

	undefined []bool // by node: it may be undefined somewhere in the box

	weights []float64 // each node's coefficient, as a backward pass substitutes lines for nodes
	gaps    []float64 // how far each node's line lay below it at the anchor
	plane   plane
	size    float64 // of all the numbers rounded to make the plane
	noise   float64 // the error of rounding that would remain in a box of no width
}

func (m *model) init(f *coordinates, rootRanges []span, target expr.Ref) {
	n := int(target) + 1
	m.coordinates, m.nodes, m.rootRanges = f, f.program.nodes[:n], rootRanges
	m.box, m.plane.slopes = resize(m.box, len(f.root)), resize(m.plane.slopes, len(f.root))
	m.chosen, m.pieces, m.ranges = resize(m.chosen, n), resize(m.pieces, n), resize(m.ranges, n)
	m.undefined = resize(m.undefined, n)
	m.values, m.weights, m.gaps = resize(m.values, n), resize(m.weights, n), resize(m.gaps, n)
}

// release frees every node from its piece.
func (m *model) release() {
	for i := range m.chosen {
		m.chosen[i] = math.NaN()
	}
}

// inOnePiece reports whether node i is piecewise and its piece is known.
func (m *model) inOnePiece(i int) bool {
	return piecewise(m.nodes[i].op) && m.pieces[i].Lo == m.pieces[i].Hi
}

// jumps reports whether node i may jump within the box.
func (m *model) jumps(i int) bool {
	in := m.nodes[i]
	return (in.op == expr.Wrap || in.op == opStep || in.op == expr.Atan2 && m.ranges[in.b].Lo < 0) && !m.inOnePiece(i)
}

// findRanges returns false if the box is seen to hold no point of the set.
func (m *model) findRanges() bool {
	for i, in := range m.nodes {
		r := m.rootRanges[i]
		switch {
		case in.op == opKnown:
		case in.op == opLeaf:
			r = m.rest[in.arg]
			for j, k := range m.leafMix(int(in.arg)) {
				if k != 0 {
					r = interval.Add(r, interval.Scale(k, m.box[j]))
				}
			}
		case !piecewise(in.op):
			a, b := operands(in, m.ranges)
			r = enclose(in.op, a, b)
		case math.IsNaN(m.chosen[i]):
			a, b := operands(in, m.ranges)
			r, m.pieces[i] = enclose(in.op, a, b), pieces(in.op, a, b)
		default:
			a, b := operands(in, m.ranges)
			r, m.pieces[i] = enclosePiece(in.op, a, b, m.chosen[i]), interval.Point(m.chosen[i])
		}
		if m.partial && in.a != none {
			r = m.markUndefined(i, r)
		}
		if m.ranges[i] = interval.Intersect(r, m.rootRanges[i]); m.ranges[i].Empty() {
			if !m.undefined[i] {
				return false
			}
			m.ranges[i] = m.rootRanges[i]
		}
	}
	return true
}

// anchor evaluates the nodes at y, each kept within its range, and returns the last.
func (m *model) anchor(y []float64) float64 {
	var v float64
	for i, in := range m.nodes {
		switch {
		case in.op == opKnown:
			v = m.ranges[i].Lo
		case in.op == opLeaf:
			v = m.rest[in.arg].Lo/2 + m.rest[in.arg].Hi/2 + convex.Dot(m.leafMix(int(in.arg)), y)
		case in.op == opAtom && m.undefined[in.a]:
			v = m.fallback(in)
		case m.inOnePiece(i):
			a, b := operands(in, m.values)
			v = applyPiece(in.op, a, b, m.pieces[i].Lo)
		default:
			a, b := operands(in, m.values)
			v = apply(in.op, a, b)
		}
		v = m.ranges[i].Clamp(v)
		m.values[i] = v
	}
	return v
}

// floor makes the plane one that lies below sign times the last node.
func (m *model) floor(sign float64) (ok bool) {
	m.begin(true)
	m.weights[len(m.nodes)-1] = sign
	return m.substitute()
}

// borderCut makes the plane one that keeps node i's operands to a side of l.
func (m *model) borderCut(i int, l line) (ok bool) {
	m.begin(false)
	m.use(m.nodes[i], l)
	return m.substitute()
}

func (m *model) begin(floor bool) {
	clear(m.weights)
	clear(m.gaps)
	clear(m.plane.slopes)
	m.plane.constant, m.plane.floor, m.size, m.noise = 0, floor, 0, 0
}

// substitute replaces each weighted node, last first, by a line in its
// operands, until only the coordinates remain.
func (m *model) substitute() (ok bool) {
	for i := len(m.nodes) - 1; i >= 0; i-- {
		w, in := m.weights[i], m.nodes[i]
		if w == 0 {
			continue
		}
		switch in.op {
		case opKnown:
			m.addConstant(w * m.ranges[i].Lo)
		case opLeaf:
			m.useLeaf(int(in.arg), w)
		case expr.Neg:
			m.addWeight(in.a, -w)
		case expr.Add:
			m.addWeight(in.a, w)
			m.addWeight(in.b, w)
		case expr.Sub:
			m.addWeight(in.a, w)
			m.addWeight(in.b, -w)
		default:
			m.useBest(i, w)
		}
	}
	m.plane.constant -= m.size * rounding
	return finite(m.plane.constant)
}

// useBest replaces node i by its line, or by the end of its range if that is higher.
func (m *model) useBest(i int, w float64) {
	in := m.nodes[i]
	s := operation{op: in.op, w: w, v: m.ranges[i]}
	s.a, s.b = operands(in, m.ranges)
	s.a0, s.b0 = operands(in, m.values)
	l := noLine
	switch one := m.inOnePiece(i); {
	case m.undefined[in.a]:
	case one && in.op != expr.Atan2:
		l = pieceLine(in.op, w, m.pieces[i].Lo)
	case one:
		s.a = confine(s.a, m.pieces[i].Lo)
		fallthrough
	case !m.jumps(i):
		l = s.below()
	}
	height, size := l.at(s.a0, s.b0)
	if end := min(w*s.v.Lo, w*s.v.Hi); !finite(size) || end > height+size*rounding {
		m.addConstant(end)
		height = end
	} else {
		m.use(in, l)
		m.noise += size * rounding
		// A value or slope that underflowed is off by less than tiny.
		m.size += tiny * (1 + math.Abs(w)) * (1 + min(s.a.Magnitude(), math.MaxFloat64) + min(s.b.Magnitude(), 0x1p1000))
	}
	m.gaps[i] = w*m.values[i] - height
}

// at returns the line's height at (a, b), and the size of its terms. An operand
// that it does not use may be infinite.
func (l line) at(a, b float64) (height, size float64) {
	height, size = l.c, math.Abs(l.c)
	if l.p != 0 {
		height, size = height+l.p*a, size+math.Abs(l.p*a)
	}
	if l.q != 0 {
		height, size = height+l.q*b, size+math.Abs(l.q*b)
	}
	return height, size
}

func (m *model) use(in instr, l line) {
	m.addConstant(l.c)
	if l.p != 0 {
		m.size += math.Abs(l.p) * m.ranges[in.a].Magnitude()
		m.addWeight(in.a, l.p)
	}
	if l.q != 0 {
		m.size += math.Abs(l.q) * m.ranges[in.b].Magnitude()
		m.addWeight(in.b, l.q)
	}
}

func (m *model) useLeaf(leaf int, w float64) {
	rest := m.rest[leaf]
	m.addConstant(min(w*rest.Lo, w*rest.Hi))
	m.noise += math.Abs(w) * (rest.Width() + m.resolutions[leaf])
	for j, k := range m.leafMix(leaf) {
		if k != 0 {
			m.plane.slopes[j] += w * k
			m.size += (math.Abs(w*k) + math.Abs(m.plane.slopes[j]) + tiny) * (m.box[j].Magnitude() + tiny)
		}
	}
}

func (m *model) addConstant(c float64) {
	m.plane.constant += c
	m.size += math.Abs(c) + math.Abs(m.plane.constant) + tiny
}

func (m *model) addWeight(i expr.Ref, w float64) {
	sum := m.weights[i] + w
	if m.weights[i] != 0 {
		m.size += (math.Abs(sum) + math.Abs(w)) * m.ranges[i].Magnitude()
	}
	m.weights[i] = sum
}
