package atoms

import (
	"math"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/interval"
)

// A mapping is an atom's plan with the numbers of one step: it takes the form's
// value f to bias + gain·fold(offset + scale·f).
type mapping struct {
	offset, scale, bias, gain float64
	kind                      code.Fold
	slope                     float64 // about how fast the result moves with the offset, near 0
}

// mapping sets m to a's at step k of the block.
func (s *Solver) mapping(m *mapping, a *code.Atom, k int) {
	m.offset, m.scale, m.kind = s.at(a.Inner.Offset, k), s.at(a.Inner.Scale, k), a.Fold
	m.bias, m.gain = s.at(a.Outer.Offset, k), s.at(a.Outer.Scale, k)
	if m.slope = math.Abs(m.gain); m.kind == code.FoldSquare {
		m.slope = math.Sqrt(m.slope * math.Abs(m.bias))
	}
}

// through maps a range of the form to the atom's. It rounds outward, and a wider
// range never gives a narrower one.
func (m *mapping) through(f interval.Interval) interval.Interval {
	if m.offset != 0 || m.scale != 1 {
		f = affine(m.offset, m.scale, f)
	}
	if m.kind != code.NoFold {
		f = m.fold(f)
	}
	return f
}

// fold is the part of through after the inner scale and offset.
func (m *mapping) fold(u interval.Interval) interval.Interval {
	if u = absolute(u); m.kind == code.FoldSquare {
		u = interval.Interval{Lo: interval.MulDown(u.Lo, u.Lo), Hi: interval.MulUp(u.Hi, u.Hi)}
	}
	return affine(m.bias, m.gain, u)
}

func absolute(u interval.Interval) interval.Interval {
	if u.Lo >= 0 && u.Hi >= 0 {
		return u
	}
	return interval.Interval{Lo: max(u.Lo, -u.Hi, 0), Hi: max(-u.Lo, u.Hi, 0)}
}

func affine(offset, scale float64, u interval.Interval) interval.Interval {
	if scale < 0 {
		u, scale = interval.Interval{Lo: -u.Hi, Hi: -u.Lo}, -scale
	}
	if scale != 1 {
		if !finite(scale) {
			return interval.Point(math.NaN())
		}
		u = interval.Interval{Lo: interval.MulDown(scale, u.Lo), Hi: interval.MulUp(scale, u.Hi)}
	}
	if offset != 0 {
		u = interval.Interval{Lo: interval.AddDown(offset, u.Lo), Hi: interval.AddUp(offset, u.Hi)}
	}
	return u
}

// limit returns a range that through will still cover once c is solved. It may
// be too narrow, so rounding to nearest does.
func (m *mapping) limit(c *Cell) interval.Interval {
	if c.solved(code.Lower) || c.solved(code.Upper) {
		// A side that is solved must come out as it did.
		u := c.Inner
		if c.solved(code.Lower) {
			u.Lo = c.Outer.Lo
		} else {
			u.Hi = c.Outer.Hi
		}
		return orNothing(m.through(u))
	}
	u := nearest(m.offset, m.scale, c.Inner)
	if m.kind != code.NoFold {
		u = m.foldNearest(u)
	}
	return orNothing(u)
}

// foldNearest is fold with ordinary rounding, for a mapping that has a fold.
func (m *mapping) foldNearest(u interval.Interval) interval.Interval {
	if u = absolute(u); m.kind == code.FoldSquare {
		u = squared(u)
	}
	return nearest(m.bias, m.gain, u)
}

// nearest is affine with ordinary rounding. The conversions forbid fusing.
func nearest(offset, scale float64, u interval.Interval) interval.Interval {
	if scale < 0 {
		u.Lo, u.Hi = u.Hi, u.Lo
	}
	return interval.Interval{Lo: offset + float64(scale*u.Lo), Hi: offset + float64(scale*u.Hi)}
}

// orNothing returns u, or if it holds a NaN the range that every other covers.
func orNothing(u interval.Interval) interval.Interval {
	if u.Lo != u.Lo || u.Hi != u.Hi {
		return interval.Interval{Lo: math.Inf(1), Hi: math.Inf(-1)}
	}
	return u
}
