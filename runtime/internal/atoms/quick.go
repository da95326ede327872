package atoms

import (
	"math"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/interval"
	"github.com/pacstl/pacstl/runtime/internal/rho"
)

// Nearly every cell is ordinary: its set is curved, its atom has a value, and its
// bounds are finite and clear of 0. The loops here take a run of such cells with
// no further tests, and stop at the first one that range.go must look at. Each
// gets the atom's values and offsets and the cells from the step k of the block
// on, and returns how many cells it has done.

// ordinary reports whether a cell is, as far as that shows before its bounds do.
func (s *Solver) ordinary(k int, value float64, c *Cell) bool {
	return s.shapes[k] == curved && !s.refiner.cancels[k] && !c.constant && !c.undefined && value == value
}

// clear reports whether the bounds lo and hi are finite and need no checkMargin.
func (m *mapping) clear(lo, hi, offset float64) bool {
	near := m.near(lo, hi, offset)
	return lo > near || hi < -near || lo < 0 && hi > 0 && near <= math.MaxFloat64
}

// quickSolved maps cells that are solved.
func (s *Solver) quickSolved(m *mapping, k int, values, offsets []float64, cells []Cell, lower, upper []rho.Value) int {
	values, offsets, lower, upper = values[:len(cells)], offsets[:len(cells)], lower[:len(cells)], upper[:len(cells)]
	shiftsOnly := m.kind == code.NoFold && math.Abs(m.scale) == 1
	for i := range cells {
		c, offset := &cells[i], offsets[i]
		if !s.ordinary(k+i, values[i], c) {
			return i
		}
		lo, hi := c.Outer.Lo, c.Outer.Hi
		if !shiftsOnly {
			m.offset = offset
			h := m.through(c.Outer)
			if !m.clear(h.Lo, h.Hi, offset) {
				return i
			}
			lower[i], upper[i] = rho.OfNonzero(h.Lo), rho.OfNonzero(h.Hi)
			continue
		}
		if m.scale < 0 {
			lo, hi = -hi, -lo
		}
		// Neighbouring Values are neighbouring numbers, so this rounds outward.
		low, high := twoSum(offset, lo), twoSum(offset, hi)
		if !m.clear(low.hi, high.hi, offset) {
			return i
		}
		lower[i], upper[i] = rho.OfNonzero(low.hi)-oneIf(low.lo < 0), rho.OfNonzero(high.hi)+oneIf(high.lo > 0)
	}
	return len(cells)
}

func oneIf(condition bool) rho.Value {
	if condition {
		return 1
	}
	return 0
}

// quickEstimated maps cells that have neither side solved. Such a bound never
// reaches a result, so ordinary rounding and a pad do in place of outward rounding.
func (s *Solver) quickEstimated(m *mapping, k int, values, offsets []float64, cells []Cell, outer, limit *Strip) int {
	const pad = 0x1p-49 // of the terms: more than both ways of rounding can differ
	values, offsets = values[:len(cells)], offsets[:len(cells)]
	outerLo, outerHi := outer[code.Lower][:len(cells)], outer[code.Upper][:len(cells)]
	limitLo, limitHi := limit[code.Lower][:len(cells)], limit[code.Upper][:len(cells)]
	for i := range cells {
		c, offset := &cells[i], offsets[i]
		if !s.ordinary(k+i, values[i], c) || c.solved(code.Lower) || c.solved(code.Upper) {
			return i
		}
		u, inner := nearest(offset, m.scale, c.Outer), nearest(offset, m.scale, c.Inner)
		u = widened(u, pad*(math.Abs(offset)+math.Abs(u.Lo)+math.Abs(u.Hi)))
		if m.kind != code.NoFold {
			u, inner = absolute(u), absolute(inner)
			if m.kind == code.FoldSquare {
				u, inner = widened(squared(u), 0), squared(inner)
			}
			u, inner = nearest(m.bias, m.gain, u), nearest(m.bias, m.gain, inner)
			u = widened(u, pad*(math.Abs(m.bias)+math.Abs(u.Lo)+math.Abs(u.Hi)))
		}
		if !m.clear(u.Lo, u.Hi, offset) || !(math.Abs(inner.Lo) > 0 && math.Abs(inner.Hi) > 0) {
			return i
		}
		outerLo[i], outerHi[i] = rho.OfNonzero(u.Lo), rho.OfNonzero(u.Hi)
		limitLo[i], limitHi[i] = rho.OfNonzero(inner.Lo), rho.OfNonzero(inner.Hi)
	}
	return len(cells)
}

// widened returns u with each end moved out by pad, and by more than an underflow loses.
func widened(u interval.Interval, pad float64) interval.Interval {
	return interval.Interval{Lo: u.Lo - (pad + tiny), Hi: u.Hi + (pad + tiny)}
}

func squared(u interval.Interval) interval.Interval {
	return interval.Interval{Lo: u.Lo * u.Lo, Hi: u.Hi * u.Hi}
}
