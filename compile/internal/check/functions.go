package check

import (
	"math"
	"slices"

	"github.com/pacstl/pacstl/ast"
	"github.com/pacstl/pacstl/internal/expr"
)

// A Function is a built-in function.
type Function struct {
	// Op is applied to each entry, each pair of entries, or for Min and Max all of
	// them. Where it is zero the compiler builds the function from other ops.
	Op          expr.Op
	least, most int                                                    // arguments
	result      func(l *Log, call *ast.Call, args []ast.Type) ast.Type // nil for a function of a formula
}

// Functions holds the built-in functions by name.
var Functions = map[string]Function{
	"abs": ofOne(expr.Abs), "sqrt": ofOne(expr.Sqrt), "exp": ofOne(expr.Exp), "ln": ofOne(expr.Log),
	"sin": ofOne(expr.Sin), "cos": ofOne(expr.Cos), "tan": ofOne(expr.Tan), "tanh": ofOne(expr.Tanh), "wrap": ofOne(expr.Wrap),
	"asin": ofOne(expr.Asin), "acos": ofOne(expr.Acos), "atan": ofOne(expr.Atan), "sign": ofOne(expr.Sign),
	"center": ofOne(0), "prev": ofOne(0), "next": ofOne(0), "diff": ofOne(0), "rate": ofOne(0),
	"integral": ofOne(expr.Integral), "initial": ofOne(expr.Initial),

	"log":   {0, 1, 2, entrywise},
	"pow":   {expr.Pow, 2, 2, entrywise},
	"atan2": {expr.Atan2, 2, 2, entrywise},
	"min":   {expr.Min, 1, math.MaxInt, ofAll},
	"max":   {expr.Max, 1, math.MaxInt, ofAll},
	"dot":   {0, 2, 2, dot},
	"norm":  {0, 1, 2, norm},
	"rot":   {0, 1, 1, rot},
	"rise":  {0, 1, 1, nil},
	"fall":  {0, 1, 1, nil},
}

func ofOne(op expr.Op) Function { return Function{op, 1, 1, entrywise} }

func (c *checker) call(e *ast.Call, s scope) ast.Type {
	name := e.Func.Text
	if d := c.names[name]; d != nil && len(d.Args) > 0 {
		return c.callLet(d, e, s)
	}
	f, ok := Functions[name]
	if !ok {
		c.each(e.Args, s, c.expr)
		return c.unknownFunction(e.Func)
	}
	s.Uses[e.Func] = builtin(e.Func, invalid)
	check := c.numeric
	if f.result == nil {
		check = c.formula
	}
	args := c.each(e.Args, s, check)
	switch n := len(args); {
	case n < f.least && f.least < f.most:
		return c.fail(e.From, "%s needs an argument", name)
	case n < f.least || n > f.most && f.least == f.most:
		return c.fail(e.From, "%s takes %s, not %d", name, count(f.least, "argument"), n)
	case n > f.most:
		return c.fail(e.From, "%s takes at most %d arguments, not %d", name, f.most, n)
	case f.result == nil:
		return formula
	case slices.Contains(args, invalid):
		return invalid
	}
	return f.result(c.Log, e, args)
}

// entrywise is a function of each entry, or of each pair, in which a number
// stands for every entry.
func entrywise(l *Log, call *ast.Call, args []ast.Type) ast.Type {
	x, y := args[0], args[len(args)-1]
	if x == number {
		return y
	} else if y != number && x != y {
		return l.fail(call.From, "cannot apply %s to %s and %s", call.Func.Text, x, y)
	}
	return x
}

// ofAll is a function of several numbers, or of one vector's entries.
func ofAll(l *Log, call *ast.Call, args []ast.Type) ast.Type {
	for i, t := range args {
		if t.Kind == ast.KindMatrix || t.Kind == ast.KindVector && len(args) > 1 {
			return l.fail(at(call.Args[i]), "%s takes several numbers or one vector, but this is %s", call.Func.Text, t)
		}
	}
	return number
}

func dot(l *Log, call *ast.Call, args []ast.Type) ast.Type {
	if args[0].Kind != ast.KindVector || args[0] != args[1] {
		return l.fail(call.From, "dot needs two vectors of one length, not %s and %s", args[0], args[1])
	}
	return number
}

func norm(l *Log, call *ast.Call, args []ast.Type) ast.Type {
	if args[0].Kind == ast.KindMatrix {
		return l.fail(at(call.Args[0]), "norm needs a vector, not %s", args[0])
	}
	return number
}

func rot(l *Log, call *ast.Call, args []ast.Type) ast.Type {
	if args[0] != number {
		return l.fail(at(call.Args[0]), "rot needs an angle, not %s", args[0])
	}
	return matrix(2, 2)
}
