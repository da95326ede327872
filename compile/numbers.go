package compile

import (
	"math"

	"github.com/pacstl/pacstl/ast"
	"github.com/pacstl/pacstl/compile/internal/check"
	"github.com/pacstl/pacstl/internal/expr"
)

// This file puts numbers, vectors and matrices on the tape. Its functions return
// the entries by rows, or none after a mistake.

var arithmetic = map[ast.Op]expr.Op{
	ast.Plus: expr.Add, ast.Minus: expr.Sub, ast.Times: expr.Mul, ast.Divide: expr.Div, ast.Power: expr.Pow,
}

func (c *compiler) arithmetic(e *ast.Binary, x, y value) []expr.Ref {
	if invalid(x) || invalid(y) {
		return nil
	}
	if e.Op != ast.Times || x.Kind == ast.KindNumber || y.Kind == ast.KindNumber {
		return c.pairwise(arithmetic[e.Op], x.refs, y.refs)
	}
	// A vector is a row on the left of a matrix, and a column on its right.
	var product []expr.Ref
	column := make([]expr.Ref, y.Rows)
	for row := x.refs; len(row) > 0; row = row[y.Rows:] {
		for j := range y.Cols {
			if !c.spend(e.OpPos, y.Rows) {
				return nil
			}
			for k := range column {
				column[k] = y.refs[k*y.Cols+j]
			}
			product = append(product, c.dot(row[:y.Rows], column)...)
		}
	}
	return product
}

func (c *compiler) index(e *ast.Index, s scope) []expr.Ref {
	v := c.expr(e.X, s)
	for _, index := range e.Indices {
		if v.Kind == ast.KindNumber {
			v = valueOf(v.Type, c.atTime(v.refs, index, s)...)
			continue
		}
		x, ok := c.constant(index, s, "an index")
		if !ok || invalid(v) {
			return nil
		} else if x < 0 || x >= float64(v.Rows) || x != math.Trunc(x) {
			return c.fail(at(index), "the index of %s must be a whole number from 0 to %d, not %v", v.Type, v.Rows-1, x)
		}
		v = valueOf(check.Item(v.Type), v.refs[int(x)*v.Cols:][:v.Cols]...)
	}
	return v.refs
}

// call applies a built-in function to valid arguments.
func (c *compiler) call(e *ast.Call, args []value) []expr.Ref {
	x := args[0].refs
	switch e.Func.Text {
	case "dot":
		return c.dot(x, args[1].refs)
	case "norm":
		return c.norm(e, args)
	case "rot":
		cos, sin := c.Unary(expr.Cos, x[0]), c.Unary(expr.Sin, x[0])
		return []expr.Ref{cos, c.Unary(expr.Neg, sin), sin, cos}
	case "center":
		return apply(x, c.AtCenter)
	case "log":
		if x = c.each(expr.Log, x); len(args) == 2 {
			return c.pairwise(expr.Div, x, c.each(expr.Log, args[1].refs))
		}
		return x
	case "prev", "next":
		return c.shift(x, ast.Op(e.Func.Text))
	case "diff":
		return c.diff(x)
	case "rate":
		return c.pairwise(expr.Div, c.diff(x), []expr.Ref{c.Leaf(expr.Elapsed, 0)})
	}
	switch op := check.Functions[e.Func.Text].Op; {
	case op == expr.Min || op == expr.Max:
		return c.reduce(op, entries(args))
	case op.Arity() == 2:
		return c.pairwise(op, x, args[1].refs)
	default:
		return c.each(op, x)
	}
}

func (c *compiler) norm(call *ast.Call, args []value) []expr.Ref {
	v, order := args[0].refs, 2.0
	if len(args) == 2 {
		if order, _ = c.Value(args[1].refs[0]); args[1].Kind != ast.KindNumber {
			order = 0
		}
	}
	switch {
	case order == 2 && len(v) > 1:
		return c.each(expr.Sqrt, c.dot(v, v))
	case order == 1 || order == 2:
		return c.reduce(expr.Add, c.each(expr.Abs, v))
	case math.IsInf(order, 1):
		return c.reduce(expr.Max, c.each(expr.Abs, v))
	}
	return c.fail(at(call.Args[1]), "the order of a norm must be 1, 2 or inf; for the length of a vector, write norm([a, b])")
}

func entries(values []value) (refs []expr.Ref) {
	for _, v := range values {
		refs = append(refs, v.refs...)
	}
	return refs
}

func apply(x []expr.Ref, f func(expr.Ref) expr.Ref) []expr.Ref {
	result := make([]expr.Ref, len(x))
	for i, ref := range x {
		result[i] = f(ref)
	}
	return result
}

// each applies op to every entry of x.
func (c *compiler) each(op expr.Op, x []expr.Ref) []expr.Ref {
	return apply(x, func(ref expr.Ref) expr.Ref { return c.Unary(op, ref) })
}

// pairwise applies op to the entries of x and y. A lone entry stands for all.
func (c *compiler) pairwise(op expr.Op, x, y []expr.Ref) []expr.Ref {
	result := make([]expr.Ref, max(len(x), len(y)))
	for i := range result {
		result[i] = c.Binary(op, x[i%len(x)], y[i%len(y)])
	}
	return result
}

func (c *compiler) dot(x, y []expr.Ref) []expr.Ref {
	return c.reduce(expr.Add, c.pairwise(expr.Mul, x, y))
}

// reduce joins the entries of x by op, from the left.
func (c *compiler) reduce(op expr.Op, x []expr.Ref) []expr.Ref {
	result := x[0]
	for _, ref := range x[1:] {
		result = c.Binary(op, result, ref)
	}
	return []expr.Ref{result}
}
