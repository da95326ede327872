package compile

import (
	"math"
	"slices"

	"github.com/pacstl/pacstl/ast"
	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/internal/source/spelling"
)

// emit appends an instruction, unless the program has its like already.
func (c *compiler) emit(in code.Instr) int32 {
	key := in
	key.Pos = ast.Pos{}
	number, ok := c.instrs[key]
	if !ok {
		number = int32(len(c.out.Instrs))
		c.instrs[key], c.out.Instrs = number, push(c.out.Instrs, in)
	}
	return number
}

func (c *compiler) not(a int32) int32 {
	if in := c.out.Instrs[a]; in.Op == code.Not {
		return in.A
	}
	return c.emit(code.Instr{Op: code.Not, A: a})
}

func (c *compiler) connect(op code.Op, a, b int32) int32 {
	if a == b {
		return a
	}
	return c.emit(code.Instr{Op: op, A: min(a, b), B: max(a, b)})
}

func (c *compiler) implies(a, b int32) int32 { return c.connect(code.Or, c.not(a), b) }

// instr returns the instruction that computes the formula v.
func (c *compiler) instr(v value) int32 { return c.out.Outline[v.node].Instr }

// outline returns the formula that instr computes, and records how it was written.
func (c *compiler) outline(text string, instr int32, operands ...value) value {
	n := code.Node{Text: text, Instr: instr}
	for _, operand := range operands {
		n.Children = append(n.Children, operand.node)
	}
	return c.record(n)
}

func (c *compiler) record(n code.Node) value {
	c.Steps += instrSteps + len(n.Children) + (len(n.Text)+len(n.Name))/bytesPerStep
	c.out.Outline = push(c.out.Outline, n)
	return value{Type: ast.Type{Kind: ast.KindFormula}, node: int32(len(c.out.Outline) - 1)}
}

// named returns the formula v under the name of a let or a spec.
func (c *compiler) named(pos ast.Pos, v value, name string) value {
	if !c.spend(pos, 1) {
		return value{}
	}
	n := c.out.Outline[v.node]
	n.Name = name
	return c.record(n)
}

func (c *compiler) boolean(truth bool) value {
	if truth {
		return c.outline("true", c.emit(code.Instr{Op: code.True}))
	}
	return c.outline("false", c.not(c.emit(code.Instr{Op: code.True})))
}

// formula compiles e where a formula is wanted.
func (c *compiler) formula(e ast.Expr, s scope) value { return c.asFormula(c.expr(e, s), e, s) }

// asFormula returns v, the value of e, with a flag made into a formula.
func (c *compiler) asFormula(v value, e ast.Expr, s scope) value {
	if !v.Flag {
		return v
	} else if v.asOperator != nil {
		return v.asOperator()
	} else if x, ok := c.Value(v.refs[0]); ok {
		return c.boolean(x != 0)
	}
	return c.flag(e, v.refs[0], s)
}

// join returns the conjunction or the disjunction of parts.
func (c *compiler) join(op code.Op, parts ...value) value {
	if slices.ContainsFunc(parts, invalid) {
		return value{}
	}
	if len(parts) == 1 {
		return parts[0]
	}
	instr := c.instr(parts[0])
	for _, part := range parts[1:] {
		instr = c.connect(op, instr, c.instr(part))
	}
	return c.outline(op.String(), instr, parts...)
}

// chain compiles the operands of a and b and c, or of the same with or.
func (c *compiler) chain(e *ast.Binary, s scope) []value {
	operands := []ast.Expr{e.Y}
	for left, ok := e.X.(*ast.Binary); ok && left.Op == e.Op; left, ok = e.X.(*ast.Binary) {
		e, operands = left, append(operands, left.Y)
	}
	parts := []value{c.formula(e.X, s)}
	for _, operand := range slices.Backward(operands) {
		parts = append(parts, c.formula(operand, s))
	}
	return parts
}

var temporal = map[ast.Op]code.Op{
	ast.Always: code.Always, ast.Eventually: code.Eventually, ast.Historically: code.Historically, ast.Once: code.Once,
	ast.Next: code.Next, ast.StrongNext: code.Next, ast.Prev: code.Prev, ast.StrongPrev: code.Prev,
	ast.Until: code.Until, ast.Unless: code.Until, ast.Since: code.Since,
}

func (c *compiler) prefix(e *ast.Unary, s scope) value {
	in, window, ok := c.window(temporal[e.Op], e.From, e.Window, s)
	x := c.formula(e.X, s)
	if !ok || invalid(x) {
		return value{}
	}
	if (in.Op == code.Prev || in.Op == code.Next) && c.looksLikeCall(e.X, s) {
		window = spelling.WholeComparison
	}
	in.A = c.instr(x)
	switch e.Op {
	case ast.Not:
		return c.outline("not", c.not(in.A), x)
	case ast.StrongNext, ast.StrongPrev:
		in.A = c.not(in.A)
		return c.outline(string(e.Op)+window, c.not(c.emit(in)), x)
	}
	return c.outline(string(e.Op)+window, c.emit(in), x)
}

func (c *compiler) infix(e *ast.Binary, s scope) value {
	switch e.Op {
	case ast.And:
		return c.join(code.And, c.chain(e, s)...)
	case ast.Or:
		return c.join(code.Or, c.chain(e, s)...)
	}
	x := c.formula(e.X, s)
	in, window, ok := c.window(temporal[e.Op], e.OpPos, e.Window, s)
	y := c.formula(e.Y, s)
	if !ok || invalid(x) || invalid(y) {
		return value{}
	}
	a, b := c.instr(x), c.instr(y)
	in.A, in.B = a, b
	var result int32
	switch e.Op {
	case ast.Implies:
		result = c.implies(a, b)
	case ast.Iff:
		result = c.connect(code.And, c.implies(a, b), c.implies(b, a))
	case ast.Xor:
		result = c.not(c.connect(code.And, c.implies(a, b), c.implies(b, a)))
	case ast.Unless:
		result = c.connect(code.Or, c.emit(in), c.emit(code.Instr{Op: code.Always, A: a, Lo: c.Const(0), Hi: in.Hi, Pos: in.Pos}))
	default:
		result = c.emit(in)
	}
	return c.outline(string(e.Op)+window, result, x, y)
}

// edge compiles rise(a), which is a and not s_prev a, or fall(a), which is not a and prev a.
func (c *compiler) edge(e *ast.Call, s scope) value {
	x := c.formula(e.Args[0], s)
	if invalid(x) {
		return x
	}
	now := c.instr(x)
	if e.Func.Text == "fall" {
		now = c.not(now)
	}
	before := c.emit(code.Instr{Op: code.Prev, A: c.not(now), Pos: e.From})
	return c.outline(e.Func.Text, c.connect(code.And, now, before), x)
}

// window starts the instruction op with the window w, if op has one, and
// returns the window as text.
func (c *compiler) window(op code.Op, pos ast.Pos, w *ast.Window, s scope) (in code.Instr, text string, ok bool) {
	in = code.Instr{Op: op, Pos: pos}
	if w == nil {
		if op.Windowed() {
			in.Lo, in.Hi = c.Const(0), c.Const(math.Inf(1))
		}
		return in, "", true
	}
	var okLo, okHi bool
	in.Lo, okLo = c.timeBound(w.Lo, s)
	in.Hi, okHi = c.timeBound(w.Hi, s)
	if !okLo || !okHi {
		return in, "", false
	}
	// A bound with a param or dt in it waits for the runtime to check it.
	lo, _ := c.Value(in.Lo)
	hi, known := c.Value(in.Hi)
	if !known {
		hi = math.Inf(1)
	}
	if err := code.CheckWindow(lo, hi); err != nil {
		c.fail(w.From, "%v", err)
		return in, "", false
	}
	in.Pos = w.From
	return in, "[" + c.label(w.Lo, s) + ", " + c.label(w.Hi, s) + "]", true
}

func (c *compiler) timeBound(e ast.Expr, s scope) (expr.Ref, bool) {
	v := c.expr(e, s)
	if invalid(v) {
		return 0, false
	}
	uses := c.Uses(v.refs[0])
	if uses&expr.PerStep != 0 {
		c.fail(at(e), "a time bound may use numbers, params and dt, but %s depends on %s", e, dependency(uses))
	}
	return v.refs[0], uses&expr.PerStep == 0
}
