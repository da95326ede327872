package atoms

import (
	"context"
	"math"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/internal/interval"
	"github.com/pacstl/pacstl/runtime/internal/rho"
)

// Nearly every cell is ordinary: its set is curved or a box, its atom has a value, and its
// bounds are finite and clear of 0. The loops here take a run of such cells with
// no further tests, and stop at the first one that needs the general code. Each
// starts at the step k of the block, and returns how many cells it has done.

// EstimateRow is Estimate for the steps from the step from on.
func (s *Solver) EstimateRow(ctx context.Context, number int32, from int, cells []Cell) {
	f := &s.forms[number]
	for i := 0; i < len(cells); i++ {
		switch f.Class {
		case code.Linear:
			i += s.quickLinear(f, from+i-s.from, cells[i:])
		case code.Norm:
			i += s.quickNorms(f, from+i-s.from, cells[i:])
		}
		if i < len(cells) {
			s.Estimate(ctx, number, from+i, &cells[i])
		}
	}
}

func (s *Solver) quickLinear(f *form, k int, cells []Cell) int {
	sets, shapes := s.frame.Sets[s.from+k:][:len(cells)], s.shapes[k:][:len(cells)]
	for i := range cells {
		if shapes[i] == convex.OnePoint || !s.gather(f, s.from+k+i) {
			return i
		}
		c := &cells[i]
		if c.effort, c.undefined, c.constant = [2]Effort{Full, Full}, false, false; shapes[i] == convex.Curved {
			c.Outer = sets[i].Linear(f.dims, f.coefs)
			c.constant = c.Outer.Lo == c.Outer.Hi
		}
	}
	return len(cells)
}

func (s *Solver) quickNorms(f *form, k int, cells []Cell) int {
	sets := s.frame.Sets[s.from+k:][:len(cells)]
	for i := range cells {
		c := &cells[i]
		if !s.gather(f, s.from+k+i) || !convex.DirectNorm(sets[i], &f.norm, &c.Bracket) {
			return i
		}
		c.effort, c.undefined, c.constant = [2]Effort{}, false, false
	}
	return len(cells)
}

// ordinary reports whether a cell is, as far as that shows before its bounds do.
func (s *Solver) ordinary(k int, value float64, c *Cell) bool {
	return s.shapes[k] == convex.Curved && !s.refiner.cancels[k] && !c.constant && !c.undefined && value == value
}

// clearOfZero reports whether the bounds lo and hi are finite and need no
// checkMargin, if the terms that mapping.near adds up come to size at most.
func clearOfZero(lo, hi, size float64) bool {
	near := nearZero * size
	return lo > near || hi < -near || lo < 0 && hi > 0 && near <= math.MaxFloat64
}

// magnitude is at least |u.Lo| + |u.Hi|, or NaN.
func magnitude(u interval.Interval) float64 { return 2 * (u.Hi - u.Lo + math.Abs(u.Lo)) }

// quickSolved maps cells that are solved.
func (s *Solver) quickSolved(m *mapping, k int, values, offsets []float64, cells []Cell, lower, upper []rho.Value) int {
	values, offsets, lower, upper = values[:len(cells)], offsets[:len(cells)], lower[:len(cells)], upper[:len(cells)]
	shiftsOnly, bias := m.kind == code.NoFold && math.Abs(m.scale) == 1, math.Abs(m.bias)
	for i := range cells {
		c, offset := &cells[i], offsets[i]
		if !s.ordinary(k+i, values[i], c) {
			return i
		}
		u, size := c.Outer, bias+m.slope*math.Abs(offset)
		if !shiftsOnly {
			m.offset = offset
			if u = m.through(u); !clearOfZero(u.Lo, u.Hi, size+magnitude(u)) {
				return i
			}
			lower[i], upper[i] = rho.OfNonzero(u.Lo), rho.OfNonzero(u.Hi)
			continue
		}
		if m.scale < 0 {
			u.Lo, u.Hi = -u.Hi, -u.Lo
		}
		// Neighbouring Values are neighbouring numbers, so this rounds outward.
		low, high := twoSum(offset, u.Lo), twoSum(offset, u.Hi)
		if !clearOfZero(low.hi, high.hi, size+magnitude(interval.Interval{Lo: low.hi, Hi: high.hi})) {
			return i
		}
		lower[i], upper[i] = rho.OfNonzero(low.hi)-oneIf(low.lo < 0), rho.OfNonzero(high.hi)+oneIf(high.lo > 0)
	}
	return len(cells)
}

// quickThresholds bounds a comparison of one state variable with a number over
// boxes. Float64 subtraction is monotone, so the two faces give the bounds exactly.
func (s *Solver) quickThresholds(a *code.Atom, k int, values []float64, out *Strip) int {
	signal, level, sign := s.Threshold(a.Value)
	if sign == 0 || s.tape[signal].Op != expr.State {
		return 0
	}
	dim := s.dims[s.tape[signal].A]
	for i, set := range s.frame.Sets[s.from+k:][:len(values)] {
		side, isBox := convex.Side(set, dim)
		h := interval.Interval{Lo: sign * (side.Lo - level), Hi: sign * (side.Hi - level)}
		if !isBox || !finite(h.Hi-h.Lo+values[i]) {
			return i
		}
		if sign < 0 {
			h.Lo, h.Hi = h.Hi, h.Lo
		}
		out.set(i, robustness(a, h))
	}
	return len(values)
}

// PlainThreshold sets out to an atom's values on a trace from the step from on,
// straight from the column, if it compares a state variable with a number and the
// column has no gap. It needs no block loaded.
func (s *Solver) PlainThreshold(atom int32, from int, out []rho.Value) (ok bool) {
	a := &s.Program.Atoms[atom]
	signal, level, sign := s.Threshold(a.Value)
	if sign == 0 || s.tape[signal].Op != expr.State || a.Flag || a.Joint {
		return false
	}
	// The negative of a strict atom is not strict, and adding 0 turns −0 into +0.
	var flip rho.Value
	if a.Strict[code.Lower] {
		flip, sign = -1, -sign
	}
	for i, x := range s.frame.Columns[s.dims[s.tape[signal].A]][from:][:len(out)] {
		h := sign*(x-level) + 0
		if h != h {
			return false
		}
		out[i] = rho.OfNonzero(h) ^ flip
	}
	return true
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
	bias, gain := math.Abs(m.bias), math.Abs(m.gain)
	for i := range cells {
		c, offset := &cells[i], offsets[i]
		if !s.ordinary(k+i, values[i], c) || c.solved(code.Lower) || c.solved(code.Upper) {
			return i
		}
		u, inner, size := c.Outer, c.Inner, bias
		if offset != 0 || m.scale != 1 || m.kind == code.NoFold {
			u, inner = nearest(offset, m.scale, u), nearest(offset, m.scale, inner)
			u = widened(u, pad*(math.Abs(offset)+magnitude(u)))
			size += m.slope*math.Abs(offset) + magnitude(u)
		}
		if m.kind != code.NoFold {
			u, inner = absolute(u), absolute(inner)
			if m.kind == code.FoldSquare {
				u, inner = widened(squared(u), 0), squared(inner)
			}
			terms := 2 * (bias + gain*u.Hi)
			u, inner = widened(nearest(m.bias, m.gain, u), pad*terms), nearest(m.bias, m.gain, inner)
			size += 2 * terms
		}
		if product := inner.Lo * inner.Hi; !clearOfZero(u.Lo, u.Hi, size) || !(product > 0 || product < 0) {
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
