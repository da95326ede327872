package runtime

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime/internal/stream"
)

// A loader is the part of a Monitor that checks a step and puts it in the frame.
type loader struct {
	layout  layout    // its dim is 0 until the first step, if it has no names
	moment  tube.Data // the step in hand, as far as finding its row of the inputs needs
	signals []signal  // those that the spec reads: states, then inputs

	paramKeys []string // the layout's names that are paramPrefix and a param's

	steady bool // the last step needed no more than stream.PushPoint does

	time, slack [1]float64
	set         [1]convex.Set
	point       []float64
	rows        [][]float64 // by dimension: its part of point
}

// A signal is a state variable or an input that the spec reads.
type signal struct {
	name    string
	number  int32 // among the states, or the inputs
	isInput bool
	dim     int    // in the steps, or −1
	key     string // of that dimension in a reading's Missing
	read    stream.Period

	value  [1]float64 // at the step in hand; NaN if unknown
	valued bool       // some step has had a value for it
}

func (m *Monitor) prepareLoader() {
	states, inputs := m.stream.Periods()
	m.signals = nil
	for _, v := range m.states {
		m.signals = append(m.signals, signal{name: m.spec.States[v].Name, number: v, read: states[v]})
	}
	for _, i := range m.inputs {
		m.signals = append(m.signals, signal{name: m.spec.Inputs[i].Name, number: i, isInput: true, read: inputs[i]})
	}
	m.frame.Times, m.frame.Slack = m.time[:], m.slack[:]
	m.moment.Times, m.moment.Slack = m.time[:], m.slack[:]
}

// checkParamKeys refuses a reading that gives a param a value, as a tick may.
func (m *Monitor) checkParamKeys(r *reach.Reading) error {
	for _, key := range m.paramKeys {
		if _, missing := r.Missing[key]; !missing {
			return fmt.Errorf("a stream cannot change the param %s; declare it as an input", strings.TrimPrefix(key, paramPrefix))
		}
	}
	return nil
}

const paramPrefix = "params."

// use makes l the layout of the steps that follow.
func (m *Monitor) use(l layout) error {
	dims, columns := make([]int, len(m.frame.Dims)), make([]int, len(m.spec.Inputs))
	if err := m.findStates(l, dims); err != nil {
		return err
	}
	m.layout, m.frame.Dims, m.point, m.rows = l, dims, make([]float64, l.dim), nil
	for i := range m.point {
		m.rows = append(m.rows, m.point[i:i+1])
	}
	for k := range m.signals {
		switch s := &m.signals[k]; {
		case s.isInput:
			s.dim, s.key = slices.Index(l.names, s.name), s.name
			columns[s.number] = s.dim
		case l.names == nil:
			s.dim, s.key = dims[s.number], "x"+strconv.Itoa(dims[s.number])
		default:
			s.dim, s.key = dims[s.number], s.name
		}
	}
	m.paramKeys = m.paramKeys[:0]
	for _, param := range m.spec.Params {
		if key := paramPrefix + param.Name; slices.Contains(l.names, key) {
			m.paramKeys = append(m.paramKeys, key)
		}
	}
	m.stream.Locate(dims, columns)
	m.warn(m.nameWarnings(l.names, m.table)...)
	return nil
}

// lacks reports whether r marks a signal of the spec as missing.
func (m *Monitor) lacks(r *reach.Reading) bool {
	for k := 0; len(r.Missing) > 0 && k < len(m.signals); k++ {
		if _, missing := r.Missing[m.signals[k].key]; missing {
			return true
		}
	}
	return false
}

// load checks a step, and puts it in the frame. If set is not nil, state is its
// centre. The rest of the step is in r.
func (m *Monitor) load(t float64, state []float64, set convex.Set, r *reach.Reading) error {
	if !m.made() {
		return errNoMonitor
	}
	m.steady = false
	if err := m.checkStep(t, len(state)); err != nil {
		return err
	}
	for name := range r.Inputs {
		if !has(m.spec.Inputs, name) {
			return fmt.Errorf("the spec has no input %q", name)
		}
	}
	f := &m.frame
	m.time[0], m.slack[0], m.set[0], f.Columns, f.Sets, f.Unknown = t, m.stream.Slack(t), set, m.rows, nil, nil
	if set != nil {
		f.Sets, f.Unknown = m.set[:], m.rows
	}
	for k := range m.signals {
		s := &m.signals[k]
		x, err := m.valueOf(s, state, r)
		if err != nil {
			return err
		}
		if s.value[0] = x; s.isInput {
			f.Inputs[s.number] = s.value[:]
		} else {
			m.point[s.dim] = x
		}
	}
	return nil
}

func (m *Monitor) checkStep(t float64, dim int) error {
	last, started := m.stream.Last()
	switch {
	case m.closed:
		return errors.New("the monitor is closed")
	case t-t != 0 || started && (t-last)-(t-last) != 0:
		return fmt.Errorf("the time %v is not a finite number", t)
	case started && t == last:
		return option.Errorf("the time %v repeats; %v says which row counts", t, option.Set("Repeated", "first|last|range"))
	case started && t < last:
		return fmt.Errorf("the time goes back from %v to %v", last, t)
	case dim == 0:
		return errors.New("the step has no values")
	case dim == m.layout.dim:
		return nil
	case started || m.layout.names != nil:
		return fmt.Errorf("the step has %d dimensions, but the stream has %d", dim, m.layout.dim)
	}
	return m.use(layout{dim: dim})
}

// valueOf returns a signal's value at the step in hand, or NaN if it is unknown.
func (m *Monitor) valueOf(s *signal, state []float64, r *reach.Reading) (float64, error) {
	if s.isInput {
		if x, found, err := m.inputOf(s, r); found || err != nil {
			return x, err
		}
	}
	if why, missing := r.Missing[s.key]; missing {
		return m.gap(s, why)
	}
	switch {
	case s.dim < 0:
		return 0, fmt.Errorf("the input %q has no value", s.name)
	case s.isInput && m.set[0] != nil && !m.exactIn(m.set[0], s.dim):
		return 0, errInexactInput(s)
	}
	return finiteValue(s, state[s.dim])
}

// inputOf looks for an input's value outside the step's state.
func (m *Monitor) inputOf(s *signal, r *reach.Reading) (x float64, found bool, err error) {
	if given := m.given[s.number]; len(given) > 0 {
		return given[0], true, m.checkGiven(s.number, 1)
	}
	if x, found = r.Inputs[s.name]; found {
		x, err = finiteValue(s, x)
		return x, true, err
	}
	from, err := m.tableColumn(m.spec.Inputs[s.number])
	if err != nil || from.dim < 0 {
		return 0, false, err
	}
	if m.moment.TimeUnit, m.moment.Origin = r.TimeUnit, r.Origin; m.options.Seconds && r.TimeUnit != "" {
		m.moment.TimeUnit = "s"
	}
	at, found := from.rowsAt(&m.moment, 0)
	x, exact := math.NaN(), true
	if found {
		x, exact = m.valueBetween(from, at)
	}
	if math.IsNaN(x) {
		why := option.Errorf("the inputs have no row at time %v; %v keeps the row before", m.time[0], option.Set("Gaps", "hold"))
		if found || m.table.Preparation.Gaps == "hold" {
			why = from.whyMissing(&m.moment, 0, 0)
		}
		x, err = m.gap(s, why)
		return x, true, err
	}
	if !exact {
		return 0, true, errInexactInput(s)
	}
	return x, true, nil
}

// gap is valueOf for a signal that has no value, for the reason why. That is an
// error only at a step where some result can read the signal.
func (m *Monitor) gap(s *signal, why error) (float64, error) {
	if why != nil && m.stream.Within(s.read, m.time[0]) {
		return 0, why
	}
	return math.NaN(), nil
}

func finiteValue(s *signal, x float64) (float64, error) {
	if x-x != 0 {
		return 0, fmt.Errorf("%s is %v, not a finite number", s.name, x)
	}
	return x, nil
}

func errInexactInput(s *signal) error {
	return fmt.Errorf("the input %q must be known exactly, but it spans a range: declare it as state", s.name)
}
