package runtime

import (
	"errors"
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/internal/source"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach"
)

// A view is a tube as the machine runs on it, with what is worked out once for each tube.
type view struct {
	source    *tube.Data      // as the caller gave it; nil while none is bound
	placement *tube.Placement // nil unless source is given an observation

	// data is source, or a copy: placed, with the signals that have gaps, with a step at
	// each row of the inputs, and in seconds. logged is the same before that last change.
	data, logged *tube.Data
	gaps         []*tube.Gaps // nil, or by dimension of data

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
	fresh := data != e.source
	if !fresh && e.observed.placed {
		e.useConditions()
		return e.bindInputs()
	}
	if fresh {
		e.view = view{modes: e.modes[:0]}
	}
	e.observed.placed = false
	placed, err := e.place(data)
	if err == nil && fresh {
		err = e.makeView(placed)
	}
	if err != nil {
		return err
	}
	e.source = data
	e.useConditions()
	for i := range e.found {
		e.found[i].values = e.found[i].values[:0]
	}
	return e.bindInputs()
}

func (e *Evaluator) makeView(data *tube.Data) (err error) {
	if data.Skipped != nil {
		data, e.gaps = data.WithGaps(e.readsSignal)
	}
	if err := e.findStates(layoutOf(data), e.frame.Dims); err != nil {
		return err
	}
	if data.AnglesInferred {
		if names := e.unwrapped(data); names != nil {
			return option.Errorf("the tube was fitted for a spec that takes %s as an angle, so it holds that unwrapped, and cannot tell the value that was logged: "+
				"read it through wrap, sin, cos or tan, or fit a tube with %v for this spec", names[0], option.Named("For"))
		}
	}
	if e.logged, e.origins, err = e.withInputRows(data); err != nil {
		return err
	}
	if e.origins != nil {
		e.gaps = spreadGaps(e.gaps, e.origins)
	}
	if e.data = e.logged; e.options.Seconds {
		e.data = inSeconds(e.logged)
	}
	for _, mode := range e.data.Modes {
		e.modes = append(e.modes, mode.Sets)
	}
	if e.data.Modes == nil {
		e.modes = append(e.modes, e.data.Sets)
	}
	for k := 0; e.placement == nil && k < len(e.modes); k++ {
		e.modes[k] = withLoggedAngles(data, e.modes[k])
	}
	f := &e.frame
	if f.Times, f.Columns, f.Dt = e.data.Times, e.data.Columns, e.data.Dt; len(data.Times) == 1 {
		f.Dt = e.options.Dt
	}
	for dim, gaps := range e.gaps {
		if gaps != nil && f.Columns != nil {
			f.Columns = slices.Clone(f.Columns)
			f.Columns[dim] = gaps.Lo // the machine tells a trace's gaps by their NaN
		}
	}
	switch {
	case !e.usesDt || f.Dt > 0:
	case len(data.Times) == 1:
		return e.spec.Source.Wrap(source.Pos{}, option.Errorf("the spec uses dt, but the tube has only one step: give %v", option.Named("Dt")))
	default:
		return e.spec.Source.Wrap(source.Pos{}, option.Errorf("the spec uses dt, but the tube's steps are uneven: write its time bounds as numbers and its shifts with prev and next, or make the steps even with %v", option.Named("Resample")))
	}
	if g := data.Guarantee; g != nil {
		e.guarantee = reach.Guarantee(*g)
		e.guarantee.Epsilon = e.options.Shift.risk(g.Epsilon)
	}
	return nil
}

// inSeconds returns data with its times in seconds, if it states another unit.
func inSeconds(data *tube.Data) *tube.Data {
	seconds := func(t float64) float64 { return tube.InUnit(t, data.TimeUnit, "s") }
	if seconds(1) == 1 {
		return data
	}
	times := make([]float64, len(data.Times))
	for i, t := range data.Times {
		times[i] = seconds(t)
	}
	d := withTimes(data, times)
	d.TimeUnit, d.Dt, d.End = "s", seconds(d.Dt), seconds(d.End)
	// A time, a rate or an integral that is stored in the other unit is not the spec's own.
	d.Derived = slices.Clone(d.Derived)
	for i, derived := range d.Derived {
		if derived.ReadsClock() {
			d.Derived[i].Tape = expr.Tape{{Op: expr.Const, Value: math.NaN()}}
		}
	}
	return d
}

// withTimes returns a copy of data that has other times, and the same dt.
func withTimes(data *tube.Data, times []float64) *tube.Data {
	d := *data
	d.SetTimes(times)
	d.Dt = data.Dt
	return &d
}

// spread returns values, which go by the steps of the caller's tube, for steps with
// those origins. It reuses buffer.
func spread[T any](buffer, values []T, origins []int) []T {
	buffer = buffer[:0]
	for i := 0; values != nil && i < len(origins); i++ {
		buffer = append(buffer, values[origins[i]])
	}
	return buffer
}

// spreadGaps is spread for the gaps of each dimension.
func spreadGaps(list []*tube.Gaps, origins []int) []*tube.Gaps {
	for dim, gaps := range list {
		if gaps != nil {
			why := func(step int) error { return gaps.Why(origins[step]) }
			list[dim] = &tube.Gaps{Lo: spread(nil, gaps.Lo, origins), Hi: spread(nil, gaps.Hi, origins), Why: why}
		}
	}
	return list
}
