package vm

import (
	"context"
	"sort"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/runtime/internal/rho"
)

// A layer is one of a node's two columns.
type layer bool

const (
	outerLayer layer = false
	limitLayer layer = true
)

func (n *node) column(l layer) *column {
	if l == limitLayer && n.rough {
		return &n.limit
	}
	return &n.outer
}

// long is a number of steps at which an instruction takes some tens of microseconds.
const long = 4096

// forward computes a layer of the operators: all of them, or the rough ones.
func (m *Machine) forward(ctx context.Context, l layer, all bool) error {
	for i := range m.nodes[:m.Root+1] {
		n := &m.nodes[i]
		if n.Op == code.Bound || !all && !n.rough {
			continue
		}
		if n.to-n.from > long && ctx.Err() != nil {
			return ctx.Err()
		}
		m.execute(n, l)
	}
	return nil
}

// execute runs one instruction.
func (m *Machine) execute(n *node, l layer) {
	if n.from >= n.to {
		n.column(l).reset(0, m.steps)
		return
	}
	var a, b *column
	switch n.Op.Arity() {
	case 2:
		b = m.nodes[n.B].column(l)
		fallthrough
	case 1:
		a = m.nodes[n.A].column(l)
	}
	out, split := n.column(l), max(m.split(n, a, b), n.from)
	if split >= n.to {
		split = m.steps
	} else {
		out.inherit(a, split)
		out.inherit(b, split)
	}
	out.reset(n.to, split)
	if n.Op == code.Not {
		negate(out, a, n.from, n.to)
		return
	}
	// The lower side comes last, since it may overwrite an operand's.
	if split < n.to {
		m.compute(n, out.side[code.Upper], a, b, code.Upper, split)
	}
	m.compute(n, out.side[code.Lower], a, b, code.Lower, n.from)
}

// split returns the first step at which n's two sides may differ.
func (m *Machine) split(n *node, a, b *column) int {
	split := m.steps
	if a != nil {
		split = a.split
	}
	if b != nil {
		split = min(split, b.split)
	}
	switch w := &n.window; {
	case split <= n.from, m.emptyIsUnknown && w.lo > 0:
		return 0
	case n.Op == code.Next && (split < m.steps || !m.job.Clip):
		return split - 1
	case n.Op.Future():
		return min(w.open, n.from+sort.Search(n.to-n.from, func(i int) bool { return w.end.at(n.from+i) > split }))
	}
	return split
}

func negate(out, a *column, from, to int) {
	split := min(out.split, to)
	complement(out.side[code.Lower][from:split], a.side[code.Lower][from:])
	if split == to {
		return
	}
	lower, upper := a.side[code.Lower], a.read(code.Upper, split)
	for step := split; step < to; step++ {
		out.set(step, rho.Range{Lo: lower[step], Hi: upper[step]}.Not())
	}
}

func complement(out, a []rho.Value) {
	for i, v := range a[:len(out)] {
		out[i] = ^v
	}
}

func fill(out []rho.Value, v rho.Value) {
	for i := range out {
		out[i] = v
	}
}

// compute fills one side of n's column, from the step from on.
func (m *Machine) compute(n *node, out []rho.Value, a, b *column, side code.Side, from int) {
	switch n.Op {
	case code.True:
		fill(out[from:], rho.Top)
	case code.Immediate:
		fill(out[from:], truth(n.window.lo <= m.grid.slack))
	case code.OnGrid:
		for step := from; step < len(out); step++ {
			out[step] = truth(step%2 == 0)
		}
	case code.And, code.Or, code.Meet:
		x, y := a.read(side, from)[from:], b.read(side, from)[from:]
		if n.Op == code.And || n.Op == code.Meet && side == code.Upper {
			rho.Extremes(out[from:], x, y, rho.Minimum)
		} else {
			rho.Extremes(out[from:], x, y, rho.Maximum)
		}
	case code.Next:
		if last := m.steps - 1; len(out) > last {
			out[last], out = truth(m.job.Clip || side == code.Upper), out[:last]
		}
		if from < len(out) {
			copy(out[from:], a.read(side, from+1)[from+1:])
		}
	case code.Prev:
		if from == 0 {
			out[0], from = rho.Top, 1
		}
		if from < len(out) {
			copy(out[from:], a.read(side, from-1)[from-1:])
		}
	default:
		m.temporal(n, out, a, b, side, from)
	}
}

func truth(holds bool) rho.Value {
	if holds {
		return rho.Top
	}
	return rho.Bottom
}
