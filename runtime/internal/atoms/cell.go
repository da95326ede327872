package atoms

import (
	"context"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/convex"
)

// A Cell is what is known about a form's range at one step.
type Cell struct {
	convex.Bracket
	effort    [2]Effort // by code.Side
	undefined bool
	constant  bool // the form has one value all over the set, so plain evaluation gives its atoms
}

// Effort is how far a search goes: short of Full, its budget of boxes. A short
// search is the start of the full one, so it brackets the full one's answer.
type Effort uint8

// The efforts. Only general forms know any but Full.
const (
	Small  Effort = 16
	Medium Effort = 64
	Full   Effort = 255
)

func (c *Cell) solved(side code.Side) bool { return c.effort[side] == Full }

// Adopt takes over what is better known in other, a cell of the same form and set.
func (c *Cell) Adopt(other *Cell) {
	if other.effort[code.Lower] > c.effort[code.Lower] {
		c.Outer.Lo, c.Inner.Lo, c.effort[code.Lower], c.undefined = other.Outer.Lo, other.Inner.Lo, other.effort[code.Lower], other.undefined
	}
	if other.effort[code.Upper] > c.effort[code.Upper] {
		c.Outer.Hi, c.Inner.Hi, c.effort[code.Upper], c.undefined = other.Outer.Hi, other.Inner.Hi, other.effort[code.Upper], other.undefined
	}
}

// Solve narrows the sides of c that want names, by code.Side. The answer stays
// between the estimate's outer and inner bounds, so that a cell which is left
// unsolved because its estimate cannot matter would not have mattered solved.
func (s *Solver) Solve(ctx context.Context, number int32, step int, want [2]bool, effort Effort, c *Cell) {
	f := &s.forms[number]
	if f.Class != code.General {
		effort = Full
	}
	if c.undefined {
		want, effort = [2]bool{true, true}, Full
	}
	goal := convex.Goal{Min: want[code.Lower] && c.effort[code.Lower] < effort, Max: want[code.Upper] && c.effort[code.Upper] < effort}
	if !goal.Min && !goal.Max {
		return
	}
	var b convex.Bracket
	if f.Class == code.General {
		var defined bool
		if b, defined = s.search(ctx, f, step, goal, effort, c.Bracket); defined {
			c.undefined = false
		}
	} else {
		s.gather(f, step)
		b, _ = s.bracket(ctx, f, step, goal, s.Limits)
	}
	if goal.Min {
		c.Outer.Lo = min(max(b.Outer.Lo, c.Outer.Lo), c.Inner.Lo)
		c.Inner.Lo, c.effort[code.Lower] = max(min(b.Inner.Lo, c.Inner.Lo), c.Outer.Lo), effort
	}
	if goal.Max {
		c.Outer.Hi = max(min(b.Outer.Hi, c.Outer.Hi), c.Inner.Hi)
		c.Inner.Hi, c.effort[code.Upper] = min(max(b.Inner.Hi, c.Inner.Hi), c.Outer.Hi), effort
	}
	if effort == Full {
		s.reportGaps(f, step, c)
	}
}
