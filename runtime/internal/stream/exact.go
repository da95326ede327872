package stream

import "github.com/pacstl/pacstl/runtime/internal/rho"

// While every atom has had one value at each step, so has every prompt node, and
// a window over such nodes needs only one side of its ranges. These are queue.go's
// sums for that case. The first interval hands over to those, which start afresh
// from the rings; so a window that outlasts the rings never comes here.

// exactExtreme is extreme for exact operands.
func (w *window) exactExtreme(s span) rho.Value {
	q, ring, flip := &w.exactLeast, w.goal.values, w.flip
	if s.first > q.mid {
		return w.restartExactExtreme(s)
	}
	least := q.tail
	for i := q.read; i < s.end; i++ {
		least = min(least, ring[i&step(len(ring)-1)].Lo^flip)
	}
	if q.tail, q.read = least, s.end; s.first < q.mid {
		least = min(least, q.suffixes[s.first-q.base])
	}
	return least ^ flip
}

func (w *window) restartExactExtreme(s span) rho.Value {
	least := rho.Top
	suffixes, ring, flip := w.exactLeast.restart(s, least), w.goal.values, w.flip
	for k := len(suffixes) - 1; k >= 0; k-- {
		least = min(least, ring[(s.first+step(k))&step(len(ring)-1)].Lo^flip)
		suffixes[k] = least
	}
	return least ^ flip
}

// An exactSegment is a segment of exact operands.
type exactSegment struct{ held, met rho.Value }

// then returns the segment of the steps of s and those beyond them, in the direction of looking.
func (s exactSegment) then(beyond exactSegment) exactSegment {
	return exactSegment{min(s.held, beyond.held), max(s.met, min(s.held, beyond.met))}
}

// exactSince returns the value of a since whose window s ends at its own step.
func (w *window) exactSince(s span) rho.Value {
	q, hold, goal := &w.exactMain, w.hold.values, w.goal.values
	if s.first > q.mid {
		return w.restartExactSum(s)
	}
	total := q.tail
	for i := q.read; i < s.end; i++ {
		slot := i & step(len(goal)-1)
		total = exactSegment{hold[slot].Lo, goal[slot].Lo}.then(total)
	}
	if q.tail, q.read = total, s.end; s.first < q.mid {
		total = total.then(q.suffixes[s.first-q.base])
	}
	return total.met
}

// exactUntil returns the value of an until whose window s starts at its own step.
func (w *window) exactUntil(s span) rho.Value {
	q, hold, goal := &w.exactMain, w.hold.values, w.goal.values
	if s.first > q.mid {
		return w.restartExactSum(s)
	}
	total := q.tail
	for i := q.read; i < s.end; i++ {
		slot := i & step(len(goal)-1)
		total = total.then(exactSegment{hold[slot].Lo, goal[slot].Lo})
	}
	if q.tail, q.read = total, s.end; s.first < q.mid {
		total = q.suffixes[s.first-q.base].then(total)
	}
	return total.met
}

func (w *window) restartExactSum(s span) rho.Value {
	hold, goal, total := w.hold.values, w.goal.values, exactSegment{rho.Top, rho.Bottom}
	suffixes := w.exactMain.restart(s, total)
	for k := len(suffixes) - 1; k >= 0; k-- {
		slot := (s.first + step(k)) & step(len(goal)-1)
		if this := (exactSegment{hold[slot].Lo, goal[slot].Lo}); w.past {
			total = total.then(this)
		} else {
			total = this.then(total)
		}
		suffixes[k] = total
	}
	return total.met
}
