package branch

import (
	"math"

	"github.com/pacstl/pacstl/internal/expr"
)

// blame traces the gap between a function and its plane back to what could be
// split to close it. It guides the search, and no bound rests on it.
type blame struct {
	axes   []float64 // for each coordinate, the gap owed to its width
	pieces []float64 // for each node, the gap owed to not knowing its piece
	widths []float64 // for each node, the gap owed to its range's width
}

func (b *blame) reset(m *model) {
	b.axes = resize(b.axes, len(m.box))
	b.pieces = resize(b.pieces, len(m.nodes))
	b.widths = resize(b.widths, len(m.nodes))
}

// add traces the nodes' gaps, and an extra gap that the last node's width is to
// blame for.
func (b *blame) add(m *model, gaps []float64, extra float64) {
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
		if piecewise(in.op) && m.pieces[i].Width() == 1 {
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
		first := own*m.shareOfGap(i) + passed*m.shareOfWidth(i)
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

func (b *blame) addLeaf(m *model, leaf int, gap float64) {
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
func (m *model) shareOfGap(i int) float64 {
	in := m.nodes[i]
	a, b := operands(in, m.ranges)
	switch in.op {
	case expr.Mul, expr.Div, expr.Pow:
		// The gap is the product of the widths, so halve the one less halved so far.
		return share(remaining(a, m.whole[in.a]), remaining(b, m.whole[in.b]))
	case opHypot:
		// A norm bends only across its radius.
		return share(a.Width()*b.Magnitude(), b.Width()*a.Magnitude())
	}
	return share(a.Width(), b.Width())
}

// remaining returns how much of whole is left in part.
func remaining(part, whole span) float64 {
	switch {
	case !finite(whole.Width()):
		return 1
	case whole.Width() <= rounding*whole.Magnitude():
		return 0
	}
	return part.Width() / whole.Width()
}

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
