package check

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/pacstl/pacstl/ast"
	"github.com/pacstl/pacstl/grammar"
	"github.com/pacstl/pacstl/internal/source"
	"github.com/pacstl/pacstl/internal/source/spelling"
)

// maxGuesses limits the names that are compared with misspelt ones, to some
// tens of milliseconds.
const maxGuesses = 50_000

// Constants holds the built-in names that are not functions.
var Constants = []string{"dt", "inf", "pi", "t"}

func builtin(n *ast.Name, t ast.Type) *ast.Definition {
	return &ast.Definition{Role: ast.RoleBuiltin, Name: n.Text, Type: t, Implicit: true}
}

// name resolves n: an argument, then a definition, then a built-in name, and
// otherwise a state variable.
func (c *checker) name(n *ast.Name, s scope) ast.Type {
	if arg := s.args[n.Text]; arg != nil {
		s.Uses[n] = arg
		return arg.Type
	}
	d := c.names[n.Text]
	switch free := d == nil || d.Implicit; {
	case free && !n.Quoted && slices.Contains(Constants, n.Text):
		s.Uses[n] = builtin(n, number)
		return number
	case free && c.closed:
		hint := c.suggest(n, func() []string { return slices.AppendSeq(slices.Collect(maps.Keys(c.names)), maps.Keys(s.args)) })
		return c.fail(n.From, "unknown name %s%s", n, cmp.Or(hint, ": add it to the state line, or define it"))
	case d == nil:
		d = c.variable(ast.RoleState, n)
	case len(d.Args) > 0:
		return c.fail(n.From, "%s needs %s in parentheses", n, count(len(d.Args), "argument"))
	}
	s.Uses[n], d.used = &d.Definition, true
	return c.typeOf(d, n.From)
}

// variable returns the variable called n, and makes it if it is new.
func (c *checker) variable(role ast.Role, n *ast.Name) *definition {
	if c.names[n.Text] == nil {
		c.define(role, n, nil).Implicit = true
	}
	return c.names[n.Text]
}

// admitSignal resolves the x of Breach's x[t], which is a signal whether or not
// a line declares it.
func (c *checker) admitSignal(e *ast.Index, s scope) {
	n, ok := e.X.(*ast.Name)
	if !ok || len(e.Indices) != 1 || s.args[n.Text] != nil || slices.Contains(Constants, n.Text) {
		return
	}
	if time, ok := Leftmost(e.Indices[0], nil).(*ast.Name); ok && time.Text == "t" && !time.Quoted {
		if d := c.variable(ast.RoleState, n); d.Implicit {
			s.Uses[n], s.Types[n] = &d.Definition, flag
		}
	}
}

// Leftmost returns the operand that the arithmetic or comparison e starts with,
// and calls other, unless it is nil, on the operands that follow.
func Leftmost(e ast.Expr, other func(ast.Expr)) ast.Expr {
	for {
		var rest []ast.Expr
		switch x := e.(type) {
		case *ast.Binary:
			e, rest = x.X, []ast.Expr{x.Y}
		case *ast.Compare:
			e, rest = x.Operands[0], x.Operands[1:]
		case *ast.Index:
			e = x.X
		default:
			return e
		}
		for i := 0; other != nil && i < len(rest); i++ {
			other(rest[i])
		}
	}
}

// column resolves e if it is a signal's name with whole numbers for indices. That
// names a column of the data, such as q[0] or R[1,2], which is a variable of its
// own, of the kind that q is declared as.
func (c *checker) column(e *ast.Index, s scope) bool {
	base, suffix := columnName(e, 0)
	if base == nil || s.args[base.Text] != nil {
		return false
	}
	role, name := ast.RoleState, &ast.Name{Span: e.Span, Text: base.Text + suffix}
	switch whole, own := c.names[base.Text], c.names[name.Text]; {
	case whole != nil && whole.Body != nil, own != nil && own.Body != nil:
		return false
	case whole != nil:
		role = whole.Role
	case own == nil && c.closed:
		return false
	}
	s.Uses[e] = &c.variable(role, name).Definition
	return true
}

// columnName cuts e into a name and the text of its indices, if they are all digits.
func columnName(e ast.Expr, depth int) (base *ast.Name, suffix string) {
	const maxBrackets = 8 // keeps a long chain of indices from being read at every link
	index, ok := e.(*ast.Index)
	if !ok || depth == maxBrackets {
		base, _ = e.(*ast.Name)
		return base, ""
	}
	var digits []string
	for _, i := range index.Indices {
		if _, ok := i.(*ast.Number); !ok || !spelling.IsWhole(ast.String(i)) {
			return nil, ""
		}
		digits = append(digits, ast.String(i))
	}
	base, suffix = columnName(index.X, depth+1)
	return base, suffix + "[" + strings.Join(digits, ",") + "]"
}

// callLet checks the call e of the let d.
func (c *checker) callLet(d *definition, e *ast.Call, s scope) ast.Type {
	s.Uses[e.Func] = &d.Definition
	args := c.each(e.Args, s, c.expr)
	if len(args) != len(d.Args) {
		return c.fail(e.From, "%s takes %s, not %d", e.Func, count(len(d.Args), "argument"), len(args))
	}
	body := c.instance(d, e.From, args)
	if body == nil {
		return invalid
	}
	s.Calls[e] = body
	return body.Types[d.Body]
}

func (c *checker) unknownFunction(name *ast.Name) ast.Type {
	if c.names[name.Text] != nil {
		return c.fail(name.From, "%s is not a function; to multiply, write *", name)
	}
	if strings.Trim(name.Text, "GFHOXY") == "" {
		return c.fail(name.From, "unknown function %s; write temporal operators apart, as in G F (…)", name)
	}
	return c.fail(name.From, "unknown function %s%s", name, c.suggest(name, func() []string {
		known := slices.DeleteFunc(grammar.Keywords(), func(word string) bool { return slices.Contains(spelling.Declarations, word) })
		for _, d := range c.order {
			if len(d.Args) > 0 {
				known = append(known, d.Name)
			}
		}
		return slices.AppendSeq(known, maps.Keys(Functions))
	}))
}

// suggest words a guess at which of the candidates n should have been, or returns "".
func (c *checker) suggest(n *ast.Name, candidates func() []string) string {
	if c.reported(n.From) || c.guesses > maxGuesses {
		return ""
	}
	known := candidates()
	c.guesses += len(known)
	slices.Sort(known)
	if near := source.Suggest(n.Text, known); near != "" {
		return "; did you mean " + quote(&ast.Name{Text: near}) + "?"
	}
	return ""
}
