package code

import (
	"math"
	"slices"
	"strings"

	"github.com/pacstl/pacstl/internal/expr"
)

// A condition is the operand of a temporal operator, if runs can meet it in
// several ways and within a bounded number of steps, as request -> F[0, 1] grant.
// No few convex sets tell which way each run takes at each step. But whether it is
// met is known some steps later, as a function of the signals up to then, and a tube
// can hold that flag as a dimension. The condition c then becomes
//
//	c or (F[delay, delay] flag and 0 >= 0)
//
// which has c's robustness on every run, and is true on every set where the flag is.
// Only within delay steps of an open end can it be unknown where c is false.

// Limits on the conditions of one program, and on the instructions for each.
const mostConditions, longestCondition = 32, 1024

// A Clock is the even steps on which conditions are evaluated.
type Clock struct {
	Dt float64

	// Steps returns how many steps a window's bound spans, rounded down and up, if
	// that is the same from every step.
	Steps func(bound float64) (down, up int, ok bool)
}

// WithConditions returns p with the conditions rewritten whose flags are held, or
// p itself if there are none. held is given a folded tape and its result for one
// flag. The program is valid only with those params and on that clock.
func (p *Program) WithConditions(params []float64, clock Clock, held func(folded expr.Tape, flag expr.Ref) bool) *Program {
	u := unroller{Clock: clock, p: p, out: p.copyAtoms(), fixed: p.Tape.Fold(params, clock.Dt), uses: p.Tape.Uses()}
	u.one = u.out.compute(expr.Instr{Value: 1})
	u.later = u.out.compute(expr.Instr{Op: expr.Later})
	found, tried := map[int32]condition{}, 0

	// The search goes down from the specs, and stops at the first condition on each path.
	wanted := map[literal]bool{} // whether a temporal operator reads it
	for i := range p.Specs {
		wanted[literal{instr: p.Root(i)}] = false
	}
	for i, in := range slices.Backward(p.Instrs) {
		for _, l := range []literal{{int32(i), false}, {int32(i), true}} {
			isOperand, isWanted := wanted[l]
			if _, done := found[l.instr]; isOperand && !done && tried < mostConditions {
				if c, ok := u.condition(l); ok {
					if tried++; held(u.out.Tape.Fold(params, clock.Dt), c.flag) {
						found[l.instr] = c
						continue
					}
				}
			}
			operands, n := in.Operands()
			for k := 0; k < n && isWanted; k++ {
				operand := literal{operands[k], l.negated != (in.Op == Not)}
				wanted[operand] = wanted[operand] || in.Op.Windowed()
			}
		}
	}
	if len(found) == 0 {
		return p
	}
	return u.out.rewrite(func(out *Program, old int32, in Instr) int32 {
		plain := out.emit(in)
		if c, ok := found[old]; ok {
			return c.emit(out, plain, clock.Dt)
		}
		return plain
	})
}

type condition struct {
	literal
	text  string
	flag  expr.Ref // 1 if it was met delay steps ago, and else 0
	delay int
}

// emit adds what stands for the condition's instruction, which is now number plain.
func (c condition) emit(out *Program, plain int32, dt float64) int32 {
	search := out.search(c.flag)
	zero, constant := search.Inner.Offset, Plan{Form: None, Inner: Affine{search.Inner.Offset, search.Inner.Offset}, Outer: search.Outer}
	out.Atoms = append(out.Atoms,
		Atom{Text: "whether " + c.text, Subject: "whether " + c.text, Value: c.flag, Threshold: zero, Plan: search, Flag: true},
		Atom{Text: c.text, Subject: c.text, Value: zero, Threshold: zero, Plan: constant})
	met := out.emit(Instr{Op: Bound, A: int32(len(out.Atoms) - 2)})
	if c.delay > 0 {
		delay := out.compute(expr.Instr{Value: float64(c.delay) * dt})
		met = out.emit(Instr{Op: Eventually, A: met, Lo: delay, Hi: delay})
	}
	met = out.emit(Instr{Op: And, A: met, B: out.emit(Instr{Op: Bound, A: int32(len(out.Atoms) - 1)})})
	if c.negated {
		return out.emit(Instr{Op: And, A: plain, B: out.emit(Instr{Op: Not, A: met})})
	}
	return out.emit(Instr{Op: Or, A: plain, B: met})
}

// An unroller writes the verdicts of p's instructions on out's tape.
type unroller struct {
	Clock
	p, out     *Program
	fixed      expr.Tape // p's, folded
	uses       []expr.Uses
	one, later expr.Ref

	// For the condition at hand.
	made    map[literal]verdict
	room    int  // for more instructions; below 0 if it cannot be unrolled
	choices bool // it can be met in several ways
}

// A verdict is a result of the tape that is 1 if a formula was true delay steps
// ago, and 0 if it was false. Before step number delay it means nothing.
type verdict struct {
	value expr.Ref
	delay int
}

// condition returns l as a condition, if it is one.
func (u *unroller) condition(l literal) (_ condition, ok bool) {
	before := len(u.out.Tape)
	u.made, u.room, u.choices = map[literal]verdict{}, longestCondition, false
	v := u.verdict(l)
	if _, up, even := u.Steps(float64(v.delay) * u.Dt); u.room < 0 || !u.choices || !even || up != v.delay {
		u.out.Tape = u.out.Tape[:before]
		return condition{}, false
	}
	text := u.p.text(l.instr)
	if l.negated {
		text = "not (" + text + ")"
	}
	return condition{l, text, v.value, v.delay}, true
}

func (u *unroller) compute(op expr.Op, a, b expr.Ref) expr.Ref {
	u.room--
	return u.out.compute(expr.Instr{Op: op, A: a, B: b})
}

func (u *unroller) constant(x float64) expr.Ref { return u.out.compute(expr.Instr{Value: x}) }

func (u *unroller) verdict(l literal) verdict {
	v, ok := u.made[l]
	if u.room--; ok || u.room < 0 {
		return v
	}
	in := u.p.Instrs[l.instr]
	operand := func(instr int32) verdict { return u.verdict(literal{instr, l.negated}) }
	join := expr.Min
	if (in.Op == Or || in.Op == Eventually || in.Op == Once) != l.negated {
		join = expr.Max
	}
	switch in.Op {
	case Bound:
		v.value = u.atom(&u.p.Atoms[in.A], l.negated)
	case Not:
		v = u.verdict(literal{in.A, !l.negated})
	case Meet:
		v = operand(in.A)
	case And, Or:
		a, b := operand(in.A), operand(in.B)
		v.delay, u.choices = max(a.delay, b.delay), u.choices || join == expr.Max
		v.value = u.compute(join, u.shift(a.value, v.delay-a.delay), u.shift(b.value, v.delay-b.delay))
	case Next:
		v = operand(in.A)
		v = verdict{v.value, v.delay + 1}
	case Prev:
		v = u.earlier(operand(in.A), 1, join)
	case Always, Eventually, Historically, Once:
		v = u.window(in, operand(in.A), join)
	default:
		u.room = -1
	}
	u.made[l] = v
	return v
}

func (u *unroller) atom(a *Atom, negated bool) expr.Ref {
	const unknown = expr.UsesInput | expr.UsesCenter
	uses, value, strict := u.uses[a.Value], a.Value, a.Strict[Lower]
	if uses&unknown != 0 || uses&(expr.UsesState|expr.UsesRange) == 0 { // a comparison of t alone has a tolerance
		u.room = -1
	}
	if a.Flag {
		value, strict = u.compute(expr.Sub, value, u.constant(0.5)), true
	}
	// The sign's positive part is value > 0, and one less that of −value is value >= 0.
	if !strict {
		value = u.compute(expr.Neg, value, 0)
	}
	if value = u.compute(expr.Max, u.compute(expr.Sign, value, 0), u.constant(0)); strict == negated {
		return u.compute(expr.Sub, u.one, value)
	}
	return value
}

// shift returns value as it was some steps before.
func (u *unroller) shift(value expr.Ref, steps int) expr.Ref {
	if steps == 0 {
		return value
	}
	return u.compute(expr.Shift, value, u.constant(float64(-steps)))
}

// earlier returns the verdict some steps before. Where there is no such step, it
// is the one that join ignores.
func (u *unroller) earlier(v verdict, steps int, join expr.Op) verdict {
	if steps == 0 {
		return v
	}
	exists := u.shift(u.later, v.delay+steps-1)
	if join == expr.Max {
		return verdict{u.compute(expr.Min, u.shift(v.value, steps), exists), v.delay}
	}
	return verdict{u.compute(expr.Max, u.shift(v.value, steps), u.compute(expr.Sub, u.one, exists)), v.delay}
}

// window joins v over in's window, whose width it doubles again and again.
func (u *unroller) window(in Instr, v verdict, join expr.Op) verdict {
	lo, hi := u.fixed[in.Lo].Value, u.fixed[in.Hi].Value
	if CheckWindow(lo, hi) != nil || math.IsInf(hi, 1) {
		u.room = -1
		return v
	}
	_, first, firstOK := u.Steps(lo)
	last, reached, lastOK := u.Steps(hi)
	if !firstOK || !lastOK || first > last {
		u.room = -1
		return v
	}
	u.choices = u.choices || join == expr.Max && first < last
	for width := 1; width <= last-first; {
		more := min(width, last-first+1-width)
		v.value, width = u.compute(join, v.value, u.earlier(v, more, join).value), width+more
	}
	if in.Op.Past() {
		return u.earlier(v, first, join)
	}
	return verdict{u.shift(v.value, reached-last), v.delay + reached}
}

// text writes an instruction as it stands in the outline, cut to a length that a report can show.
func (p *Program) text(instr int32) string {
	const longest = 80 // runes
	var words strings.Builder
	var write func(n Node, nested bool)
	write = func(n Node, nested bool) {
		switch {
		case words.Len() > 4*longest:
		case len(n.Children) == 0:
			words.WriteString(n.Text)
		case len(n.Children) == 1:
			child := p.Outline[n.Children[0]]
			if words.WriteString(n.Text + " "); len(child.Children) == 0 && strings.Contains(child.Text, " ") {
				child.Text = "(" + child.Text + ")"
			}
			write(child, true)
		case nested:
			words.WriteString("(")
			write(n, false)
			words.WriteString(")")
		default:
			for i, child := range n.Children {
				if i > 0 {
					words.WriteString(" " + n.Text + " ")
				}
				write(p.Outline[child], true)
			}
		}
	}
	if at := slices.IndexFunc(p.Outline, func(n Node) bool { return n.Instr == instr }); at >= 0 {
		write(p.Outline[at], false)
	} else {
		words.WriteString("a part of the spec")
	}
	if runes := []rune(words.String()); len(runes) > longest {
		return string(runes[:longest-1]) + "…"
	}
	return words.String()
}
