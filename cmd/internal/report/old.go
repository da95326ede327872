package report

import (
	"context"
	"fmt"

	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime"
)

// Request is runtime.Request.
type Request = runtime.Request

// Check is Evaluator.Check for the spec called name.
func Check(ctx context.Context, name string, e *runtime.Evaluator, t *reach.Tube, r Request) (*Spec, error) {
	found, err := e.Check(ctx, t, r)
	if err != nil {
		return nil, err
	}
	found.Spec = name
	return &Spec{Report: found}, nil
}

// Warnings words the report's warnings.
func (s Spec) Warnings() (list []string) {
	for _, w := range s.Report.Warnings {
		list = append(list, Message(w))
	}
	return list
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
