package vm

import (
	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/runtime/internal/rho"
)

// A maximum is a minimum of complements, so one loop serves both.
const (
	minimum rho.Value = 0
	maximum rho.Value = -1
)

// temporal fills one side of a windowed operator's column, from the step from on.
func (m *Machine) temporal(n *node, out []rho.Value, a, b *column, side code.Side, from int) {
	w := &n.window
	first, end := w.first[from-n.from:], w.end[from-n.from:]
	start, open := int(first[0]), max(w.open, from)
	switch n.Op {
	case code.Always, code.Historically:
		m.slide(out[from:], a.read(side, start), first, end, minimum)
		if side == code.Lower {
			fill(out[open:], rho.Bottom)
		}
	case code.Eventually, code.Once:
		m.slide(out[from:], a.read(side, start), first, end, maximum)
		if side == code.Upper {
			fill(out[open:], rho.Top)
		}
	case code.Until:
		held := a.read(side, from)
		m.until(out[from:], held, b.read(side, start), first, end, from, w.lo > 0)
		// B may hold at the unknown step, if A lasts to the end.
		for step, lasts := m.steps-1, rho.Top; side == code.Upper && open < len(out) && step >= open; step-- {
			if lasts = min(lasts, held[step]); step < len(out) {
				out[step] = max(out[step], lasts)
			}
		}
	case code.Since:
		m.since(out[from:], a.read(side, start), b.read(side, start), first, end, from, w.lo > 0)
	}
	for i := 0; m.doubt && i < open-from; i++ {
		if first[i] == end[i] {
			out[from+i] = rho.Unknown().At(side)
		}
	}
}

// slide sets out[i] to the minimum or maximum of src[first[i]:end[i]]. A window
// is a suffix of the steps before mid and a prefix of those after. When its
// start passes mid, the suffixes are made anew, so each step is read twice.
func (m *Machine) slide(out, src []rho.Value, first, end []int32, mode rho.Value) {
	first, end = first[:len(out)], end[:len(out)]
	var suffix []rho.Value
	var base, mid, read int
	prefix := rho.Top
	for i := range out {
		from, to := int(first[i]), int(end[i])
		if from < mid {
			for ; read < to; read++ {
				prefix = min(prefix, src[read]^mode)
			}
			out[i] = min(suffix[from-base], prefix) ^ mode
			continue
		}
		least := rho.Top
		if from < to && i == len(out)-1 { // no later window needs the suffixes
			for _, v := range src[from:to] {
				least = min(least, v^mode)
			}
		} else if from < to {
			if to-from > cap(m.scratch.suffix) {
				m.scratch.suffix = make([]rho.Value, min(2*(to-from), m.steps))
			}
			window := src[from:to]
			suffix = m.scratch.suffix[:len(window)]
			for j := len(window) - 1; j >= 0; j-- {
				least = min(least, window[j]^mode)
				suffix[j] = least
			}
		}
		base, mid, read, prefix = from, to, to, rho.Top
		out[i] = least ^ mode
	}
}

// until computes a U b for the steps from from on. If b holds anywhere in the
// window, the earliest such step serves as well as any later one, so the result
// is the least of: max b over the window, the unbounded until at the window's
// start, and, if the window is delayed, min a up to that start.
func (m *Machine) until(out, a, b []rho.Value, first, end []int32, from int, delayed bool) {
	m.slide(out, b, first, end, maximum)
	step, unbounded := int(end[len(out)-1]), rho.Bottom
	for i := len(out) - 1; i >= 0; i-- {
		for start := int(first[i]); step > start; {
			step--
			unbounded = max(b[step], min(a[step], unbounded))
		}
		out[i] = min(out[i], unbounded)
	}
	if delayed {
		m.alsoSlide(out, a, m.count(from, len(out)), first)
	}
}

// since mirrors until.
func (m *Machine) since(out, a, b []rho.Value, first, end []int32, from int, delayed bool) {
	m.slide(out, b, first, end, maximum)
	step, unbounded := int(first[0]), rho.Bottom
	for i := range out {
		for stop := int(end[i]); step < stop; step++ {
			unbounded = max(b[step], min(a[step], unbounded))
		}
		out[i] = min(out[i], unbounded)
	}
	if delayed {
		m.alsoSlide(out, a, end, m.count(from+1, len(out)))
	}
}

// alsoSlide lowers out[i] to the minimum of src[first[i]:end[i]].
func (m *Machine) alsoSlide(out, src []rho.Value, first, end []int32) {
	m.scratch.part = sized(m.scratch.part, len(out))
	m.slide(m.scratch.part, src, first, end, minimum)
	least(out, out, m.scratch.part)
}

// count returns n step numbers, from from on.
func (m *Machine) count(from, n int) []int32 {
	m.scratch.steps = sized(m.scratch.steps, n)
	for i := range m.scratch.steps {
		m.scratch.steps[i] = int32(from + i)
	}
	return m.scratch.steps
}
