package ast

import (
	"slices"
	"strconv"
	"strings"

	"github.com/pacstl/pacstl/internal/source/spelling"
)

// String returns e on one line, in the canonical spellings. It keeps the
// parentheses that e has, and adds those that it needs to be read back. It
// returns "" if e is malformed.
func String(e Expr) string {
	if validate(e) != nil {
		return ""
	}
	p := printer{flat: new(strings.Builder)}
	p.expr(e, false)
	return p.flat.String()
}

// level returns how tightly e holds together.
func level(e Expr) int {
	switch e := e.(type) {
	case *Unary:
		if e.Op == Plus || e.Op == Minus {
			return spelling.Sign
		}
		return spelling.Prefix
	case *Binary:
		return e.Op.level()
	case *Compare:
		return spelling.Compare
	case *Number:
		if e.Text == "" && e.Value < 0 {
			return spelling.Sign
		}
	}
	return spelling.Operand
}

// expr prints e. It is alone if it has its lines to itself, so that those after
// the first need no further indent.
func (p *printer) expr(e Expr, alone bool) {
	switch e := e.(type) {
	case *Number:
		if e.Text == "" {
			p.write(strconv.FormatFloat(e.Value, 'g', -1, 64))
		}
		p.write(e.Text)
	case *Bool:
		p.write(strconv.FormatBool(e.Value))
	case *Name:
		p.name(e)
	case *Paren:
		p.bracketed("(", []Expr{e.X}, ")", e.To)
	case *List:
		p.bracketed("[", e.Items, "]", e.To)
	case *Index:
		p.operand(e.X, spelling.Operand)
		p.tight(e.Indices...)
	case *Call:
		p.name(e.Func)
		p.bracketed("(", e.Args, ")", e.To)
	case *Unary:
		p.operator(e.Op, e.Window)
		if level(e) == spelling.Prefix {
			p.write(" ")
		}
		p.operandOf(e.Op, e.Window, e.X, level(e))
	case *Binary:
		p.chain(e, alone)
	case *Compare:
		p.comparison(e, alone)
	}
}

func (p *printer) name(n *Name) {
	if n.Quoted {
		p.write("`" + n.Text + "`")
	} else {
		p.write(n.Text)
	}
}

func (p *printer) operator(op Op, w *Window) {
	p.write(string(op))
	if w != nil {
		p.tight(w.Lo, w.Hi)
	}
}

// operand prints e, in parentheses if it binds less tightly than loosest.
func (p *printer) operand(e Expr, loosest int) {
	if level(e) < loosest {
		p.bracketed("(", []Expr{e}, ")", e.Extent().To)
	} else {
		p.expr(e, false)
	}
}

// operandOf prints the operand that follows op.
func (p *printer) operandOf(op Op, w *Window, e Expr, loosest int) {
	if misleads(op, w, e) {
		loosest = spelling.Operand + 1
	}
	p.operand(e, loosest)
}

// misleads reports whether the start of op's operand e could pass for a window
// or make a name or a call of op, so that it needs parentheses.
func misleads(op Op, w *Window, e Expr) bool {
	if _, alone := e.(*Paren); (op == Prev || op == Next) && !alone && level(e) > spelling.Compare {
		return opensBracket(e)
	}
	if w != nil || !spelling.TakesWindow(string(op)) {
		return false
	}
	start := leftmost(e)
	_, list := start.(*List)
	letter := op.level() == spelling.Prefix
	return list || letter && (level(start) == spelling.Sign || isShortInfix(start))
}

// opensBracket reports whether the arithmetic e is printed with a parenthesis first.
func opensBracket(e Expr) bool {
	switch x := e.(type) {
	case *Binary:
		return level(x.X) < level(x) || x.Op == Power && level(x.X) == spelling.Power || opensBracket(x.X)
	case *Index:
		return level(x.X) < spelling.Operand || opensBracket(x.X)
	}
	_, paren := e.(*Paren)
	return paren
}

// leftmost returns the innermost expression that e starts with.
func leftmost(e Expr) Expr {
	for {
		switch x := e.(type) {
		case *Binary:
			e = x.X
		case *Compare:
			e = x.Operands[0]
		case *Index:
			e = x.X
		case *Call:
			return x.Func
		default:
			return e
		}
	}
}

// bareWord returns the text of a name without backquotes, or "".
func bareWord(e Expr) string {
	if name, ok := e.(*Name); ok && !name.Quoted {
		return name.Text
	}
	return ""
}

func isShortInfix(e Expr) bool { return spelling.Level(spelling.Short(bareWord(e))) == spelling.Until }

// chain prints a run of operators of one level. A long formula gets a line for
// each operand, led by its operator. Long arithmetic fills its lines and ends
// them with the operator, since a line may not start with a minus.
func (p *printer) chain(e *Binary, alone bool) {
	own := level(e)
	left, right := own, own+1
	switch own {
	case spelling.Power:
		left, right = spelling.Operand, spelling.Sign
	case spelling.Implies, spelling.Until:
		left = own + 1
	}
	links := []*Binary{e}
	for x, ok := e.X.(*Binary); ok && level(x) == own && left == own; x, ok = x.X.(*Binary) {
		links = append(links, x)
	}
	slices.Reverse(links)

	defer p.group()()
	p.operand(links[0].X, left)
	defer p.hang(!alone && own < spelling.Product)()
	for _, link := range links {
		switch start := link.Y.Extent().From; {
		case own > spelling.Sum:
			p.write(string(link.Op))
			p.operand(link.Y, right)
		case own == spelling.Sum:
			p.write(" " + string(link.Op))
			p.filled(start, func() { p.operand(link.Y, right) })
		default:
			p.gap(" ", start)
			p.operator(link.Op, link.Window)
			p.write(" ")
			p.operandOf(link.Op, link.Window, link.Y, right)
		}
	}
}

func (p *printer) comparison(e *Compare, alone bool) {
	defer p.group()()
	if start := bareWord(leftmost(e)); start == string(Prev) || start == string(Next) {
		p.operand(e.Operands[0], spelling.Operand+1) // or the call would be read as the operator
	} else {
		p.operand(e.Operands[0], spelling.Sum)
	}
	defer p.hang(!alone)()
	for i, y := range e.Operands[1:] {
		p.write(" " + string(e.Ops[i]))
		p.filled(y.Extent().From, func() { p.operand(y, spelling.Sum) })
	}
}

// tight prints indices or time bounds, which stay on their line.
func (p *printer) tight(items ...Expr) {
	p.write("[")
	for i, item := range items {
		if i > 0 {
			p.write(", ")
		}
		p.expr(item, false)
	}
	p.write("]")
}

// bracketed prints items between brackets that end at end: on one line if they
// fit, and otherwise on lines of their own, which plain values share.
func (p *printer) bracketed(opening string, items []Expr, closing string, end Pos) {
	plain := !slices.ContainsFunc(items, func(e Expr) bool { return !isPlain(e) })
	defer p.group()()
	p.write(opening)
	p.indent(+1)
	for i, item := range items {
		start, print := item.Extent().From, func() { p.expr(item, len(items) == 1) }
		if i == 0 {
			p.gap("", start)
			print()
		} else if p.write(","); plain {
			p.filled(start, print)
		} else {
			p.gap(" ", start)
			print()
		}
	}
	p.comments(end)
	p.indent(-1)
	p.gap("", end)
	p.write(closing)
}

// isPlain reports whether e is a name or a number, with or without a sign.
func isPlain(e Expr) bool {
	if signed, ok := e.(*Unary); ok && level(e) == spelling.Sign {
		e = signed.X
	}
	switch e.(type) {
	case *Name, *Number:
		return true
	}
	return false
}
