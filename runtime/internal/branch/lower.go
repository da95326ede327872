package branch

import (
	"slices"

	"github.com/pacstl/pacstl/internal/expr"
)

// sum is a value as a nonlinear node plus an affine instruction, either of which
// may be none. Keeping them apart through sums and known multiples gathers all
// the linear terms of sin(x) + y + z into one leaf.
type sum struct{ node, affine expr.Ref }

// leaf is an affine instruction that nodes read.
type leaf struct {
	affine expr.Ref

	// Gathering terms changes their order, and so their rounding. Unless it is
	// none, this is the plain instruction whose rounding error the leaf takes in.
	rounded expr.Ref
}

// list is instructions under construction, none of them twice.
type list struct {
	instrs []instr
	places map[instr]expr.Ref
}

func (l *list) add(in instr) expr.Ref {
	if (in.op == opHypot || in.op == expr.Min || in.op == expr.Max) && in.a > in.b {
		in.a, in.b = in.b, in.a
	}
	key := in
	if in.a != none && in.op != opAtom {
		key.arg = 0
	}
	place, ok := l.places[key]
	if !ok {
		place = expr.Ref(len(l.instrs))
		l.places[key] = place
		l.instrs = append(l.instrs, in)
	}
	return place
}

// combine adds a ± b, where none counts as zero.
func (l *list) combine(op expr.Op, a, b expr.Ref) expr.Ref {
	switch {
	case b == none:
		return a
	case a == none && op == expr.Add:
		return b
	case a == none:
		return l.add(instr{expr.Neg, b, none, 0})
	}
	return l.add(instr{op, a, b, 0})
}

// scale adds the product or quotient of a and a known value, unless a is none.
func (l *list) scale(op expr.Op, a expr.Ref, known instr, source expr.Ref) expr.Ref {
	if a == none {
		return none
	}
	return l.add(instr{op, a, l.add(known), source})
}

// lowering turns a program's plain instructions into nodes and leaves.
type lowering struct {
	*program
	tape          expr.Tape
	nodes, affine list
	sums          []sum
	roundings     []int // how many lie between a plain instruction and its sum, counted up to 2
	leaves        []leaf
	leafPlaces    map[leaf]int32
	roots         []expr.Ref // for a sum of squares, the node that is its square root up to sign
}

func (p *program) lower(tape expr.Tape) {
	l := lowering{program: p, tape: tape, leafPlaces: map[leaf]int32{}}
	l.nodes.places, l.affine.places = map[instr]expr.Ref{}, map[instr]expr.Ref{}
	firsts := map[sum]expr.Ref{}
	for i, in := range p.plain {
		s := l.split(in)
		if _, seen := firsts[s]; !seen {
			firsts[s] = expr.Ref(i)
		}
		l.sums, l.roundings = append(l.sums, s), append(l.roundings, l.countRoundings(in, s))
		p.grades = append(p.grades, grade{l.degreeOf(in), firsts[s]})
		l.roots = append(l.roots, l.root(in))
	}
	last := l.node(expr.Ref(len(p.plain) - 1))
	var places []expr.Ref
	p.nodes, places = prune(l.nodes.instrs, last)
	p.affine, p.nodeOf = l.affine.instrs, slices.Repeat([]expr.Ref{none}, len(p.plain))
	for i, s := range l.sums {
		if s.affine == none {
			p.nodeOf[i] = places[s.node]
		}
	}
	for i, in := range p.nodes {
		if in.op == opLeaf {
			p.nodes[i].arg, p.leaves = int32(len(p.leaves)), append(p.leaves, l.leaves[in.arg])
		}
	}
}

// countRoundings counts 0 for a value with no affine part, since its nodes are
// the very operations that were written.
func (l *lowering) countRoundings(in instr, s sum) int {
	switch {
	case in.a == none || s.affine == none:
		return 0
	case in.b == none:
		return l.roundings[in.a]
	}
	return min(1+max(l.roundings[in.a], l.roundings[in.b]), 2)
}

func (l *lowering) known(ref expr.Ref) bool { return l.plain[ref].op == opKnown }

// constant returns the value of a plain instruction if it is fixed for good.
func (l *lowering) constant(ref expr.Ref) (value float64, ok bool) {
	return constantOf(l.tape, l.plain[ref])
}

func constantOf(tape expr.Tape, in instr) (value float64, ok bool) {
	if in.op != opKnown {
		return 0, false
	}
	return tape[in.arg].Value, tape[in.arg].Op == expr.Const
}

// node returns the node that computes a plain instruction whole.
func (l *lowering) node(ref expr.Ref) expr.Ref {
	s := l.sums[ref]
	if s.affine == none {
		return s.node
	}
	// One rounding cannot take a value out of a range whose ends are numbers.
	term, key := l.affine.instrs[s.affine], leaf{s.affine, none}
	if l.roundings[ref] > 1 {
		key.rounded = ref
	}
	if term.op != opKnown || key.rounded != none {
		term = instr{opLeaf, none, none, number(key, l.leafPlaces, &l.leaves)}
	}
	return l.nodes.combine(expr.Add, s.node, l.nodes.add(term))
}

func (l *lowering) split(in instr) sum {
	switch {
	case in.op == opFree:
		return sum{none, l.affine.add(instr{expr.State, none, none, int32(len(l.states)) + in.arg})}
	case in.a == none:
		return sum{none, l.affine.add(in)}
	case in.op == expr.Neg:
		a := l.sums[in.a]
		return sum{l.nodes.combine(expr.Sub, none, a.node), l.affine.combine(expr.Sub, none, a.affine)}
	case in.op == expr.Add || in.op == expr.Sub:
		a, b := l.sums[in.a], l.sums[in.b]
		return sum{l.nodes.combine(in.op, a.node, b.node), l.affine.combine(in.op, a.affine, b.affine)}
	case in.op == expr.Mul && l.known(in.a):
		in.a, in.b = in.b, in.a
		fallthrough
	case (in.op == expr.Mul || in.op == expr.Div) && l.known(in.b):
		a, k := l.sums[in.a], l.plain[in.b]
		return sum{l.nodes.scale(in.op, a.node, k, in.b), l.affine.scale(in.op, a.affine, k, 0)}
	}
	return sum{l.nonlinear(in), none}
}

func (l *lowering) nonlinear(in instr) expr.Ref {
	a := l.node(in.a)
	switch {
	case l.squares(in):
		return l.nodes.add(instr{expr.Square, a, none, 0})
	case l.roots[in.a] != none && (in.op == expr.Sqrt || l.isPower(in, 0.5)):
		if root := l.roots[in.a]; l.nodes.instrs[root].op == opHypot {
			return root
		}
		return l.nodes.add(instr{expr.Abs, l.roots[in.a], none, 0})
	case in.op == expr.Sign: // two jumps, each of which a search can split at
		below := l.nodes.add(instr{opStep, l.nodes.combine(expr.Sub, none, a), none, 0})
		return l.nodes.combine(expr.Sub, l.nodes.add(instr{opStep, a, none, 0}), below)
	case in.op == opAtom:
		return l.nodes.add(instr{in.op, a, none, in.arg})
	case in.b == none:
		return l.nodes.add(instr{in.op, a, none, in.a})
	case in.op == expr.Div:
		return l.nodes.add(instr{in.op, a, l.node(in.b), in.b})
	}
	return l.nodes.add(instr{in.op, a, l.node(in.b), in.a})
}

func (l *lowering) isPower(in instr, exponent float64) bool {
	if in.op != expr.Pow {
		return false
	}
	value, ok := l.constant(in.b)
	return ok && value == exponent
}

// squares reports whether in is the square of its first operand.
func (l *lowering) squares(in instr) bool {
	return in.op == expr.Square || l.isPower(in, 2) || in.op == expr.Mul && l.sums[in.a] == l.sums[in.b]
}

// root returns the node whose square is in, if in is a sum of squares. A norm
// that is seen as one is convex and has finite slopes at its tip.
func (l *lowering) root(in instr) expr.Ref {
	self := expr.Ref(len(l.roots))
	if value, ok := l.constant(self); ok && value >= 0 {
		return l.nodes.add(instr{expr.Sqrt, l.node(self), none, self})
	}
	switch {
	case l.squares(in):
		return l.node(in.a)
	case in.b == none || l.roots[in.a] == none || l.roots[in.b] == none:
		return none
	case in.op == expr.Add:
		return l.nodes.add(instr{opHypot, l.roots[in.a], l.roots[in.b], 0})
	case in.op == expr.Mul && (l.known(in.a) || l.known(in.b)), in.op == expr.Div && l.known(in.b):
		scaled := l.nodes.add(instr{in.op, l.roots[in.a], l.roots[in.b], in.b})
		return l.nodes.add(instr{opNear, scaled, none, 0})
	}
	return none
}
