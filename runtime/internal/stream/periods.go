package stream

import (
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/expr"
)

// Period is a range of times, counted from the stream's first step.
type Period struct{ From, To float64 }

func never() Period { return Period{math.Inf(1), math.Inf(-1)} }

func (p *Period) add(from, to float64) { p.From, p.To = min(p.From, from), max(p.To, to) }

// Periods returns, by state variable and by input, a period outside which no
// result reads it. It hands the root's period down through the windows, and
// then through the tape. What counts in steps, such as next, may reach any time.
func (m *Monitor) Periods() (states, inputs []Period) {
	p, always := m.program, math.Inf(1)
	fresh := func(n int) []Period { return slices.Repeat([]Period{never()}, n) }
	nodes, refs := fresh(len(m.nodes)), fresh(len(p.Tape))
	if nodes[p.Root(0)] = (Period{0, always}); m.root.once {
		nodes[p.Root(0)].To = 0
	}
	for i := len(nodes) - 1; i >= 0; i-- {
		n, own := &m.nodes[i], nodes[i]
		goal := own
		switch {
		case own == never() || n.Op == code.True:
			continue
		case n.Op == code.Bound:
			refs[p.Atoms[n.A].Value].add(own.From, own.To)
			continue
		case n.Op == code.Next:
			goal.To = always
		case n.Op == code.Prev:
			goal.From = -always
		case n.Op.Future():
			goal = Period{own.From + n.lo, own.To + n.hi}
		case n.Op.Past():
			goal = Period{own.From - n.hi, own.To - n.lo}
		}
		if nodes[n.A].add(goal.From, goal.To); n.Op.Arity() == 2 {
			nodes[n.A].add(own.From, own.To)
			nodes[n.B].add(goal.From, goal.To)
		}
	}
	states, inputs = fresh(len(p.States)), fresh(len(p.Inputs))
	for ref := len(refs) - 1; ref >= 0; ref-- {
		in, own := p.Tape[ref], refs[ref]
		if in.Op.CrossesSteps() && own != never() {
			own = Period{-always, always}
		}
		switch {
		case in.Op == expr.State || in.Op == expr.Center:
			states[in.A].add(own.From, own.To)
		case in.Op == expr.Input:
			inputs[in.A].add(own.From, own.To)
		case in.Op.Arity() > 0:
			if refs[in.A].add(own.From, own.To); in.Op.Arity() > 1 {
				refs[in.B].add(own.From, own.To)
			}
		}
	}
	return states, inputs
}

// Within reports whether the next step, at time t, lies in p. In doubt it does.
func (m *Monitor) Within(p Period, t float64) bool {
	if _, started := m.Last(); !started {
		return p.From <= 0 && p.To >= 0
	}
	slack := m.Slack(t) * float64(len(m.nodes)) // each window adds its own
	return t-m.clock.start >= p.From-slack && t-m.clock.start <= p.To+slack
}
