package stream

import (
	"math"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/runtime/internal/rho"
)

// A window is the state of a temporal operator. Each is treated as an until or
// a since: F b is true U b, and G b is not F not b.
type window struct {
	lo, hi float64
	past   bool
	dual   bool  // G or H
	hold   *node // the left operand, or nil
	goal   *node

	spans []span // by step
	only  span   // the same, where only step 0 is needed

	// Ahead, the steps before opened have seen their window start, and those
	// before closed have seen it end. Behind, the two are the newest window.
	opened, closed step
	justClosed     step // closed, as it was before the newest step
	unsettled      step // ahead: every step before it has a verdict or is final

	main, gap queue   // over the window, and over the steps that lead up to it
	total     segment // where only step 0 is needed: of the steps before main.read
}

// A span is the steps from first up to end.
type span struct{ first, end step }

func newWindow(n *node, lo, hi float64) *window {
	w := &window{lo: lo, hi: hi, past: n.Op.Past(), dual: n.Op == code.Always || n.Op == code.Historically, goal: n.b, total: nothing()}
	if n.Op.Arity() == 2 {
		w.hold = n.a
	}
	w.main.tail, w.gap.tail = nothing(), nothing()
	return w
}

// slot returns where the span of step i is kept.
func (m *Monitor) slot(n *node, i step) *span {
	if n.once {
		return &n.only
	}
	return &n.spans[i&m.mask]
}

// track updates the windows for the newest step, at time t.
func (m *Monitor) track(n *node, t, slack float64) {
	w, now := n.window, m.arrived-1
	since := func(i step) float64 { return t - m.timeOf(i) }
	wanted := m.wanted(n)
	if w.past {
		for !math.IsInf(w.hi, 1) && since(w.opened) > w.hi+slack {
			w.opened++
		}
		for w.closed <= now && since(w.closed) >= w.lo-slack {
			w.closed++
		}
		if now < wanted {
			*m.slot(n, now) = span{w.opened, max(w.opened, w.closed)}
		}
		return
	}
	for ; w.opened < wanted && since(w.opened) >= w.lo-slack; w.opened++ {
		m.slot(n, w.opened).first = now
	}
	for w.justClosed = w.closed; w.closed < w.opened && since(w.closed) >= w.hi-slack; w.closed++ {
		s := m.slot(n, w.closed)
		if s.end = now; since(w.closed) <= w.hi+slack {
			s.end++
		}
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
	s = *m.slot(n, i)
	if n.past || i < n.closed {
		return s, true
	}
	if s.end = m.arrived; i >= n.opened {
		s.first = m.arrived
	}
	return s, false
}

// oldestNeeded returns the first step of n's operands that it may still read.
func (n *node) oldestNeeded() step {
	switch {
	case n.once && !n.past:
		return n.main.read
	case !n.past:
		return n.done
	case math.IsInf(n.hi, 1):
		return min(n.main.read, n.done)
	}
	return min(n.main.from, n.done)
}

// A segment sums up a run of steps: how well the left operand holds over all of
// them, and how well the until or since is met within them.
type segment struct{ held, met rho.Range }

func nothing() segment {
	return segment{rho.Only(rho.Top), rho.Only(rho.Bottom)}
}

// then returns the segment of s followed by later.
func (s segment) then(later segment, past bool) segment {
	if past {
		s, later = later, s
	}
	return segment{s.held.Min(later.held), s.met.Max(s.held.Min(later.met))}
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

// A queue sums up a span that only moves forward, in constant amortised time.
// The span is a suffix of the steps before mid, and the tail of those after.
type queue struct {
	suffixes              []segment // by step − base
	tail                  segment
	base, from, mid, read step
}

// sum returns the segment of the span s.
func (m *Monitor) sum(w *window, q *queue, s span) segment {
	if q.from = s.first; s.first > q.mid {
		q.base, q.mid, q.read, q.tail = s.first, s.end, s.end, nothing()
		if n := int(s.end - s.first); n > len(q.suffixes) {
			q.suffixes = make([]segment, 2*n)
		}
		suffix := nothing()
		for i := s.end - 1; i >= s.first; i-- {
			suffix = w.element(i&m.mask).then(suffix, w.past)
			q.suffixes[i-s.first] = suffix
		}
	}
	tail := q.tail
	for ; q.read < s.end; q.read++ {
		tail = tail.then(w.element(q.read&m.mask), w.past)
	}
	if q.tail = tail; s.first == q.mid {
		return tail
	}
	return q.suffixes[s.first-q.base].then(tail, w.past)
}
