package vm

import (
	"math"

	"github.com/pacstl/pacstl/internal/code"
)

// findNeeds works out, from the root down, at which steps each node is needed.
func (m *Machine) findNeeds() {
	for i := range m.nodes {
		n := &m.nodes[i]
		n.from, n.to, n.latest = m.steps, 0, math.Inf(-1)
	}
	m.Short, m.Missing, m.hasEmpty = false, 0, false
	if m.job.Scope == Everywhere {
		m.need(m.Root, 0, m.steps, 0)
	} else {
		m.need(m.Root, m.job.Step, m.job.Step+1, 0)
	}
	for i := m.Root; i >= 0; i-- {
		n := &m.nodes[i]
		beyond := max(n.latest-m.frame.Times[m.steps-1], 0)
		switch {
		case n.Op.Future() || n.Op.Past():
			m.needWindow(n)
		case n.Op == code.Next:
			if (n.to == m.steps || beyond > 0) && !m.job.Clip {
				beyond += m.job.Frame.Dt
				m.Short, m.Missing = true, max(m.Missing, beyond)
			}
			m.need(n.A, n.from+1, min(n.to+1, m.steps), beyond)
		case n.Op == code.Prev:
			m.need(n.A, max(n.from-1, 0), n.to-1, beyond)
		default:
			operands, count := n.Operands()
			for _, operand := range operands[:count] {
				m.need(operand, n.from, n.to, beyond)
			}
		}
	}
}

// need adds the steps from up to to, and that much time beyond the tube's end,
// to what a node is needed for.
func (m *Machine) need(instr int32, from, to int, beyond float64) {
	n := &m.nodes[instr]
	if from < to {
		n.from, n.to = min(n.from, from), max(n.to, to)
		n.latest = max(n.latest, m.frame.Times[to-1])
	}
	if beyond > 0 {
		n.latest = max(n.latest, m.frame.Times[m.steps-1]+beyond)
	}
}

func (m *Machine) needWindow(n *node) {
	w, last := &n.window, m.frame.Times[m.steps-1]
	first, end, beyond := 0, 0, 0.0
	if n.from < n.to {
		m.layWindow(n)
		first, end = int(w.first[0]), int(w.end[len(w.end)-1])
	}
	switch {
	case m.job.Clip:
	case n.Op.Past():
		beyond = n.latest - w.lo - last
	case n.from < n.to && w.open < n.to || n.latest > last:
		beyond = n.latest + w.reach() - last
		m.Short, m.Missing = true, max(m.Missing, beyond)
	}
	switch n.Op {
	case code.Until:
		m.need(n.A, n.from, end, beyond)
		m.need(n.B, first, end, beyond)
	case code.Since:
		m.need(n.A, first, n.to, n.latest-last)
		m.need(n.B, first, end, beyond)
	default:
		m.need(n.A, first, end, beyond)
	}
}

func (m *Machine) layWindow(n *node) {
	w := &n.window
	w.first, w.end = sized(w.first, n.to-n.from), sized(w.end, n.to-n.from)
	switch {
	case m.grid != nil:
		m.grid.lay(w, n.Op.Past(), n.from, n.to)
	case n.Op.Past():
		w.behind(m.frame.Times, m.job.Tube.Slack, n.from, n.to)
	default:
		w.ahead(m.frame.Times, m.job.Tube.Slack, n.from, n.to)
	}
	if m.job.Clip {
		w.open = n.to
	}
	// A window that starts at 0 holds its own step.
	for i := 0; w.lo > 0 && !m.hasEmpty && i < w.open-n.from; i++ {
		m.hasEmpty = w.first[i] == w.end[i]
	}
}
