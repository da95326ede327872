package vm

import (
	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/runtime/internal/rho"
)

// marks says which cells of a node can decide the result.
type marks struct {
	sides    []uint8 // by step: bit 1<<side
	from, to int     // all marks lie between these
}

func (k *marks) has(side code.Side, step int) bool {
	return step >= k.from && step < k.to && k.sides[step]>>side&1 != 0
}

// A band is the values that one bound of the result may have.
type band struct{ lo, hi rho.Value }

func (b band) holds(v rho.Value) bool { return uint64(v-b.lo) <= uint64(b.hi-b.lo) }

// A marker finds the cells that can decide one bound of one cell. Minima and
// maxima only pass values on, so those are the cells whose value may be in the
// band, reached through cells of which the same is true.
type marker struct {
	*Machine
	bands [2]band // by the side of a cell: a negation turns the band over
	lazy  bool    // cells are known only to lie between outer and limit
}

// mark marks what can decide one side of instr at step, which lies in b. In a
// lazy pass it leaves out the nodes that have nothing left to solve.
func (m *Machine) mark(instr int32, step int, side code.Side, b band, lazy bool) {
	if m.frugal {
		m.planSummaries(instr, side)
	}
	for i := range m.nodes {
		if k := &m.nodes[i].marks; k.from < k.to {
			clear(k.sides[k.from:k.to])
			k.from, k.to = 0, 0
		}
	}
	k := marker{Machine: m, lazy: lazy}
	k.bands[side], k.bands[side^1] = b, band{^b.hi, ^b.lo}
	k.offer(instr, side, step, step+1)
	for i := instr; i >= 0; i-- {
		if n := &m.nodes[i]; n.marks.from < n.marks.to && n.Op.Arity() > 0 {
			if m.frugal {
				k.recall(n)
			}
			k.descend(n, code.Lower)
			k.descend(n, code.Upper)
		}
	}
}

// offer marks those of a node's cells from up to to that touch the band.
func (k *marker) offer(instr int32, side code.Side, from, to int) {
	n := &k.nodes[instr]
	if from, to = max(from, n.from), min(to, n.to); from >= to || k.lazy && !n.rough {
		return
	}
	b := k.bands[side]
	if n.dropped {
		inBand := n.summary.sides[side].inBand
		for step := inBand.next(from, to); step < to; step = inBand.next(step+1, to) {
			k.set(n, side, step)
		}
		return
	}
	if k.lazy {
		for from < to {
			outer := n.outer.run(side, from, to)
			limit := n.limit.run(side, from, from+len(outer))
			for i, y := range limit {
				if x := outer[i]; min(x, y) <= b.hi && max(x, y) >= b.lo {
					k.set(n, side, from+i)
				}
			}
			from += len(limit)
		}
		return
	}
	for from < to {
		values := n.outer.run(side, from, to)
		for i, x := range values {
			if b.holds(x) {
				k.set(n, side, from+i)
			}
		}
		from += len(values)
	}
}

func (k *marker) set(n *node, side code.Side, step int) {
	marks := &n.marks
	if marks.from >= marks.to {
		marks.sides, marks.from = sized(marks.sides, n.to), step
	}
	marks.from, marks.to = min(marks.from, step), max(marks.to, step+1)
	marks.sides[step] |= 1 << side
}

// descend passes n's marks on one side down to its operands.
func (k *marker) descend(n *node, side code.Side) {
	if n.Op == code.Until || n.Op == code.Since {
		k.descendUntil(n, side)
		return
	}
	done := 0
	for step := n.marks.from; step < n.marks.to; step++ {
		if n.marks.sides[step]>>side&1 == 0 {
			continue
		}
		from, to, operandSide := n.reads(step, side)
		k.offer(n.A, operandSide, max(from, done), to)
		if n.Op.Arity() == 2 {
			k.offer(n.B, operandSide, from, to)
		}
		done = to
	}
}

// reads returns the cells of its operands that one cell of n is made from.
func (n *node) reads(step int, side code.Side) (from, to int, _ code.Side) {
	switch {
	case n.Op == code.Not:
		side ^= 1
	case n.Op == code.Next:
		step++
	case n.Op == code.Prev:
		step--
	case n.Op.Windowed():
		return n.window.first.at(step), n.window.end.at(step), side
	}
	return step, step + 1, side
}

// reachesBand reports whether a cell may be as high as the band.
func (k *marker) reachesBand(instr int32, side code.Side, step int) bool {
	n := &k.nodes[instr]
	if n.dropped {
		return n.summary.sides[side].reaches.has(step)
	}
	v := n.outer.at(side, step)
	if k.lazy && n.rough {
		v = max(v, n.limit.at(side, step))
	}
	return v >= k.bands[side].lo
}

// descendUntil marks B only as far as A holds, and A only up to the last B that
// can serve. For since it counts the steps backward, as −step, which makes it an until.
func (k *marker) descendUntil(n *node, side code.Side) {
	sign, start, last := 1, n.marks.from, n.marks.to-1
	if n.Op == code.Since {
		sign, start, last = -1, -last, -start
	}
	offer := func(instr int32, from, to int) {
		if sign < 0 {
			from, to = 1-to, 1-from
		}
		k.offer(instr, side, from, to)
	}
	stop, doneA, doneB, goal := start, start, start, start // goal is the last B that can serve
	for i := start; i <= last; i++ {
		if !n.marks.has(side, sign*i) {
			continue
		}
		first, end, _ := n.reads(sign*i, side)
		if sign < 0 {
			first, end = 1-end, 1-first
		}
		for stop = max(stop, i); stop < end && k.reachesBand(n.A, side, sign*stop); {
			stop++
		}
		from, to := max(first, doneB), min(end, stop+1)
		offer(n.B, from, to)
		for j := from; j < to; j++ {
			if k.reachesBand(n.B, side, sign*j) {
				goal = j
			}
		}
		doneB = max(doneB, to)
		through := goal
		if sign > 0 && side == code.Upper && i >= n.window.open && stop == k.steps {
			through = stop // the unknown step serves
		} else if goal < first {
			continue
		}
		offer(n.A, max(i, doneA), through)
		doneA = max(doneA, through)
	}
}
