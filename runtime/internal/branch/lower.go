package branch

import "github.com/pacstl/pacstl/internal/expr"

// sum is a value as a nonlinear node plus an affine instruction, either of which
// may be none. Keeping them apart through sums and known multiples gathers all
// the linear terms of sin(x) + y + z into one leaf.
type sum struct{ node, affine expr.Ref }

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
	if in.a != none {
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
	roots         []expr.Ref // for a sum of squares, the node that is its square root up to sign
}

func (p *program) lower(tape expr.Tape) {
	l := lowering{program: p, tape: tape}
	l.nodes.places, l.affine.places = map[instr]expr.Ref{}, map[instr]expr.Ref{}
	firsts := map[sum]expr.Ref{}
	for i, in := range p.plain {
		s := l.split(in)
		if _, seen := firsts[s]; !seen {
			firsts[s] = expr.Ref(i)
		}
		l.sums = append(l.sums, s)
		p.grades = append(p.grades, grade{l.degreeOf(in), firsts[s]})
		l.roots = append(l.roots, l.root(in))
	}
	last := l.node(expr.Ref(len(p.plain) - 1))
	p.nodes, p.affine = prune(l.nodes.instrs, last), l.affine.instrs
	places := map[int32]int32{}
	for i, in := range p.nodes {
		if in.op == opLeaf {
			p.nodes[i].arg = number(in.arg, places, &p.leaves)
		}
	}
}

func (l *lowering) known(ref expr.Ref) bool { return l.plain[ref].op == opKnown }

// constant returns the value of a plain instruction if it is fixed for good.
func (l *lowering) constant(ref expr.Ref) (value float64, ok bool) {
	if !l.known(ref) {
		return 0, false
	}
	in := l.tape[l.plain[ref].arg]
	return in.Value, in.Op == expr.Const
}

// node returns the node that computes a plain instruction whole.
func (l *lowering) node(ref expr.Ref) expr.Ref {
	s := l.sums[ref]
	if s.affine == none {
		return s.node
	}
	leaf := l.affine.instrs[s.affine]
	if leaf.op != opKnown {
		leaf = instr{opLeaf, none, none, s.affine}
	}
	return l.nodes.combine(expr.Add, s.node, l.nodes.add(leaf))
}

func (l *lowering) split(in instr) sum {
	switch {
	case in.op == expr.Time:
		return sum{none, l.affine.add(instr{expr.State, none, none, int32(len(l.states))})}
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
		return l.nodes.add(instr{in.op, l.roots[in.a], l.roots[in.b], in.b})
	}
	return none
}
