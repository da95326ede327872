package stream

import (
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/runtime/internal/rho"
)

// update brings any node up to date with the newest step, at time t.
func (m *Monitor) update(n *node, t, slack float64) {
	now := m.arrived - 1
	if n.events = n.events[:0]; n.once && n.done > 0 {
		return
	}
	if m.early && now < m.wanted(n) {
		m.store(n, now, rho.Unknown())
	}
	switch {
	case n.window == nil:
	case !n.past:
		m.trackAhead(n, t, slack)
	case now < m.wanted(n):
		*m.spanOf(n, now) = m.trackBehind(n.window, t, slack)
	}
	if m.finish(n); m.early && n.lags {
		if m.foresee(n); n == m.root && len(n.events) > 1 {
			slices.Sort(n.events)
		}
	}
}

// finish makes as many of n's values final as its operands allow.
func (m *Monitor) finish(n *node) {
	for wanted := m.wanted(n); n.done < wanted; n.done++ {
		var r rho.Range
		var final bool
		if n.window != nil {
			r, final = m.overWindow(n, n.done)
		} else {
			r, final = m.atStep(n, n.done)
		}
		if !final {
			return
		}
		m.conclude(n, n.done, r)
	}
}

// conclude sets n's final value at step i. A verdict that is new is an event.
func (m *Monitor) conclude(n *node, i step, r rho.Range) {
	if n.watched && verdictOf(m.value(n, i)) == undecided {
		m.announce(n, i, r)
	} else {
		m.store(n, i, r)
	}
}

// announce sets n's value at step i, which had no verdict so far.
func (m *Monitor) announce(n *node, i step, r rho.Range) {
	if m.store(n, i, r); verdictOf(r) != undecided {
		n.events = append(n.events, i)
	}
}

// atStep returns what is known at step i of a node that lags and has no window.
func (m *Monitor) atStep(n *node, i step) (r rho.Range, final bool) {
	switch {
	case n.Op == code.Prev:
		return m.combine(n, i), n.a.done >= i
	case n.Op != code.Next:
		return m.combine(n, i), n.a.done > i && n.b.done > i
	case i+1 < m.arrived:
		return m.value(n.a, i+1), n.a.done > i+1
	case m.ended && m.clip:
		return rho.Only(rho.Top), true
	}
	return rho.Unknown(), m.ended
}

// overWindow returns a temporal operator's value at step i, if it is final.
func (m *Monitor) overWindow(n *node, i step) (r rho.Range, final bool) {
	w := n.window
	s, complete := m.span(n, i)
	lead, ready := span{i, s.first}, min(n.a.done, n.b.done)
	if w.past {
		lead = span{s.end, i + 1}
	}
	absorbs := n.once && !w.past
	if absorbs {
		m.absorb(w, s.first, min(s.end, ready))
	}
	if !complete && !m.ended || ready < s.end || w.hold != nil && w.hold.done < lead.end {
		return r, false
	}

	if s.first == s.end && (complete || m.clip) {
		m.noteEmpty(i)
	}
	total := nothing()
	switch {
	case absorbs:
		total = w.total
	case w.hold != nil:
		total = w.until(s, lead)
	case w.dual:
		total.met = w.extreme(s).Not()
	default:
		total.met = w.extreme(s)
	}
	r = total.met
	if !complete && !m.clip && (!math.IsInf(w.hi, 1) || i >= w.opened) {
		// The goal may be met at the unknown step.
		r.Hi = max(r.Hi, total.held.Hi)
	}
	if w.dual {
		r = r.Not()
	}
	return r, true
}

// absorb adds the steps up to end to w.total, so that they need not be kept.
// The window starts at first.
func (m *Monitor) absorb(w *window, first, end step) {
	for ; w.absorbed < end; w.absorbed++ {
		next := w.element(w.absorbed & m.mask)
		if w.absorbed < first {
			next.met = nothing().met
		}
		w.total = w.join(w.total, next)
	}
}
