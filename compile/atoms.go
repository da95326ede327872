package compile

import (
	"fmt"
	"strconv"

	"github.com/pacstl/pacstl/ast"
	"github.com/pacstl/pacstl/compile/internal/check"
	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/expr"
)

// atomKey is what makes two atoms the same.
type atomKey struct {
	value        expr.Ref
	strict, flag bool
}

// An operand is one side of a comparison.
type operand struct {
	ref  expr.Ref
	text string
}

// compare compiles a chain of comparisons, each between numbers or entry by entry.
func (c *compiler) compare(e *ast.Compare, s scope) value {
	values, ok := c.exprs(e.Operands, s)
	if !ok {
		return value{}
	}
	var links []value
	for i, op := range e.Ops {
		x, y, pos := values[i], values[i+1], at(e.Operands[i])
		left, right := c.label(e.Operands[i], s), c.label(e.Operands[i+1], s)
		entries := make([]value, max(len(x.refs), len(y.refs)))
		for k := range entries {
			if !c.spend(pos, 1) {
				return value{}
			}
			entries[k] = c.atom(pos, c.entry(x, left, k), op, c.entry(y, right, k))
		}
		if op == ast.NotEqual {
			links = append(links, c.join(code.Or, entries...))
		} else {
			links = append(links, c.join(code.And, entries...))
		}
	}
	return c.join(code.And, links...)
}

// entry returns entry k of v, which is written as text. A number stands for every entry.
func (c *compiler) entry(v value, text string, k int) operand {
	if v.Kind == ast.KindNumber {
		return operand{v.refs[0], text}
	}
	switch in := c.Tape[v.refs[k]]; in.Op {
	case expr.Const:
		text = strconv.FormatFloat(in.Value, 'g', 8, 64)
	case expr.State:
		text = check.Shorten(c.out.States[in.A].Name, check.MaxQuoted)
	default:
		text = fmt.Sprintf("(%s)[%d]", check.Shorten(text, check.MaxQuoted), k)
	}
	return operand{v.refs[k], text}
}

// atom compiles one comparison of two numbers.
func (c *compiler) atom(pos ast.Pos, x operand, op ast.Op, y operand) value {
	a := code.Atom{Text: x.text + " " + string(op) + " " + y.text, Pos: pos}
	more, less := x, y
	if op == ast.Less || op == ast.LessEq {
		more, less = y, x
	}
	a.Value = c.Binary(expr.Sub, more.ref, less.ref)
	a.Subject, a.Threshold = "robustness of "+a.Text, c.Const(0)
	switch {
	case op == ast.Equal:
		a.Value = c.Unary(expr.Neg, c.Unary(expr.Abs, a.Value))
	case op == ast.NotEqual:
		a.Value = c.Unary(expr.Abs, a.Value)
	case c.Uses(less.ref)&expr.UsesState == 0:
		a.Subject, a.Threshold = more.text, less.ref
	case c.Uses(more.ref)&expr.UsesState == 0:
		a.Subject, a.Threshold, a.Below = less.text, more.ref, true
	}
	strict := op == ast.Less || op == ast.Greater || op == ast.NotEqual
	a.Strict = [2]bool{strict, strict}
	return c.bound(a)
}

// flag compiles the signal ref, written as e, as a formula.
func (c *compiler) flag(e ast.Expr, ref expr.Ref, s scope) value {
	for paren, ok := e.(*ast.Paren); ok; paren, ok = e.(*ast.Paren) {
		e = paren.X
	}
	text := c.label(e, s)
	return c.bound(code.Atom{Text: text, Pos: at(e), Value: ref, Flag: true, Subject: text, Threshold: c.Const(0.5)})
}

// bound returns the formula that bounds a, and plans a unless the program has its like.
func (c *compiler) bound(a code.Atom) value {
	key := atomKey{a.Value, a.Strict[code.Lower], a.Flag}
	number, ok := c.atoms[key]
	if !ok {
		c.Steps += atomSteps
		number, a.Plan = int32(len(c.out.Atoms)), c.Plan(a.Value)
		c.atoms[key], c.out.Atoms = number, push(c.out.Atoms, a)
	}
	return c.outline(a.Text, c.emit(code.Instr{Op: code.Bound, A: number}))
}
