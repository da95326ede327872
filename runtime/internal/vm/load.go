package vm

import (
	"context"
	"math"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/runtime/internal/atoms"
	"github.com/pacstl/pacstl/runtime/internal/rho"
)

// A formColumn is what is known of a form, over the steps that its atoms need.
type formColumn struct {
	from, to int
	cells    []atoms.Cell // by step − from; only where they may be solved later
}

// lazy reports whether atoms start as estimates.
func (m *Machine) lazy() bool {
	return m.job.Scope == RootOnly && m.frame.Sets != nil && m.nodes[m.Root].rough
}

// loadAtoms fills the atoms' columns, a block of steps at a time.
func (m *Machine) loadAtoms(ctx context.Context) error {
	from, to := m.prepareAtoms()
	for from < to {
		if err := ctx.Err(); err != nil {
			return err
		}
		end := min(m.Solver.Load(from), to)
		for atom, instr := range m.bounds {
			if n := &m.nodes[instr]; m.frame.Sets == nil || m.Program.Atoms[atom].Form == code.None {
				m.loadPlain(n, max(from, n.from), min(end, n.to))
			}
		}
		for form := 0; m.frame.Sets != nil && form < len(m.forms); form++ {
			m.loadForm(ctx, int32(form), max(from, m.forms[form].from), min(end, m.forms[form].to))
		}
		from = end
	}
	return ctx.Err()
}

// prepareAtoms sizes the atoms' columns, and returns the steps that any needs.
func (m *Machine) prepareAtoms() (from, to int) {
	for i := range m.forms {
		m.forms[i].from, m.forms[i].to = m.steps, 0
	}
	from, lazy := m.steps, m.lazy()
	for atom, instr := range m.bounds {
		n, form := &m.nodes[instr], m.Program.Atoms[atom].Form
		from, to = min(from, n.from), max(to, n.to)
		if m.frame.Sets == nil || form == code.None {
			n.outer.reset(n.to, m.steps)
			continue
		}
		n.outer.reset(n.to, 0)
		f := &m.forms[form]
		f.from, f.to = min(f.from, n.from), max(f.to, n.to)
		if lazy && n.rough {
			n.limit.reset(n.to, 0)
			f.cells = sized(f.cells, max(f.to-f.from, 0))
		}
	}
	return from, to
}

// loadPlain fills an atom's column by plain evaluation.
func (m *Machine) loadPlain(n *node, from, to int) {
	if from >= to {
		return
	}
	atom, c := &m.Program.Atoms[n.A], &n.outer
	lower, strict := c.side[code.Lower][from:to], atom.Strict[code.Lower]
	twoSided := atom.Joint || c.split < to
	for i, x := range m.Solver.Row(atom.Value, from, to) {
		lower[i] = rho.Of(x, strict)
		twoSided = twoSided || math.IsNaN(x)
	}
	if twoSided {
		c.read(code.Upper, from)
		for step := from; step < to; step++ {
			c.set(step, m.Solver.Plain(n.A, step))
		}
	}
}

// loadForm bounds a form and fills the columns of its atoms.
func (m *Machine) loadForm(ctx context.Context, form int32, from, to int) {
	if from >= to {
		return
	}
	f, linear := &m.forms[form], m.Program.Forms[form].Class == code.Linear
	keep := !linear && m.lazy()
	var cells []atoms.Cell
	if keep {
		cells = f.cells[from-f.from : to-f.from]
	} else {
		m.scratch.cells = sized(m.scratch.cells, to-from)
		cells = m.scratch.cells
	}
	for i := range cells {
		if m.sameAsBefore(form, from+i, from) {
			cells[i] = cells[i-1]
			continue
		}
		if m.Solver.Estimate(ctx, form, from+i, &cells[i]); !keep && !linear {
			m.Solver.Solve(ctx, form, from+i, m.Solver.Sides(form), atoms.Full, &cells[i])
		}
	}
	m.spread(form, from, cells, keep)
}

// spread writes what a form's cells say, from the step from on, into the columns of its atoms.
func (m *Machine) spread(form int32, from int, cells []atoms.Cell, withLimit bool) {
	for _, atom := range m.Solver.Atoms(form) {
		n := &m.nodes[m.bounds[atom]]
		first, end := max(from, n.from), min(from+len(cells), n.to)
		if first >= end {
			continue
		}
		var outer, limit atoms.Strip
		if n.outer.strip(&outer, first); withLimit {
			n.limit.strip(&limit, first)
			m.Solver.Ranges(atom, first, cells[first-from:end-from], &outer, &limit)
		} else {
			m.Solver.Ranges(atom, first, cells[first-from:end-from], &outer, nil)
		}
	}
}
