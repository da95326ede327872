package compile

import (
	"cmp"
	"slices"

	"github.com/pacstl/pacstl/ast"
	"github.com/pacstl/pacstl/compile/internal/algebra"
	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/source"
)

const (
	// maxSteps limits the numbers and nodes computed while lets are expanded,
	// which can otherwise double with each line. It takes under a second.
	maxSteps = 2_000_000

	// Work that takes longer than a node counts as several steps. Counting text
	// also keeps a compiled file under maxFile.
	atomSteps    = 16 // to classify a new atom
	instrSteps   = 3  // to add a node to the outline, and its instruction
	mistakeSteps = 20 // to word a mistake, which a let may repeat at every call
	bytesPerStep = 8  // of the text that the program keeps

	// maxGuesses limits the names that are compared with misspelt ones, to some
	// tens of milliseconds.
	maxGuesses = 50_000

	// maxDepth limits nesting through lets, and so the stack, to about 50 MB.
	maxDepth = 40_000

	// maxErrors is more than anyone reads.
	maxErrors = 50
)

// A compiler checks a file and lowers it in one walk over the tree.
type compiler struct {
	*algebra.Planner
	out code.Program

	names  map[string]*definition
	order  []*definition
	closed bool // there is a state line, so a free name is a mistake

	atoms  map[atomKey]int32
	instrs map[code.Instr]int32

	steps, depth int
	guesses      int
	stopped      bool // a limit was passed
	errors       ast.Errors
}

func lower(file *ast.File) (*code.Program, error) {
	c := &compiler{
		Planner: algebra.NewPlanner(new(algebra.Builder)),
		out:     code.Program{Source: source.File{Name: file.Name, Text: file.Text}},
		names:   map[string]*definition{},
		atoms:   map[atomKey]int32{},
		instrs:  map[code.Instr]int32{},
	}
	c.declare(file)
	for _, d := range c.order {
		c.check(d)
	}
	if len(c.errors) == 0 {
		c.out.Tape, c.out.Forms = c.Tape, c.Forms
		program := c.out.Extract(c.out.Specs...)
		if max(len(program.Tape), len(program.States), len(program.Inputs), len(program.Params)) <= code.MaxInstrs {
			return program, nil
		}
		c.tooLarge(ast.Pos{})
	}
	slices.SortStableFunc(c.errors, func(a, b *ast.Error) int { return cmp.Compare(a.Pos.Offset, b.Pos.Offset) })
	return nil, c.errors
}

// fail records a mistake, once however often its let is expanded, and returns
// the value that draws no further complaints.
func (c *compiler) fail(pos ast.Pos, format string, args ...any) value {
	c.steps += mistakeSteps
	if !c.reported(pos) {
		c.errors = append(c.errors, c.out.Source.Errorf(pos, format, args...))
		c.stopped = len(c.errors) >= maxErrors
	}
	return value{}
}

// reported reports whether a mistake at pos would be one too many.
func (c *compiler) reported(pos ast.Pos) bool {
	return c.stopped || slices.ContainsFunc(c.errors, func(e *ast.Error) bool { return e.Pos == pos })
}

// spend counts n steps of work, and reports whether the limits allow them.
func (c *compiler) spend(pos ast.Pos, n int) bool {
	c.steps += min(n, maxSteps+1)
	switch {
	case c.stopped:
	case c.steps > maxSteps:
		c.stop(pos, "the spec is too large once its lets are expanded: the limit is %d steps", maxSteps)
	case c.depth > maxDepth:
		c.stop(pos, "the spec nests too deeply once its lets are expanded: the limit is %d levels", maxDepth)
	case len(c.Tape) > 4*code.MaxInstrs || max(len(c.out.Instrs), len(c.out.Outline)) > code.MaxInstrs-8:
		c.tooLarge(pos) // the tape also holds the algebra's scrap, which is dropped at the end
	}
	if c.stopped {
		c.steps = 0
	}
	return !c.stopped
}

// push is append that doubles a full list. By append's smaller steps, a long
// program would be copied five times over.
func push[T any](list []T, item T) []T {
	if len(list) == cap(list) {
		list = slices.Grow(list, len(list))
	}
	return append(list, item)
}

func (c *compiler) tooLarge(pos ast.Pos) {
	c.stop(pos, "the spec is too large: the limit is %d instructions", code.MaxInstrs)
}

func (c *compiler) stop(pos ast.Pos, format string, limit int) {
	c.errors = append(c.errors, c.out.Source.Errorf(pos, format, limit))
	c.stopped = true
}
