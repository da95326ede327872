package compile

import (
	"math"

	"github.com/pacstl/pacstl/ast"
	"github.com/pacstl/pacstl/internal/expr"
)

// expr compiles e, whatever its type.
func (c *compiler) expr(e ast.Expr, s scope) value {
	if !c.spend(at(e), 1) {
		return value{}
	}
	c.depth++
	v := c.node(e, s)
	c.depth--
	if !c.spend(at(e), max(len(v.refs)-1, 0)) {
		return value{}
	}
	for _, ref := range v.refs {
		if x, ok := c.Value(ref); ok && math.IsNaN(x) {
			return c.fail(at(e), "%s is undefined", quote(e))
		}
	}
	return v
}

func (c *compiler) node(e ast.Expr, s scope) value {
	switch e := e.(type) {
	case *ast.Number:
		return scalar(c.Const(e.Value))
	case *ast.Bool:
		return c.boolean(e.Value)
	case *ast.Name:
		return c.name(e, s)
	case *ast.Paren:
		return c.expr(e.X, s)
	case *ast.List:
		return c.list(e, s)
	case *ast.Index:
		return c.index(e, s)
	case *ast.Call:
		return c.call(e, s)
	case *ast.Compare:
		return c.compare(e, s)
	case *ast.Unary:
		switch e.Op {
		case ast.Plus:
			return c.numeric(e.X, s)
		case ast.Minus:
			return c.each(expr.Neg, c.numeric(e.X, s))
		}
		return c.prefix(e, s)
	case *ast.Binary:
		if op, ok := arithmetic[e.Op]; ok {
			return c.arithmetic(e, op, c.numeric(e.X, s), c.numeric(e.Y, s))
		}
		return c.infix(e, s)
	}
	return c.fail(at(e), "this is not an expression")
}

var arithmetic = map[ast.Op]expr.Op{
	ast.Plus: expr.Add, ast.Minus: expr.Sub, ast.Times: expr.Mul, ast.Divide: expr.Div, ast.Power: expr.Pow,
}

func (c *compiler) arithmetic(e *ast.Binary, op expr.Op, x, y value) value {
	switch {
	case x.kind == invalid || y.kind == invalid:
		return value{}
	case x.kind == number && y.kind == number,
		(op == expr.Add || op == expr.Sub) && x.sameShape(y),
		(op == expr.Mul || op == expr.Div) && y.kind == number,
		op == expr.Mul && x.kind == number:
		return c.pairwise(op, x, y)
	case op == expr.Mul && x.kind == vector && y.kind == vector:
		return c.fail(e.OpPos, "cannot multiply two vectors: write dot(a, b) for their inner product")
	case op == expr.Mul:
		return c.matrixProduct(e.OpPos, x, y)
	case op == expr.Pow && x.kind == vector:
		return c.fail(e.OpPos, "cannot raise %s to a power: write norm(v)^2 for its squared length", x)
	}
	return c.fail(e.OpPos, "cannot apply %s to %s and %s", e.Op, x, y)
}

// each applies op to every entry of x.
func (c *compiler) each(op expr.Op, x value) value {
	refs := make([]expr.Ref, len(x.refs))
	for i, ref := range x.refs {
		refs[i] = c.Unary(op, ref)
	}
	x.refs = refs
	return x
}

// pairwise applies op to the entries of x and y, which have one shape unless
// either is a number.
func (c *compiler) pairwise(op expr.Op, x, y value) value {
	result := x
	if x.kind == number {
		result = y
	}
	result.refs = make([]expr.Ref, len(result.refs))
	for i := range result.refs {
		result.refs[i] = c.Binary(op, x.refs[i%len(x.refs)], y.refs[i%len(y.refs)])
	}
	return result
}
