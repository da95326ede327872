package atoms

import (
	"cmp"
	"context"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/interval"
	"github.com/pacstl/pacstl/runtime/internal/branch"
)

// search improves the estimate b of a general form, one side at a time.
func (s *Solver) search(ctx context.Context, f *form, step int, goal convex.Goal, effort Effort, b convex.Bracket) (_ convex.Bracket, defined bool) {
	if goal.Min {
		found, ok := s.searchSide(ctx, f, step, code.Lower, effort, nil)
		if !ok {
			return b, false
		}
		b.Outer.Lo, b.Inner.Lo = found.Outer.Lo, found.Inner.Lo
	}
	if goal.Max {
		found, ok := s.searchSide(ctx, f, step, code.Upper, effort, nil)
		if !ok {
			return b, false
		}
		b.Outer.Hi, b.Inner.Hi = found.Outer.Hi, found.Inner.Hi
	}
	return b, true
}

// searchSide searches until the tolerance is met in the atoms' own terms: an
// offset can cancel a form's leading digits, and a scale can magnify its gap.
func (s *Solver) searchSide(ctx context.Context, f *form, step int, side code.Side, effort Effort, witness []float64) (b convex.Bracket, defined bool) {
	const rounds, finer = 3, 1e-3 // down to the last digits of a float64
	limits, goal := s.Limits, convex.Goal{Min: side == code.Lower, Max: side == code.Upper, Witness: witness}
	if effort != Full {
		limits.Budget = min(cmp.Or(limits.Budget, branch.DefaultBudget), int(effort))
		return s.bracket(ctx, f, step, goal, limits)
	}
	limits.Tolerance = cmp.Or(limits.Tolerance, branch.DefaultTolerance)
	proved := interval.Entire()
	for range rounds {
		b, defined = s.bracket(ctx, f, step, goal, limits)
		proved = interval.Intersect(proved, b.Outer)
		if !defined || !met(limits, b)[side] || s.atomsMet(f, step, side, b) {
			break
		}
		limits.Tolerance *= finer
	}
	b.Outer = proved
	return b, defined
}

func met(l branch.Limits, b convex.Bracket) [2]bool {
	minimum, maximum := l.Met(b)
	return [2]bool{minimum, maximum}
}

func (s *Solver) atomsMet(f *form, step int, side code.Side, b convex.Bracket) bool {
	for _, number := range f.atoms {
		var m mapping
		a, own := &s.Program.Atoms[number], side
		if s.mapping(&m, a, step-s.from); m.scale < 0 {
			own ^= 1
		}
		if !a.Skip[own] && !met(s.Limits, convex.Bracket{Outer: m.through(b.Outer), Inner: m.through(b.Inner)})[own] {
			return false
		}
	}
	return true
}
