package runtime

import (
	"errors"
	"slices"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/internal/source"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach"
)

// A view is a tube as the machine runs on it, with what is worked out once for each tube.
type view struct {
	source *tube.Data // as the caller gave it; nil while none is bound
	data   *tube.Data // source, or a copy of it with more steps

	// By step of data: the step of source whose set holds then. It is nil if
	// the two have the same steps.
	origins []int

	modes     [][]convex.Set  // by mode, then by step of data; a trace has one mode, which is nil
	guarantee reach.Guarantee // the tube's, after the shift

	warned struct {
		known bool
		list  []Warning
	}
}

// origin returns the step of the caller's tube for a step of data.
func (v *view) origin(step int) int {
	if v.origins == nil {
		return step
	}
	return v.origins[step]
}

// position returns the step of data for a step of the caller's tube, or for its end.
func (v *view) position(origin int) int {
	if v.origins == nil {
		return origin
	}
	step, _ := slices.BinarySearch(v.origins, origin)
	return step
}

// bindTube makes the frame ready for an evaluation on data.
func (e *Evaluator) bindTube(data *tube.Data) error {
	if len(data.Times) == 0 {
		return errors.New("the tube is nil or has no steps")
	}
	if err := e.checkParams(); err != nil {
		return err
	}
	if data != e.source {
		if err := e.makeView(data); err != nil {
			return err
		}
	}
	return e.bindInputs()
}

func (e *Evaluator) makeView(data *tube.Data) error {
	e.view = view{data: data, modes: append(e.modes[:0], data.Sets)}
	if err := e.findStates(layoutOf(data), e.frame.Dims); err != nil {
		return err
	}
	f := &e.frame
	if f.Dt = e.data.Dt; len(data.Times) == 1 {
		f.Dt = e.options.Dt
	}
	switch {
	case !e.usesDt || f.Dt > 0:
	case len(data.Times) == 1:
		return e.spec.Source.Wrap(source.Pos{}, option.Errorf("the spec uses dt, but the tube has only one step: give %v", option.Named("Dt")))
	default:
		return e.spec.Source.Errorf(source.Pos{}, "the spec uses dt, but the tube's steps are uneven: write its time bounds as numbers")
	}
	f.Times, f.Columns = e.data.Times, e.data.Columns
	for i := range e.found {
		e.found[i] = e.found[i][:0]
	}
	if g := data.Guarantee; g != nil {
		e.guarantee = reach.Guarantee(*g)
		e.guarantee.Epsilon = e.options.Shift.risk(g.Epsilon)
	}
	e.source = data
	return nil
}
