package stream

import "github.com/pacstl/pacstl/runtime/internal/rho"

// While every atom has had one value at each step, so has every prompt node, and
// a window over such nodes needs only one side of its ranges. This file does the
// commonest such windows: bounded, and starting at their own step. They are never
// empty, so each step goes straight into the queue's tail.
//
// The first interval hands over to prompt.go, whose queues start afresh from the rings.

// An exactSegment is a segment of exact operands. G, F, H and O use only held,
// for the least value of their operand, flipped for F and O.
type exactSegment struct{ held, met rho.Value }

// then returns the segment of the steps of s and those beyond them, in the direction of looking.
func (s exactSegment) then(beyond exactSegment) exactSegment {
	return exactSegment{min(s.held, beyond.held), max(s.met, min(s.held, beyond.met))}
}

// lookBehindExactly returns a past operator's value at the newest step, at time t.
func (m *Monitor) lookBehindExactly(w *window, t, slack float64) rho.Value {
	first, slot, q := m.startBehind(w, t, slack), (m.arrived-1)&m.mask, &w.exact
	if first >= q.mid {
		return w.restartExact(span{first, m.arrived})
	}
	goal, suffix := w.goal.values[slot].Lo, &q.suffixes[first-q.base]
	if w.hold == nil {
		q.tail.held = min(q.tail.held, goal^w.flip)
		return min(q.tail.held, suffix.held) ^ w.flip
	}
	q.tail = exactSegment{w.hold.values[slot].Lo, goal}.then(q.tail)
	return q.tail.then(*suffix).met
}

// lookAheadExactly is lookAhead for exact operands.
func (m *Monitor) lookAheadExactly(n *node, t, slack float64) {
	w, now := n.window, m.arrived-1
	slot, q := now&m.mask, &w.exact
	if n.events = n.events[:0]; n.watched {
		m.store(n, now, rho.Unknown())
	}
	// Windows that have ended between the last step and this one do not hold it.
	for t-m.times[n.done&m.mask] > w.hi+slack {
		m.closeExactly(n, now)
	}
	if goal := w.goal.values[slot].Lo; w.hold == nil {
		q.tail.held = min(q.tail.held, goal^w.flip)
	} else {
		q.tail = q.tail.then(exactSegment{w.hold.values[slot].Lo, goal})
	}
	// Steps lie more than two slacks apart, so at most one window ends at this one.
	if t-m.times[n.done&m.mask] >= w.hi-slack {
		m.closeExactly(n, now+1)
	}
	if w.opened, w.closed = m.arrived, n.done; m.early {
		m.settle(n)
	}
}

// closeExactly makes n final at its first open step, whose window ends at end, as the queue does.
func (m *Monitor) closeExactly(n *node, end step) {
	w, i := n.window, n.done
	var x rho.Value
	switch q := &w.exact; {
	case i >= q.mid:
		x = w.restartExact(span{i, end})
	case w.hold == nil:
		x = min(q.suffixes[i-q.base].held, q.tail.held) ^ w.flip
	default:
		x = q.suffixes[i-q.base].then(q.tail).met
	}
	if n.done++; n.watched {
		m.conclude(n, i, rho.Only(x))
	} else {
		n.values[i&m.mask] = rho.Only(x)
	}
}

// restartExact restarts the queue on the window s, and returns the operator's value over it.
func (w *window) restartExact(s span) rho.Value {
	goal, total := w.goal.values, exactSegment{rho.Top, rho.Bottom}
	suffixes, mask := w.exact.restart(s, total), step(len(goal)-1)
	if w.hold == nil {
		for k, flip := len(suffixes)-1, w.flip; k >= 0; k-- {
			total.held = min(total.held, goal[(s.first+step(k))&mask].Lo^flip)
			suffixes[k].held = total.held
		}
		return total.held ^ w.flip
	}
	for k, hold, past := len(suffixes)-1, w.hold.values, w.past; k >= 0; k-- {
		slot := (s.first + step(k)) & mask
		if this := (exactSegment{hold[slot].Lo, goal[slot].Lo}); past {
			total = total.then(this)
		} else {
			total = this.then(total)
		}
		suffixes[k] = total
	}
	return total.met
}
