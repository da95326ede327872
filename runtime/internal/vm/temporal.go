package vm

import (
	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/runtime/internal/rho"
)

// temporal fills one side of a windowed operator's column, from the step from on.
func (m *Machine) temporal(n *node, out []rho.Value, a, b *column, side code.Side, from int) {
	w := &n.window
	first, end := &w.first, &w.end
	start, open := first.at(from), max(w.open, from)
	switch n.Op {
	case code.Always, code.Historically:
		m.slide(out[from:], a.read(side, start), from, first, end, rho.Minimum)
		if side == code.Lower {
			fill(out[open:], rho.Bottom)
		}
	case code.Eventually, code.Once:
		m.slide(out[from:], a.read(side, start), from, first, end, rho.Maximum)
		if side == code.Upper {
			fill(out[open:], rho.Top)
		}
	case code.Until:
		held := a.read(side, from)
		m.until(out[from:], held, b.read(side, start), from, first, end, w.lo > 0)
		// B may hold at the unknown step, if A lasts to the end.
		for step, lasts := m.steps-1, rho.Top; side == code.Upper && open < len(out) && step >= open; step-- {
			if lasts = min(lasts, held[step]); step < len(out) {
				out[step] = max(out[step], lasts)
			}
		}
	case code.Since:
		m.since(out[from:], a.read(side, start), b.read(side, start), from, first, end, w.lo > 0)
	}
	for step := from; m.emptyIsUnknown && step < open; step++ {
		if first.at(step) == end.at(step) {
			out[step] = rho.Unknown().At(side)
		}
	}
}

// until computes a U b for the steps from from on. If b holds anywhere in the
// window, the earliest such step serves as well as any later one, so the result
// is the least of: max b over the window, the unbounded until at the window's
// start, and, if the window is delayed, min a up to that start.
func (m *Machine) until(out, a, b []rho.Value, from int, first, end *edge, delayed bool) {
	m.slide(out, b, from, first, end, rho.Maximum)
	step, unbounded := end.at(from+len(out)-1), rho.Bottom
	for i := len(out) - 1; i >= 0; i-- {
		for start := first.at(from + i); step > start; {
			step--
			unbounded = max(b[step], min(a[step], unbounded))
		}
		out[i] = min(out[i], unbounded)
	}
	if delayed {
		m.alsoSlide(out, a, from, &edge{limit: m.steps}, first)
	}
}

// since mirrors until.
func (m *Machine) since(out, a, b []rho.Value, from int, first, end *edge, delayed bool) {
	m.slide(out, b, from, first, end, rho.Maximum)
	step, unbounded := first.at(from), rho.Bottom
	for i := range out {
		for stop := end.at(from + i); step < stop; step++ {
			unbounded = max(b[step], min(a[step], unbounded))
		}
		out[i] = min(out[i], unbounded)
	}
	if delayed {
		m.alsoSlide(out, a, from, end, &edge{offset: 1, limit: m.steps})
	}
}

// alsoSlide lowers out to the minimum of src over each step's window.
func (m *Machine) alsoSlide(out, src []rho.Value, from int, first, end *edge) {
	m.scratch.part = sized(m.scratch.part, len(out))
	m.slide(m.scratch.part, src, from, first, end, rho.Minimum)
	rho.Extremes(out, out, m.scratch.part, rho.Minimum)
}
