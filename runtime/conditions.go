package runtime

import (
	"slices"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/runtime/internal/vm"
)

// conditions is what an evaluator keeps for a tube that may hold conditions of its
// spec as dimensions: see code.Program.WithConditions.
type conditions struct {
	written *code.Program // the spec before it was rewritten; nil if it has not been

	// What the spec in use was rewritten for.
	data   *tube.Data
	params []float64
}

// useConditions makes the spec read the conditions that the bound tube holds at
// the present params, and no others.
func (e *Evaluator) useConditions() {
	c, data := &e.conditions, e.data
	if c.written == nil && len(data.Derived) == 0 || c.data == data && (c.params == nil || slices.Equal(c.params, e.frame.Params)) {
		return
	}
	spec := e.spec
	if c.written != nil {
		spec = c.written
	}
	*c = conditions{data: data}
	takesSign := func(d tube.Derived) bool {
		return slices.ContainsFunc(d.Tape, func(in expr.Instr) bool { return in.Op == expr.Sign })
	}
	if slices.ContainsFunc(data.Derived, takesSign) && !data.Continuous {
		c.written, c.params = spec, slices.Clone(e.frame.Params)
		spec = spec.WithConditions(c.params, code.Clock{Dt: e.frame.Dt, Steps: data.StepsIn}, func(folded expr.Tape, flag expr.Ref) bool {
			return slices.ContainsFunc(data.Derived, func(d tube.Derived) bool { return slices.Contains(folded.Find(d.Tape, e.frame.Dims), flag) })
		})
	}
	if spec != e.spec {
		e.spec, e.discrete, e.continuous = spec, vm.New(spec, false), nil
		e.machine = e.discrete
	}
}
