package code

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/internal/text"
)

var opNames = [...]string{
	True: "true", Bound: "bound", Not: "not", And: "and", Or: "or", Next: "next", Prev: "prev",
	Always: "always", Eventually: "eventually", Historically: "historically", Once: "once", Until: "until", Since: "since",
	Meet: "meet", OnGrid: "ongrid", Immediate: "immediate",
}

func (op Op) String() string { return opNames[op] }

// Solver says in a few words how a is bounded.
func (p *Program) Solver(a *Atom) string {
	if a.Form == None {
		return "plain evaluation"
	}
	f := &p.Forms[a.Form]
	switch f.Class {
	case Linear:
		return "closed form"
	case General:
		return "branch and bound"
	case Norm:
		return fmt.Sprintf("trust region in %d-D", min(f.Rows(), len(f.Vars)))
	}
	return fmt.Sprintf("trust region in %d-D", len(f.Vars))
}

// Disassemble lists p's layers. Constants and variables stand in place of the
// instructions that load them.
func (p *Program) Disassemble() string {
	var b strings.Builder
	line := func(format string, args ...any) {
		b.WriteString(text.Printable(fmt.Sprintf(format, args...)))
		b.WriteByte('\n')
	}
	for i, in := range p.Tape {
		if n := in.Op.Arity(); n > 0 {
			line("%-4s = %-12s %s", "r"+strconv.Itoa(i), in.Op, p.operands([]expr.Ref{in.A, in.B}[:n]))
		}
	}
	for i := range p.Forms {
		line("f%-3d = %-12s %s", i, p.Forms[i].Class, p.form(&p.Forms[i]))
	}
	for i, in := range p.Instrs {
		line("v%-3d = %s", i, p.instr(in))
	}
	for i, s := range p.Specs {
		line("spec %s = v%d", s.Name, p.Root(i))
	}
	return b.String()
}

func (p *Program) operand(ref expr.Ref) string {
	switch in := p.Tape[ref]; in.Op {
	case expr.Const:
		return strconv.FormatFloat(in.Value, 'g', -1, 64)
	case expr.Param:
		return p.Params[in.A].Name
	case expr.Input:
		return p.Inputs[in.A].Name
	case expr.State:
		return p.States[in.A].Name
	case expr.Center:
		return "center(" + p.States[in.A].Name + ")"
	case expr.Dt, expr.Time, expr.Later, expr.Elapsed:
		return in.Op.String()
	}
	return "r" + strconv.Itoa(int(ref))
}

func (p *Program) operands(refs []expr.Ref) string {
	words := make([]string, len(refs))
	for i, ref := range refs {
		words[i] = p.operand(ref)
	}
	return strings.Join(words, ", ")
}

func (p *Program) form(f *Form) string {
	if f.Class == General {
		return p.operand(f.Coefs[0])
	}
	names := make([]string, len(f.Vars))
	for i, v := range f.Vars {
		names[i] = p.States[v].Name
	}
	vars := "in " + strings.Join(names, ", ") + ": "
	switch n := f.Rows(); f.Class {
	case Quadratic:
		return vars + "G [" + p.operands(f.Coefs[:n]) + "] P [" + p.operands(f.Coefs[n:]) + "]"
	case Norm:
		return vars + "D [" + p.operands(f.Coefs[:n]) + "] M [" + p.operands(f.Coefs[n:]) + "]"
	}
	return vars + "a [" + p.operands(f.Coefs) + "]"
}

func (p *Program) instr(in Instr) string {
	var words []string
	if in.Op.Windowed() {
		words = append(words, "["+p.operands([]expr.Ref{in.Lo, in.Hi})+"]")
	}
	operands, n := in.Operands()
	for _, operand := range operands[:n] {
		words = append(words, "v"+strconv.Itoa(int(operand)))
	}
	if in.Op == Bound && p.Atoms[in.A].Flag {
		words = append(words, "flag")
	}
	if in.Op == Bound {
		words = append(words, p.plan(&p.Atoms[in.A]), " # "+p.Atoms[in.A].Text)
	}
	return strings.TrimSpace(fmt.Sprintf("%-12s %s", in.Op, strings.Join(words, " ")))
}

func (p *Program) plan(a *Atom) string {
	if a.Form == None {
		return p.operand(a.Value)
	}
	inner := p.affine(a.Inner, "f"+strconv.Itoa(int(a.Form)))
	switch a.Fold {
	case FoldAbs:
		return p.affine(a.Outer, "abs("+inner+")")
	case FoldSquare:
		return p.affine(a.Outer, "square("+inner+")")
	}
	return inner
}

func (p *Program) affine(m Affine, u string) string {
	offset, sign, scale := p.operand(m.Offset), " + ", p.operand(m.Scale)
	if rest, negative := strings.CutPrefix(scale, "-"); negative {
		sign, scale = " - ", rest
	}
	if scale != "1" {
		u = scale + "*" + u
	}
	if offset == "0" && sign == " + " {
		return u
	}
	return offset + sign + u
}
