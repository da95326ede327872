package runtime

import (
	"context"
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime/internal/vm"
)

// Reason is why a verdict is Undefined.
type Reason string

// The reasons. More than one can apply.
const (
	Straddles Reason = "straddles" // a set lies on both sides of an atom's boundary
	TooShort  Reason = "short"     // the spec looks past the tube's end
	Inexact   Reason = "inexact"   // a bound is not exact, and the truth may have the other sign
	NoValue   Reason = "no-value"  // an atom is undefined somewhere in a set
)

// clippedVerdict returns the verdict that the steps of t give by themselves.
func (e *Evaluator) clippedVerdict(ctx context.Context, t *reach.Tube, r Result) (Verdict, error) {
	if r.Verdict != Undefined || !r.Short {
		return r.Verdict, nil
	}
	e.options.Clip = true
	defer func() { e.options.Clip = false }()
	p, err := e.point(ctx, t)
	return p.Verdict, err
}

// point is Eval without the details.
func (e *Evaluator) point(ctx context.Context, t *reach.Tube) (p Point, err error) {
	step, err := e.run(ctx, open(t), vm.RootOnly)
	if err == nil {
		p.set(e.machine.Time(step), e.machine.At(e.machine.Root, step))
	}
	return p, err
}

// reasons reads the reasons off the ends of the two deciding paths.
func (e *Evaluator) reasons(paths [2][]vm.Link, witnesses [2]*Witness, clipped Verdict) (reasons []Reason) {
	m := e.machine
	if clipped != Undefined {
		reasons = append(reasons, TooShort)
	}
	unsure := false // something other than the sets' width may be all there is to it
	for side, path := range paths {
		end, w := path[len(path)-1], witnesses[side]
		switch in := m.Program.Instrs[end.Instr]; {
		case in.Op != code.Bound:
			if slices.ContainsFunc(path, m.PastEnd) {
				reasons = append(reasons, TooShort)
			}
		case m.Solver.Reports[in.A].Undefined && math.IsInf(m.At(end.Instr, end.Step).At(end.Side).Float(), 0):
			reasons, unsure = append(reasons, NoValue), true
		case w == nil || (w.Robustness >= 0) == (code.Side(side) == code.Lower) && w.Robustness != m.At(m.Root, path[0].Step).At(code.Side(side)).Float():
			reasons, unsure = append(reasons, Inexact), true
		}
	}
	if clipped == Undefined && !unsure {
		reasons = append(reasons, Straddles)
	}
	slices.Sort(reasons)
	return slices.Compact(reasons)
}
