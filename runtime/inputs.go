package runtime

import (
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/code"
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
// holds until the next, whether or not a step starts there. A missing row or cell
// is an error only where the spec reads it.
func (e *Evaluator) UseInputs(table *reach.Tube) {
	if e == nil || e.spec == nil {
		return
	}
	e.source = nil
	e.useTable(table)
}

// useTable makes table, which may be nil, the table of inputs.
func (b *binding) useTable(table *reach.Tube) {
	b.table, b.tableGaps = nil, nil
	if table != nil {
		b.table, b.tableGaps = open(table).WithGaps(func(name string) bool { return has(b.spec.Inputs, name) })
	}
}

// tableColumn returns an input's column in the table of inputs. Its dim is −1 if there is none.
func (b *binding) tableColumn(v code.Variable) (column, error) {
	if b.table == nil {
		return column{dim: -1}, nil
	}
	return column{b.table, b.tableGaps, slices.Index(b.table.Names, v.Name)}, b.unreadable(v, layoutOf(b.table))
}

// A foundInput is an input's values at the steps of the bound tube.
type foundInput struct {
	values []float64 // from the table or the tube, and NaN at a gap; empty until needed
	held   []float64 // what Input.Set was given, spread over the steps

	// why is nil if there are no gaps, and otherwise as in tube.Gaps.
	why func(step int) error
}

// bindInputs gives every input its values at the steps of the bound tube.
func (e *Evaluator) bindInputs() error {
	e.inputGaps = nil
	for _, i := range e.inputs {
		found := &e.found[i]
		if len(e.given[i]) > 0 {
			if err := e.checkGiven(i, len(e.source.Times)); err != nil {
				return err
			}
			if e.frame.Inputs[i] = e.given[i]; e.origins != nil && len(e.given[i]) > 1 {
				found.held = spread(found.held, e.given[i], e.origins)
				e.frame.Inputs[i] = found.held
			}
			continue
		}
		if len(found.values) == 0 {
			if err := e.findInput(e.spec.Inputs[i], found); err != nil {
				return err
			}
		}
		if e.frame.Inputs[i] = found.values; found.why != nil {
			e.inputGaps = e.whyNoInput
		}
	}
	return nil
}

// findInput looks an input up in the table or in the tube itself.
func (e *Evaluator) findInput(v code.Variable, found *foundInput) error {
	from, err := e.tableColumn(v)
	if err != nil {
		return err
	}
	if from.dim < 0 {
		from = column{e.logged, e.gaps, slices.Index(e.logged.Names, v.Name)}
	}
	if from.dim < 0 {
		return e.noInput(v)
	}
	values, gappy := found.values, false
	for step, t := range e.logged.Times {
		at, ok := from.rowsAt(e.logged, step)
		x, exact := math.NaN(), true
		if ok {
			x, exact = e.valueBetween(from, at)
		}
		if !exact {
			return e.spec.Source.Errorf(v.Pos, "the input %q must be known exactly, but at time %v it spans a range: declare it as state", v.Name, t)
		}
		values, gappy = append(values, x), gappy || math.IsNaN(x)
	}
	if found.values, found.why = values, nil; gappy {
		found.why = func(step int) error { return from.whyMissing(e.logged, step, e.origin(step)) }
	}
	return nil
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
