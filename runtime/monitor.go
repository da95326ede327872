package runtime

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/source"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime/internal/stream"
)

// Monitor evaluates one spec at every step of a stream. A step takes constant
// amortised time, and memory is bounded by the spec's windows unless
// KeepsHistory says otherwise. It serves one goroutine at a time.
type Monitor struct {
	binding
	stream *stream.Monitor
	closed bool

	layout  layout // its dim is 0 until the first step, if it has no names
	columns []int  // by input: its dimension, or −1

	time    [1]float64
	set     [1]convex.Set
	point   []float64
	rows    [][]float64 // by dimension: its part of point
	updates []Update
}

// Update is a result about one step of a stream. Every step gets one that is
// Final, in order, equal to what Evaluator.Series gives. If its verdict is
// settled earlier, it also gets one then that is not Final, with a wider interval.
type Update struct {
	Point
	Final bool
}

// NewMonitor returns a monitor for one of p's specs.
func (p *Program) NewMonitor(o Options) (*Monitor, error) {
	b, err := p.bind(o)
	if err != nil {
		return nil, err
	}
	if b.usesDt && o.Dt == 0 {
		return nil, b.spec.Source.Errorf(source.Pos{}, "the spec uses dt, which a stream does not tell: give --dt")
	}
	m := &Monitor{binding: b}
	if m.stream, err = stream.New(b.spec, b.frame.Params, stream.Options{Dt: o.Dt, Clip: o.Clip, FromStart: o.FromStart, FinalOnly: o.FinalOnly}); err != nil {
		return nil, err
	}
	m.stream.Solver.Limits, m.frame.Times = o.limits(), m.time[:]
	return m, nil
}

// KeepsHistory reports whether memory grows with the stream, since a future
// operator has no bound. Options.FromStart may avoid that.
func (m *Monitor) KeepsHistory() bool { return m.stream.KeepsHistory }

// EmptyWindow returns the first time at which a window has held no step, if one
// has. Verdicts from then on may be vacuous.
func (m *Monitor) EmptyWindow() (t float64, ok bool) { return m.stream.EmptyAt, m.stream.SawEmpty }

// Input returns a handle on the input called name. An input that has not been
// Set comes from the step's dimension of that name.
func (m *Monitor) Input(name string) (Input, error) { return m.input(name) }

// Atoms describes the spec's atoms, and how they fared at the last step.
func (m *Monitor) Atoms() []Atom { return describe(m.spec, m.stream.Solver) }

// UseNames names the dimensions of the steps that follow. Without it they are
// those of the spec's state line, or x0, x1, ….
func (m *Monitor) UseNames(names ...string) error {
	if len(names) == 0 {
		return errors.New("a step needs at least one name")
	}
	for i, name := range names {
		if slices.Contains(names[:i], name) {
			return fmt.Errorf("two dimensions are named %q", name)
		}
	}
	return m.use(layout{names: slices.Clone(names), dim: len(names)})
}

func (m *Monitor) use(l layout) error {
	dims := make([]int, len(m.frame.Dims))
	if err := m.findStates(l, dims); err != nil {
		return err
	}
	m.layout, m.frame.Dims, m.point, m.rows, m.columns = l, dims, make([]float64, l.dim), nil, nil
	for i := range m.point {
		m.rows = append(m.rows, m.point[i:i+1])
	}
	for _, input := range m.spec.Inputs {
		m.columns = append(m.columns, slices.Index(l.names, input.Name))
	}
	m.stream.Locate(dims, m.columns)
	return nil
}

// Push adds a step at time t whose state is known exactly. It returns what that
// settles, in a slice that is valid until the next call. After an error the
// monitor is as it was.
func (m *Monitor) Push(ctx context.Context, t float64, state ...float64) ([]Update, error) {
	if len(state) == m.layout.dim && !m.closed && !m.anyGiven() && m.stream.PushPoint(t, state) {
		return m.report(), nil
	}
	m.frame.Sets = nil
	return m.push(ctx, t, state)
}

// PushSet is Push for a step whose state lies in a set.
func (m *Monitor) PushSet(ctx context.Context, t float64, set reach.Set) ([]Update, error) {
	if m.set[0] = convex.Open(convex.Sealed(set)); m.set[0] == nil {
		return nil, errors.New("the set is a zero reach.Set")
	}
	m.frame.Sets = m.set[:]
	return m.push(ctx, t, m.set[0].Center())
}

func (m *Monitor) push(ctx context.Context, t float64, state []float64) (_ []Update, err error) {
	last, started := m.stream.Last()
	switch {
	case m.closed:
		return nil, errors.New("the monitor is closed")
	case t-t != 0 || started && (t-last)-(t-last) != 0:
		return nil, fmt.Errorf("the time %v is not a finite number", t)
	case started && t == last:
		return nil, fmt.Errorf("the time %v repeats", t)
	case started && t < last:
		return nil, fmt.Errorf("the time goes back from %v to %v", last, t)
	case len(state) == 0:
		return nil, errors.New("the step has no values")
	case len(state) == m.layout.dim:
	case started || m.layout.names != nil:
		return nil, fmt.Errorf("the step has %d dimensions, but the stream has %d", len(state), m.layout.dim)
	default:
		if err := m.use(layout{dim: len(state)}); err != nil {
			return nil, err
		}
	}
	if err := m.load(state); err != nil {
		return nil, err
	}
	m.time[0] = t
	if err := m.stream.Bound(ctx, &m.frame); err != nil {
		return nil, err
	}
	m.stream.Advance(t)
	return m.report(), nil
}

// load checks the values that the spec reads, and puts them in the frame.
func (m *Monitor) load(state []float64) error {
	m.frame.Columns = m.rows
	for _, v := range m.states {
		dim := m.frame.Dims[v]
		if m.point[dim] = state[dim]; state[dim]-state[dim] != 0 {
			return fmt.Errorf("%s is %v, not a finite number", m.spec.States[v].Name, state[dim])
		}
	}
	for _, i := range m.inputs {
		name, dim := m.spec.Inputs[i].Name, m.columns[i]
		switch {
		case len(m.given[i]) > 0:
			if err := m.checkGiven(i, 1); err != nil {
				return err
			}
			m.frame.Inputs[i] = m.given[i]
		case dim < 0:
			return fmt.Errorf("the input %q has no value", name)
		case state[dim]-state[dim] != 0:
			return fmt.Errorf("%s is %v, not a finite number", name, state[dim])
		case m.frame.Sets != nil && !m.exactIn(m.set[0], dim):
			return fmt.Errorf("the input %q must be known exactly, but it spans a range: declare it as state", name)
		default:
			m.point[dim], m.frame.Inputs[i] = state[dim], m.rows[dim]
		}
	}
	return nil
}

// Close ends the stream, and returns the results that were still open.
func (m *Monitor) Close() []Update {
	m.closed = true
	m.stream.End()
	return m.report()
}

func (m *Monitor) anyGiven() bool {
	for _, i := range m.inputs {
		if len(m.given[i]) > 0 {
			return true
		}
	}
	return false
}

// report returns the results that are new: the final ones, then the early ones.
func (m *Monitor) report() []Update {
	from, to, early := m.stream.News()
	finals := int(to - from)
	if n := finals + len(early); n > len(m.updates) {
		m.updates = make([]Update, n+n/4)
	}
	updates := m.updates[:finals+len(early)]
	for k := range updates {
		i, u := from+int64(k), &updates[k]
		if u.Final = k < finals; !u.Final {
			i = early[k-finals]
		}
		t, r := m.stream.At(i)
		u.Time, u.Lower, u.Upper, u.Verdict = t, r.Lo.Float(), r.Hi.Float(), verdictOf(r)
	}
	return updates
}
