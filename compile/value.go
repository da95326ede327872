package compile

import (
	"fmt"

	"github.com/pacstl/pacstl/ast"
	"github.com/pacstl/pacstl/internal/expr"
)

// kind is a type of the language.
type kind uint8

const (
	invalid kind = iota // the result of a mistake that has been reported
	number
	vector
	matrix
	formula
)

// A value is what an expression compiles to.
type value struct {
	kind kind
	refs []expr.Ref // the entries, by rows
	cols int        // of a matrix
	node int32      // of a formula, in the outline
}

func scalar(ref expr.Ref) value { return value{kind: number, refs: []expr.Ref{ref}} }

func (v value) rows() int { return len(v.refs) / v.cols }

func (v value) row(i int) []expr.Ref { return v.refs[i*v.cols : (i+1)*v.cols] }

func (v value) sameShape(w value) bool {
	return v.kind == w.kind && len(v.refs) == len(w.refs) && v.cols == w.cols
}

// String names v's type in a message.
func (v value) String() string {
	switch v.kind {
	case vector:
		return fmt.Sprintf("a vector of %d", len(v.refs))
	case matrix:
		return fmt.Sprintf("a %d×%d matrix", v.rows(), v.cols)
	case formula:
		return "a formula"
	}
	return "a number"
}

func at(e ast.Expr) ast.Pos { return e.Extent().From }

// numeric compiles e, which must be a number, a vector or a matrix.
func (c *compiler) numeric(e ast.Expr, s scope) value {
	v := c.expr(e, s)
	if v.kind == formula {
		return c.fail(at(e), "expected a number, but %s is a formula", quote(e))
	}
	return v
}

// number compiles e, which must be a number.
func (c *compiler) number(e ast.Expr, s scope) (ref expr.Ref, ok bool) {
	v := c.expr(e, s)
	if v.kind == number {
		return v.refs[0], true
	}
	if v.kind != invalid {
		c.fail(at(e), "expected a number, but %s is %s", quote(e), v)
	}
	return 0, false
}

// constant compiles e, which must be a number that is known at once. what
// names its role.
func (c *compiler) constant(e ast.Expr, s scope, what string) (x float64, ok bool) {
	ref, ok := c.number(e, s)
	if !ok {
		return 0, false
	}
	if x, ok = c.Value(ref); !ok {
		c.fail(at(e), "%s must be a constant, but %s depends on %s", what, quote(e), dependency(c.Uses(ref)))
	}
	return x, ok
}

// formula compiles e, which must be a formula.
func (c *compiler) formula(e ast.Expr, s scope) value { return c.asFormula(e, c.expr(e, s)) }

func (c *compiler) asFormula(e ast.Expr, v value) value {
	if v.kind != formula && v.kind != invalid {
		return c.fail(at(e), "expected a formula, but %s is %s: compare it with something, such as >= 0", quote(e), v)
	}
	return v
}

// dependency names the least constant of the things in uses.
func dependency(uses expr.Uses) string {
	switch {
	case uses&(expr.UsesState|expr.UsesCenter) != 0:
		return "a state variable"
	case uses&expr.UsesInput != 0:
		return "an input"
	case uses&expr.UsesTime != 0:
		return "the time t"
	case uses&expr.UsesDt != 0:
		return "dt"
	}
	return "a param"
}
