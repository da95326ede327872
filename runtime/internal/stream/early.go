package stream

import (
	"sort"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/runtime/internal/rho"
)

// foresee finds the verdicts of n that are settled although their values are
// not, from the newest step and the operands' events.
func (m *Monitor) foresee(n *node) {
	now := m.arrived - 1
	switch {
	case n.once:
		m.examine(n, 0)
	case n.window == nil:
		m.examine(n, now)
		var shift step
		switch n.Op {
		case code.Next:
			shift = -1
		case code.Prev:
			shift = 1
		}
		for _, operand := range [...]*node{n.a, n.b} {
			for _, i := range operand.events {
				m.examine(n, i+shift)
			}
		}
	default:
		if n.past {
			m.examine(n, now)
		}
		for i := n.justClosed; !n.past && i < n.closed; i++ {
			m.examine(n, i)
		}
		for _, j := range n.goal.events {
			m.goalDecided(n, j)
		}
		for k := 0; n.hold != nil && k < len(n.hold.events); k++ {
			m.holdDecided(n, n.hold.events[k])
		}
	}
}

// examine looks for a verdict of n at step i, and reports whether it has one.
func (m *Monitor) examine(n *node, i step) bool {
	if i < n.done || i >= m.arrived || verdictOf(m.value(n, i)) != undecided {
		return true
	}
	var r rho.Range
	if n.window == nil {
		r, _ = m.atStep(n, i)
	} else if r = m.guess(n, i); n.dual {
		r = r.Not()
	}
	if verdictOf(r) == undecided {
		return false
	}
	m.store(n, i, r)
	n.events = append(n.events, i)
	return true
}

// dir returns the direction in which w looks.
func (w *window) dir() step {
	if w.past {
		return -1
	}
	return 1
}

// meets and misses return the verdicts of the goal operand that count for and against.
func (w *window) meets() verdict {
	if w.dual {
		return refuted
	}
	return proved
}

func (w *window) misses() verdict { return (proved | refuted) &^ w.meets() }

// sweep returns i's window in the direction of looking: from near, up to far.
func (m *Monitor) sweep(n *node, i step) (near, far step, complete bool) {
	s, complete := m.span(n, i)
	if n.past {
		return s.end - 1, max(s.first, m.oldest) - 1, s.first >= m.oldest
	}
	return s.first, s.end, complete
}

// guess returns what the verdicts so far say about the until or since at step i.
func (m *Monitor) guess(n *node, i step) rho.Range {
	w, dir := n.window, n.dir()
	near, far, complete := m.sweep(n, i)
	known := nothing()
	if n.once && !w.past {
		known, i = w.total, w.absorbed
		near = max(near, i)
	}
	// The goal is sure to be reached up to surely, and cannot be after perhaps.
	surely, perhaps := far, far
	if w.hold != nil {
		if k := w.hold.verdicts.seek(i, far, dir, ^proved); k != far {
			surely = k + dir
			if k = w.hold.verdicts.seek(k, far, dir, refuted); k != far {
				perhaps, complete = k+dir, true
			}
		}
	}
	r := rho.Range{Lo: known.met.Lo, Hi: rho.Top}
	if j := w.goal.verdicts.seek(near, surely, dir, w.meets()); j != surely && known.held.True() {
		if r.Lo = max(r.Lo, 0); w.hold == nil {
			r.Lo = max(r.Lo, w.element(j&m.mask).met.Lo)
		}
	} else if known.met.False() && (known.held.False() || complete && w.goal.verdicts.seek(near, perhaps, dir, ^w.misses()) == perhaps) {
		r.Hi = -1
	}
	return r
}

// pending returns the steps of n that are not final and can see step j, in the
// direction of looking: from from, up to stop.
func (m *Monitor) pending(n *node, j step) (from, stop step) {
	if n.past {
		return m.arrived - 1, max(j, n.done) - 1
	}
	for n.unsettled = max(n.unsettled, n.done); n.unsettled <= j && verdictOf(n.values[n.unsettled&m.mask]) != undecided; {
		n.unsettled++
	}
	return n.unsettled, j + 1
}

// goalDecided examines the steps that a verdict of the goal at step j may decide.
// They are a run, and the first that it does not decide ends it.
func (m *Monitor) goalDecided(n *node, j step) {
	w, dir := n.window, n.dir()
	from, stop := m.pending(n, j)
	if from = n.verdicts.seek(from, stop, dir, undecided); from == stop {
		return
	}
	obstacle := from - dir // the window must start after it
	if verdictOf(w.goal.values[j&m.mask]) == w.misses() {
		obstacle = w.goal.verdicts.seek(j, from-dir, -dir, ^w.misses())
	} else if w.hold != nil {
		from = w.hold.verdicts.seek(j-dir, from-dir, -dir, ^proved) + dir
	}
	late := func(k int) bool {
		near, far, _ := m.sweep(n, from+step(k)*dir)
		return (far-j)*dir > 0 && (near-obstacle)*dir > 0
	}
	if !late(0) {
		from += step(sort.Search(int((stop-from)*dir), late)) * dir
	}
	for i := n.verdicts.seek(from, stop, dir, undecided); i != stop && m.examine(n, i); {
		i = n.verdicts.seek(i+dir, stop, dir, undecided)
	}
}

// holdDecided examines the steps that a verdict of the left operand at step k may decide.
func (m *Monitor) holdDecided(n *node, k step) {
	w, dir := n.window, n.dir()
	from, stop := m.pending(n, k)
	if from = n.verdicts.seek(from, stop, dir, undecided); from == stop {
		return
	}
	barrier := refuted
	if w.hold.values[k&m.mask].True() {
		// It helps only on the way to a goal beyond it.
		edge := m.arrived
		if w.past {
			edge = m.oldest - 1
		}
		if end := w.hold.verdicts.seek(k, edge, dir, ^proved); end != edge {
			edge = end + dir
		}
		if w.goal.verdicts.seek(k+dir, edge, dir, proved) == edge {
			return
		}
		barrier = ^proved
	}
	from = w.hold.verdicts.seek(k-dir, from-dir, -dir, barrier) + dir
	for i := n.verdicts.seek(from, stop, dir, undecided); i != stop; i = n.verdicts.seek(i+dir, stop, dir, undecided) {
		m.examine(n, i)
	}
}
