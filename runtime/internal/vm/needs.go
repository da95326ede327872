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
		m.need(m.Root, 0, m.steps)
	} else {
		m.need(m.Root, m.job.Step, m.job.Step+1)
	}
	for i := m.Root; i >= 0; i-- {
		n := &m.nodes[i]
		switch {
		case n.Op.Arity() == 0:
			continue
		case n.Op.Windowed():
			m.needWindow(n)
		case n.Op == code.Next:
			m.need(n.A, n.from+1, min(n.to+1, m.steps))
		case n.Op == code.Prev:
			m.need(n.A, max(n.from-1, 0), n.to-1)
		case n.Op == code.Not:
			m.need(n.A, n.from, n.to)
		default:
			m.need(n.A, n.from, n.to)
			m.need(n.B, n.from, n.to)
		}
		if !m.job.Clip {
			m.findMissing(n)
		}
	}
}

// need adds the steps from up to to to those at which a node is needed.
func (m *Machine) need(instr int32, from, to int) {
	if n := &m.nodes[instr]; from < to {
		n.from, n.to = min(n.from, from), max(n.to, to)
	}
}

func (m *Machine) needWindow(n *node) {
	if n.from >= n.to {
		return
	}
	m.layWindow(n)
	first, end := int(n.window.first[0]), int(n.window.end[n.to-n.from-1])
	switch n.Op {
	case code.Until:
		m.need(n.A, n.from, end)
		m.need(n.B, first, end)
	case code.Since:
		m.need(n.A, first, n.to)
		m.need(n.B, first, end)
	default:
		m.need(n.A, first, end)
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

// findMissing notes how far n would look past the tube's end, were the tube
// long enough, and tells its operands.
func (m *Machine) findMissing(n *node) {
	last, latest := m.frame.Times[m.steps-1], n.latest
	if n.from < n.to && m.frame.Times[n.to-1] > latest {
		latest = m.frame.Times[n.to-1]
	}
	slack, w, short := m.job.Tube.Slack[len(m.job.Tube.Slack)-1], &n.window, false
	switch {
	case n.Op == code.Next:
		short = latest >= last
		latest += m.job.Frame.Dt
	case n.Op.Future():
		latest += w.reach()
		short = n.from < n.to && w.open < n.to || latest-last > slack
	case n.latest == math.Inf(-1):
		return
	case n.Op == code.Prev:
		latest -= m.job.Frame.Dt
	case n.Op == code.Historically || n.Op == code.Once:
		latest -= w.lo
	}
	if short {
		m.Short, m.Missing = true, max(m.Missing, latest-last)
	} else if n.latest == math.Inf(-1) {
		return
	}
	m.nodes[n.A].latest = max(m.nodes[n.A].latest, latest)
	if n.Op == code.Since {
		latest -= w.lo
	}
	if n.Op.Arity() == 2 {
		m.nodes[n.B].latest = max(m.nodes[n.B].latest, latest)
	}
}
