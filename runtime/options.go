package runtime

import (
	"fmt"
	"math"

	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime/internal/branch"
)

// Options says how to evaluate. The zero Options gives the paper's semantics
// for a program with one spec.
type Options struct {
	// Spec names the spec. It may be empty if there is only one.
	Spec string

	// Params replaces the default values of params.
	Params map[string]float64

	// Clip ignores the part of a window that lies past the end of the tube or
	// stream. By default that part is unknown.
	Clip bool

	// Tight also bounds each Boolean combination of same-step atoms jointly.
	Tight bool

	// Dt is the value of dt where the data does not give one: in a stream, or
	// on a tube of one step.
	Dt float64

	// Tolerance and Budget stop the search for a general atom's bound: at that
	// relative gap, or after that many boxes. Zero means 1e-6 and 10,000.
	Tolerance float64
	Budget    int

	// FromStart makes a Monitor follow only the result at the first step. G or F
	// over a bounded formula then takes constant memory.
	FromStart bool

	// FinalOnly makes a Monitor give no early verdicts, which is faster.
	FinalOnly bool

	// At, if not nil, is as Evaluator.At, and Inputs as Evaluator.UseInputs.
	At     *float64
	Inputs *reach.Tube

	// Observed is as Evaluator.UseObserved.
	Observed *reach.Tube

	// Shift allows for new trajectories that are not drawn quite as the holdout
	// was. Every guarantee and probability in a result follows it.
	Shift Shift

	// Seconds says that the spec's times are seconds, as a unit in its text does.
	// Data that states another unit is then counted in seconds, and so are At and
	// the times in results.
	Seconds bool

	// DataName is what an error calls the data that lacks a variable, such as its file.
	DataName string
}

func (o Options) check() error {
	switch {
	case !(o.Dt >= 0) || math.IsInf(o.Dt, 1):
		return fmt.Errorf("dt is %v; it must be a positive number", o.Dt)
	case !(o.Tolerance >= 0) || math.IsInf(o.Tolerance, 1):
		return fmt.Errorf("the tolerance is %v; it must be a positive number", o.Tolerance)
	case o.Budget < 0:
		return fmt.Errorf("the budget is %d; it must be a positive number", o.Budget)
	}
	return o.Shift.check()
}

func (o Options) limits() branch.Limits {
	return branch.Limits{Tolerance: o.Tolerance, Budget: o.Budget}
}
