package runtime

import (
	"slices"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/internal/source"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach"
)

// Input returns a handle on the input called name.
func (e *Evaluator) Input(name string) (Input, error) {
	if err := e.check(); err != nil {
		return Input{}, err
	}
	return e.input(name)
}

// UseInputs takes the inputs that have not been Set from a plain trace, whose
// rows are matched to the tube's steps by time. An input that is in neither
// comes from the tube's own column of that name. On a continuous tube each row
// holds until the next, whether or not a step starts there.
func (e *Evaluator) UseInputs(table *reach.Tube) {
	if e == nil {
		return
	}
	e.table, e.source = nil, nil
	if table != nil {
		e.table = open(table)
	}
}

// bindInputs gives every input its values at the steps of the bound tube.
func (e *Evaluator) bindInputs() error {
	for _, i := range e.inputs {
		if len(e.given[i]) > 0 {
			if err := e.checkGiven(i, len(e.source.Times)); err != nil {
				return err
			}
			if e.frame.Inputs[i] = e.given[i]; e.origins != nil && len(e.given[i]) > 1 {
				e.held[i] = spread(e.held[i], e.given[i], e.origins)
				e.frame.Inputs[i] = e.held[i]
			}
			continue
		}
		if len(e.found[i]) == 0 {
			values, err := e.findInput(e.spec.Inputs[i], e.found[i])
			if err != nil {
				return err
			}
			e.found[i] = values
		}
		e.frame.Inputs[i] = e.found[i]
	}
	return nil
}

// findInput appends an input's values to values, from the table or from the tube itself.
func (e *Evaluator) findInput(v code.Variable, values []float64) ([]float64, error) {
	data, from := e.logged, e.logged
	if e.table != nil {
		if err := e.unreadable(v, layoutOf(e.table)); err != nil {
			return nil, err
		}
		if slices.Contains(e.table.Names, v.Name) {
			from = e.table
		}
	}
	dim := slices.Index(from.Names, v.Name)
	if dim < 0 {
		return nil, e.noInput(v)
	}
	for step, t := range data.Times {
		row, ok := step, true
		if from != data {
			row, ok = rowAt(from, data, step)
		}
		if !ok {
			return nil, e.spec.Source.Errorf(v.Pos, "the inputs have no row at time %v, for step %d of the tube", t, e.origin(step))
		}
		x, exact := e.valueAt(from, dim, row)
		if !exact {
			return nil, e.spec.Source.Errorf(v.Pos, "the input %q must be known exactly, but at time %v it spans a range: declare it as state", v.Name, t)
		}
		values = append(values, x)
	}
	return values, nil
}

// noInput is the error for an input that has no values.
func (e *Evaluator) noInput(v code.Variable) error {
	if err := e.unreadable(v, layoutOf(e.data)); err != nil {
		return err
	}
	if e.table == nil {
		return e.spec.Source.Wrap(v.Pos, option.Errorf("the input %q has no values: give them with %v, or as a column of a plain trace", v.Name, option.Named("Inputs")))
	}
	if near := source.Suggest(v.Name, e.table.Names); near != "" {
		return e.spec.Source.Errorf(v.Pos, "the inputs have no column %q; did you mean %q?", v.Name, near)
	}
	return e.spec.Source.Errorf(v.Pos, "the inputs have no column %q; they have %s", v.Name, list(e.table.Names))
}

// rowAt returns the row of table at the time of a step of data.
func rowAt(table, data *tube.Data, step int) (row int, ok bool) {
	slack := data.Slack[min(max(step, 1), len(data.Slack)-1)]
	return table.RowAt(data.Origin, tube.InUnit(data.Times[step], data.TimeUnit, table.TimeUnit), tube.InUnit(slack, data.TimeUnit, table.TimeUnit))
}

// valueAt returns a dimension's value at a step, if it has just one in all the modes.
func (b *binding) valueAt(data *tube.Data, dim, step int) (x float64, exact bool) {
	switch {
	case data.Columns != nil:
		return data.Columns[dim][step], true
	case data.Sets != nil:
		return data.Sets[step].Center()[dim], b.exactIn(data.Sets[step], dim)
	}
	x = data.Modes[0].Sets[step].Center()[dim]
	for _, mode := range data.Modes {
		if set := mode.Sets[step]; data.Given != nil || set.Center()[dim] != x || !b.exactIn(set, dim) {
			return 0, false
		}
	}
	return x, true
}

// withInputRows returns a continuous tube with a step at each row of the inputs
// that lies within it, so that no row is passed over, and each step's origin.
// Where there is none to add, it returns data and nil.
func (e *Evaluator) withInputRows(data *tube.Data) (_ *tube.Data, origins []int, err error) {
	table := e.table
	fromTable := func(i int32) bool { return slices.Contains(table.Names, e.spec.Inputs[i].Name) }
	if !data.Continuous || table == nil || !slices.ContainsFunc(e.inputs, fromTable) {
		return data, nil, nil
	}
	if table.Between == "linear" {
		return nil, nil, option.Errorf("on a continuous tube each row of the inputs holds until the next, so %v cannot apply to them", option.Set("Interpolate", "linear"))
	}
	var times []float64
	for _, t := range table.Times {
		if t = tube.InUnit(t, table.TimeUnit, data.TimeUnit); !data.Origin.IsZero() && !table.Origin.IsZero() {
			t += table.Origin.Sub(data.Origin).Seconds()
		}
		if _, isStep := data.StepAt(t); !isStep && t > data.Times[0] && t <= data.End+data.Slack[len(data.Slack)-1] {
			times = append(times, min(t, data.End))
		}
	}
	if times == nil {
		return data, nil, nil
	}
	times = append(times, data.Times...)
	slices.Sort(times)
	times = slices.Compact(times)
	for _, t := range times {
		next, isStep := slices.BinarySearch(data.Times, t)
		if !isStep {
			next--
		}
		origins = append(origins, next)
	}
	d := withTimes(data, times)
	d.Sets, d.Columns, d.Modes, d.Steps = spread(nil, d.Sets, origins), slices.Clone(d.Columns), slices.Clone(d.Modes), nil
	for j, column := range d.Columns {
		d.Columns[j] = spread(nil, column, origins)
	}
	for k, mode := range d.Modes {
		d.Modes[k].Sets = spread(nil, mode.Sets, origins)
	}
	return d, origins, nil
}

// exactIn reports whether set has no extent along a dimension.
func (b *binding) exactIn(set convex.Set, dim int) bool {
	b.axis.dim[0], b.axis.unit[0] = dim, 1
	extent := set.Linear(b.axis.dim[:], b.axis.unit[:])
	return extent.Lo == 0 && extent.Hi == 0
}
