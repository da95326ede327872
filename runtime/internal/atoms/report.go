package atoms

import (
	"github.com/pacstl/pacstl/internal/branch"
	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/runtime/internal/rho"
)

// Report is how well an atom was bounded, over the steps where it was solved.
type Report struct {
	Inexact bool    // a bound missed the default tolerance
	Gap     float64 // the most by which such a bound may be too wide

	Undefined bool
	Time      float64 // when it first was
}

// undefined notes that an atom has no value somewhere in a step's set, and
// returns its bounds.
func (s *Solver) undefined(atom int32, step int) rho.Range {
	if r, t := &s.Reports[atom], s.frame.Times[step]; !r.Undefined || t < r.Time {
		r.Undefined, r.Time = true, t
	}
	return rho.Unknown()
}

func (s *Solver) reportGaps(f *form, step int, c *Cell) {
	b := c.Bracket
	if !c.solved[code.Lower] {
		b.Outer.Lo = b.Inner.Lo
	}
	if !c.solved[code.Upper] {
		b.Outer.Hi = b.Inner.Hi
	}
	// A direct solver nearly always ends at rounding level, whatever the scale.
	const rounding = 1e-10
	gap, width := max(b.Inner.Lo-b.Outer.Lo, b.Outer.Hi-b.Inner.Hi), b.Inner.Hi-b.Inner.Lo
	if c.undefined || gap <= rounding*width {
		return
	}
	for _, number := range f.atoms {
		a, k, r := &s.program.Atoms[number], step-s.from, &s.Reports[number]
		own := convex.Bracket{Outer: s.through(a, k, b.Outer), Inner: s.through(a, k, b.Inner)}
		gaps := [2]float64{own.Inner.Lo - own.Outer.Lo, own.Outer.Hi - own.Inner.Hi}
		for side, ok := range met(branch.Limits{}, own) {
			if !ok && gaps[side] > 0 {
				r.Inexact, r.Gap = true, max(r.Gap, gaps[side])
			}
		}
	}
}
