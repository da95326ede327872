// Package stream runs a program one step at a time. Each instruction keeps its
// recent values in a ring, and a value becomes final once the steps that it
// depends on have come. Verdicts travel ahead of values, as events.
package stream

import (
	"context"
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/runtime/internal/atoms"
	"github.com/pacstl/pacstl/runtime/internal/rho"
)

// step counts a stream's steps. An int would run out within weeks on a 32-bit machine.
type step = int64

// Monitor evaluates a program with one spec, for one goroutine.
type Monitor struct {
	Solver *atoms.Solver

	// KeepsHistory says that memory grows with the stream.
	KeepsHistory bool

	// SawEmpty says that some window has held no step, first at EmptyAt.
	SawEmpty bool
	EmptyAt  float64

	program *code.Program
	nodes   []node
	root    *node
	clip    bool
	early   bool        // the root can lag, so verdicts are worth announcing
	bounds  []rho.Range // by atom, at the newest step
	cell    [1]atoms.Cell

	clock   tube.Clock
	start   float64
	times   []float64
	mask    step // every ring holds step i at i&mask
	arrived step
	oldest  step // no ring is read before this step
	ended   bool
	sent    step // final results so far
}

// A node is an instruction and its recent values.
type node struct {
	code.Instr
	a, b *node

	values []rho.Range // final before done; after it, what is known so far
	done   step
	first  rho.Range // the value at step 0

	once bool // only step 0 is needed
	lags bool // it looks ahead, or an operand does

	verdicts verdicts // kept for a window that lags, and for its operands
	events   []step   // where a verdict was reached since the last step came

	*window
}

// Result is the root's bounds at one time.
type Result struct {
	Time  float64
	Range rho.Range
	Final bool
}

// New returns a monitor for p. With fromStart it follows only the first step's result.
func New(p *code.Program, params []float64, dt float64, clip, fromStart bool) (*Monitor, error) {
	m := &Monitor{Solver: atoms.NewSolver(p), program: p, clip: clip, nodes: make([]node, len(p.Instrs)), bounds: make([]rho.Range, len(p.Atoms))}
	m.Solver.Fix(params, dt, 1)
	for i, in := range p.Instrs {
		n := &m.nodes[i]
		n.Instr, n.once, n.first, n.lags = in, fromStart, rho.Unknown(), in.Op.Future() || in.Op == code.Next
		if in.Op.Arity() > 0 {
			n.a = &m.nodes[in.A]
			n.b = n.a
			if in.Op.Arity() > 1 {
				n.b = &m.nodes[in.B]
			}
			n.lags = n.lags || n.a.lags || n.b.lags
		}
		if in.Op.Windowed() {
			lo, hi := m.Solver.Fixed(in.Lo), m.Solver.Fixed(in.Hi)
			if err := code.CheckWindow(lo, hi); err != nil {
				return nil, p.Source.Errorf(in.Pos, "%v", err)
			}
			n.window = newWindow(n, lo, hi)
		}
	}
	m.root = &m.nodes[p.Root(0)]
	m.early = m.root.lags
	for i := len(m.nodes) - 1; i >= 0; i-- {
		n := &m.nodes[i]
		if n.a != nil && !(n.once && n.pointwise()) {
			n.a.once, n.b.once = false, false
		}
		if n.window != nil && n.lags {
			n.verdicts.kept, n.a.verdicts.kept, n.b.verdicts.kept = true, true, true
		}
		m.KeepsHistory = m.KeepsHistory || n.Op.Future() && !n.once && math.IsInf(n.hi, 1)
	}
	m.resize(16)
	return m, nil
}

func (n *node) pointwise() bool { return n.window == nil && n.Op != code.Next && n.Op != code.Prev }

// Last returns the newest step's time.
func (m *Monitor) Last() (t float64, ok bool) { return m.clock.Last() }

// Push takes the one step of f, which must be later than the last, and appends
// what it settles to results. On an error the monitor is as it was.
func (m *Monitor) Push(ctx context.Context, f *atoms.Frame, results []Result) ([]Result, error) {
	if err := m.bound(ctx, f); err != nil {
		return results, err
	}
	if m.arrived-m.oldest > m.mask {
		m.makeRoom()
	}
	now, t := m.arrived, f.Times[0]
	if now == 0 {
		m.start = t
	}
	slack := m.clock.Tick(t)
	m.times[now&m.mask] = t
	m.arrived++
	for i := range m.nodes {
		n := &m.nodes[i]
		n.events = n.events[:0]
		if n.once && n.done > 0 {
			continue
		}
		if n.lags && (now == 0 || !n.once) {
			m.store(n, now, rho.Unknown())
		}
		if n.window != nil {
			m.track(n, t, slack)
		}
		m.finish(n, m.early && !n.lags)
		if n.lags {
			m.foresee(n)
		}
	}
	return m.collect(results), nil
}

// End closes every window, and appends the remaining results.
func (m *Monitor) End(results []Result) []Result {
	m.ended = true
	for i := range m.nodes {
		m.nodes[i].events = m.nodes[i].events[:0]
		m.finish(&m.nodes[i], false)
	}
	return m.collect(results)
}

// bound works out every atom at the step of f.
func (m *Monitor) bound(ctx context.Context, f *atoms.Frame) error {
	s := m.Solver
	s.Begin(f)
	s.Load(0)
	for atom := range m.bounds {
		if f.Sets == nil || m.program.Atoms[atom].Form == code.None {
			m.bounds[atom] = s.Plain(int32(atom), 0)
		}
	}
	if f.Sets == nil {
		return nil
	}
	for form := range int32(len(m.program.Forms)) {
		s.Estimate(ctx, form, 0, &m.cell[0])
		s.Solve(ctx, form, 0, s.Sides(form), atoms.Full, &m.cell[0])
		for _, atom := range s.Atoms(form) {
			var lo, hi [1]rho.Value
			s.Ranges(atom, 0, m.cell[:], &atoms.Strip{lo[:], hi[:]}, nil)
			m.bounds[atom] = rho.Range{Lo: lo[0], Hi: hi[0]}
		}
	}
	return ctx.Err()
}

func (m *Monitor) collect(results []Result) []Result {
	result := func(i step, final bool) Result {
		return Result{m.timeOf(i), m.value(m.root, i), final}
	}
	for ; m.sent < m.root.done; m.sent++ {
		results = append(results, result(m.sent, true))
	}
	if len(m.root.events) > 1 {
		slices.Sort(m.root.events)
	}
	for _, i := range m.root.events {
		if i >= m.root.done {
			results = append(results, result(i, false))
		}
	}
	return results
}

// store sets n's value at step i.
func (m *Monitor) store(n *node, i step, r rho.Range) {
	n.values[i&m.mask] = r
	if i == 0 {
		n.first = r
	}
	if n.verdicts.kept {
		n.verdicts.set(i, verdictOf(r))
	}
}

// value returns what is known of n at step i.
func (m *Monitor) value(n *node, i step) rho.Range {
	if i == 0 {
		return n.first
	}
	return n.values[i&m.mask]
}

func (m *Monitor) timeOf(i step) float64 {
	if i == 0 {
		return m.start
	}
	return m.times[i&m.mask]
}

// makeRoom lets go of the steps that nothing will read again, and grows the
// rings if that frees less than half.
func (m *Monitor) makeRoom() {
	m.oldest = m.arrived - 1
	for i := range m.nodes {
		switch n := &m.nodes[i]; {
		case n.once && (n.done > 0 || n.pointwise()):
		case n.window != nil:
			m.oldest = min(m.oldest, n.oldestNeeded())
		default:
			m.oldest = min(m.oldest, max(n.done-1, 0))
		}
	}
	if size := m.mask + 1; m.arrived-m.oldest > size/2 {
		m.resize(2 * size)
	}
}

func (m *Monitor) resize(size step) {
	m.times = regrown(m, m.times, size)
	for i := range m.nodes {
		n := &m.nodes[i]
		n.values = regrown(m, n.values, size)
		if n.window != nil {
			n.spans = regrown(m, n.spans, size)
		}
		if n.verdicts.kept {
			n.verdicts.reset(size)
			for j := m.oldest; j < m.arrived; j++ {
				n.verdicts.set(j, verdictOf(n.values[j&(size-1)]))
			}
		}
	}
	m.mask = size - 1
}

func regrown[T any](m *Monitor, ring []T, size step) []T {
	grown := make([]T, size)
	for i := m.oldest; i < m.arrived; i++ {
		grown[i&(size-1)] = ring[i&m.mask]
	}
	return grown
}
