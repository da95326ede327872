package branch

import (
	"math"

	"github.com/pacstl/pacstl/internal/expr"
)

// gapSources traces the gap between a function and its plane back to what could be
// split to close it. It guides the search, and no bound rests on it.
type gapSources struct {
	axes   []float64 // for each coordinate, the gap owed to its width
	pieces []float64 // for each node, the gap owed to not knowing its piece
	widths []float64 // for each node, the gap owed to its range's width
	coarse []float64 // for each node, the most that is left of a coordinate it depends on
}

func (b *gapSources) reset(m *model) {
	b.axes = resize(b.axes, len(m.box))
	b.pieces = resize(b.pieces, len(m.nodes))
	b.widths = resize(b.widths, len(m.nodes))
	b.coarse = resize(b.coarse, len(m.nodes))
	for i, in := range m.nodes {
		switch in.op {
		case opKnown:
		case opLeaf:
			for j, k := range m.leafMix(int(in.arg)) {
				if math.Abs(k)*m.root[j].Width() > flat*m.rootRanges[i].Width() {
					b.coarse[i] = max(b.coarse[i], remaining(m.box[j], m.root[j]))
				}
			}
		default:
			first, second := operands(in, b.coarse)
			b.coarse[i] = max(first, second)
			if (in.op == expr.Min || in.op == expr.Max) && m.inOnePiece(i) {
				b.coarse[i] = applyPiece(in.op, first, second, m.pieces[i].Lo)
			}
		}
	}
}

// add traces the nodes' gaps, and an extra gap that the last node's width causes.
func (b *gapSources) add(m *model, gaps []float64, extra float64) {
	clear(b.widths)
	b.widths[len(m.nodes)-1] = capped(extra)
	for i := len(m.nodes) - 1; i >= 0; i-- {
		in, own, passed := m.nodes[i], capped(gaps[i]), b.widths[i]
		if own+passed == 0 || in.op == opKnown {
			continue
		}
		if in.op == opLeaf {
			b.addLeaf(m, int(in.arg), passed)
			continue
		}
		// Where a node is undefined it is in none of its pieces.
		if piecewise(in.op) && m.pieces[i].Width() == 1 && !m.undefined[i] {
			if m.jumps(i) {
				b.pieces[i] += own + passed
				continue
			}
			if in.op != expr.Atan2 {
				b.pieces[i] += own
			}
		}
		if in.b == none {
			b.widths[in.a] += own + passed
			continue
		}
		first := own*b.shareOfGap(m, i) + passed*m.shareOfWidth(i)
		b.widths[in.a] += first
		b.widths[in.b] += max(0, own+passed-first)
	}
}

// capped returns a gap as a number that is safe to add up.
func capped(gap float64) float64 {
	if gap > 0 {
		return min(gap, 0x1p900)
	}
	return 0
}

func (b *gapSources) addLeaf(m *model, leaf int, gap float64) {
	mix, total := m.leafMix(leaf), 0.0
	for j, k := range mix {
		total += math.Abs(k) * m.box[j].Width()
	}
	for j, k := range mix {
		b.axes[j] += gap * ratio(math.Abs(k)*m.box[j].Width(), total)
	}
}

// shareOfWidth returns how much of node i's width its first operand causes.
func (m *model) shareOfWidth(i int) float64 {
	in := m.nodes[i]
	a, b := operands(in, m.ranges)
	switch {
	case in.op == expr.Mul || in.op == expr.Div:
		return share(a.Width()*b.Magnitude(), b.Width()*a.Magnitude())
	case (in.op == expr.Min || in.op == expr.Max) && m.inOnePiece(i):
		if takesFirst(in.op, m.pieces[i].Lo) {
			return 1
		}
		return 0
	}
	return share(a.Width(), b.Width())
}

// shareOfGap returns how much of the gap below node i its first operand causes.
func (b *gapSources) shareOfGap(m *model, i int) float64 {
	in := m.nodes[i]
	first, second := operands(in, m.ranges)
	switch in.op {
	case expr.Mul, expr.Div, expr.Pow:
		// The gap is the product of the widths, so halve the one less halved so far.
		return share(operands(in, b.coarse))
	case opHypot:
		// A norm bends only across its radius.
		return share(first.Width()*second.Magnitude(), second.Width()*first.Magnitude())
	}
	return share(first.Width(), second.Width())
}

// remaining returns how much of whole is left in part.
func remaining(part, whole span) float64 { return ratio(part.Width(), whole.Width()) }

// share returns a/(a + b), or a half if that means nothing.
func share(a, b float64) float64 {
	switch s := a / (a + b); {
	case !math.IsNaN(s):
		return s
	case finite(b) && a > b:
		return 1
	}
	return 0.5
}
