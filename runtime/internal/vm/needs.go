package vm

import (
	"fmt"
	"math"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/runtime/internal/atoms"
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
	w := &n.window
	// A window that starts at 0 holds its own step.
	for step := n.from; w.lo > 0 && !m.hasEmpty && step < w.open; step++ {
		m.hasEmpty = w.first.at(step) == w.end.at(step)
	}
	first, end := w.first.at(n.from), w.end.at(n.to-1)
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

// findReads follows the atoms down to the data that they read: it refuses a gap
// among those steps, and notes a look past the end.
func (m *Machine) findReads() error {
	var visit func(expr.Instr, atoms.Steps, int32) error
	if m.job.Gaps != nil || m.job.InputGaps != nil {
		visit = m.refuseGaps
	} else if len(m.Solver.Program.Crossings) == 0 {
		return nil
	}
	needed := m.scratch.needed[:0]
	for _, instr := range m.bounds {
		needed = append(needed, atoms.Steps{From: m.nodes[instr].from, To: m.nodes[instr].to})
	}
	m.scratch.needed = needed
	beyond, err := m.Solver.Trace(needed, visit)
	if beyond > 0 && !m.job.Clip {
		m.Short, m.Missing = true, max(m.Missing, float64(beyond)*m.frame.Dt)
	}
	return err
}

// refuseGaps returns the error of the first gap that an atom reads in a signal or an input.
func (m *Machine) refuseGaps(leaf expr.Instr, at atoms.Steps, atom int32) error {
	var name string
	var values []float64
	var why func(step int) error
	if v := int(leaf.A); leaf.Op == expr.Input && m.job.InputGaps != nil {
		name, values = m.Program.Inputs[v].Name, m.job.Frame.Inputs[v]
		why = func(step int) error { return m.job.InputGaps(v, step) }
	} else if leaf.Op != expr.Input && m.job.Gaps != nil && v < len(m.frame.Dims) && m.job.Gaps[m.frame.Dims[v]] != nil {
		gaps := m.job.Gaps[m.frame.Dims[v]]
		name, values, why = m.Program.States[v].Name, gaps.Lo, gaps.Why
	}
	for step := m.Origin(at.From); step <= m.Origin(at.To-1) && step < len(values); step++ {
		if !math.IsNaN(values[step]) {
			continue
		}
		if err := why(step); err != nil {
			return m.Program.Source.Wrap(m.Program.Atoms[atom].Pos, fmt.Errorf("cannot use %q: %w", name, err))
		}
	}
	return nil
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
