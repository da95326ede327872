package compile

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/pacstl/pacstl/ast"
	"github.com/pacstl/pacstl/grammar"
	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/internal/source/spelling"
)

// A function is a built-in function of numbers, vectors and matrices.
type function struct {
	least, most int // arguments
	build       func(c *compiler, call *ast.Call, args []value) value
}

var functions = map[string]function{
	"abs": ofOne(expr.Abs), "sqrt": ofOne(expr.Sqrt), "exp": ofOne(expr.Exp), "log": ofOne(expr.Log), "ln": ofOne(expr.Log),
	"sin": ofOne(expr.Sin), "cos": ofOne(expr.Cos), "tan": ofOne(expr.Tan), "tanh": ofOne(expr.Tanh), "wrap": ofOne(expr.Wrap),
	"pow": ofTwo(expr.Pow), "atan2": ofTwo(expr.Atan2),
	"min": ofAll(expr.Min), "max": ofAll(expr.Max),
	"dot":    {2, 2, (*compiler).callDot},
	"norm":   {1, 2, (*compiler).callNorm},
	"rot":    {1, 1, (*compiler).callRot},
	"center": {1, 1, (*compiler).callCenter},
}

func (c *compiler) call(e *ast.Call, s scope) value {
	name := e.Func.Text
	d := c.names[name]
	if d != nil && len(d.args) > 0 {
		return c.callLet(d, e, s)
	}
	if name == "rise" || name == "fall" {
		return c.edge(e, s)
	}
	f, ok := functions[name]
	if !ok {
		for _, arg := range e.Args {
			c.expr(arg, s)
		}
		return c.unknownFunction(e.Func)
	}
	args := make([]value, len(e.Args))
	for i, arg := range e.Args {
		args[i] = c.numeric(arg, s)
	}
	switch n := len(args); {
	case n < f.least && f.least < f.most:
		return c.fail(e.From, "%s needs an argument", name)
	case n < f.least || n > f.most && f.least == f.most:
		return c.fail(e.From, "%s takes %s, not %d", name, count(f.least, "argument"), n)
	case n > f.most:
		return c.fail(e.From, "%s takes at most %d arguments, not %d", name, f.most, n)
	case slices.ContainsFunc(args, func(v value) bool { return v.kind == invalid }):
		return value{}
	}
	return f.build(c, e, args)
}

func (c *compiler) unknownFunction(name *ast.Name) value {
	if c.names[name.Text] != nil {
		return c.fail(name.From, "%s is not a function; to multiply, write *", quote(name))
	}
	if strings.Trim(name.Text, "GFHOXY") == "" {
		return c.fail(name.From, "unknown function %s; write temporal operators apart, as in G F (…)", quote(name))
	}
	others := func(yield func(string) bool) {
		for _, word := range append(grammar.Keywords(), "rise", "fall") {
			if !slices.Contains(spelling.Declarations, word) && !yield(word) {
				return
			}
		}
		for _, d := range c.order {
			if len(d.args) > 0 && !yield(d.name) {
				return
			}
		}
	}
	return c.fail(name.From, "unknown function %s%s", quote(name), c.suggest(name, maps.Keys(functions), others))
}

func ofOne(op expr.Op) function {
	return function{1, 1, func(c *compiler, _ *ast.Call, args []value) value { return c.each(op, args[0]) }}
}

func ofTwo(op expr.Op) function {
	return function{2, 2, func(c *compiler, call *ast.Call, args []value) value {
		x, y := args[0], args[1]
		if x.kind != number && y.kind != number && !x.sameShape(y) {
			return c.fail(call.From, "cannot apply %s to %s and %s", call.Func.Text, x, y)
		}
		return c.pairwise(op, x, y)
	}}
}

// ofAll is a function of several numbers, or of one vector's entries.
func ofAll(op expr.Op) function {
	return function{1, math.MaxInt, func(c *compiler, call *ast.Call, args []value) value {
		var refs []expr.Ref
		for i, v := range args {
			if v.kind == matrix || v.kind == vector && len(args) > 1 {
				return c.fail(at(call.Args[i]), "%s takes several numbers or one vector, but this is %s", op, v)
			}
			refs = append(refs, v.refs...)
		}
		return scalar(c.reduce(op, refs))
	}}
}

func (c *compiler) callDot(call *ast.Call, args []value) value {
	if args[0].kind != vector || !args[0].sameShape(args[1]) {
		return c.fail(call.From, "dot needs two vectors of one length, not %s and %s", args[0], args[1])
	}
	return scalar(c.dot(args[0].refs, args[1].refs))
}

func (c *compiler) callNorm(call *ast.Call, args []value) value {
	v, order := args[0], 2.0
	if len(args) == 2 {
		if order, _ = c.Value(args[1].refs[0]); args[1].kind != number {
			order = 0
		}
	}
	switch {
	case v.kind == matrix:
		return c.fail(at(call.Args[0]), "norm needs a vector, not %s", v)
	case order == 2 && len(v.refs) > 1:
		return scalar(c.Unary(expr.Sqrt, c.dot(v.refs, v.refs)))
	case order == 1 || order == 2:
		return scalar(c.reduce(expr.Add, c.each(expr.Abs, v).refs))
	case math.IsInf(order, 1):
		return scalar(c.reduce(expr.Max, c.each(expr.Abs, v).refs))
	}
	return c.fail(at(call.Args[1]), "the order of a norm must be 1, 2 or inf; for the length of a vector, write norm([a, b])")
}

func (c *compiler) callRot(call *ast.Call, args []value) value {
	if args[0].kind != number {
		return c.fail(at(call.Args[0]), "rot needs an angle, not %s", args[0])
	}
	cos, sin := c.Unary(expr.Cos, args[0].refs[0]), c.Unary(expr.Sin, args[0].refs[0])
	return value{kind: matrix, cols: 2, refs: []expr.Ref{cos, c.Unary(expr.Neg, sin), sin, cos}}
}

func (c *compiler) callCenter(_ *ast.Call, args []value) value {
	v := args[0]
	v.refs = slices.Clone(v.refs)
	for i, ref := range v.refs {
		v.refs[i] = c.AtCenter(ref)
	}
	return v
}
