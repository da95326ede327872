// Package check resolves a file's names and finds the type of each expression.
//
// Definitions may come in any order, so each body is checked on its first use.
// A let with arguments is checked once with invalid ones, which shows the
// mistakes common to all calls, and once more for each list of types that it is
// called with. An expression with a mistake gets the invalid type, which draws no
// further complaints; so does one that its place does not accept. Whatever has a
// valid type can therefore be compiled without another look at types. Mistakes
// that depend on values, such as an index out of range, are left to the compiler.
package check

import (
	"fmt"

	"github.com/pacstl/pacstl/ast"
)

// A checker holds the state of the pass over one file.
type checker struct {
	*Log
	top     scope
	names   map[string]*definition
	order   []*definition
	closed  bool // there is a state line, so a free name is a mistake
	guesses int  // names compared with misspelt ones
}

type definition struct {
	ast.Definition
	assigned     bool                 // by `name = …`, so that its role depends on its type and use
	typed        bool                 // by a declaration with Typed
	used         bool                 // by another statement
	active, done bool                 // the body is being checked, and has been
	instances    map[string]*ast.Info // of a let with arguments, by their types
}

// A scope is where an expression stands: at the top, or in the body of a let.
type scope struct {
	*ast.Info
	args map[string]*ast.Definition
}

func newInfo() *ast.Info {
	return &ast.Info{Types: map[ast.Expr]ast.Type{}, Uses: map[ast.Expr]*ast.Definition{}, Calls: map[*ast.Call]*ast.Info{}}
}

// File checks a valid tree, and adds its mistakes to log.
func File(file *ast.File, log *Log) *ast.Info {
	c := &checker{Log: log, top: scope{Info: newInfo()}, names: map[string]*definition{}}
	c.declare(file)
	for _, d := range c.order {
		if len(d.Args) > 0 {
			c.instance(d, d.Pos, make([]ast.Type, len(d.Args)))
		} else {
			c.typeOf(d, d.Pos)
		}
	}
	for _, d := range c.order {
		if d.assigned && !d.used && d.Type == formula {
			d.Role = ast.RoleSpec
		}
		c.top.Definitions = append(c.top.Definitions, &d.Definition)
	}
	return c.top.Info
}

// declare collects the file's definitions.
func (c *checker) declare(file *ast.File) {
	assigned := map[string]bool{}
	for _, statement := range file.Statements {
		if s, ok := statement.(*ast.Assign); ok {
			assigned[s.Name.Text] = true
		}
	}
	var bare []*definition
	title := ""
	for _, statement := range file.Statements {
		switch s := statement.(type) {
		case *ast.Declare:
			c.declareVariables(s, assigned)
		case *ast.Params:
			role := ast.RoleParam
			if s.Const {
				role = ast.RoleConst
			}
			for _, b := range s.Bindings {
				if first := c.names[b.Name.Text]; first != nil && first.Role == ast.RoleParam && role == ast.RoleParam && len(assigned) > 0 {
					c.declareAgain(first, b)
				} else {
					c.define(role, b.Name, b.Value)
				}
			}
		case *ast.Let:
			c.define(ast.RoleLet, s.Name, s.Value).Args = s.Args
		case *ast.Assign:
			c.define(ast.RoleLet, s.Name, s.Value).assigned = true
		case *ast.Title:
			title = s.Name.Text
		case *ast.Spec:
			if s.Name != nil {
				c.define(ast.RoleSpec, s.Name, s.Value)
				continue
			}
			d := &definition{Definition: ast.Definition{Role: ast.RoleSpec, Pos: s.From, Body: s.Value, Implicit: true}}
			bare, c.order = append(bare, d), append(c.order, d)
		}
	}
	c.nameBareSpecs(bare, title)
}

func (c *checker) declareVariables(s *ast.Declare, assigned map[string]bool) {
	for _, name := range s.Names {
		switch first := c.names[name.Text]; {
		case s.Typed && assigned[name.Text]:
		case first != nil && first.Role == ast.RoleState && !s.Input && (s.Typed || first.typed):
			// Breach's files may say both `signal x` and `input signal x`.
		case s.Input:
			c.define(ast.RoleInput, name, nil)
		default:
			c.define(ast.RoleState, name, nil).typed = s.Typed
			c.closed = true
		}
	}
}

// declareAgain takes a second default for a param, in a file in Breach's style.
// Breach gives each formula the last default before the next formula starts. A
// param has one default here, so that must be the same for all that read it.
func (c *checker) declareAgain(d *definition, b ast.Binding) {
	x, okX := d.Body.(*ast.Number)
	y, okY := b.Value.(*ast.Number)
	if okX && okY && x.Value == y.Value || ast.String(d.Body) == ast.String(b.Value) {
		return
	}
	read := false
	for _, above := range c.order {
		ast.Inspect(above.Body, func(e ast.Expr) bool {
			name, ok := e.(*ast.Name)
			read = read || ok && name.Text == d.Name
			return c.Spend(b.Name.From, 1)
		})
	}
	if !read {
		d.Body = b.Value
		return
	}
	c.Fail(b.Name.From, "%s is already defined, on line %d, as %s, and is read above; Breach would use this value "+
		"from the formula just above on, but here a param has one default, so give this one another name", b.Name, d.Pos.Line, d.Body)
}

func (c *checker) define(role ast.Role, name *ast.Name, body ast.Expr) *definition {
	d := &definition{Definition: ast.Definition{Role: role, Name: name.Text, Pos: name.From, Body: body}}
	if body == nil {
		d.Type, d.done = flag, true
	}
	if first, ok := c.names[d.Name]; ok {
		c.Fail(d.Pos, "%s is already defined, on line %d", name, first.Pos.Line)
	} else {
		c.names[d.Name] = d
	}
	c.order = append(c.order, d)
	return d
}

// nameBareSpecs calls the formulas with no name spec1, spec2, …, or a lone one
// by the file's title.
func (c *checker) nameBareSpecs(bare []*definition, title string) {
	n := 0
	for _, d := range bare {
		if len(bare) == 1 {
			d.Name = title
		}
		for d.Name == "" || c.names[d.Name] != nil {
			n++
			d.Name = fmt.Sprint("spec", n)
		}
	}
}

// typeOf returns the type of a definition with no arguments, used at pos.
func (c *checker) typeOf(d *definition, pos ast.Pos) ast.Type {
	if !d.done && c.checkBody(d, pos, c.top) {
		d.Type, d.done = c.top.Types[d.Body], true
		if d.Role == ast.RoleParam {
			d.Type = plain(d.Type)
		} else if d.Role == ast.RoleSpec && d.Type == flag {
			d.Type = formula
		}
	}
	return d.Type
}

// instance returns the Info of the let d's body for arguments of the given
// types, or nil if the call at pos is recursive.
func (c *checker) instance(d *definition, pos ast.Pos, types []ast.Type) *ast.Info {
	key := fmt.Sprintf("%#v", types)
	if info, ok := d.instances[key]; ok && !d.active {
		return info
	}
	s := scope{newInfo(), map[string]*ast.Definition{}}
	for i, arg := range d.Args {
		if s.args[arg.Text] != nil {
			c.Fail(arg.From, "%s has two arguments named %s", d.Name, arg)
		}
		s.args[arg.Text] = &ast.Definition{Role: ast.RoleArgument, Name: arg.Text, Pos: arg.From, Type: types[i]}
	}
	if !c.checkBody(d, pos, s) {
		return nil
	}
	if d.instances == nil {
		d.instances = map[string]*ast.Info{}
	}
	d.instances[key] = s.Info
	return s.Info
}

// checkBody checks the body of d, unless its use at pos is recursive.
func (c *checker) checkBody(d *definition, pos ast.Pos, s scope) bool {
	if d.active {
		c.Fail(pos, "%q is defined in terms of itself", Shorten(d.Name, MaxQuoted))
		return false
	}
	d.active = true
	switch d.Role {
	case ast.RoleParam, ast.RoleConst:
		c.number(d.Body, s)
	case ast.RoleSpec:
		c.formula(d.Body, s)
	default:
		c.expr(d.Body, s)
	}
	d.active = false
	return true
}
