package runtime

import (
	"math"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/runtime/internal/atoms"
)

// Atom describes one comparison of a spec, and how it fared in the last evaluation.
type Atom struct {
	Text   string
	Class  string // "linear", "quadratic", "norm" or "general"
	Solver string // in a few words, for people to read

	// Centered says that it uses center(…), which the tube fixes: the result is
	// about the spec with those numbers written in.
	Centered bool

	// Timed says that it uses t or dt.
	Timed bool

	// Exact says that each bound that was solved for is within 1e-6 of the truth.
	// Otherwise one may be too wide, by Gap at most.
	Exact bool
	Gap   float64

	// Undefined says that the atom could not be shown to have a value all over a
	// set, first at UndefinedAt. Its interval there is unbounded.
	Undefined   bool
	UndefinedAt float64
}

// Atoms returns the spec's atoms, followed with Options.Tight by its joint bounds.
func (e *Evaluator) Atoms() []Atom {
	if e.check() != nil {
		return nil
	}
	return describe(e.machine.Program, e.machine.Solver)
}

func describe(p *code.Program, s *atoms.Solver) []Atom {
	var list, joint []Atom
	for i := range p.Atoms {
		a, r := &p.Atoms[i], s.Reports[i]
		atom := Atom{Text: a.Text, Class: a.Class.String(), Solver: p.Solver(a), Exact: !r.Inexact && !r.Undefined, Gap: r.Gap}
		atom.Centered = s.Uses(a.Value)&expr.UsesCenter != 0
		atom.Timed = s.Uses(a.Value)&(expr.UsesTime|expr.UsesDt) != 0
		if a.Joint {
			joint = append(joint, atom)
			continue
		}
		atom.Undefined, atom.UndefinedAt = r.Undefined, r.Time
		list = append(list, atom)
	}
	return append(list, joint...)
}

// exact reports whether every atom was exact in the last evaluation.
func (e *Evaluator) exact() bool {
	for i := range e.machine.Solver.Reports {
		if r := &e.machine.Solver.Reports[i]; r.Inexact || r.Undefined {
			return false
		}
	}
	return true
}

// Horizon returns how far the spec looks behind and ahead of the time at which
// it is evaluated, where steps are dt apart. +Inf means as far as the tube goes.
func (e *Evaluator) Horizon(dt float64) (behind, ahead float64) {
	if e.check() != nil {
		return 0, 0
	}
	s := atoms.NewSolver(e.spec)
	s.Fix(e.frame.Params, dt, 1)
	// By instruction: the earliest and the latest time that it reads, from its own.
	reads := make([][2]float64, len(e.spec.Instrs))
	for i, in := range e.spec.Instrs {
		var a, b [2]float64
		if in.Op.Arity() > 0 {
			a, b = reads[in.A], reads[in.A]
		}
		if in.Op.Arity() > 1 {
			b = reads[in.B]
		}
		var from, to float64
		switch {
		case in.Op == code.Bound:
			before, after := s.Reach(in.A)
			if from, to = -before*dt, after*dt; math.IsInf(before, 1) {
				from = -before // even where dt is 0
			}
		case in.Op == code.Next:
			from, to = dt, dt
		case in.Op == code.Prev:
			from, to = -dt, -dt
		case in.Op.Future():
			from, to = s.Fixed(in.Lo), s.Fixed(in.Hi)
		case in.Op.Past():
			from, to = -s.Fixed(in.Hi), -s.Fixed(in.Lo)
		}
		// An operator also reads the times of the steps in its window.
		reads[i] = [2]float64{min(b[0], 0) + from, max(b[1], 0) + to}
		if in.Op.Arity() > 1 {
			reads[i] = [2]float64{min(reads[i][0], a[0]+min(from, 0)), max(reads[i][1], a[1]+max(to, 0))}
		}
	}
	root := reads[e.spec.Root(0)]
	return math.Abs(min(root[0], 0)), max(root[1], 0)
}
