// Package stream runs a program one step at a time.
//
// Each instruction is a node that keeps its recent values in a ring. A node is
// prompt if its value at a step is final as soon as that step has come, and it
// lags if it or an operand looks ahead. These methods share the work:
//
//   - prompt.go does the nodes whose operands are prompt, in a few operations a step.
//   - exact.go does the commonest of those faster, as long as no interval has come.
//   - final.go makes any other node's values final once its operands' are.
//   - early.go finds such a node's verdicts before its values are final. A new
//     verdict travels up the formula as an event.
package stream

import (
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/runtime/internal/atoms"
	"github.com/pacstl/pacstl/runtime/internal/rho"
)

// step counts a stream's steps. An int would run out within weeks on a 32-bit machine.
type step = int64

// Options are those of runtime.Options that concern a stream.
type Options struct {
	Dt                         float64
	Clip, FromStart, FinalOnly bool
}

// Monitor evaluates a program with one spec, for one goroutine.
type Monitor struct {
	Solver *atoms.Solver

	// KeepsHistory says that memory grows with the stream.
	KeepsHistory bool

	// SawEmpty says that some window has held no step, first at EmptyAt.
	SawEmpty bool
	EmptyAt  float64

	program   *code.Program
	nodes     []node
	atoms     []*node // by atom
	active    []*node // those with work to do once the atoms are bounded, operands first
	root      *node
	clip      bool
	intervals bool // some atom has had more than one value at a step
	early     bool // verdicts are announced before they are final
	plain     plainTape
	feed      *atoms.Feed
	waiting   []moment // a ring of the steps that the feed has taken, and the nodes have not

	shortest, longest float64 // see Expect

	clock   clock
	times   []float64
	mask    step // every ring holds step i at i&mask
	arrived step
	oldest  step // no ring is read before this step
	ended   bool

	told, mostTold step // final results so far, and in all
}

// A node is an instruction and its recent values.
type node struct {
	code.Instr
	a, b   *node
	method method

	values []rho.Range // final before done; after it, what is known so far
	done   step
	first  rho.Range // the value at step 0, once that has left the ring

	once    bool // only step 0 is needed
	lags    bool
	watched bool // a general node reads its events

	verdicts verdicts // kept for a general window that lags, and for its operands
	events   []step   // where a verdict was reached since the last step came

	*window
}

// A method is a way to bring a node up to date.
type method uint8

const (
	general   method = iota // final.go and early.go
	given                   // an atom
	pointwise               // prompt, with no window
	behind                  // a past window over prompt operands
	ahead                   // a future window over prompt operands

	// The same two while the operands are exact, for a bounded window that starts at its own step.
	exactBehind
	exactAhead
)

// New returns a monitor for p.
func New(p *code.Program, params []float64, o Options) (*Monitor, error) {
	feed, err := atoms.NewFeed(p, params, o.Dt, o.Clip)
	if err != nil {
		return nil, err
	}
	m := &Monitor{Solver: feed.Solver, feed: feed, clock: newClock(), program: p, clip: o.Clip, nodes: make([]node, len(p.Instrs)), atoms: make([]*node, len(p.Atoms))}
	for i, in := range p.Instrs {
		n := &m.nodes[i]
		n.Instr, n.once, n.lags = in, o.FromStart, in.Op.Future() || in.Op == code.Next
		if in.Op.Arity() > 0 {
			n.a = &m.nodes[in.A]
			n.b = n.a
			if in.Op.Arity() > 1 {
				n.b = &m.nodes[in.B]
			}
			n.lags = n.lags || n.a.lags || n.b.lags
		}
		if in.Op == code.Bound {
			m.atoms[in.A] = n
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
	m.early = m.root.lags && !o.FinalOnly
	if m.mostTold = math.MaxInt64; o.FromStart {
		m.mostTold = 1
	}
	m.plan()
	m.Expect(0, math.MaxFloat64)
	m.resize(16)
	return m, nil
}

// plan chooses each node's method, from the root down.
func (m *Monitor) plan() {
	read := map[*node]bool{m.root: true} // the outline keeps some others
	for i := len(m.nodes) - 1; i >= 0; i-- {
		n := &m.nodes[i]
		if !read[n] {
			n.once, n.done = true, 1
			continue
		}
		read[n.a], read[n.b] = true, true
		if n.a != nil && !(n.once && n.sameStep()) {
			n.a.once, n.b.once = false, false
		}
		if n.method = n.choose(); n.method == general && n.lags && m.early {
			n.a.watched, n.b.watched = true, true
			if n.window != nil {
				n.verdicts.kept, n.a.verdicts.kept, n.b.verdicts.kept = true, true, true
			}
		}
		if n.method != general && !n.lags {
			n.done = math.MaxInt64 // every step that has come
		}
		if n.method != given || n.watched {
			m.active = append(m.active, n)
		}
		m.KeepsHistory = m.KeepsHistory || n.Op.Future() && !n.once && math.IsInf(n.hi, 1)
	}
	slices.Reverse(m.active)
}

func (n *node) choose() method {
	switch {
	case n.Op == code.Bound:
		return given
	case n.window == nil && !n.lags:
		return pointwise
	case n.window == nil || n.once || n.a.lags || n.b.lags:
		return general
	}
	switch simple := n.lo == 0 && !math.IsInf(n.hi, 1); {
	case n.past && simple:
		return exactBehind
	case n.past:
		return behind
	case simple:
		return exactAhead
	}
	return ahead
}

// allowIntervals gives up the methods for exact operands.
func (m *Monitor) allowIntervals() {
	m.intervals = true
	for _, n := range m.active {
		switch n.method {
		case exactBehind:
			n.method = behind
		case exactAhead:
			n.method = ahead
		}
	}
}

// sameStep reports whether n reads its operands only at its own step.
func (n *node) sameStep() bool { return n.window == nil && n.Op != code.Next && n.Op != code.Prev }

// advance takes the step whose atoms were bounded last, at a time t after the last step's.
func (m *Monitor) advance(t, slack float64) {
	now := m.arrived
	slot := now & m.mask
	m.times[slot] = t
	m.arrived++
	for _, n := range m.active {
		switch n.method {
		case exactBehind:
			n.values[slot] = rho.Only(m.lookBehindExactly(n.window, t, slack))
		case exactAhead:
			m.lookAheadExactly(n, t, slack)
			continue
		case pointwise:
			n.values[slot] = m.combine(n, now)
		case behind:
			n.values[slot] = m.lookBehind(n, t, slack)
		case ahead:
			m.lookAhead(n, t, slack)
			continue
		case general:
			m.update(n, t, slack)
			continue
		}
		if n.watched {
			n.events = n.events[:0]
			m.announce(n, now, n.values[slot])
		}
	}
}

// End closes every window, once Flush has no more.
func (m *Monitor) End() {
	m.ended = true
	for _, n := range m.active {
		n.events = n.events[:0]
		m.finish(n)
	}
}

// News returns what the last step or End has settled: the steps from
// from up to to are final, and those in early have a verdict. Both are in order.
func (m *Monitor) News() (from, to int64, early []int64) {
	from, m.told = m.told, min(m.root.done, m.arrived, m.mostTold)
	return from, m.told, m.root.events
}

// At returns the time of a step that News has given, and what is known of the root there.
func (m *Monitor) At(i int64) (float64, rho.Range) {
	if i < m.oldest {
		return m.clock.start, m.root.first
	}
	return m.times[i&m.mask], m.root.values[i&m.mask]
}
