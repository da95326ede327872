package vm

import (
	"math"
	"sort"

	"github.com/pacstl/pacstl/internal/code"
)

// A window is a temporal operator's bounds, and the steps that they cover.
type window struct {
	lo, hi float64

	// At step from+i of its node, the window is the steps first[i] up to end[i].
	// Neither ever falls.
	first, end []int32

	// From this step on, the window also holds an unknown step.
	open int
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

// ahead lays the window forward from the steps from up to to. It ends at the
// first step that reaches its far bound, as it does in a stream.
func (w *window) ahead(times, slack []float64, from, to int) {
	n, lo, hi := len(times), w.lo, w.hi
	firsts, ends, slack := w.first[:to-from], w.end[:to-from], slack[:n]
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
		w.first[i-from], w.end[i-from] = int32(first), int32(max(first, end))
	}
	w.open = to
}
