package stream

import (
	"slices"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/runtime/internal/rho"
)

// A plainTape is the part of a tape that changes from step to step, where that
// is ordinary arithmetic on a point. A number then stands for an atom's interval.
type plainTape struct {
	usable bool
	ready  bool      // the last step was a usual one, so the Solver's Reports hold for the next
	values []float64 // by Ref
	loads  []plainLoad
	ops    []plainOp
	atoms  []plainAtom
}

type plainLoad struct {
	out expr.Ref
	dim int32
}

type plainOp struct {
	op        expr.Op
	out, a, b expr.Ref
}

type plainAtom struct {
	node   *node
	a, b   expr.Ref // the robustness is a − b
	strict bool
}

func newPlainTape(m *Monitor) (t plainTape) {
	tape := m.program.Tape
	t.values = make([]float64, len(tape)+1)
	needed, zero := make([]bool, len(t.values)), expr.Ref(len(tape))
	for i, a := range m.program.Atoms {
		atom := plainAtom{m.atoms[i], a.Value, zero, a.Strict[code.Lower]}
		if in := tape[a.Value]; in.Op == expr.Sub {
			atom.a, atom.b = in.A, in.B
		}
		t.atoms, needed[atom.a], needed[atom.b] = append(t.atoms, atom), true, true
	}
	for ref := zero - 1; ref >= 0; ref-- {
		switch in := tape[ref]; {
		case m.Solver.Uses(ref)&expr.PerStep == 0:
			t.values[ref] = m.Solver.Fixed(ref)
		case needed[ref] && in.Op.Arity() > 0:
			t.ops, needed[in.A] = append(t.ops, plainOp{in.Op, ref, in.A, in.B}), true
			needed[in.B] = needed[in.B] || in.Op.Arity() > 1
		}
	}
	slices.Reverse(t.ops)
	return t
}

// Locate tells PushPoint the dimension of each state variable and each input, or −1.
func (m *Monitor) Locate(states, inputs []int) {
	t := &m.plain
	t.loads, t.usable, t.ready = t.loads[:0], true, false
	for ref, in := range m.program.Tape {
		switch {
		case in.Op == expr.State || in.Op == expr.Center:
			t.loads = append(t.loads, plainLoad{expr.Ref(ref), int32(states[in.A])})
		case in.Op == expr.Input && inputs[in.A] >= 0:
			t.loads = append(t.loads, plainLoad{expr.Ref(ref), int32(inputs[in.A])})
		case in.Op == expr.Input || in.Op == expr.Time || in.Op.CrossesSteps():
			t.usable = false
		}
	}
	for _, a := range m.program.Atoms {
		t.usable = t.usable && !a.Joint && !a.Flag
	}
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
	if last, _ := m.clock.Last(); !t.ready || !m.Expects(time-last) {
		return false
	}
	slot := m.nextSlot()
	values := t.values
	for _, load := range t.loads {
		x := point[load.dim]
		if x-x != 0 {
			return false
		}
		values[load.out] = x
	}
	if len(t.ops) > 0 {
		t.compute()
	}
	values = t.values
	for i := range t.atoms {
		a := &t.atoms[i]
		x := values[a.a] - values[a.b]
		if x != x {
			return false
		}
		a.node.values[slot] = rho.Only(rho.Of(x, a.strict))
	}
	m.advance(time, m.clock.Tick(time))
	return true
}

func (t *plainTape) compute() {
	for _, in := range t.ops {
		t.values[in.out] = expr.Apply(in.op, t.values[in.a], t.values[in.b])
	}
}
