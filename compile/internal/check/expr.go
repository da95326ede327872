package check

import (
	"slices"

	"github.com/pacstl/pacstl/ast"
	"github.com/pacstl/pacstl/internal/source/spelling"
)

var (
	invalid ast.Type
	number  = ast.Type{Kind: ast.KindNumber, Rows: 1, Cols: 1}
	flag    = ast.Type{Kind: ast.KindNumber, Rows: 1, Cols: 1, Flag: true}
	formula = ast.Type{Kind: ast.KindFormula}
)

func vector(n int) ast.Type { return ast.Type{Kind: ast.KindVector, Rows: n, Cols: 1} }

func matrix(rows, cols int) ast.Type { return ast.Type{Kind: ast.KindMatrix, Rows: rows, Cols: cols} }

// plain returns t as arithmetic sees it, where a flag is a number like any other.
func plain(t ast.Type) ast.Type {
	t.Flag = false
	return t
}

func at(e ast.Expr) ast.Pos { return e.Extent().From }

func (l *Log) fail(pos ast.Pos, format string, args ...any) ast.Type {
	l.Fail(pos, format, args...)
	return invalid
}

// reject reports that e, whatever it is by itself, does not fit its place.
func (c *checker) reject(e ast.Expr, s scope, format string, args ...any) ast.Type {
	s.Types[e] = invalid
	return c.fail(at(e), format, args...)
}

// expr checks e, whatever its type.
func (c *checker) expr(e ast.Expr, s scope) (t ast.Type) {
	if before, shared := s.Types[e]; shared {
		return before // a tree that a program has built may hold one node twice
	}
	if c.Depth++; c.Spend(at(e), 1) {
		t = c.node(e, s)
		s.Types[e] = t
	}
	c.Depth--
	return t
}

// numeric checks e, which must be a number, a vector or a matrix.
func (c *checker) numeric(e ast.Expr, s scope) ast.Type {
	t := c.expr(e, s)
	if t == formula {
		return c.reject(e, s, "expected a number, but %s is a formula", e)
	}
	return plain(t)
}

// number checks e, which must be a number.
func (c *checker) number(e ast.Expr, s scope) ast.Type {
	t := c.expr(e, s)
	if t != invalid && t.Kind != ast.KindNumber {
		return c.reject(e, s, "expected a number, but %s is %s", e, t)
	}
	return plain(t)
}

// formula checks e, which must be a formula or a flag.
func (c *checker) formula(e ast.Expr, s scope) ast.Type {
	t := c.expr(e, s)
	if t != invalid && t != formula && t != flag {
		return c.reject(e, s, "expected a formula, but %s is %s: compare it with something, such as > 0", e, t)
	}
	return t
}

func (c *checker) each(list []ast.Expr, s scope, check func(ast.Expr, scope) ast.Type) []ast.Type {
	types := make([]ast.Type, len(list))
	for i, e := range list {
		types[i] = check(e, s)
	}
	return types
}

func (c *checker) node(e ast.Expr, s scope) ast.Type {
	switch e := e.(type) {
	case *ast.Number:
		if _, unit := spelling.CutNumber(e.Text); unit == "" && (e.Value == 0 || e.Value == 1) {
			return flag
		}
		return number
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
		if e.Op == ast.Plus || e.Op == ast.Minus {
			return c.numeric(e.X, s)
		}
		if _, bracketed := e.X.(*ast.Paren); bracketed && (e.Op == ast.Prev || e.Op == ast.Next) {
			return c.expr(e.X, s)
		}
		c.window(e.Window, s)
		c.formula(e.X, s)
	case *ast.Binary:
		if spelling.Level(string(e.Op)) > spelling.Compare {
			return c.arithmetic(e, c.numeric(e.X, s), c.numeric(e.Y, s))
		}
		c.formula(e.X, s)
		c.window(e.Window, s)
		c.formula(e.Y, s)
	}
	return formula
}

func (c *checker) window(w *ast.Window, s scope) {
	if w != nil {
		c.number(w.Lo, s)
		c.number(w.Hi, s)
	}
}

func (c *checker) arithmetic(e *ast.Binary, x, y ast.Type) ast.Type {
	switch op := e.Op; {
	case x == invalid || y == invalid:
		return invalid
	case x == number && y == number, (op == ast.Plus || op == ast.Minus) && x == y, (op == ast.Times || op == ast.Divide) && y == number:
		return x
	case op == ast.Times && x == number:
		return y
	case op == ast.Power && x.Kind == ast.KindVector:
		return c.fail(e.OpPos, "cannot raise %s to a power: write norm(v)^2 for its squared length", x)
	case op != ast.Times:
		return c.fail(e.OpPos, "cannot apply %s to %s and %s", op, x, y)
	case x.Kind == ast.KindVector && y.Kind == ast.KindVector:
		return c.fail(e.OpPos, "cannot multiply two vectors: write dot(a, b) for their inner product")
	case x.Kind == ast.KindVector && x.Rows == y.Rows:
		return vector(y.Cols)
	case x.Kind == ast.KindMatrix && x.Cols == y.Rows:
		y.Rows = x.Rows
		return y
	}
	return c.fail(e.OpPos, "cannot multiply %s by %s", x, y)
}

// compare checks a chain of comparisons, each between numbers or entry by entry.
func (c *checker) compare(e *ast.Compare, s scope) ast.Type {
	types := c.each(e.Operands, s, c.expr)
	for i, y := range types {
		if y == formula {
			types[i] = c.reject(e.Operands[i], s, "cannot compare the formula %s; to say that two formulas agree, write iff", e.Operands[i])
		} else if x := types[max(i-1, 0)]; i > 0 && x != invalid && y != invalid &&
			(x.Kind == ast.KindMatrix || y.Kind == ast.KindMatrix || x.Kind == y.Kind && x.Rows != y.Rows) {
			c.reject(e.Operands[i-1], s, "cannot compare %s with %s", x, y)
		}
	}
	return formula
}

// list checks a vector, or a matrix written by rows.
func (c *checker) list(e *ast.List, s scope) ast.Type {
	items := c.each(e.Items, s, c.numeric)
	first := items[0]
	for i, t := range items {
		if t.Kind == ast.KindMatrix {
			return c.fail(at(e.Items[i]), "expected a number or a row of numbers, but %s is %s", e.Items[i], t)
		} else if t != first && t != invalid && first != invalid {
			return c.fail(at(e.Items[i]), "this item is %s, but the first is %s", t, first)
		}
	}
	switch {
	case slices.Contains(items, invalid):
		return invalid
	case first == number:
		return vector(len(items))
	}
	return matrix(len(items), first.Rows)
}

// index checks an entry of a vector, a row of a matrix, a number at a time, or
// the name of a column.
func (c *checker) index(e *ast.Index, s scope) ast.Type {
	if c.column(e, s) {
		return flag
	}
	c.admitSignal(e, s)
	c.numeric(e.X, s)
	t := s.Types[e.X]
	for _, index := range e.Indices {
		c.number(index, s)
		t = Item(t)
	}
	return t
}

// Item returns the type of x[i] for an x of type t.
func Item(t ast.Type) ast.Type {
	switch t.Kind {
	case ast.KindMatrix:
		return vector(t.Cols)
	case ast.KindVector:
		return number
	}
	return t
}
