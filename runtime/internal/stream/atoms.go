package stream

import (
	"context"
	"slices"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/runtime/internal/atoms"
	"github.com/pacstl/pacstl/runtime/internal/rho"
)

// Push takes the one step of f, which must be later than the last. On an error the monitor is as it was.
func (m *Monitor) Push(ctx context.Context, f *atoms.Frame) error {
	if err := m.bound(ctx, f); err != nil {
		return err
	}
	m.advance(f.Times[0])
	return nil
}

func (m *Monitor) bound(ctx context.Context, f *atoms.Frame) error {
	s, slot := m.Solver, m.nextSlot()
	m.plain.ready = false
	s.Begin(f)
	s.Load(0)
	for atom, n := range m.atoms {
		if f.Sets == nil || m.program.Atoms[atom].Form == code.None {
			n.values[slot] = s.Plain(int32(atom), 0)
		}
	}
	if f.Sets == nil {
		m.plain.ready = m.plain.usable && m.arrived > 0 && !slices.ContainsFunc(s.Reports, func(r atoms.Report) bool { return r.Undefined })
		return nil
	}
	for form := range int32(len(m.program.Forms)) {
		s.Estimate(ctx, form, 0, &m.cell[0])
		s.Solve(ctx, form, 0, s.Sides(form), atoms.Full, &m.cell[0])
		for _, atom := range s.Atoms(form) {
			var lo, hi [1]rho.Value
			s.Ranges(atom, 0, m.cell[:], &atoms.Strip{lo[:], hi[:]}, nil)
			m.atoms[atom].values[slot] = rho.Range{Lo: lo[0], Hi: hi[0]}
		}
	}
	return ctx.Err()
}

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
		case in.Op == expr.Input || in.Op == expr.Time:
			t.usable = false
		}
	}
	for _, a := range m.program.Atoms {
		t.usable = t.usable && !a.Joint && !a.Flag && m.Solver.Uses(a.Value)&expr.UsesSteps == 0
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
	m.advance(time)
	return true
}

func (t *plainTape) compute() {
	for _, in := range t.ops {
		t.values[in.out] = expr.Apply(in.op, t.values[in.a], t.values[in.b])
	}
}
