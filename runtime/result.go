package runtime

import (
	"context"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime/internal/program"
	"github.com/pacstl/pacstl/runtime/internal/rho"
	"github.com/pacstl/pacstl/runtime/internal/vm"
)

// Verdict is what an interval says about the trajectories in a tube.
type Verdict uint8

// The verdicts. The zero Verdict claims nothing.
const (
	Undefined Verdict = iota // the interval holds both signs
	True                     // every trajectory in the tube satisfies the spec
	False                    // every one violates it
)

// String returns "undefined", "true" or "false".
func (v Verdict) String() string {
	switch v {
	case True:
		return "true"
	case False:
		return "false"
	}
	return "undefined"
}

func verdictOf(r rho.Range) Verdict {
	switch {
	case r.True():
		return True
	case r.False():
		return False
	}
	return Undefined
}

// Point is a formula's robustness interval at one time. Lower and Upper may be
// infinite, and are never NaN. Where one is 0, only Verdict tells on which side.
type Point struct {
	Time         float64
	Lower, Upper float64
	Verdict      Verdict
}

func (p *Point) set(time float64, r rho.Range) {
	p.Time, p.Lower, p.Upper, p.Verdict = time, r.Lo.Float(), r.Hi.Float(), verdictOf(r)
}

// widen makes p the hull of itself and r.
func (p *Point) widen(r rho.Range) {
	p.Lower, p.Upper = min(p.Lower, r.Lo.Float()), max(p.Upper, r.Hi.Float())
	if p.Verdict != verdictOf(r) {
		p.Verdict = Undefined
	}
}

// Cause is where a bound arises.
type Cause struct {
	Atom string  // empty if a constant, an empty window or the tube's end gives the bound
	Step int     // whose set gives it: the earliest, on a tie
	Time float64 // of that step: the characteristic time
	Mode int     // of a tube with modes: the first that gives the bound, even where no atom does
}

// Result is a spec's robustness on a tube.
type Result struct {
	Point
	LowerCause, UpperCause Cause

	// Guarantee is the tube's: with confidence 1 − Beta, a new trajectory's
	// robustness is in the interval with probability at least 1 − Epsilon. It is
	// zero unless Guaranteed, and follows Options.Shift.
	Guarantee  reach.Guarantee
	Guaranteed bool

	// Characteristic is the paper's estimate of the same, from the ε of the two
	// characteristic steps. It assumes that the true extremes arise there, so it
	// is no guarantee. It is zero unless Estimated.
	Characteristic reach.Guarantee
	Estimated      bool

	// Deterministic says that the tube encloses every trajectory.
	Deterministic bool

	// Exact says that no solver stopped short where it could matter. Otherwise the
	// interval may be too wide, and Evaluator.Atoms says why.
	Exact bool

	// Short says that the spec looked past the tube's end, and Missing how much
	// more tube it wants; that is 0 for next on uneven steps.
	Short   bool
	Missing float64

	// Vacuous says that the verdict rests on a window that holds no step.
	Vacuous bool
}

// evaluate fills in the result on the bound tube: the hull of its modes' results.
func (e *Evaluator) evaluate(ctx context.Context, r *Result) error {
	for mode := range e.modes {
		step, widened, err := e.runMode(ctx, mode)
		if err != nil {
			return err
		}
		m := e.machine
		if r.Time = m.Time(step); !program.SkipsCauses(ctx) {
			e.findCauses(r, mode, step, widened)
		}
		e.gatherReports(mode)
		r.Short, r.Missing, r.Exact = m.Short, m.Missing, e.exact()
		if e.hull == rho.Unknown() {
			break // no further mode can widen it
		}
		if !r.Vacuous {
			if r.Vacuous, err = m.Vacuous(ctx); err != nil {
				return err
			}
		}
	}
	if r.set(r.Time, e.hull); e.data.Continuous && e.hasAt {
		r.Time = e.at
	}
	r.Vacuous, r.Deterministic = r.Vacuous && r.Verdict != Undefined, e.data.Deterministic
	if e.data.Guarantee != nil {
		r.Guarantee, r.Guaranteed = e.guarantee, true
		if r.Characteristic, r.Estimated = estimate(e.source, r.LowerCause, r.UpperCause); r.Estimated {
			r.Characteristic.Epsilon = e.options.Shift.risk(r.Characteristic.Epsilon)
		}
	}
	return nil
}

// findCauses gives r the causes of those bounds that the mode just run has set.
func (e *Evaluator) findCauses(r *Result, mode, step int, widened [2]bool) {
	root := e.machine.Root
	if mode == 0 {
		r.LowerCause, r.UpperCause = e.causes(root, step)
	}
	if widened[code.Lower] {
		r.LowerCause = e.cause(vm.Link{Instr: root, Step: step, Side: code.Lower})
		r.LowerCause.Mode = mode
	}
	if widened[code.Upper] {
		r.UpperCause = e.cause(vm.Link{Instr: root, Step: step, Side: code.Upper})
		r.UpperCause.Mode = mode
	}
}

// point is evaluate without the details.
func (e *Evaluator) point(ctx context.Context) (p Point, err error) {
	for mode := 0; mode < len(e.modes) && (mode == 0 || e.hull != rho.Unknown()); mode++ {
		step, _, err := e.runMode(ctx, mode)
		if err != nil {
			return p, err
		}
		p.set(e.machine.Time(step), e.hull)
	}
	return p, nil
}

// pointOf is point for one mode's sets.
func (e *Evaluator) pointOf(ctx context.Context, sets []convex.Set) (p Point, err error) {
	step, err := e.run(ctx, sets, vm.RootOnly)
	if err == nil {
		p.set(e.machine.Time(step), e.machine.At(e.machine.Root, step))
	}
	return p, err
}

func (e *Evaluator) causes(instr int32, step int) (lower, upper Cause) {
	if lower = e.cause(vm.Link{Instr: instr, Step: step, Side: code.Lower}); e.machine.OneSided(instr, step) {
		return lower, lower
	}
	return lower, e.cause(vm.Link{Instr: instr, Step: step, Side: code.Upper})
}

func (e *Evaluator) cause(at vm.Link) Cause {
	if link, ok := e.machine.Cause(at); ok {
		return e.causeAt(link)
	}
	return Cause{}
}

// causeAt describes a bound of an atom.
func (e *Evaluator) causeAt(link vm.Link) Cause {
	m := e.machine
	step := e.origin(m.Origin(link.Step))
	return Cause{Atom: m.Program.Atoms[m.Program.Instrs[link.Instr].A].Text, Step: step, Time: e.data.Times[e.position(step)]}
}

// estimate adds up the characteristic steps' own risks.
func estimate(data *tube.Data, lower, upper Cause) (g reach.Guarantee, ok bool) {
	if data.Steps == nil || lower.Atom == "" || upper.Atom == "" || !data.Steps[lower.Step].Known || !data.Steps[upper.Step].Known {
		return g, false
	}
	g.Epsilon, g.Beta, g.Repeats = data.Steps[lower.Step].Epsilon, data.Guarantee.Beta, data.Guarantee.Repeats
	if lower.Step != upper.Step {
		g.Epsilon, g.Beta = min(g.Epsilon+data.Steps[upper.Step].Epsilon, 1), min(2*g.Beta, 1)
	}
	return g, true
}
