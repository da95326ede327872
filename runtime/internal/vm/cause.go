package vm

import (
	"slices"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/runtime/internal/rho"
)

// Link is one bound of one instruction at one step.
type Link struct {
	Instr int32
	Step  int
	Side  code.Side
}

// Cause returns the bound of an atom that gave at its value: the earliest, if
// several did. There is none where a constant, an empty window or the tube's end did.
func (m *Machine) Cause(at Link) (cause Link, ok bool) {
	v := m.nodes[at.Instr].outer.at(at.Side, at.Step)
	m.mark(at.Instr, at.Step, at.Side, band{v, v}, false)
	for _, instr := range m.bounds {
		if k := &m.nodes[instr].marks; k.from < k.to && (!ok || k.from < cause.Step) {
			cause, ok = k.first(instr), true
		}
	}
	return cause, ok
}

// first returns the earliest marked cell of instr.
func (k *marks) first(instr int32) Link {
	if k.has(code.Lower, k.from) {
		return Link{instr, k.from, code.Lower}
	}
	return Link{instr, k.from, code.Upper}
}

// OneSided reports whether both bounds of a cell came from the same computation.
func (m *Machine) OneSided(instr int32, step int) bool { return step < m.nodes[instr].outer.split }

// Path returns the cells that at's value came through, from at down. It ends
// at the Cause if there is one, and else where the value arose.
func (m *Machine) Path(at Link) []Link {
	link, ok := m.Cause(at)
	for i := int32(0); !ok; i++ {
		if k := &m.nodes[i].marks; k.from < k.to {
			link, ok = k.first(i), true
		}
	}
	path := []Link{link}
	for i := link.Instr + 1; i <= at.Instr; i++ {
		if parent, ok := m.reader(i, link); ok {
			link, path = parent, append(path, parent)
		}
	}
	slices.Reverse(path)
	return path
}

// reader returns a marked cell of instr that is made from operand.
func (m *Machine) reader(instr int32, operand Link) (Link, bool) {
	n := &m.nodes[instr]
	m.restoreWindow(n)
	isA, isB := n.Op.Arity() > 0 && n.A == operand.Instr, n.Op.Arity() > 1 && n.B == operand.Instr
	for step := n.marks.from; (isA || isB) && step < n.marks.to; step++ {
		for side := range code.Side(2) {
			from, to, operandSide := n.reads(step, side)
			if isA && n.Op == code.Until {
				from = step
			} else if isA && n.Op == code.Since {
				to = step + 1
			}
			if n.marks.has(side, step) && operandSide == operand.Side && from <= operand.Step && operand.Step < to {
				return Link{instr, step, side}, true
			}
		}
	}
	return Link{}, false
}

// PastEnd reports whether a cell looks at the unknown step after the tube's end.
func (m *Machine) PastEnd(at Link) bool {
	n := &m.nodes[at.Instr]
	if n.Op == code.Bound {
		_, ahead := m.Solver.Reach(n.A)
		return float64(at.Step)+ahead >= float64(m.steps) && !m.job.Clip
	}
	return n.Op.Future() && at.Step >= n.window.open || n.Op == code.Next && at.Step == m.steps-1 && !m.job.Clip
}

// Partner returns the step that tells most about one operand of the until or
// since at, when the other decides it at the step decided: where the goal is
// reached after that, or where the left operand is weakest on the way.
func (m *Machine) Partner(at Link, operand int32, decided int) (step int, ok bool) {
	n := &m.nodes[at.Instr]
	from, to, _ := n.reads(at.Step, at.Side)
	goal := n.A != operand && (m.nodes[n.A].Op != code.Not || m.nodes[n.A].A != operand)
	dir, start, stop := 1, at.Step, decided
	if n.Op == code.Since {
		dir, from, to = -1, to-1, from-1
	}
	if goal {
		start, stop = dir*max(dir*from, dir*decided+1), to
	}
	enough, best := n.outer.at(at.Side, at.Step), rho.Bottom
	for j := start; (stop-j)*dir > 0; j += dir {
		var v rho.Value
		if goal {
			v = min(m.nodes[n.B].outer.at(at.Side, j), enough)
		} else {
			v = ^m.nodes[n.A].outer.at(at.Side, j)
		}
		if !ok || v > best {
			step, best, ok = j, v, true
		}
	}
	return step, ok
}
