package compile

import (
	"cmp"
	"iter"
	"maps"
	"math"
	"slices"

	"github.com/pacstl/pacstl/ast"
	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/internal/source"
)

// A scope holds the arguments of the let that is being expanded.
type scope struct {
	slots map[string]int // by name, into args
	args  []argument
}

func (s scope) lookup(name string) (arg *argument, ok bool) {
	i, ok := s.slots[name]
	if !ok {
		return nil, false
	}
	return &s.args[i], true
}

type argument struct {
	value value

	// What the caller wrote, and in which scope, for labels.
	written ast.Expr
	caller  scope
}

// name resolves n: an argument, then a definition, then a built-in name, and
// otherwise a state variable.
func (c *compiler) name(n *ast.Name, s scope) value {
	if arg, ok := s.lookup(n.Text); ok {
		return arg.value
	}
	d := c.names[n.Text]
	if builtin, ok := c.builtinName(n); ok && (d == nil || d.role == stateRole && !c.closed) {
		return scalar(builtin)
	}
	switch {
	case d != nil && len(d.args) > 0:
		return c.fail(n.From, "%s needs %s in parentheses", quote(n), count(len(d.args), "argument"))
	case d != nil:
		return c.evaluate(d, n.From)
	case c.closed:
		hint := c.suggest(n, maps.Keys(c.names), maps.Keys(s.slots))
		return c.fail(n.From, "unknown name %s%s", quote(n), cmp.Or(hint, ": add it to the state line, or define it"))
	}
	d = c.define(stateRole, n, nil)
	c.variable(d)
	return d.value
}

func (c *compiler) builtinName(n *ast.Name) (ref expr.Ref, ok bool) {
	switch {
	case n.Quoted:
	case n.Text == "pi":
		return c.Const(math.Pi), true
	case n.Text == "inf":
		return c.Const(math.Inf(1)), true
	case n.Text == "t":
		return c.Leaf(expr.Time, 0), true
	case n.Text == "dt":
		return c.Leaf(expr.Dt, 0), true
	}
	return 0, false
}

// suggest words a guess at which of the candidates n should have been, or returns "".
func (c *compiler) suggest(n *ast.Name, candidates ...iter.Seq[string]) string {
	if c.reported(n.From) || c.guesses > maxGuesses {
		return ""
	}
	var known []string
	for _, names := range candidates {
		known = slices.AppendSeq(known, names)
	}
	c.guesses += len(known)
	slices.Sort(known)
	if near := source.Suggest(n.Text, known); near != "" {
		return "; did you mean " + quote(&ast.Name{Text: near}) + "?"
	}
	return ""
}

// evaluate returns the value of a definition with no arguments, used at pos.
func (c *compiler) evaluate(d *definition, pos ast.Pos) value {
	if !d.done {
		v := c.expand(d, pos, scope{})
		if v.kind == formula && c.names[d.name] == d {
			v = c.named(pos, v, d.name)
		}
		d.value, d.done = v, !d.active
	}
	return d.value
}

// expand compiles d's body with the arguments s.
func (c *compiler) expand(d *definition, pos ast.Pos, s scope) value {
	if d.active {
		return c.fail(pos, "%s is defined in terms of itself", quote(&ast.Name{Text: d.name}))
	}
	d.active = true
	defer func() { d.active = false }()
	switch d.role {
	case constRole:
		if x, ok := c.constant(d.body, s, "a const"); ok {
			return scalar(c.Const(x))
		}
		return value{}
	case paramRole:
		x, ok := c.constant(d.body, s, "a param's default")
		if !ok {
			return value{}
		}
		c.out.Params = append(c.out.Params, code.Param{Name: d.name, Default: x})
		return scalar(c.Leaf(expr.Param, len(c.out.Params)-1))
	}
	return c.expr(d.body, s)
}

// callLet expands the let d for the call e.
func (c *compiler) callLet(d *definition, e *ast.Call, s scope) value {
	inner := scope{d.slots, make([]argument, len(e.Args))}
	valid := true
	for i, arg := range e.Args {
		v := c.expr(arg, s)
		valid, inner.args[i] = valid && v.kind != invalid, argument{v, arg, s}
	}
	if len(e.Args) != len(d.args) {
		return c.fail(e.From, "%s takes %s, not %d", quote(e.Func), count(len(d.args), "argument"), len(e.Args))
	}
	if !valid && d.done {
		return value{} // its body has been checked already
	}
	v := c.expand(d, e.From, inner)
	if d.done = !d.active; v.kind == formula {
		v = c.named(e.From, v, c.label(e, s))
	}
	return v
}
