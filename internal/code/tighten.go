package code

import (
	"math"

	"github.com/pacstl/pacstl/internal/expr"
)

// maxGathered limits the walk that collects the operands of one and/or chain,
// so that shared chains cannot take quadratic time. Fewer operands still bound it.
const maxGathered = 2000

// Tighten returns p with each Boolean combination of same-step atoms also
// bounded as one function of the state, and the two bounds intersected.
func (p *Program) Tighten() *Program {
	p = p.withTimeTolerance()
	t := tightener{p: p, instant: make([]bool, len(p.Instrs)), top: make([]bool, len(p.Instrs)), made: map[literal]joint{}}
	for i, in := range p.Instrs {
		operands, n := in.Operands()
		t.instant[i] = in.Op <= Or && !(in.Op == Bound && p.Atoms[in.A].Flag)
		for _, operand := range operands[:n] {
			t.instant[i] = t.instant[i] && t.instant[operand]
		}
	}
	for i := range p.Specs {
		t.top[t.strip(literal{instr: p.Root(i)}).instr] = true
	}
	for i, in := range p.Instrs {
		operands, n := in.Operands()
		for _, operand := range operands[:n] {
			// An operand needs no bound of its own where its parent's covers it.
			l := t.strip(literal{instr: operand})
			if in.Op != Not && !t.instant[i] && (t.connective(l) != in.Op || in.Op > Or) {
				t.top[l.instr] = true
			}
		}
	}
	return p.rewrite(t.replace)
}

type tightener struct {
	p       *Program
	instant []bool // by instruction: it has no temporal operator or flag in it
	top     []bool // by instruction: it gets a joint bound
	made    map[literal]joint
}

// A literal is an instruction or its negation.
type literal struct {
	instr   int32
	negated bool
}

// A joint is a Boolean combination as one function of the state.
type joint struct {
	value  expr.Ref
	text   string
	atom   int32   // one of its atoms, for a position
	moving int     // how many atoms depend on the state, counted up to 2
	strict [2]bool // whether any atom is strict, and whether all are
	gains  [2]bool // by Side: separate bounds can be too wide there
}

func (t *tightener) strip(l literal) literal {
	for t.p.Instrs[l.instr].Op == Not {
		l = literal{t.p.Instrs[l.instr].A, !l.negated}
	}
	return l
}

// connective returns l's operation with the negation pushed through an And or Or.
func (t *tightener) connective(l literal) Op {
	op := t.p.Instrs[l.instr].Op
	if l.negated && (op == And || op == Or) {
		return And + Or - op
	}
	return op
}

func (t *tightener) replace(out *Program, old int32, in Instr) int32 {
	plain := out.emit(in)
	if !t.top[old] || in.Op != And && in.Op != Or {
		return plain
	}
	parts := t.gather(old)
	if len(parts) == 0 {
		return plain
	}
	j := t.function(out, parts[0])
	for _, part := range parts[1:] {
		j = combine(out, in.Op, j, t.function(out, part))
	}
	if j.moving < 2 {
		return plain
	}
	atom := Atom{
		Text: j.text, Subject: j.text, Pos: t.p.Atoms[j.atom].Pos, Value: j.value, Plan: out.search(j.value),
		Strict: j.strict, Joint: true, Skip: [2]bool{!j.gains[Lower], !j.gains[Upper]},
	}
	atom.Threshold = atom.Inner.Offset
	if !t.instant[old] {
		// Some operands of an And bound it from above only, and those of an Or from below.
		atom.Skip[Lower] = atom.Skip[Lower] || in.Op == And
		atom.Skip[Upper] = atom.Skip[Upper] || in.Op == Or
	}
	if atom.Skip[Lower] && atom.Skip[Upper] {
		return plain
	}
	out.Forms[atom.Form].Literals = t.literals(out, j.value)
	out.Atoms = append(out.Atoms, atom)
	return out.emit(Instr{Op: Meet, A: plain, B: out.emit(Instr{Op: Bound, A: int32(len(out.Atoms) - 1)})})
}

// literals returns what the minima and maxima that combine has made join at root.
func (t *tightener) literals(out *Program, root expr.Ref) (literals []expr.Ref) {
	seen := map[expr.Ref]bool{}
	for stack := []expr.Ref{root}; len(stack) > 0; {
		ref := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		switch in := out.Tape[ref]; {
		case seen[ref]:
		case int(ref) >= len(t.p.Tape) && (in.Op == expr.Min || in.Op == expr.Max):
			stack = append(stack, in.A, in.B)
		default:
			literals = append(literals, ref)
		}
		seen[ref] = true
	}
	return literals
}

// gather returns the same-step operands of the chain of Ands or Ors at root.
func (t *tightener) gather(root int32) (parts []literal) {
	op := t.p.Instrs[root].Op
	seen := map[literal]bool{}
	for stack := []literal{{instr: root}}; len(stack) > 0 && len(seen) < maxGathered; {
		l := t.strip(stack[len(stack)-1])
		stack = stack[:len(stack)-1]
		switch in := t.p.Instrs[l.instr]; {
		case seen[l]:
		case t.instant[l.instr]:
			parts = append(parts, l)
		case t.connective(l) == op:
			stack = append(stack, literal{in.B, l.negated}, literal{in.A, l.negated})
		}
		seen[l] = true
	}
	return parts
}

// function returns the instant formula l as a function on out's tape.
func (t *tightener) function(out *Program, l literal) joint {
	l = t.strip(l)
	j, ok := t.made[l]
	if ok {
		return j
	}
	switch in := t.p.Instrs[l.instr]; in.Op {
	case And, Or:
		j = combine(out, t.connective(l), t.function(out, literal{in.A, l.negated}), t.function(out, literal{in.B, l.negated}))
		t.made[l] = j
		return j
	case Bound:
		a := &t.p.Atoms[in.A]
		strict := a.Strict[Lower] != l.negated
		j = joint{value: a.Value, text: a.Text, atom: in.A, strict: [2]bool{strict, strict}}
		if a.Form != None {
			j.moving = 1
		}
	default:
		j = joint{value: out.compute(expr.Instr{Value: math.Inf(1)}), text: "true", strict: [2]bool{false, true}}
	}
	if l.negated {
		j.value, j.text = out.compute(expr.Instr{Op: expr.Neg, A: j.value}), "not "+j.text
	}
	t.made[l] = j
	return j
}

// combine joins a and b by op. The least of a minimum is that of its operands,
// so an And gains only on its upper side, and an Or on its lower.
func combine(out *Program, op Op, a, b joint) joint {
	const longest = 200 // bytes of text: enough to recognise the formula
	arithmetic, side := expr.Min, Upper
	if op == Or {
		arithmetic, side = expr.Max, Lower
	}
	j := joint{
		value:  out.compute(expr.Instr{Op: arithmetic, A: a.value, B: b.value}),
		text:   "(" + a.text + " " + op.String() + " " + b.text + ")",
		atom:   max(a.atom, b.atom),
		moving: min(a.moving+b.moving, 2),
		strict: [2]bool{a.strict[Lower] || b.strict[Lower], a.strict[Upper] && b.strict[Upper]},
		gains:  [2]bool{a.gains[Lower] || b.gains[Lower], a.gains[Upper] || b.gains[Upper]},
	}
	j.gains[side] = j.gains[side] || a.moving > 0 && b.moving > 0
	if len(j.text) > longest {
		j.text = "(… " + op.String() + " …)"
	}
	return j
}
