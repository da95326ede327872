package grammar

import (
	"github.com/pacstl/pacstl/ast"
	"github.com/pacstl/pacstl/internal/source/spelling"
)

// climber folds a flat list of terms and operators by precedence climbing.
type climber struct {
	*builder
	term     *termRule    // the term that comes next
	prefixes []prefixRule // its operators that are not folded yet
	rest     []infixRule  // what follows it
}

func (b *builder) expr(r *exprRule) tree {
	c := climber{builder: b, term: r.First, prefixes: r.First.Prefixes, rest: r.Rest}
	return c.climb(spelling.Iff)
}

// level returns the precedence of the next infix operator, or 0 if none is left.
func (c *climber) level() int {
	if len(c.rest) == 0 || c.mistake != nil {
		return 0
	}
	return c.operator().level()
}

// operator returns the next infix operator.
func (c *climber) operator() *token { return c.token(c.rest[0].Pos) }

// take moves past the next infix operator.
func (c *climber) take() (*token, *windowRule) {
	infix := c.rest[0]
	c.term, c.prefixes, c.rest = infix.Term, infix.Term.Prefixes, c.rest[1:]
	return c.token(infix.Pos), infix.Window
}

// climb returns the longest expression whose operators bind at least as
// tightly as loosest.
func (c *climber) climb(loosest int) tree {
	x := c.prefixed(loosest)
	for c.level() >= loosest {
		if c.level() == spelling.Compare {
			x = c.comparison(x)
		} else {
			x = c.binary(x)
		}
	}
	return x
}

func (c *climber) prefixed(loosest int) tree {
	if len(c.prefixes) == 0 || c.mistake != nil {
		return c.indexed(c.operand(c.term.Operand), c.term.Indices)
	}
	prefix := c.prefixes[0]
	c.prefixes = c.prefixes[1:]
	op := c.token(prefix.Pos)
	if c.isCall(op, loosest) {
		x := c.expr(c.term.Operand.Paren)
		span := ast.Span{From: op.From, To: c.span(c.term.Operand.extent).To}
		return c.indexed(c.node(&ast.Call{Span: span, Func: &ast.Name{Span: op.Span, Text: op.value}, Args: []ast.Expr{x.Expr}}, x.height), c.term.Indices)
	}
	if op.level() == spelling.Prefix && loosest > spelling.Prefix {
		c.fail(mistakef(op.From, "found the operator %s, which makes a formula, where a number is wanted; "+
			"if it is a name, write `%s`", op, op.text))
	}
	window, height := c.window(prefix.Window)
	x := c.climb(op.level())
	span := ast.Span{From: op.From, To: x.Extent().To}
	return c.node(&ast.Unary{Span: span, Op: ast.Op(op.value), Window: window, X: x.Expr}, max(height, x.height))
}

// isCall reports whether op, with the parenthesis after it, is prev(e) or next(e)
// where only a number fits: after an operator on numbers, or at the start of
// arithmetic that is not compared. At the start of a comparison it is the operator
// on formulas. Alone it can be either, which the type check settles.
func (c *climber) isCall(op *token, loosest int) bool {
	if op.value != "prev" && op.value != "next" || len(c.prefixes) > 0 || c.term.Operand.Paren == nil {
		return false
	}
	if loosest > spelling.Prefix {
		return op.text == op.value // X and Y are more likely names that lack a *
	}
	arithmetic := c.term.Indices != nil
	for _, infix := range c.rest {
		if level := c.token(infix.Pos).level(); level <= spelling.Compare {
			return arithmetic && level < spelling.Compare
		}
		arithmetic = true
	}
	return arithmetic
}

func (c *climber) comparison(first tree) tree {
	chain := &ast.Compare{Span: first.Extent(), Operands: []ast.Expr{first.Expr}}
	height := first.height
	for c.level() == spelling.Compare {
		op, _ := c.take()
		y := c.climb(spelling.Sum)
		chain.Ops, chain.Operands = append(chain.Ops, ast.Op(op.value)), append(chain.Operands, y.Expr)
		chain.To, height = y.Extent().To, max(height, y.height)
	}
	return c.node(chain, height)
}

func (c *climber) binary(x tree) tree {
	op, bounds := c.take()
	window, height := c.window(bounds)
	tighter := op.level() + 1
	if op.level() == spelling.Power {
		tighter = spelling.Power // from right to left
	}
	y := c.climb(tighter)
	c.checkGrouping(op, x.Expr, y.Expr)
	return c.node(&ast.Binary{
		Span: ast.Span{From: x.Extent().From, To: y.Extent().To},
		Op:   ast.Op(op.value), OpPos: op.From, Window: window, X: x.Expr, Y: y.Expr,
	}, max(height, x.height, y.height))
}

// checkGrouping refuses `x op y` where tools disagree on how it groups.
func (c *climber) checkGrouping(op *token, x, y ast.Expr) {
	if level := op.level(); (level == spelling.Implies || level == spelling.Until) && c.level() == level {
		second := c.operator()
		c.fail(mistakef(second.From, "this could mean (a %[1]s b) %[2]s c or a %[1]s (b %[2]s c); add parentheses", op.text, second.text))
	}
	if op.text != "=>" {
		return
	}
	if _, ok := y.(*ast.Number); ok {
		c.fail(mistakef(op.From, `"=>" means "implies"; to compare, write ">="`))
	} else if isOr(x) {
		c.fail(mistakef(op.From, "this could mean (a or b) => c or, as in Breach, a or (b => c); add parentheses"))
	} else if isOr(y) {
		c.fail(mistakef(op.From, "this could mean a => (b or c) or, as in Breach, (a => b) or c; add parentheses"))
	}
}

func isOr(e ast.Expr) bool {
	binary, ok := e.(*ast.Binary)
	return ok && binary.Op == ast.Or
}
