package runtime

import (
	"slices"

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
// comes from the tube's own column of that name.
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
	data := e.data
	for _, i := range e.inputs {
		if len(e.given[i]) > 0 {
			if err := e.checkGiven(i, len(data.Times)); err != nil {
				return err
			}
			e.frame.Inputs[i] = e.given[i]
			continue
		}
		if len(e.found[i]) == 0 {
			values, err := e.findInput(i, data, e.found[i])
			if err != nil {
				return err
			}
			e.found[i] = values
		}
		e.frame.Inputs[i] = e.found[i]
	}
	return nil
}

// findInput appends input number i to values, from the table or from data itself.
func (e *Evaluator) findInput(i int32, data *tube.Data, values []float64) ([]float64, error) {
	v, from := e.spec.Inputs[i], data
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
		if err := e.unreadable(v, layoutOf(data)); err != nil {
			return nil, err
		}
		if e.table == nil {
			return nil, e.spec.Source.Wrap(v.Pos, option.Errorf("the input %q has no values: give them with %v, or as a column of a plain trace", v.Name, option.Named("Inputs")))
		}
		if near := source.Suggest(v.Name, e.table.Names); near != "" {
			return nil, e.spec.Source.Errorf(v.Pos, "the inputs have no column %q; did you mean %q?", v.Name, near)
		}
		return nil, e.spec.Source.Errorf(v.Pos, "the inputs have no column %q; they have %s", v.Name, list(e.table.Names))
	}
	for step, t := range data.Times {
		row, ok := step, true
		if from != data {
			row, ok = from.RowAt(data.Origin, t, data.Slack[min(max(step, 1), len(data.Slack)-1)])
		}
		if !ok {
			return nil, e.spec.Source.Errorf(v.Pos, "the inputs have no row at time %v, for step %d of the tube", t, step)
		}
		if from.Sets == nil {
			values = append(values, from.Columns[dim][row])
			continue
		}
		if !e.exactIn(from.Sets[row], dim) {
			return nil, e.spec.Source.Errorf(v.Pos, "the input %q must be known exactly, but at time %v it spans a range: declare it as state", v.Name, t)
		}
		values = append(values, from.Sets[row].Center()[dim])
	}
	return values, nil
}

// exactIn reports whether set has no extent along a dimension.
func (b *binding) exactIn(set convex.Set, dim int) bool {
	b.axis.dim[0], b.axis.unit[0] = dim, 1
	extent := set.Linear(b.axis.dim[:], b.axis.unit[:])
	return extent.Lo == 0 && extent.Hi == 0
}
