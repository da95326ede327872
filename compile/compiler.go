package compile

import (
	"slices"

	"github.com/pacstl/pacstl/ast"
	"github.com/pacstl/pacstl/compile/internal/algebra"
	"github.com/pacstl/pacstl/compile/internal/check"
	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/expr"
)

// Work that takes longer than a node counts as several steps against the log's
// limit. Counting text also keeps a compiled file under maxFile.
const (
	atomSteps    = 16 // to classify a new atom
	instrSteps   = 3  // to add a node to the outline, and its instruction
	mistakeSteps = 20 // to look up a mistake, which a let may repeat at every call
	bytesPerStep = 8  // of the text that the program keeps
)

// A compiler lowers a checked file to bytecode. It expands the lets, turns
// vectors and matrices into numbers on the tape, and folds the constants. It
// skips what has no valid type, and goes on to find the mistakes in values.
type compiler struct {
	*algebra.Planner
	*check.Log
	out code.Program

	top    scope
	values map[*ast.Definition]value
	atoms  map[atomKey]int32
	instrs map[code.Instr]int32
}

func lower(info *ast.Info, log *check.Log) (*code.Program, error) {
	c := &compiler{
		Planner: algebra.NewPlanner(new(algebra.Builder)),
		Log:     log,
		out:     code.Program{Source: log.Source},
		top:     scope{Info: info},
		values:  map[*ast.Definition]value{},
		atoms:   map[atomKey]int32{},
		instrs:  map[code.Instr]int32{},
	}
	c.Steps = 0
	for _, d := range info.Definitions {
		if d.Body == nil {
			c.declare(d)
		}
	}
	for _, d := range info.Definitions {
		if len(d.Args) > 0 {
			continue
		}
		if v := c.evaluate(d); d.Role == ast.RoleSpec {
			c.out.Specs = append(c.out.Specs, code.Spec{Name: d.Name, Node: v.node})
		}
	}
	if err := c.Err(); err != nil {
		return nil, err
	}
	c.out.Tape, c.out.Forms = c.Tape, c.Forms
	program := c.out.Extract(c.out.Specs...)
	if max(len(program.Tape), len(program.States), len(program.Inputs), len(program.Params)) > code.MaxInstrs {
		c.tooLarge(ast.Pos{})
	}
	return program, c.Err()
}

// declare gives a state variable or an input its number.
func (c *compiler) declare(d *ast.Definition) {
	op, list := expr.State, &c.out.States
	if d.Role == ast.RoleInput {
		op, list = expr.Input, &c.out.Inputs
	} else if !d.Implicit {
		c.out.Declared++
	}
	c.values[d] = value{Type: d.Type, refs: []expr.Ref{c.Leaf(op, len(*list))}}
	*list = append(*list, code.Variable{Name: d.Name, Pos: d.Pos})
}

// fail records a mistake, and returns the entries of a value that has one.
func (c *compiler) fail(pos ast.Pos, format string, args ...any) []expr.Ref {
	c.Steps += mistakeSteps
	c.Fail(pos, format, args...)
	return nil
}

// spend counts n steps of work, and reports whether the limits allow them.
func (c *compiler) spend(pos ast.Pos, n int) bool {
	if c.Spend(pos, n) && (len(c.Tape) > 4*code.MaxInstrs || max(len(c.out.Instrs), len(c.out.Outline)) > code.MaxInstrs-8) {
		c.tooLarge(pos) // the tape also holds the algebra's scrap, which is dropped at the end
	}
	return !c.Stopped
}

func (c *compiler) tooLarge(pos ast.Pos) {
	c.Stop(pos, "the spec is too large: the limit is %d instructions", code.MaxInstrs)
}

// push is append that doubles a full list. By append's smaller steps, a long
// program would be copied five times over.
func push[T any](list []T, item T) []T {
	if len(list) == cap(list) {
		list = slices.Grow(list, len(list))
	}
	return append(list, item)
}
