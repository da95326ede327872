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
		d = c.define(ast.RoleState, n, nil)
		d.Implicit = true
	case len(d.Args) > 0:
		return c.fail(n.From, "%s needs %s in parentheses", n, count(len(d.Args), "argument"))
	}
	s.Uses[n], d.used = &d.Definition, true
	return c.typeOf(d, n.From)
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
