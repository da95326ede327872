package vm

import (
	"context"
	"math/bits"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/runtime/internal/rho"
)

// A frugal run is for long traces, where fresh memory costs more than computing.
// It takes the instructions one at a time, atoms too, and drops a long column as
// soon as its last reader has run, so that the next one reuses the memory; most
// readers can even overwrite it. The columns alive at once then follow the
// formula's depth, and not its size.
//
// Finding a characteristic time needs the dropped values again, but only how they
// compare with the result. So the part of the formula that the marks reach is run
// once more, and each of its columns leaves a summary of a few bits a cell.

// frugalFrom is the instructions times steps from which a run is frugal: 8 MB of columns.
var frugalFrom = 1 << 20

// drops reports whether n's column and window are too long to keep.
func (m *Machine) drops(n *node) bool {
	return m.frugal && (n.to-n.from)*len(m.nodes) >= frugalFrom/4
}

// frugalOrder returns the instructions that the root is made from, each after its
// operands. The operand that needs more columns at once comes first, so that the
// fewest are alive meanwhile (Sethi and Ullman).
func (m *Machine) frugalOrder() (order []int32) {
	columns, seen := make([]int, len(m.nodes)), make([]bool, len(m.nodes))
	for i := range m.nodes {
		switch n := &m.nodes[i]; n.Op.Arity() {
		case 1:
			columns[i] = columns[n.A]
		case 2:
			columns[i] = max(columns[n.A], columns[n.B], min(columns[n.A], columns[n.B])+1)
		}
	}
	var visit func(instr int32)
	visit = func(instr int32) {
		if seen[instr] {
			return
		}
		operands, count := m.nodes[instr].Operands()
		if seen[instr] = true; count == 2 && columns[operands[1]] > columns[operands[0]] {
			visit(operands[1])
		}
		for _, operand := range operands[:count] {
			visit(operand)
		}
		order = append(order, instr)
	}
	visit(m.Root)
	return order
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
	for _, i := range m.order {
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
		m.dropIfDead(i)
	}
	return nil
}

// runAlone computes one node, in used memory if it is long.
func (m *Machine) runAlone(ctx context.Context, n *node) error {
	m.restoreWindow(n)
	if n.due, n.dropped = false, false; m.drops(n) {
		m.findMemory(n)
	}
	if n.Op == code.Bound {
		return m.loadAtom(ctx, n)
	}
	m.execute(n, outerLayer)
	return ctx.Err()
}

// findMemory gives n's column the memory of an operand that it may overwrite, or
// else that of a dropped column.
func (m *Machine) findMemory(n *node) {
	c := &n.outer
	m.release(c)
	c.room, c.spare = m.steps/16+1, &m.spare
	c.late = m.steps - c.room
	var lower []rho.Value
	operands, count := n.Operands()
	for _, operand := range operands[:count] {
		if o := &m.nodes[operand]; lower == nil && o.readers == 1 && m.drops(o) && n.worksInPlace() {
			lower, o.outer.lent = o.outer.side[code.Lower], true
		}
	}
	if lower == nil {
		lower = m.spare.take()
	}
	c.side[code.Lower] = sized(lower, m.steps+c.room)
}

// A pool holds the memory of dropped columns.
type pool [][]rho.Value

// take returns nil if p is nil or empty.
func (p *pool) take() (memory []rho.Value) {
	if p != nil && len(*p) > 0 {
		last := len(*p) - 1
		memory, *p = (*p)[last], (*p)[:last]
	}
	return memory
}

// worksInPlace reports whether n reads no cell of an operand after writing its own at that step.
func (n *node) worksInPlace() bool {
	switch w := &n.window; n.Op {
	case code.Not, code.And, code.Or, code.Meet:
		return true
	case code.Always, code.Eventually:
		return w.first.steps == nil && w.first.offset == 0
	}
	return false
}

// release makes c's memory spare, unless it is too short to serve another column.
func (m *Machine) release(c *column) {
	if c.lent {
		c.side[code.Lower] = nil
	}
	for _, memory := range [...][]rho.Value{c.side[code.Lower], c.upper} {
		if cap(memory) >= m.steps {
			m.spare = append(m.spare, memory)
		}
	}
	*c = column{}
}

func (m *Machine) dropIfDead(instr int32) {
	if n := &m.nodes[instr]; n.readers == 0 && !n.dropped && instr != m.Root && m.drops(n) {
		m.release(&n.outer)
		n.dropped = true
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
	valid  bool
	wanted [2]bool // by side: marks can reach it
	gates  bool    // it is an operand of an until or a since, which need reaches
	sides  [2]comparison
}

type comparison struct{ inBand, reaches bitset } // by step

// planSummaries notes what the marks from one side of instr can ask of each node.
func (m *Machine) planSummaries(instr int32, side code.Side) {
	for i := range m.nodes {
		s := &m.nodes[i].summary
		s.valid, s.wanted, s.gates = false, [2]bool{}, false
	}
	m.nodes[instr].summary.wanted[side] = true
	for i := instr; i >= 0; i-- {
		n := &m.nodes[i]
		lower, upper := n.summary.wanted[code.Lower], n.summary.wanted[code.Upper]
		if n.Op == code.Not {
			lower, upper = upper, lower
		}
		operands, count := n.Operands()
		for _, operand := range operands[:count] {
			s := &m.nodes[operand].summary
			s.wanted = [2]bool{s.wanted[code.Lower] || lower, s.wanted[code.Upper] || upper}
			s.gates = s.gates || n.Op == code.Until || n.Op == code.Since
		}
	}
}

func (k *marker) summarize(n *node) {
	for side := range code.Side(2) {
		c, b := &n.summary.sides[side], k.bands[side]
		if !n.summary.wanted[side] {
			continue
		}
		if c.inBand = n.cellsIn(c.inBand, side, b); n.summary.gates {
			c.reaches = n.cellsIn(c.reaches, side, band{b.lo, rho.Top})
		}
	}
	n.summary.valid = true
}

// cellsIn returns, in set's memory, the steps at which one side of n lies in b.
func (n *node) cellsIn(set bitset, side code.Side, b band) bitset {
	set = sized(set, n.to/64+1)
	clear(set)
	for from := n.from; from < n.to; {
		values := n.outer.run(side, from, min(n.to, from/64*64+64))
		set[from/64] |= b.members(values) << (from % 64)
		from += len(values)
	}
	return set
}

// members returns a word whose bit i says whether b holds values[i], for up to 64 values.
func (b band) members(values []rho.Value) (word uint64) {
	for i := len(values) - 1; i >= 0; i-- {
		_, inside := bits.Sub64(uint64(values[i]-b.lo), uint64(b.hi-b.lo)+1, 0) // holds, as a borrow
		word, _ = bits.Add64(word, word, inside)
	}
	return word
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
