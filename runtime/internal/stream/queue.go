package stream

import "github.com/pacstl/pacstl/runtime/internal/rho"

// A queue sums up a span that only moves forward, in constant amortised time.
// It splits the span at mid. For each step before mid it stores the sum from
// there up to mid, and for the steps after it one running sum, the tail. When
// the span's start passes mid, its end becomes the new mid. So each step is
// read twice, whatever the data.
type queue[T any] struct {
	suffixes              []T // by step − base
	tail                  T
	base, from, mid, read step
}

// restart puts mid at the end of s, and returns the suffixes to be filled.
func (q *queue[T]) restart(s span, empty T) []T {
	q.base, q.mid, q.read, q.tail = s.first, s.end, s.end, empty
	n := int(s.end - s.first)
	if n > len(q.suffixes) {
		q.suffixes = make([]T, 2*n)
	}
	return q.suffixes[:n]
}

// extreme returns the least value of the operand of G or H over s, or the
// greatest of that of F or O.
func (w *window) extreme(s span) rho.Range {
	q := &w.least
	if q.from = s.first; s.first > q.mid {
		return w.restartExtreme(s)
	}
	least, ring, flip := q.tail, w.goal.values, w.flip
	for i := q.read; i < s.end; i++ {
		least = least.Min(flipped(ring[i&step(len(ring)-1)], flip))
	}
	if q.tail, q.read = least, s.end; s.first < q.mid {
		least = least.Min(q.suffixes[s.first-q.base])
	}
	return flipped(least, flip)
}

func (w *window) restartExtreme(s span) rho.Range {
	least := rho.Only(rho.Top)
	suffixes, ring, flip := w.least.restart(s, least), w.goal.values, w.flip
	for k := len(suffixes) - 1; k >= 0; k-- {
		least = least.Min(flipped(ring[(s.first+step(k))&step(len(ring)-1)], flip))
		suffixes[k] = least
	}
	return flipped(least, flip)
}

// flipped returns r, or where flip is all ones each bound's negative. That makes a greatest a least.
func flipped(r rho.Range, flip rho.Value) rho.Range {
	return rho.Range{Lo: r.Lo ^ flip, Hi: r.Hi ^ flip}
}

// A segment sums up a run of steps: how well the left operand holds over all of
// them, and how well the until or since is met within them.
type segment struct{ held, met rho.Range }

func nothing() segment {
	return segment{rho.Only(rho.Top), rho.Only(rho.Bottom)}
}

// join returns the segment of two runs of steps, one right after the other.
func (w *window) join(s, later segment) segment {
	if w.past {
		s, later = later, s
	}
	return segment{
		rho.Range{Lo: min(s.held.Lo, later.held.Lo), Hi: min(s.held.Hi, later.held.Hi)},
		rho.Range{Lo: max(s.met.Lo, min(s.held.Lo, later.met.Lo)), Hi: max(s.met.Hi, min(s.held.Hi, later.met.Hi))},
	}
}

// until returns the segment of an until's or a since's window s, seen across
// the steps of lead.
func (w *window) until(s, lead span) segment {
	total := w.sum(&w.main, s)
	if w.lo > 0 {
		before := w.sum(&w.lead, lead).held
		total.held, total.met = total.held.Min(before), total.met.Min(before)
	}
	return total
}

// sum returns the segment of the span s.
func (w *window) sum(q *queue[segment], s span) segment {
	if q.from = s.first; s.first > q.mid {
		return w.restartSum(q, s)
	}
	hold, goal, total := w.hold.values, w.goal.values, q.tail
	for i := q.read; i < s.end; i++ {
		slot := i & step(len(goal)-1)
		total = w.join(total, segment{hold[slot], goal[slot]})
	}
	if q.tail, q.read = total, s.end; s.first < q.mid {
		return w.join(q.suffixes[s.first-q.base], total)
	}
	return total
}

func (w *window) restartSum(q *queue[segment], s span) segment {
	hold, goal, total := w.hold.values, w.goal.values, nothing()
	suffixes := q.restart(s, total)
	for k := len(suffixes) - 1; k >= 0; k-- {
		slot := (s.first + step(k)) & step(len(goal)-1)
		total = w.join(segment{hold[slot], goal[slot]}, total)
		suffixes[k] = total
	}
	return total
}
