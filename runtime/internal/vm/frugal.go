package vm

import (
	"context"
	"math/bits"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/runtime/internal/rho"
)

// A frugal run is for long traces, where fresh memory costs more than computing.
// It takes the instructions one at a time, atoms too, and drops a long column as
// soon as its last reader has run, so that the next one reuses the memory. The
// columns alive at once then follow the formula's depth, and not its size.
//
// Finding a characteristic time needs the dropped values again, but only how they
// compare with the result. So the part of the formula that the marks reach is run
// once more, and each of its columns leaves a summary of two bits a cell.

// frugalFrom is the instructions times steps from which a run is frugal: 8 MB of columns.
var frugalFrom = 1 << 20

// drops reports whether n's column and window are too long to keep.
func (m *Machine) drops(n *node) bool {
	return m.frugal && (n.to-n.from)*len(m.nodes) >= frugalFrom/4
}

// runFrugally computes the nodes that are due, and calls visit, unless it is nil, with each.
func (m *Machine) runFrugally(ctx context.Context, visit func(*node)) error {
	for i := len(m.nodes) - 1; i >= 0; i-- {
		operands, count := m.nodes[i].Operands()
		for _, operand := range operands[:count] {
			if o := &m.nodes[operand]; m.nodes[i].due {
				o.due, o.readers = o.due || o.dropped, o.readers+1
			}
		}
	}
	defer m.Solver.Focus(code.None)
	for i := range m.nodes {
		n := &m.nodes[i]
		if !n.due {
			continue
		}
		if err := m.runAlone(ctx, n); err != nil {
			return err
		}
		if visit != nil {
			visit(n)
		}
		operands, count := n.Operands()
		for _, operand := range operands[:count] {
			m.nodes[operand].readers--
			m.dropIfDead(operand)
		}
		m.dropIfDead(int32(i))
	}
	return nil
}

// runAlone computes one node, in spare memory if it is long.
func (m *Machine) runAlone(ctx context.Context, n *node) error {
	if n.due, n.dropped = false, false; m.drops(n) && cap(n.outer.side[code.Lower]) < n.to {
		if last := len(m.spare) - 1; last >= 0 {
			n.outer.side, m.spare = m.spare[last], m.spare[:last]
		}
		n.outer.side[code.Lower] = sized(n.outer.side[code.Lower], m.steps)
	}
	if n.Op == code.Bound {
		return m.loadAtom(ctx, n)
	}
	m.restoreWindow(n)
	m.execute(n, outerLayer)
	return ctx.Err()
}

func (m *Machine) dropIfDead(instr int32) {
	if n := &m.nodes[instr]; n.readers == 0 && !n.dropped && instr != m.Root && m.drops(n) {
		m.spare = append(m.spare, n.outer.side)
		n.outer.side, n.dropped = [2][]rho.Value{}, true
	}
}

// restoreWindow lays n's window again if another has taken its memory.
func (m *Machine) restoreWindow(n *node) {
	if n.window.first.steps != nil && m.drops(n) && m.laid != n {
		m.layWindow(n)
	}
}

// recall readies n for its marks to be passed down to its operands.
func (k *marker) recall(n *node) {
	operands, count := n.Operands()
	due := false
	for _, operand := range operands[:count] {
		o := &k.nodes[operand]
		o.due = o.dropped && !o.summary.valid
		due = due || o.due
	}
	if due {
		// This repeats work that has succeeded, so it cannot fail.
		_ = k.runFrugally(context.Background(), k.summarize)
	}
	k.restoreWindow(n)
}

// A summary says how the cells of a dropped column compare with a marker's bands.
type summary struct {
	valid bool
	sides [2]comparison
}

type comparison struct{ inBand, reaches bitset } // by step

func (k *marker) summarize(n *node) {
	for side := range code.Side(2) {
		c, b := &n.summary.sides[side], k.bands[side]
		c.inBand, c.reaches = sized(c.inBand, n.to/64+1), sized(c.reaches, n.to/64+1)
		clear(c.inBand)
		clear(c.reaches)
		for from := n.from; from < n.to; {
			values := n.outer.run(side, from, min(n.to, from/64*64+64))
			var inBand, reaches uint64
			for i := len(values) - 1; i >= 0; i-- {
				inBand, reaches = inBand<<1|bit(b.holds(values[i])), reaches<<1|bit(values[i] >= b.lo)
			}
			c.inBand[from/64] |= inBand << (from % 64)
			c.reaches[from/64] |= reaches << (from % 64)
			from += len(values)
		}
	}
	n.summary.valid = true
}

func bit(set bool) uint64 {
	if set {
		return 1
	}
	return 0
}

type bitset []uint64

func (s bitset) has(i int) bool { return s[i/64]>>(i%64)&1 != 0 }

// next returns the first member from i on, or if there is none before to, at least to.
func (s bitset) next(i, to int) int {
	for ; i < to; i = i/64*64 + 64 {
		if word := s[i/64] >> (i % 64); word != 0 {
			return i + bits.TrailingZeros64(word)
		}
	}
	return to
}
