package compile

import (
	"math"

	"github.com/pacstl/pacstl/ast"
	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/expr"
)

// A scope holds the types and the arguments of the let that is being expanded.
type scope struct {
	*ast.Info
	args map[string]*argument
}

type argument struct {
	value value

	// What the caller wrote, and in which scope, for labels.
	written ast.Expr
	caller  scope
}

// use returns the value of a name that stands for d.
func (c *compiler) use(d *ast.Definition, s scope) value {
	switch {
	case d.Role == ast.RoleArgument:
		return s.args[d.Name].value
	case d.Role != ast.RoleBuiltin:
		return c.evaluate(d)
	case d.Name == "t":
		return valueOf(d.Type, c.Leaf(expr.Time, 0))
	case d.Name == "dt":
		return valueOf(d.Type, c.Leaf(expr.Dt, 0))
	case d.Name == "pi":
		return valueOf(d.Type, c.Const(math.Pi))
	}
	return valueOf(d.Type, c.Const(math.Inf(1)))
}

// evaluate returns the value of a definition with no arguments.
func (c *compiler) evaluate(d *ast.Definition) value {
	v, done := c.values[d]
	if done {
		return v
	}
	switch d.Role {
	case ast.RoleConst:
		if x, ok := c.constant(d.Body, c.top, "a const"); ok {
			v = valueOf(d.Type, c.Const(x))
		}
	case ast.RoleParam:
		if x, ok := c.constant(d.Body, c.top, "a param's default"); ok {
			v = valueOf(d.Type, c.Leaf(expr.Param, len(c.out.Params)))
			c.out.Params = append(c.out.Params, code.Param{Name: d.Name, Default: x})
		}
	case ast.RoleSpec:
		v = c.formula(d.Body, c.top)
	default:
		v = c.expr(d.Body, c.top)
	}
	if v.Kind == ast.KindFormula && !d.Implicit {
		v = c.named(d.Pos, v, d.Name)
	}
	c.values[d] = v
	return v
}

// callLet expands the let that e calls.
func (c *compiler) callLet(e *ast.Call, s scope) value {
	d, inner := s.Uses[e.Func], scope{s.Calls[e], make(map[string]*argument, len(e.Args))}
	for i, arg := range e.Args {
		inner.args[d.Args[i].Text] = &argument{c.expr(arg, s), arg, s}
	}
	v := c.expr(d.Body, inner)
	if v.Kind == ast.KindFormula {
		v = c.named(e.From, v, c.label(e, s))
	}
	return v
}
