package runtime

import (
	"math"

	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach"
)

// An observation is what has been seen of a trajectory's first steps.
type observation struct {
	values []float64  // from Observe; they come before the trace
	trace  *tube.Data // from UseObserved
	read   []float64  // scratch for the trace's values
	placed bool       // the bound tube's sets are where it puts them
}

// Observe copies what has been observed, for the evaluations that follow on a
// tube that is given its first steps: those steps' signals, step after step, in
// the tube's order. With no values, the trace from UseObserved counts again.
// Once warm, neither this nor the evaluation allocates.
func (e *Evaluator) Observe(values ...float64) {
	if e != nil {
		e.observed.values, e.observed.placed = append(e.observed.values[:0], values...), false
	}
}

// UseObserved is Observe from a plain trace, whose rows are matched to the tube's
// steps by time and whose columns by name. Later rows are not read, with a warning.
// It replaces any earlier observation; with nil there is none.
func (e *Evaluator) UseObserved(trace *reach.Tube) {
	if e.Observe(); e == nil {
		return
	}
	if e.observed.trace = nil; trace != nil {
		e.observed.trace = open(trace)
	}
}

// place returns data with its sets where the observation puts them. For one
// e.placement that is always the same tube.
func (e *Evaluator) place(data *tube.Data) (_ *tube.Data, err error) {
	o := &e.observed
	values, none := o.values, len(o.values) == 0 && o.trace == nil
	switch {
	case data.Given == nil && none:
		o.placed = true
		return data, nil
	case data.Given == nil:
		return nil, option.Errorf("%v is for a tube that was fitted with %v, and this one takes no observation", option.Named("Observed"), option.Named("Given"))
	case none:
		return nil, option.Errorf("%w: give %v, a trace of %s at its %d steps from time %v to %v",
			tube.ErrNotObserved, option.Named("Observed"), list(signalsOf(data)), data.Given.Steps, data.Times[0], data.Times[data.Given.Steps-1])
	case len(values) == 0:
		if values, err = data.AppendObservation(o.read[:0], o.trace); err != nil {
			return nil, err
		}
		o.read = values
	}
	if e.placement == nil {
		e.placement = tube.NewPlacement(data)
	}
	placed, err := e.placement.Place(values)
	if err != nil {
		return nil, err
	}
	o.placed = true
	return tube.Open(placed), nil
}

func signalsOf(data *tube.Data) []string {
	names := make([]string, data.Signals())
	for j := range names {
		names[j] = data.Name(j)
	}
	return names
}

// observationWarnings is about an observation that is unlike those of the training
// runs, or that says more than the tube can take.
func (e *Evaluator) observationWarnings() (warnings []Warning) {
	if e.placement == nil {
		return nil
	}
	data, values := e.source, e.placement.Observation()
	if i, far := data.Given.Outlier(values); far {
		name := data.Name(i % data.Signals())
		warnings = append(warnings, warning("", "far: "+name, "the observed %s of %.8g at t = %.15g is far outside the training runs' range, from %.8g to %.8g; "+
			"the guarantee is an average over observations like theirs, and says little about this one",
			name, values[i], e.data.Times[i/data.Signals()], data.Given.Lower[i], data.Given.Upper[i]))
	}
	if j, decimals, ok := data.RoundedSignal(values); ok {
		warnings = append(warnings, warning("", "rounded: "+data.Name(j), "the observed %s looks rounded to a multiple of %v, and the training runs were not; "+
			"that can move the sets by more than their width, so observe more digits, or fit to runs that are rounded alike", data.Name(j), math.Pow10(-decimals)))
	}
	if trace, last := e.observed.trace, data.Given.Steps-1; len(e.observed.values) == 0 {
		if row, _ := data.ObservedRow(trace, last); row < len(trace.Times)-1 {
			warnings = append(warnings, warning("", "observed later", "the tube is given the steps up to t = %.15g, so what was observed after that is not read", e.data.Times[last]))
		}
	}
	return warnings
}
