package plot

import (
	"context"
	"slices"
	"sort"

	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime"
)

// A Subject is a spec to draw, and how it is evaluated.
type Subject struct {
	Name    string // for titles
	Program *runtime.Program
	Options runtime.Options
}

// on returns an evaluator of s, and t with its sets where the observation puts them.
func (s Subject) on(t *reach.Tube) (_ *runtime.Evaluator, _ *reach.Tube, err error) {
	if s.Options.Observed != nil && t.Given() > 0 {
		if t, err = t.Observe(s.Options.Observed); err != nil {
			return nil, nil, err
		}
		s.Options.Observed = nil
	}
	e, err := s.Program.NewEvaluator(s.Options)
	return e, t, err
}

// Robustness returns the result of s at every step of t.
func Robustness(ctx context.Context, s Subject, t *reach.Tube) (*Band, error) {
	e, t, err := s.on(t)
	if err != nil {
		return nil, err
	}
	result, err := e.Eval(ctx, t)
	if err != nil {
		return nil, err
	}
	points, err := e.Series(ctx, t, nil)
	if err != nil {
		return nil, err
	}
	b := &Band{title: "robustness of " + s.Name, label: "robustness", aroundZero: true}
	var times []float64
	for _, p := range points {
		times, b.lower, b.upper = append(times, p.Time), append(b.lower, p.Lower), append(b.upper, p.Upper)
	}
	b.clock = clockOf(t, times)
	// A window that slides meets new sets between the steps, too.
	if behind, ahead := e.Horizon(1); behind != 0 || ahead != 0 || slices.ContainsFunc(e.Atoms(), mayReadTime) {
		b.clock.isolate()
	}
	if result.LowerCause.Atom != "" {
		b.marks = addMark(b.marks, mark{lowerSide, result.LowerCause.Time, result.Lower})
	}
	if result.UpperCause.Atom != "" {
		b.marks = addMark(b.marks, mark{upperSide, result.UpperCause.Time, result.Upper})
	}

	// The spec looks past the end from some step on. If the result itself does, that tells no step from another.
	whole := len(times)
	if !result.Short {
		whole = sort.Search(whole, func(step int) bool {
			e.At(times[step])
			r, err := e.Eval(ctx, t)
			return err != nil || r.Short
		})
	}
	b.focus(whole, result.Lower, result.Upper)
	return b, ctx.Err()
}

// mayReadTime reports whether an atom may change while one set of a continuous
// tube holds. There, an atom that reads t is general.
func mayReadTime(a runtime.Atom) bool { return a.Class == "general" }
