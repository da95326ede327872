package runtime

import (
	"context"
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/runtime/internal/vm"
)

// Reason is why a verdict is Undefined.
type Reason string

// The reasons. More than one can apply.
const (
	Straddles   Reason = "straddles" // a set lies on both sides of an atom's boundary
	TooShort    Reason = "short"     // the spec looks past the tube's end
	Inexact     Reason = "inexact"   // a bound is not exact, and the truth may have the other sign
	Unlogged    Reason = "gap"       // a signal is read before its first value
	NoValue     Reason = "no-value"  // an atom is undefined somewhere in a set
	ModesDiffer Reason = "modes"     // the spec is true in one of the tube's modes and false in another
)

// clippedVerdict returns the verdict that the steps of the bound tube give by themselves.
func (e *Evaluator) clippedVerdict(ctx context.Context, r Result) (Verdict, error) {
	if r.Verdict != Undefined || !r.Short {
		return r.Verdict, nil
	}
	e.options.Clip = true
	defer func() { e.options.Clip = false }()
	p, err := e.point(ctx)
	return p.Verdict, err
}

// reason returns what the end of a deciding path says, if anything, of why a verdict is open.
func (e *Evaluator) reason(path []vm.Link, w *Witness) Reason {
	m, root, end := e.machine, path[0], path[len(path)-1]
	switch in := m.Program.Instrs[end.Instr]; {
	case in.Op != code.Bound:
		if slices.ContainsFunc(path, m.PastEnd) {
			return TooShort
		}
	case m.Solver.Reports[in.A].LacksData && math.IsInf(m.At(end.Instr, end.Step).At(end.Side).Float(), 0):
		if m.PastEnd(end) {
			return TooShort
		}
		return Unlogged
	case m.Solver.Reports[in.A].Undefined && math.IsInf(m.At(end.Instr, end.Step).At(end.Side).Float(), 0):
		return NoValue
	case w == nil || (w.Robustness >= 0) == (root.Side == code.Lower) && w.Robustness != m.At(m.Root, root.Step).At(root.Side).Float():
		return Inexact
	}
	return ""
}

// completeReasons adds those that no one path shows. With unsure, something other
// than the sets' width may be all there is to it.
func (x *Explanation) completeReasons(clipped Verdict, unsure bool) {
	some := func(v Verdict) bool {
		return slices.ContainsFunc(x.Modes, func(p Point) bool { return p.Verdict == v })
	}
	switch {
	case x.Verdict != Undefined:
	case clipped != Undefined:
		x.Reasons = append(x.Reasons, TooShort)
	case some(True) && some(False):
		x.Reasons = append(x.Reasons, ModesDiffer)
	case !unsure:
		x.Reasons = append(x.Reasons, Straddles)
	}
	slices.Sort(x.Reasons)
	x.Reasons = slices.Compact(x.Reasons)
}
