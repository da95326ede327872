// Package report words results, as text for people and as JSON for scripts.
// The command line and the REPL share it.
package report

import (
	"context"
	"fmt"
	"math"

	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime"
)

// Request is what to find out besides the result.
type Request struct {
	Series, Explain bool
	MaxEpsilon      *float64 // the largest risk that the user accepts, if any
}

// Spec is everything there is to say about one spec on one tube.
type Spec struct {
	Name string
	runtime.Result
	Atoms       []runtime.Atom
	Best        *runtime.Best
	Series      []runtime.Point
	Explanation *runtime.Explanation

	data          *tube.Data
	behind, ahead float64
	maxEpsilon    *float64
}

// Check evaluates the spec called name, for which e was made.
func Check(ctx context.Context, name string, e *runtime.Evaluator, t *reach.Tube, r Request) (s *Spec, err error) {
	s = &Spec{Name: name, maxEpsilon: r.MaxEpsilon}
	if s.Result, err = e.Eval(ctx, t); err != nil {
		return nil, err
	}
	s.data, s.Atoms = tube.Open((*tube.Sealed)(t)), e.Atoms()
	dt := s.data.Dt
	if dt == 0 {
		dt = 1 // only whether the horizon is 0 or infinite matters here
	}
	s.behind, s.ahead = e.Horizon(dt)
	if r.Series {
		if s.Series, err = e.Series(ctx, t, nil); err != nil {
			return nil, err
		}
		s.Atoms = e.Atoms()
	}
	if r.Explain {
		if s.Explanation, err = e.Explain(ctx, t); err != nil {
			return nil, err
		}
	}
	best, ok, err := e.Best(ctx, t)
	if ok {
		s.Best = &best
	}
	return s, err
}

// Lacking reports whether the result lacks the guarantee that was asked for.
func (s *Spec) Lacking() bool {
	return s.maxEpsilon != nil && !s.Deterministic && !(s.Guaranteed && s.Guarantee.Epsilon <= *s.maxEpsilon && s.Guarantee.Repeats == 0)
}

// until returns the time up to which an unbounded window ran, if there is one.
func (s *Spec) until() (t float64, ok bool) {
	if s.data.Continuous {
		return s.data.End, math.IsInf(s.ahead, 1)
	}
	return s.data.Times[len(s.data.Times)-1], math.IsInf(s.ahead, 1)
}

// Warnings returns what the user should know before trusting the result.
func (s *Spec) Warnings() []string {
	warnings := []string{}
	if s.Vacuous {
		warnings = append(warnings, fmt.Sprintf("the verdict %s rests on a window that holds no step", s.Verdict))
	}
	for _, a := range s.Atoms {
		if warning := AtomWarning(a); warning != "" {
			warnings = append(warnings, warning)
		}
	}
	if s.Guaranteed && s.data.Continuous {
		warnings = append(warnings, "the tube is marked continuous, but a guarantee from samples covers only the times that were sampled")
	}
	switch g := s.Guarantee; {
	case g.Repeats > 0:
		warnings = append(warnings, fmt.Sprintf("%d of the %d holdout trajectories that certified the tube were not fresh, which voids its guarantee; pacstl certify with fresh ones mends that", g.Repeats, g.Samples))
	case !s.Lacking():
	case s.Guaranteed:
		warnings = append(warnings, fmt.Sprintf("the tube's ε of %s is above the %v that was asked for; pacstl certify --epsilon can grow the tube to meet it", Risk(g.Epsilon), *s.maxEpsilon))
	default:
		warnings = append(warnings, fmt.Sprintf("an ε of at most %v was asked for, but the tube carries no guarantee; pacstl certify gives it one", *s.maxEpsilon))
	}
	return warnings
}

// AtomWarning says why an atom's interval may be too wide, or returns "".
func AtomWarning(a runtime.Atom) string {
	switch {
	case a.Undefined:
		return fmt.Sprintf("%s may have no value at t = %s (a log, root, power or quotient outside its domain, or an overflow), so it is unknown there", a.Text, Time(a.UndefinedAt))
	case a.Exact || a.Gap == 0:
		return ""
	case a.Class == "general":
		return fmt.Sprintf("the bounds of %s are sound but not exact: they may be too wide by %.2g; see --budget and --tolerance", a.Text, a.Gap)
	}
	return fmt.Sprintf("the bounds of %s are sound but not exact: they may be too wide by %.2g", a.Text, a.Gap)
}
