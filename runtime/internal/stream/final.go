package stream

import (
	"math"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/runtime/internal/rho"
)

// finish makes as many of n's values final as its operands allow. With fresh,
// n has no earlier guess at them, so that every verdict is an event.
func (m *Monitor) finish(n *node, fresh bool) {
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
		if (fresh || n.lags && verdictOf(m.value(n, n.done)) == undecided) && verdictOf(r) != undecided {
			n.events = append(n.events, n.done)
		}
		m.store(n, n.done, r)
	}
}

// atStep returns what is known of an instruction with no window at step i.
func (m *Monitor) atStep(n *node, i step) (r rho.Range, final bool) {
	top := rho.Only(rho.Top)
	switch n.Op {
	case code.True:
		return top, true
	case code.Bound:
		return m.bounds[n.A], true
	case code.Prev:
		if i == 0 {
			return top, true
		}
		return m.value(n.a, i-1), n.a.done > i-1
	case code.Next:
		if i+1 < m.arrived {
			return m.value(n.a, i+1), n.a.done > i+1
		} else if m.ended && m.clip {
			return top, true
		}
		return rho.Unknown(), m.ended
	}
	a, b := m.value(n.a, i), m.value(n.b, i)
	switch n.Op {
	case code.Not:
		r = a.Not()
	case code.And:
		r = a.Min(b)
	case code.Or:
		r = a.Max(b)
	default:
		r = a.Meet(b)
	}
	return r, n.a.done > i && n.b.done > i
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

	if s.first == s.end && !m.SawEmpty && (complete || m.clip) {
		m.SawEmpty, m.EmptyAt = true, m.timeOf(i)
	}
	total := w.total
	if !absorbs {
		total = m.sum(w, &w.main, s)
		if w.hold != nil && w.lo > 0 {
			before := m.sum(w, &w.gap, lead)
			total.held, total.met = total.held.Min(before.held), total.met.Min(before.held)
		}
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
	for ; w.main.read < end; w.main.read++ {
		next := w.element(w.main.read & m.mask)
		if w.main.read < first {
			next.met = nothing().met
		}
		w.total = w.total.then(next, false)
	}
}
