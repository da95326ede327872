package runtime

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/internal/source"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime/internal/stream"
)

// Monitor evaluates one spec at every step of a stream. A step takes constant
// amortised time, and memory is bounded by the spec's windows unless
// KeepsHistory says otherwise. It serves one goroutine at a time.
type Monitor struct {
	binding
	stream *stream.Monitor
	dt     float64 // Options.Dt, in the unit of the results
	closed bool
	loader
	reviewer
	updates []Update
}

// Update is a result about one step of a stream. Every step gets one that is
// Final, in order, equal to what Evaluator.Series gives. If its verdict is
// settled earlier, it also gets one then that is not Final, with a wider
// interval, unless Options.FinalOnly is set.
type Update struct {
	Point
	Final bool
}

// NewMonitor returns a monitor for one of p's specs. The options At, Observed
// and Shift are about tubes, and it ignores them.
func (p *Program) NewMonitor(o Options) (*Monitor, error) {
	b, err := p.bind(o)
	if err != nil {
		return nil, err
	}
	if b.usesDt && o.Dt == 0 {
		return nil, b.spec.Source.Wrap(source.Pos{}, option.Errorf("the spec uses dt, which a stream does not tell: give %v", option.Named("Dt")))
	}
	m := &Monitor{binding: b, dt: o.Dt}
	m.useTable(o.Inputs)
	if err := m.start(); err != nil {
		return nil, err
	}
	m.warnAtStart()
	return m, nil
}

// start gives m a stream that has had no step.
func (m *Monitor) start() error {
	o := &m.options
	s, err := stream.New(m.spec, m.frame.Params, stream.Options{Dt: m.dt, Clip: o.Clip, FromStart: o.FromStart, FinalOnly: o.FinalOnly})
	if err != nil {
		return err
	}
	if m.stream, s.Solver.Limits = s, o.limits(); m.usesDt {
		s.Expect(m.dt*(1-dtTolerance), m.dt*(1+dtTolerance))
	}
	if m.prepareLoader(); m.layout.dim > 0 {
		return m.use(m.layout)
	}
	return nil
}

// convertDt counts dt in seconds, if the first step states another unit.
func (m *Monitor) convertDt(unit string) error {
	dt := tube.InUnit(m.options.Dt, unit, "s")
	if _, started := m.stream.Last(); started || m.closed || dt == m.dt {
		return nil
	}
	old := m.dt
	m.dt = dt
	err := m.start()
	if err != nil {
		m.dt = old
	}
	return err
}

var errNoMonitor = errors.New("the monitor is nil or the zero Monitor; make one with Program.NewMonitor")

// made reports whether NewMonitor made m.
func (m *Monitor) made() bool { return m != nil && m.stream != nil }

// KeepsHistory reports whether memory grows with the stream, since a future
// operator has no bound. Options.FromStart may avoid that.
func (m *Monitor) KeepsHistory() bool { return m.made() && m.stream.KeepsHistory }

// EmptyWindow returns the first time at which a window has held no step, if one
// has. Verdicts from then on may be vacuous.
func (m *Monitor) EmptyWindow() (t float64, ok bool) {
	if !m.made() {
		return 0, false
	}
	return m.stream.EmptyAt, m.stream.SawEmpty
}

// Input returns a handle on the input called name. An input that has not been Set
// comes from a reading's Inputs, else from Options.Inputs by the step's time,
// else from the step's dimension of that name.
func (m *Monitor) Input(name string) (Input, error) {
	if !m.made() {
		return Input{}, errNoMonitor
	}
	return m.input(name)
}

// Atoms describes the spec's atoms, and how they fared at the last step.
func (m *Monitor) Atoms() []Atom {
	if !m.made() {
		return nil
	}
	return describe(m.spec, m.stream.Solver)
}

// UseNames names the dimensions of the steps that follow. Without it they are
// those of the spec's state line, or x0, x1, ….
func (m *Monitor) UseNames(names ...string) error {
	switch {
	case !m.made():
		return errNoMonitor
	case len(names) == 0:
		return errors.New("a step needs at least one name")
	}
	seen := make(map[string]bool, len(names))
	for _, name := range names {
		if seen[name] {
			return fmt.Errorf("two dimensions are named %q", name)
		}
		seen[name] = true
	}
	return m.use(layout{names: slices.Clone(names), dim: len(names)})
}

// Push adds a step at time t whose state is known exactly. It returns what that
// settles, in a slice that is valid until the next call. After an error the
// monitor is as it was.
func (m *Monitor) Push(ctx context.Context, t float64, state ...float64) ([]Update, error) {
	if m.usual(state) && m.stream.PushPoint(t, state) {
		return m.report(), nil
	}
	return m.push(ctx, t, state, nil, &reach.Reading{})
}

// PushSet is Push for a step whose state lies in a set.
func (m *Monitor) PushSet(ctx context.Context, t float64, set reach.Set) ([]Update, error) {
	return m.PushReading(ctx, &reach.Reading{Time: t, Set: set})
}

// PushReading is Push for a step that brings its own names and inputs, may lack
// some values, and may state its unit of time. If the spec states one too, times
// count in seconds; Options.Dt is given in the unit of the readings.
func (m *Monitor) PushReading(ctx context.Context, r *reach.Reading) ([]Update, error) {
	t, state, set, err := m.unpack(r)
	if err != nil {
		return nil, err
	}
	if set == nil && len(r.Inputs) == 0 && !m.lacks(r) && m.usual(state) && m.stream.PushPoint(t, state) {
		return m.report(), nil
	}
	return m.push(ctx, t, state, set, r)
}

// CheckReading returns the error that PushReading would, and adds no step. With
// it, several monitors can take a step all or none.
func (m *Monitor) CheckReading(r *reach.Reading) error {
	t, state, set, err := m.unpack(r)
	if err != nil {
		return err
	}
	if err := m.load(t, state, set, r); err != nil {
		return err
	}
	return m.stream.Check(&m.frame)
}

// unpack takes a reading's names, and returns its time in the spec's unit and its state or centre.
func (m *Monitor) unpack(r *reach.Reading) (t float64, state []float64, set convex.Set, err error) {
	switch {
	case !m.made():
		return 0, nil, nil, errNoMonitor
	case r == nil:
		return 0, nil, nil, errors.New("the reading is nil")
	case r.Names != nil && !slices.Equal(r.Names, m.layout.names):
		err = m.UseNames(r.Names...)
	}
	if err == nil {
		err = m.checkParamKeys(r)
	}
	if t, state = r.Time, r.Point; m.options.Seconds && err == nil {
		t, err = tube.InUnit(t, r.TimeUnit, "s"), m.convertDt(r.TimeUnit)
	}
	if state == nil && err == nil {
		if set = convex.Open(convex.Sealed(r.Set)); set == nil {
			return 0, nil, nil, errors.New("the set is a zero reach.Set")
		}
		state = set.Center()
	}
	return t, state, set, err
}

// usual reports whether a point needs nothing but what stream.PushPoint does.
func (m *Monitor) usual(state []float64) bool {
	if m == nil || !m.steady || len(state) != m.layout.dim {
		return false
	}
	for _, i := range m.inputs {
		if len(m.given[i]) > 0 {
			return false
		}
	}
	return true
}

func (m *Monitor) push(ctx context.Context, t float64, state []float64, set convex.Set, r *reach.Reading) ([]Update, error) {
	if ctx == nil {
		ctx = context.Background()
	}
	if err := m.load(t, state, set, r); err != nil {
		return nil, err
	}
	last, _ := m.stream.Last()
	if err := m.stream.Push(ctx, &m.frame); err != nil {
		return nil, err
	}
	m.review(last, t)
	return m.report(), nil
}

// Close ends the stream, and returns the results that were still open.
func (m *Monitor) Close() []Update {
	if !m.made() {
		return nil
	}
	m.closed, m.steady = true, false
	for m.stream.Flush() {
		m.reviewAtoms()
	}
	m.stream.End()
	m.reviewAtEnd()
	return m.report()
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
		u.Time, u.Lower, u.Upper = t, r.Lo.Float(), r.Hi.Float()
		u.Verdict = Verdict(^r.Lo>>63)&True | Verdict(r.Hi>>63)&False // verdictOf, with no branch for noise to defeat
	}
	return updates
}
