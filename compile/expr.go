package compile

import (
	"math"
	"slices"

	"github.com/pacstl/pacstl/ast"
	"github.com/pacstl/pacstl/internal/expr"
)

// A value is what an expression compiles to. The zero value is that of a
// mistake that has been reported.
type value struct {
	ast.Type
	refs []expr.Ref // the entries, by rows
	node int32      // of a formula, in the outline

	// asOperator is set for prev (flag) and next (flag), which as formulas are
	// the temporal operators, and differ from the numbers at the ends of the data.
	asOperator func() value
}

// valueOf returns the value with the given entries, of which a mistake has none.
func valueOf(t ast.Type, refs ...expr.Ref) value {
	if len(refs) == 0 {
		return value{}
	}
	return value{Type: t, refs: refs}
}

func invalid(v value) bool { return v.Kind == ast.KindInvalid }

func at(e ast.Expr) ast.Pos { return e.Extent().From }

// expr compiles e, whatever its type.
func (c *compiler) expr(e ast.Expr, s scope) value {
	t := s.Types[e]
	if t.Kind == ast.KindInvalid || !c.spend(at(e), 1) {
		return value{}
	}
	c.Depth++
	v := c.node(e, t, s)
	c.Depth--
	if !c.spend(at(e), max(len(v.refs)-1, 0)) {
		return value{}
	}
	for _, ref := range v.refs {
		if x, ok := c.Value(ref); ok && math.IsNaN(x) {
			c.fail(at(e), "%s is undefined", e)
			return value{}
		}
	}
	return v
}

// exprs compiles a list, and reports whether all of it is valid.
func (c *compiler) exprs(list []ast.Expr, s scope) ([]value, bool) {
	values := make([]value, len(list))
	for i, e := range list {
		values[i] = c.expr(e, s)
	}
	return values, !slices.ContainsFunc(values, invalid)
}

func (c *compiler) node(e ast.Expr, t ast.Type, s scope) value {
	switch e := e.(type) {
	case *ast.Number:
		return valueOf(t, c.Const(e.Value))
	case *ast.Bool:
		return c.boolean(e.Value)
	case *ast.Name:
		return c.use(s.Uses[e], s)
	case *ast.Paren:
		return c.expr(e.X, s)
	case *ast.List:
		if items, ok := c.exprs(e.Items, s); ok {
			return valueOf(t, entries(items)...)
		}
	case *ast.Index:
		if column := s.Uses[e]; column != nil {
			return c.use(column, s)
		}
		return valueOf(t, c.index(e, s)...)
	case *ast.Call:
		if s.Calls[e] != nil {
			return c.callLet(e, s)
		} else if t.Kind == ast.KindFormula {
			return c.edge(e, s)
		} else if args, ok := c.exprs(e.Args, s); ok {
			return valueOf(t, c.call(e, args)...)
		}
	case *ast.Compare:
		return c.compare(e, s)
	case *ast.Unary:
		switch e.Op {
		case ast.Plus:
			return c.expr(e.X, s)
		case ast.Minus:
			return valueOf(t, c.each(expr.Neg, c.expr(e.X, s).refs)...)
		}
		if t.Kind != ast.KindFormula {
			return c.neighbour(e, t, s)
		}
		return c.prefix(e, s)
	case *ast.Binary:
		if t.Kind == ast.KindFormula {
			return c.infix(e, s)
		}
		return valueOf(t, c.arithmetic(e, c.expr(e.X, s), c.expr(e.Y, s))...)
	}
	return value{}
}

// constant compiles e, which must be known at once. what names its role.
func (c *compiler) constant(e ast.Expr, s scope, what string) (x float64, ok bool) {
	v := c.expr(e, s)
	if invalid(v) {
		return 0, false
	}
	if x, ok = c.Value(v.refs[0]); !ok {
		c.fail(at(e), "%s must be a constant, but %s depends on %s", what, e, dependency(c.Uses(v.refs[0])))
	}
	return x, ok
}

// dependency names the least constant of the things in uses.
func dependency(uses expr.Uses) string {
	switch {
	case uses&(expr.UsesState|expr.UsesCenter|expr.UsesRange) != 0:
		return "a state variable"
	case uses&expr.UsesInput != 0:
		return "an input"
	case uses&(expr.UsesTime|expr.UsesSteps) != 0:
		return "the time t"
	case uses&expr.UsesDt != 0:
		return "dt"
	}
	return "a param"
}
