package stream

import (
	"slices"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/runtime/internal/rho"
)

// A plainTape is the part of a tape that changes from step to step, where that
// is ordinary arithmetic on a point. A number then stands for an atom's interval.
// The commonest atom, a signal against a constant, needs no tape at all.
type plainTape struct {
	usable bool
	ready  bool // the last step was a usual one, so the Solver's Reports hold for the next

	thresholds []threshold

	values []float64 // by Ref
	loads  []plainLoad
	ops    []plainOp
	atoms  []plainAtom
}

// A threshold is an atom whose robustness is sign·(point[dim] − level).
type threshold struct {
	node        *node
	dim         int
	level, sign float64
	strict      bool
}

type plainLoad struct {
	out expr.Ref
	dim int
}

type plainOp struct {
	op        expr.Op
	out, a, b expr.Ref
}

type plainAtom struct {
	node         *node
	value        expr.Ref
	strict, flag bool
}

// Locate tells PushPoint the dimension of each state variable and each input, or −1.
func (m *Monitor) Locate(states, inputs []int) {
	tape := m.program.Tape
	t := plainTape{usable: true, values: make([]float64, len(tape))}
	dims := make([]int, len(tape)) // −1 for a result that is no signal
	for ref, in := range tape {
		switch dims[ref] = -1; {
		case in.Op == expr.State || in.Op == expr.Center:
			dims[ref] = states[in.A]
		case in.Op == expr.Input:
			dims[ref] = inputs[in.A]
			t.usable = t.usable && dims[ref] >= 0
		case in.Op.CrossesSteps():
			t.usable = false
		}
	}
	needed := make([]bool, len(tape))
	for i, a := range m.program.Atoms {
		t.usable = t.usable && !a.Joint
		if signal, level, sign := m.Solver.Threshold(a.Value); sign != 0 && dims[signal] >= 0 && !a.Flag {
			t.thresholds = append(t.thresholds, threshold{m.atoms[i], dims[signal], level, sign, a.Strict[code.Lower]})
		} else {
			t.atoms, needed[a.Value] = append(t.atoms, plainAtom{m.atoms[i], a.Value, a.Strict[code.Lower], a.Flag}), true
		}
	}
	for ref := expr.Ref(len(tape)) - 1; ref >= 0; ref-- {
		switch in := tape[ref]; {
		case !needed[ref]:
		case m.Solver.Uses(ref)&expr.PerStep == 0:
			t.values[ref] = m.Solver.Fixed(ref)
		case dims[ref] >= 0:
			t.loads = append(t.loads, plainLoad{ref, dims[ref]})
		case in.Op.Arity() == 0:
			t.ops = append(t.ops, plainOp{op: in.Op, out: ref})
		default:
			t.ops, needed[in.A] = append(t.ops, plainOp{in.Op, ref, in.A, in.B}), true
			needed[in.B] = needed[in.B] || in.Op.Arity() > 1
		}
	}
	slices.Reverse(t.ops)
	m.plain = t
}

// Expect limits PushPoint to steps that are longer than shortest, and no longer than longest.
func (m *Monitor) Expect(shortest, longest float64) { m.shortest, m.longest = shortest, longest }

// Expects reports whether a step of that length is within those limits.
func (m *Monitor) Expects(step float64) bool { return step > m.shortest && step <= m.longest }

// PushPoint is Push for the usual step: one of an expected length, at a point
// whose values are finite and whose atoms are defined. It reports false for
// any other, and changes nothing then.
func (m *Monitor) PushPoint(time float64, point []float64) bool {
	t := &m.plain
	if !t.ready || !m.Expects(time-m.clock.last) {
		return false
	}
	slot := m.nextSlot()
	for i := range t.thresholds {
		a := &t.thresholds[i]
		x := (point[a.dim] - a.level) * a.sign
		if x-x != 0 {
			return false
		}
		a.node.values[slot] = rho.Only(rho.Of(x, a.strict))
	}
	if len(t.atoms) > 0 && !m.computeAtoms(time, point, slot) {
		return false
	}
	m.advance(time, m.clock.tick(time))
	return true
}

// computeAtoms does the atoms that are no thresholds, and reports whether all have a value.
func (m *Monitor) computeAtoms(time float64, point []float64, slot step) bool {
	t := &m.plain
	values := t.values
	for _, load := range t.loads {
		x := point[load.dim]
		if x-x != 0 {
			return false
		}
		values[load.out] = x
	}
	for _, in := range t.ops {
		switch in.op {
		case expr.Time:
			values[in.out] = time
		case expr.Slack:
			values[in.out] = m.Slack(time)
		default:
			values[in.out] = expr.Apply(in.op, values[in.a], values[in.b])
		}
	}
	for _, a := range t.atoms {
		switch x := values[a.value]; {
		case a.flag && x == 1:
			a.node.values[slot] = rho.Only(rho.Top)
		case a.flag && x == 0:
			a.node.values[slot] = rho.Only(rho.Bottom)
		case a.flag || x != x:
			return false
		default:
			a.node.values[slot] = rho.Only(rho.Of(x, a.strict))
		}
	}
	return true
}
