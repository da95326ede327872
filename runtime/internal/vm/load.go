package vm

import (
	"cmp"
	"context"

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
			if n := &m.nodes[instr]; m.frame.Sets == nil || m.Solver.Program.Atoms[atom].Form == code.None {
				if err := m.loadPlain(n, max(from, n.from), min(end, n.to)); err != nil {
					return err
				}
			}
		}
		for form := 0; m.frame.Sets != nil && form < len(m.forms); form++ {
			m.loadForm(ctx, int32(form), m.Solver.Atoms(int32(form)), max(from, m.forms[form].from), min(end, m.forms[form].to))
		}
		from = end
	}
	return ctx.Err()
}

// loadAtom fills one atom's column, apart from the others.
func (m *Machine) loadAtom(ctx context.Context, n *node) (err error) {
	form := m.Solver.Program.Atoms[n.A].Form
	plain := m.frame.Sets == nil || form == code.None
	if plain {
		n.outer.reset(n.to, m.steps)
	} else {
		n.outer.reset(n.to, 0)
	}
	if m.frame.Sets == nil && n.from < n.to && m.Solver.PlainThreshold(n.A, n.from, n.outer.side[code.Lower][n.from:]) {
		return ctx.Err()
	}
	m.Solver.Focus(n.A)
	for from := n.from; from < n.to && err == nil; {
		end := min(m.Solver.Load(from), n.to)
		if plain {
			err = m.loadPlain(n, from, end)
		} else {
			m.loadForm(ctx, form, []int32{n.A}, from, end)
		}
		from, err = end, cmp.Or(err, ctx.Err())
	}
	return err
}

// prepareAtoms sizes the atoms' columns, and returns the steps that any needs.
func (m *Machine) prepareAtoms() (from, to int) {
	for i := range m.forms {
		m.forms[i].from, m.forms[i].to = m.steps, 0
	}
	from, lazy := m.steps, m.lazy()
	for atom, instr := range m.bounds {
		n, form := &m.nodes[instr], m.Solver.Program.Atoms[atom].Form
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
func (m *Machine) loadPlain(n *node, from, to int) error {
	if from >= to {
		return nil
	}
	atom, c := &m.Solver.Program.Atoms[n.A], &n.outer
	lower, values := c.side[code.Lower][from:to], m.Solver.Row(atom.Value, from, to)
	var known bool
	if atom.Flag {
		if known = rho.OfFlags(lower, values); !known {
			if err := m.Solver.CheckFlag(n.A, from, to); err != nil {
				return err
			}
		}
	} else {
		known = rho.OfRow(lower, values, atom.Strict[code.Lower])
	}
	if !known || atom.Joint || c.split < to {
		c.read(code.Upper, from)
		for step := from; step < to; step++ {
			c.set(step, m.Solver.Plain(n.A, step))
		}
	}
	return nil
}

// loadForm bounds a form and fills the columns of some of its atoms.
func (m *Machine) loadForm(ctx context.Context, form int32, of []int32, from, to int) {
	if from >= to {
		return
	}
	f, linear := &m.forms[form], m.Solver.Program.Forms[form].Class == code.Linear
	keep := !linear && m.lazy()
	var cells []atoms.Cell
	if keep {
		cells = f.cells[from-f.from : to-f.from]
	} else {
		m.scratch.cells = sized(m.scratch.cells, to-from)
		cells = m.scratch.cells
	}
	if m.grid == nil && (keep || linear) {
		m.Solver.EstimateRow(ctx, form, from, cells)
		m.spread(of, from, cells, keep)
		return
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
	m.spread(of, from, cells, keep)
}

// spread writes what a form's cells say, from the step from on, into the columns of some of its atoms.
func (m *Machine) spread(of []int32, from int, cells []atoms.Cell, withLimit bool) {
	for _, atom := range of {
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
