package vm

import (
	"math"
	"sort"

	"github.com/pacstl/pacstl/internal/code"
)

// A window is a temporal operator's bounds, and the steps that they cover.
type window struct {
	lo, hi float64

	// At a step, the window is the steps from first up to end. Neither ever falls.
	first, end edge
	buffer     []int32 // for the edges, where they need it

	// From this step on, the window also holds an unknown step.
	open int
}

// An edge gives a step for each step. On an even clock that is a fixed offset
// away, as far as the tube goes, and takes no memory.
type edge struct {
	offset, limit int

	steps []int32 // by step − from, where there is no fixed offset
	from  int
}

func (e *edge) at(step int) int {
	if e.steps != nil {
		return int(e.steps[step-e.from])
	}
	return min(max(step+e.offset, 0), e.limit)
}

// readWindows evaluates and checks every window's bounds.
func (m *Machine) readWindows() error {
	for i := range m.nodes {
		if n := &m.nodes[i]; n.Op.Windowed() {
			w := &n.window
			w.lo, w.hi = m.Solver.Fixed(n.Lo), m.Solver.Fixed(n.Hi)
			if err := code.CheckWindow(w.lo, w.hi); err != nil {
				return m.Program.Source.Errorf(n.Pos, "%v", err)
			}
		}
	}
	return nil
}

// reach returns the farthest finite bound.
func (w *window) reach() float64 {
	if math.IsInf(w.hi, 1) {
		return w.lo
	}
	return w.hi
}

// layWindow finds the steps that n's window covers, wherever n is needed.
func (m *Machine) layWindow(n *node) {
	w := &n.window
	if m.grid != nil || !m.layEvenly(n) {
		buffer, count := &w.buffer, n.to-n.from
		if m.drops(n) {
			buffer, m.laid = &m.scratch.window, n
		}
		*buffer = sized(*buffer, 2*count)
		w.first, w.end = edge{steps: (*buffer)[:count], from: n.from}, edge{steps: (*buffer)[count:], from: n.from}
		switch {
		case m.grid != nil:
			m.grid.lay(w, n.Op.Past(), n.from, n.to)
		case n.Op.Past():
			w.behind(m.frame.Times, m.frame.Slack, n.from, n.to)
		default:
			w.ahead(m.frame.Times, m.frame.Slack, n.from, n.to)
		}
	}
	if m.job.Clip {
		w.open = n.to
	} else if m.job.Tube.Preparation.Cut && n.Op.Future() && math.IsInf(w.hi, 1) {
		w.open = n.from // the runs went on after the cut
	}
}

// layEvenly gives n's window fixed offsets, if the clock allows.
func (m *Machine) layEvenly(n *node) (ok bool) {
	w := &n.window
	_, nearest, ok := m.job.Tube.StepsIn(w.lo)
	if !ok {
		return false
	}
	farthest, reached, ok := m.job.Tube.StepsIn(w.hi)
	first, end := nearest, max(farthest+1, nearest)
	if w.open = n.to; n.Op.Past() {
		first, end = 1-end, 1-first
	} else if math.IsInf(w.hi, 1) {
		w.open = max(min(m.steps-nearest, n.to), n.from)
	} else {
		w.open = max(min(m.steps-max(nearest, reached), n.to), n.from)
	}
	w.first, w.end = edge{offset: first, limit: m.steps}, edge{offset: end, limit: m.steps}
	return ok
}

// ahead lays the window forward from the steps from up to to. It ends at the
// first step that reaches its far bound, as it does in a stream.
func (w *window) ahead(times, slack []float64, from, to int) {
	n, lo, hi := len(times), w.lo, w.hi
	firsts, ends, slack := w.first.steps, w.end.steps[:len(w.first.steps)], slack[:n]
	first, open := from, to
	for i := range firsts {
		for first = max(first, from+i); lo > 0 && first < n && times[first]-times[from+i] < lo-slack[first]; {
			first++
		}
		if firsts[i], ends[i] = int32(first), int32(n); first == n {
			open = min(open, from+i)
		}
	}
	for i, last := 0, from; i < len(ends) && !math.IsInf(hi, 1); i++ {
		now := times[from+i]
		for last = max(last, from+i); last < n && times[last]-now < hi-slack[last]; {
			last++
		}
		if last == n {
			open = min(open, from+i)
			break
		}
		end := int32(last)
		if times[last]-now <= hi+slack[last] {
			end++
		}
		ends[i] = max(firsts[i], end)
	}
	w.open = open
}

// behind lays the window backward from the steps from up to to.
func (w *window) behind(times, slack []float64, from, to int) {
	lo, hi := w.lo, w.hi
	first := sort.Search(from, func(j int) bool { return times[from]-times[j] <= hi+slack[from] })
	end := first
	for i := from; i < to; i++ {
		now, give := times[i], slack[i]
		for now-times[first] > hi+give {
			first++
		}
		for end <= i && now-times[end] >= lo-give {
			end++
		}
		w.first.steps[i-from], w.end.steps[i-from] = int32(first), int32(max(first, end))
	}
	w.open = to
}
