package compile

import (
	"fmt"

	"github.com/pacstl/pacstl/ast"
	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/expr"
)

// role is what a statement makes of a name.
type role uint8

const (
	stateRole role = iota
	inputRole
	paramRole
	constRole
	letRole
	specRole
	assignRole // a spec if it is a formula that nothing else uses, else a let
)

// A definition is a name of the file. Its body is compiled on first use, so
// definitions may come in any order.
type definition struct {
	role  role
	name  string
	pos   ast.Pos
	args  []*ast.Name
	slots map[string]int // of args, by name
	body  ast.Expr

	used   bool // another statement mentions the name
	active bool // the body is being compiled
	done   bool // and has been
	value  value
}

// declare collects the file's definitions.
func (c *compiler) declare(file *ast.File) {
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
			role := paramRole
			if s.Const {
				role = constRole
			}
			for _, b := range s.Bindings {
				c.define(role, b.Name, b.Value)
			}
		case *ast.Let:
			c.declareArguments(c.define(letRole, s.Name, s.Value), s.Args)
		case *ast.Assign:
			c.define(assignRole, s.Name, s.Value)
		case *ast.Title:
			title = s.Name.Text
		case *ast.Spec:
			if s.Name != nil {
				c.define(specRole, s.Name, s.Value)
				continue
			}
			d := &definition{role: specRole, pos: s.From, body: s.Value}
			bare, c.order = append(bare, d), append(c.order, d)
		}
	}
	c.out.Declared = len(c.out.States)
	c.nameBareSpecs(bare, title)
	c.findUses()
}

func (c *compiler) declareVariables(s *ast.Declare, assigned map[string]bool) {
	for _, name := range s.Names {
		switch {
		case s.Typed && assigned[name.Text]:
		case s.Input:
			c.variable(c.define(inputRole, name, nil))
		default:
			c.variable(c.define(stateRole, name, nil))
			c.closed = true
		}
	}
}

func (c *compiler) declareArguments(d *definition, args []*ast.Name) {
	d.args, d.slots = args, make(map[string]int, len(args))
	for i, arg := range args {
		if _, repeated := d.slots[arg.Text]; repeated {
			c.fail(arg.From, "%s has two arguments named %s", d.name, quote(arg))
		}
		d.slots[arg.Text] = i
	}
}

func (c *compiler) define(role role, name *ast.Name, body ast.Expr) *definition {
	d := &definition{role: role, name: name.Text, pos: name.From, body: body}
	if first, ok := c.names[d.name]; ok {
		c.fail(d.pos, "%s is already defined, on line %d", quote(name), first.pos.Line)
	} else {
		c.names[d.name] = d
	}
	if body != nil {
		c.order = append(c.order, d)
	}
	return d
}

// variable gives a state variable or an input its number.
func (c *compiler) variable(d *definition) {
	op, list := expr.State, &c.out.States
	if d.role == inputRole {
		op, list = expr.Input, &c.out.Inputs
	}
	d.value, d.done = scalar(c.Leaf(op, len(*list))), true
	*list = append(*list, code.Variable{Name: d.name, Pos: d.pos})
}

// nameBareSpecs calls the formulas with no name spec1, spec2, …, or a lone one
// by the file's title.
func (c *compiler) nameBareSpecs(bare []*definition, title string) {
	n := 0
	for _, d := range bare {
		if len(bare) == 1 {
			d.name = title
		}
		for d.name == "" || c.names[d.name] != nil {
			n++
			d.name = fmt.Sprint("spec", n)
		}
	}
}

func (c *compiler) findUses() {
	for _, d := range c.order {
		ast.Inspect(d.body, func(e ast.Expr) bool {
			if name, ok := e.(*ast.Name); ok && name.Text != d.name {
				if _, local := d.slots[name.Text]; !local && c.names[name.Text] != nil {
					c.names[name.Text].used = true
				}
			}
			return true
		})
	}
}

// check compiles a definition whether or not anything uses it, and records a spec.
func (c *compiler) check(d *definition) {
	if len(d.args) > 0 {
		// With unknown arguments, only the mistakes common to all calls show.
		c.expand(d, d.pos, scope{d.slots, make([]argument, len(d.args))})
		d.done = true
		return
	}
	v := c.evaluate(d, d.pos)
	if d.role == specRole {
		v = c.asFormula(d.body, v)
	}
	if v.kind == formula && (d.role == specRole || d.role == assignRole && !d.used) {
		c.out.Specs = append(c.out.Specs, code.Spec{Name: d.name, Node: v.node})
	}
}
