package vm

import (
	"cmp"
	"context"
	"slices"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/runtime/internal/atoms"
	"github.com/pacstl/pacstl/runtime/internal/rho"
)

// A round solves the cells that can still decide the root.
type round struct {
	effort   atoms.Effort
	endsOnly bool // just those that set an end of the root's band
}

// Branch and bound is expensive, so small budgets come first, and at each budget
// the cells that narrow the band most. Other forms need only the last round.
var rounds = []round{
	{atoms.Small, true}, {atoms.Small, true}, {atoms.Small, true}, {atoms.Small, false},
	{atoms.Medium, true}, {atoms.Medium, false},
	{atoms.Full, true}, {atoms.Full, false},
}

// settle computes the operators, and in a lazy run solves the atoms wherever
// they can still change the root's bounds or its characteristic times.
func (m *Machine) settle(ctx context.Context) error {
	if m.frugal {
		if m.order == nil {
			m.order = m.frugalOrder()
		}
		for _, i := range m.order {
			m.nodes[i].due, m.nodes[i].readers = true, 0
		}
		return m.runFrugally(ctx, nil)
	}
	if err := m.forward(ctx, outerLayer, true); err != nil || !m.lazy() {
		return err
	}
	rounds := rounds
	if !m.searches {
		rounds = rounds[len(rounds)-1:]
	}
	if hull, r := m.job.Hull, m.At(m.Root, m.job.Step); hull != nil && r.Lo >= hull.Lo && r.Hi <= hull.Hi {
		return nil
	}
	stale := true // the limit layer is behind the atoms
	for _, r := range rounds {
		if stale {
			if err := m.forward(ctx, limitLayer, false); err != nil {
				return err
			}
		}
		m.findLive(r.endsOnly)
		if stale = len(m.live) > 0; !stale && r.endsOnly {
			continue
		} else if !stale {
			break
		}
		if err := m.solveLive(ctx, r.effort); err != nil {
			return err
		}
		if err := m.forward(ctx, outerLayer, false); err != nil {
			return err
		}
	}
	return nil
}

// findLive lists the unsolved cells that can decide a bound of the root, or with
// endsOnly those that set an end of its band.
func (m *Machine) findLive(endsOnly bool) {
	m.live = m.live[:0]
	root := &m.nodes[m.Root]
	for goal := range code.Side(2) {
		x, y := root.outer.at(goal, m.job.Step), root.limit.at(goal, m.job.Step)
		if hull := m.job.Hull; hull != nil && (goal == code.Lower && x >= hull.Lo || goal == code.Upper && x <= hull.Hi) {
			continue
		}
		m.mark(m.Root, m.job.Step, goal, band{min(x, y), max(x, y)}, true)
		for _, instr := range m.bounds {
			n := &m.nodes[instr]
			for step := n.marks.from; step < n.marks.to; step++ {
				for side := range code.Side(2) {
					var turn rho.Value
					if side != goal {
						turn = -1
					}
					outer, limit := n.outer.at(side, step)^turn, n.limit.at(side, step)^turn
					if n.marks.has(side, step) && outer != limit && (!endsOnly || outer == x || limit == y) {
						m.live = append(m.live, Link{instr, step, side})
					}
				}
			}
		}
	}
}

func (m *Machine) solveLive(ctx context.Context, effort atoms.Effort) error {
	slices.SortFunc(m.live, func(a, b Link) int { return cmp.Compare(a.Step, b.Step) })
	for _, live := range m.live {
		atom := m.nodes[live.Instr].A
		form := m.Solver.Program.Atoms[atom].Form
		f := &m.forms[form]
		c := &f.cells[live.Step-f.from]
		m.Solver.Load(live.Step)
		if m.sameAsBefore(form, live.Step, f.from) {
			c.Adopt(&f.cells[live.Step-1-f.from])
		}
		m.Solver.Solve(ctx, form, live.Step, m.Solver.Needs(atom, live.Step, c, live.Side), effort, c)
		m.spread(m.Solver.Atoms(form), live.Step, f.cells[live.Step-f.from:][:1], true)
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}
