package compile

import (
	"math"

	"github.com/pacstl/pacstl/ast"
	"github.com/pacstl/pacstl/compile/internal/check"
	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/expr"
)

// This file lowers what reads other steps' values to the tape's Shift.

// shift returns x one step back for Prev, or on for Next.
func (c *compiler) shift(x []expr.Ref, op ast.Op) []expr.Ref {
	steps := c.Const(1)
	if op == ast.Prev {
		steps = c.Const(-1)
	}
	return apply(x, func(ref expr.Ref) expr.Ref { return c.Binary(expr.Shift, ref, steps) })
}

// diff is written out, so that over a set its present term stays tied to the rest
// of the atom. The two terms are then unrelated even at the first step, where
// Later makes the result 0.
func (c *compiler) diff(x []expr.Ref) []expr.Ref {
	return c.pairwise(expr.Mul, c.pairwise(expr.Sub, x, c.shift(x, ast.Prev)), []expr.Ref{c.Leaf(expr.Later, 0)})
}

// neighbour compiles prev (x) or next (x), where x is not a formula.
func (c *compiler) neighbour(e *ast.Unary, t ast.Type, s scope) value {
	x := c.expr(e.X, s)
	v := valueOf(t, c.shift(x.refs, e.Op)...)
	v.asOperator = func() value {
		a := c.asFormula(x, e.X, s)
		return c.outline(string(e.Op), c.emit(code.Instr{Op: temporal[e.Op], A: c.instr(a), Pos: e.From}), a)
	}
	return v
}

// looksLikeCall reports whether operand, which follows prev or next, is a
// comparison that starts with brackets and changes with the step outside them.
// Reading prev(…) as a number would then give it another meaning.
func (c *compiler) looksLikeCall(operand ast.Expr, s scope) bool {
	_, compares := operand.(*ast.Compare)
	if _, brackets := check.Leftmost(operand, nil).(*ast.Paren); !compares || !brackets {
		return false
	}
	var uses expr.Uses
	check.Leftmost(operand, func(rest ast.Expr) {
		for _, ref := range c.expr(rest, s).refs {
			uses |= c.Uses(ref)
		}
	})
	return uses&expr.PerStep != 0
}

// atTime compiles x[time].
func (c *compiler) atTime(x []expr.Ref, time ast.Expr, s scope) []expr.Ref {
	v := c.expr(time, s)
	if invalid(v) {
		return nil
	}
	steps, ok := c.stepsFromNow(v.refs[0], at(time))
	if !ok {
		return c.fail(at(time), "cannot index a number, except by t plus or minus a fixed time, as in x[t - dt]; "+
			"a column such as q[0] needs its name and its index written out")
	}
	if n, known := c.Value(steps); known && (n != math.Trunc(n) || math.IsInf(n, 0)) {
		return c.fail(at(time), "%s is %v steps from t, which is not a whole number", time, n)
	}
	return c.pairwise(expr.Shift, x, []expr.Ref{steps})
}

// stepsFromNow returns (time − t)/dt, if time is t plus terms that are the same at every step.
func (c *compiler) stepsFromNow(time expr.Ref, pos ast.Pos) (steps expr.Ref, ok bool) {
	steps = c.Const(0)
	for in := c.Tape[time]; in.Op != expr.Time; in = c.Tape[in.A] {
		if in.Op == expr.Add && c.Uses(in.A)&expr.PerStep == 0 {
			in.A, in.B = in.B, in.A
		}
		if in.Op != expr.Add && in.Op != expr.Sub || c.Uses(in.B)&expr.PerStep != 0 {
			return 0, false
		}
		steps = c.Binary(in.Op, steps, c.inSteps(in.B, pos))
	}
	return steps, true
}

// inSteps returns span/dt. Where span is a multiple of dt, that cancels, so the
// steps need not be evenly spaced.
func (c *compiler) inSteps(span expr.Ref, pos ast.Pos) expr.Ref {
	hasDt := func(ref expr.Ref) bool { return c.Uses(ref)&expr.UsesDt != 0 }
	switch in := c.Tape[span]; {
	case !c.spend(pos, 1) || !hasDt(span):
	case in.Op == expr.Dt:
		return c.Const(1)
	case in.Op == expr.Neg:
		return c.Unary(in.Op, c.inSteps(in.A, pos))
	case in.Op == expr.Add || in.Op == expr.Sub:
		return c.Binary(in.Op, c.inSteps(in.A, pos), c.inSteps(in.B, pos))
	case (in.Op == expr.Mul || in.Op == expr.Div) && hasDt(in.A):
		return c.Binary(in.Op, c.inSteps(in.A, pos), in.B)
	case in.Op == expr.Mul:
		return c.Binary(in.Op, in.A, c.inSteps(in.B, pos))
	}
	return c.Binary(expr.Div, span, c.Leaf(expr.Dt, 0))
}
