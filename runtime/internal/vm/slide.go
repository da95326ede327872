package vm

import "github.com/pacstl/pacstl/runtime/internal/rho"

// Sliding minima, by the method of van Herk, Gil and Werman. Cut a window at some
// step, the split: its minimum is that of a suffix before the split and a prefix
// after it. All the suffixes come from one pass backward, and the prefix grows as
// the window moves on. When the window's start passes the split, its end becomes
// the next one. So each step is read twice, whatever the data and the width.

// slide sets out[i] to the minimum or maximum of src over the window of step from+i.
func (m *Machine) slide(out, src []rho.Value, from int, first, end *edge, mode rho.Value) {
	to := from + len(out)
	switch {
	case len(out) == 1:
		out[0] = reduce(src, first.at(from), end.at(from), mode) ^ mode
	case first.steps != nil || end.steps != nil || end.offset <= first.offset:
		m.slideUneven(out, src, from, first, end, mode)
	default:
		// The tube's start cuts the windows before whole short, and its end those from last on.
		whole := min(max(-first.offset, from), to)
		last := min(max(m.steps-end.offset+1, whole), to)
		slideGrowing(out[:whole-from], src, from, end, mode)
		if whole < last {
			slideEven(out[whole-from:last-from], src[whole+first.offset:], end.offset-first.offset, mode)
		}
		slideShrinking(out[last-from:], src, last, first, mode)
	}
}

// reduce returns the least of src[from:to] ^ mode.
func reduce(src []rho.Value, from, to int, mode rho.Value) rho.Value {
	if from >= to {
		return rho.Top
	}
	return rho.Least(src[from:to], mode)
}

// slideGrowing is slide for windows that start at the first step.
func slideGrowing(out, src []rho.Value, from int, end *edge, mode rho.Value) {
	read, least := 0, rho.Top
	for i := range out {
		for stop := min(from+i+end.offset, end.limit); read < stop; read++ {
			least = min(least, src[read]^mode)
		}
		out[i] = least ^ mode
	}
}

// slideShrinking is slide for windows that end with the tube.
func slideShrinking(out, src []rho.Value, from int, first *edge, mode rho.Value) {
	inside := max(min(len(out), first.limit-from-first.offset), 0) // the windows that hold a step
	if fill(out[inside:], rho.Top^mode); inside == 0 {
		return
	}
	start := from + first.offset
	least := reduce(src, start+inside, first.limit, mode)
	out, src = out[:inside], src[start:start+inside]
	for i := len(out) - 1; i >= 0; i-- {
		least = min(least, src[i]^mode)
		out[i] = least ^ mode
	}
}

// slideEven sets out[i] to the minimum or maximum of src[i:i+width]. It keeps the
// suffixes in out itself.
func slideEven(out, src []rho.Value, width int, mode rho.Value) {
	for len(out) > 0 {
		part := out[:min(width, len(out))]
		least, before := reduce(src, len(part), width, mode), src[:len(part)]
		for i := len(part) - 1; i >= 0; i-- {
			least = min(least, before[i]^mode)
			part[i] = least
		}
		part[0] ^= mode
		rest := part[1:]
		least = rho.Top
		for i, v := range src[width:][:len(rest)] {
			least = min(least, v^mode)
			rest[i] = min(rest[i], least) ^ mode
		}
		out, src = out[len(part):], src[len(part):]
	}
}

// slideUneven is slide for any windows.
func (m *Machine) slideUneven(out, src []rho.Value, from int, first, end *edge, mode rho.Value) {
	var suffix []rho.Value
	var base, split, read int
	prefix := rho.Top
	for i := range out {
		start, stop := first.at(from+i), end.at(from+i)
		if start < split {
			for ; read < stop; read++ {
				prefix = min(prefix, src[read]^mode)
			}
			out[i] = min(suffix[start-base], prefix) ^ mode
			continue
		}
		least := rho.Top
		if start < stop {
			if stop-start > cap(m.scratch.suffix) {
				m.scratch.suffix = make([]rho.Value, min(2*(stop-start), m.steps))
			}
			window := src[start:stop]
			suffix = m.scratch.suffix[:len(window)]
			for j := len(window) - 1; j >= 0; j-- {
				least = min(least, window[j]^mode)
				suffix[j] = least
			}
		}
		base, split, read, prefix = start, stop, stop, rho.Top
		out[i] = least ^ mode
	}
}
