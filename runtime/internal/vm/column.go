package vm

import (
	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/runtime/internal/atoms"
	"github.com/pacstl/pacstl/runtime/internal/rho"
)

// A column holds an instruction's bounds, by side and step. On a plain trace
// the two sides agree until an unknown step comes into view, so the upper one
// is kept, and computed, only from split on.
type column struct {
	side  [2][]rho.Value
	split int
	upper []rho.Value // the upper side's own memory

	// A frugal run leaves room after the lower side. An upper side that starts at
	// the step late or after is kept there, and needs no memory of its own.
	room, late int
	spare      *pool // for an upper side that starts earlier
	lent       bool  // another column has taken the lower side's memory
}

// reset makes room for the steps up to to.
func (c *column) reset(to, split int) {
	c.side[code.Lower], c.split = sized(c.side[code.Lower], to), split
	if split < to {
		c.placeUpper(split)
	}
}

// placeUpper finds memory for the upper side from the step from on.
func (c *column) placeUpper(from int) {
	lower := c.side[code.Lower]
	if c.room > 0 && from >= c.late {
		c.side[code.Upper] = lower[c.room : c.room+len(lower)]
		return
	}
	if c.upper == nil {
		c.upper = c.spare.take()
	}
	c.upper = sized(c.upper, cap(lower))
	c.side[code.Upper] = c.upper[:len(lower)]
}

// inherit gives c the upper side's memory of an operand whose lower side's it has taken,
// if c needs that from the step from on.
func (c *column) inherit(operand *column, from int) {
	if operand != nil && operand.lent && from < c.late {
		operand.read(code.Upper, from)
		c.upper, operand.upper = operand.upper, nil
	}
}

func (c *column) at(side code.Side, step int) rho.Value {
	if step < c.split {
		side = code.Lower
	}
	return c.side[side][step]
}

// run returns as many of one side's values, from the step from up to to, as are stored together.
func (c *column) run(side code.Side, from, to int) []rho.Value {
	if side == code.Upper && from < c.split {
		return c.side[code.Lower][from:min(to, c.split)]
	}
	return c.side[side][from:to]
}

func (c *column) set(step int, r rho.Range) {
	c.side[code.Lower][step], c.side[code.Upper][step] = r.Lo, r.Hi
}

// strip points s at both sides, from the step from on.
func (c *column) strip(s *atoms.Strip, from int) {
	s[code.Lower], s[code.Upper] = c.side[code.Lower][from:], c.side[code.Upper][from:]
}

// read returns one side, valid from the step from on.
func (c *column) read(side code.Side, from int) []rho.Value {
	if side == code.Upper && from < c.split {
		c.widen(from)
	}
	return c.side[side]
}

// widen moves split back to from.
func (c *column) widen(from int) {
	lower, old := c.side[code.Lower], c.side[code.Upper]
	if from >= len(lower) {
		return
	}
	if c.placeUpper(from); c.split < len(lower) {
		copy(c.side[code.Upper][c.split:], old[c.split:])
	}
	copy(c.side[code.Upper][from:], lower[from:min(c.split, len(lower))])
	c.split = from
}
