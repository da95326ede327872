package atoms

import (
	"math"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/runtime/internal/branch"
	"github.com/pacstl/pacstl/runtime/internal/rho"
)

// Report is how well an atom was bounded, over the steps where it was solved.
type Report struct {
	Inexact bool    // a bound missed the default tolerance
	Gap     float64 // the most by which such a bound may be too wide

	Undefined bool
	Time      float64 // when it first was

	LacksData bool // it read a value that is unknown, such as one past the end
}

// undefined notes that an atom has no value somewhere in a step's set, and
// returns its bounds.
func (s *Solver) undefined(atom int32, step int) rho.Range {
	r, t, value := &s.Reports[s.atoms[atom].reports], s.frame.Times[step], s.Program.Atoms[atom].Value
	if k := step - s.from; math.IsNaN(s.at(value, k)) && s.lacksData(value, k) {
		r.LacksData = true
	} else if !r.Undefined || t < r.Time {
		r.Undefined, r.Time = true, t
	}
	return rho.Unknown()
}

func (s *Solver) reportGaps(f *form, step int, c *Cell) {
	b := c.Bracket
	if !c.solved(code.Lower) {
		b.Outer.Lo = b.Inner.Lo
	}
	if !c.solved(code.Upper) {
		b.Outer.Hi = b.Inner.Hi
	}
	// A direct solver nearly always ends at rounding level, whatever the scale.
	const rounding = 1e-10
	gap, width := max(b.Inner.Lo-b.Outer.Lo, b.Outer.Hi-b.Inner.Hi), b.Inner.Hi-b.Inner.Lo
	if c.undefined || gap <= rounding*width {
		return
	}
	for _, number := range f.atoms {
		var m mapping
		s.mapping(&m, &s.Program.Atoms[number], step-s.from)
		r := &s.Reports[s.atoms[number].reports]
		outer, inner, whole := m.through(b.Outer), m.through(b.Inner), m.through(c.Outer)
		// Near zero the tolerance is absolute, or less for an atom that varies by less than 1.
		floor := min(1, whole.Hi-whole.Lo)
		for _, ends := range [...][2]float64{{inner.Lo, outer.Lo}, {-inner.Hi, -outer.Hi}} {
			if gap := ends[0] - ends[1]; gap > branch.DefaultTolerance*max(math.Abs(ends[0]), floor) || math.IsInf(gap, 1) {
				r.Inexact, r.Gap = true, max(r.Gap, gap)
			}
		}
	}
}
