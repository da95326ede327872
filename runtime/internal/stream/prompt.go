package stream

import (
	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/runtime/internal/rho"
)

// combine returns what is known at step i of a node that reads no later step and has no window.
func (m *Monitor) combine(n *node, i step) rho.Range {
	if n.Op == code.True || n.Op == code.Prev && i == 0 {
		return rho.Only(rho.Top)
	}
	switch n.Op {
	case code.Prev:
		return m.value(n.a, i-1)
	case code.Not:
		return m.value(n.a, i).Not()
	case code.And:
		return m.value(n.a, i).Min(m.value(n.b, i))
	case code.Or:
		return m.value(n.a, i).Max(m.value(n.b, i))
	}
	return m.value(n.a, i).Meet(m.value(n.b, i))
}

// lookBehind returns a past operator's value at the newest step, at time t.
func (m *Monitor) lookBehind(n *node, t, slack float64) rho.Range {
	s := m.trackBehind(n.window, t, slack)
	if s.first == s.end {
		m.noteEmpty(m.arrived - 1)
	}
	if n.hold == nil {
		return n.extreme(s)
	}
	return n.until(s, span{s.end, m.arrived}).met
}

// lookAhead makes a future operator final at the steps whose windows close at
// time t, and settles what verdicts it can at the others.
func (m *Monitor) lookAhead(n *node, t, slack float64) {
	w := n.window
	if n.events = n.events[:0]; n.watched {
		m.store(n, m.arrived-1, rho.Unknown())
	}
	if w.lo == 0 {
		w.opened = m.arrived
	} else {
		m.open(n, t, slack)
	}
	for ; n.done < w.opened; n.done++ {
		i := n.done
		end, closed := w.end(m.arrived-1, t-m.times[i&m.mask], slack)
		if !closed {
			break
		}
		s := span{i, end}
		if w.lo > 0 {
			s.first = w.spans[i&m.mask].first
		}
		if s.first == s.end {
			m.noteEmpty(i)
		}
		var r rho.Range
		if w.hold == nil {
			r = w.extreme(s)
		} else {
			r = w.until(s, span{i, s.first}).met
		}
		if n.watched {
			m.conclude(n, i, r)
		} else {
			n.values[i&m.mask] = r
		}
	}
	if w.closed = n.done; m.early {
		m.settle(n)
	}
}

// settle announces the verdicts that the newest step gives to the open windows.
//
// Since the operands' verdicts come in order, two marks say it all. An until
// can still be proved early at the steps from provable on, where the left
// operand has been true throughout. It can be refuted early at those from
// refutable on, whose windows have seen the goal only false.
func (m *Monitor) settle(n *node) {
	w, slot := n.window, (m.arrived-1)&m.mask
	goal, hold := w.goal.values[slot], rho.Only(rho.Top)
	met := rho.Range{Lo: 0, Hi: rho.Top}
	switch {
	case w.hold != nil:
		hold = w.hold.values[slot]
	case w.dual:
		met = rho.Range{Lo: rho.Bottom, Hi: goal.Hi}
		goal = goal.Not()
	default:
		met.Lo = goal.Lo
	}
	if !goal.False() {
		if w.refutable = max(w.refutable, w.opened); goal.True() {
			m.announceAll(n, w.provable, w.opened, met)
			w.provable = max(w.provable, w.opened)
		}
	}
	if !hold.True() {
		if w.provable = m.arrived; hold.False() {
			m.announceAll(n, w.refutable, m.arrived, rho.Range{Lo: rho.Bottom, Hi: -1})
			w.refutable = m.arrived
		}
	}
	for k := 0; n.verdicts.kept && k < len(n.events); k++ {
		n.verdicts.set(n.events[k], verdictOf(n.values[n.events[k]&m.mask]))
	}
}

// announceAll gives the range r, which has a verdict, to the steps from from up to to that are not final.
func (m *Monitor) announceAll(n *node, from, to step, r rho.Range) {
	for i := max(from, n.done); i < to; i++ {
		n.values[i&m.mask], n.events = r, append(n.events, i)
	}
}
