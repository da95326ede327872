package stream

import (
	"math"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/runtime/internal/rho"
)

// A window is the state of a temporal operator. For verdicts each is treated as
// an until or a since: F b is true U b, and G b is not F not b.
type window struct {
	lo, hi float64
	past   bool
	dual   bool      // G or H
	flip   rho.Value // all ones for F and O
	hold   *node     // the left operand, or nil
	goal   *node

	spans []span // by step
	only  span   // the same, where only step 0 is needed

	// Ahead, the steps before opened have seen their window start, and those
	// before closed have seen it end. Behind, the two are the newest window.
	opened, closed      step
	justClosed          step // closed, as it was before the newest step
	unsettled           step // ahead: every step before it has a verdict or is final
	provable, refutable step // see settle

	least      queue[rho.Range]    // over the window, if there is no left operand
	main, lead queue[segment]      // otherwise: over the window, and over the steps that lead up to it
	exact      queue[exactSegment] // in place of those, for exact.go

	// Where only step 0 is needed, total sums up the steps before absorbed.
	total    segment
	absorbed step
}

// A span is the steps from first up to end.
type span struct{ first, end step }

func newWindow(n *node, lo, hi float64) *window {
	w := &window{lo: lo, hi: hi, past: n.Op.Past(), dual: n.Op == code.Always || n.Op == code.Historically, goal: n.b, total: nothing()}
	if n.Op.Arity() == 2 {
		w.hold = n.a
	} else if !w.dual {
		w.flip = -1
	}
	w.least.tail, w.main.tail, w.lead.tail = rho.Only(rho.Top), nothing(), nothing()
	return w
}

// spanOf returns where the span of step i is kept.
func (m *Monitor) spanOf(n *node, i step) *span {
	if n.once {
		return &n.only
	}
	return &n.spans[i&m.mask]
}

// startBehind returns where the window of the newest step, at time t, starts.
func (m *Monitor) startBehind(w *window, t, slack float64) step {
	first, times, longest := w.opened, m.times, w.hi+slack
	for t-times[first&step(len(times)-1)] > longest {
		first++
	}
	w.opened = first
	return first
}

// trackBehind returns the window of the newest step, at time t.
func (m *Monitor) trackBehind(w *window, t, slack float64) span {
	first, end := m.startBehind(w, t, slack), m.arrived
	if w.lo > 0 {
		for end = w.closed; end < m.arrived && t-m.times[end&m.mask] >= w.lo-slack; {
			end++
		}
	}
	w.closed = end
	return span{first, max(first, end)}
}

// open starts the windows that the newest step, at time t, is the first to reach.
func (m *Monitor) open(n *node, t, slack float64) {
	w := n.window
	for wanted := m.wanted(n); w.opened < wanted && t-m.timeOf(w.opened) >= w.lo-slack; w.opened++ {
		m.spanOf(n, w.opened).first = m.arrived - 1
	}
}

// end returns the end of the window of a step that lies so long before the
// newest one, now, and whether that window has closed.
func (w *window) end(now step, since, slack float64) (end step, closed bool) {
	if since <= w.hi+slack {
		return now + 1, since >= w.hi-slack
	}
	return now, true
}

// trackAhead opens and closes the windows that the newest step, at time t, starts or ends.
func (m *Monitor) trackAhead(n *node, t, slack float64) {
	w := n.window
	m.open(n, t, slack)
	for w.justClosed = w.closed; w.closed < w.opened; w.closed++ {
		end, closed := w.end(m.arrived-1, t-m.timeOf(w.closed), slack)
		if !closed {
			return
		}
		m.spanOf(n, w.closed).end = end
	}
}

// wanted returns at how many steps n is to be computed so far.
func (m *Monitor) wanted(n *node) step {
	if n.once {
		return min(m.arrived, 1)
	}
	return m.arrived
}

// span returns the steps of i's window that have come, and whether that is all.
func (m *Monitor) span(n *node, i step) (s span, complete bool) {
	s = *m.spanOf(n, i)
	if n.past || i < n.closed {
		return s, true
	}
	if s.end = m.arrived; n.lo == 0 {
		s.first = i
	} else if i >= n.opened {
		s.first = m.arrived
	}
	return s, false
}

// noteEmpty notes that the window of step i holds no step.
func (m *Monitor) noteEmpty(i step) {
	if !m.SawEmpty {
		m.SawEmpty, m.EmptyAt = true, m.timeOf(i)
	}
}

// oldestNeeded returns the first step of n's operands that it may still read.
func (n *node) oldestNeeded() step {
	switch {
	case n.once && !n.past:
		return n.absorbed
	case !n.past:
		return n.done
	case math.IsInf(n.hi, 1):
		return min(max(n.least.read, n.main.read), n.done)
	case n.method == behind || n.method == exactBehind:
		return n.opened
	}
	return min(max(n.least.from, n.main.from), n.done)
}

// element returns the segment of one step, at that place in the rings.
func (w *window) element(slot step) segment {
	s := segment{rho.Only(rho.Top), w.goal.values[slot]}
	if w.hold != nil {
		s.held = w.hold.values[slot]
	} else if w.dual {
		s.met = s.met.Not()
	}
	return s
}
