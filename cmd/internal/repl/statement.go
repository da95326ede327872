package repl

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/pacstl/pacstl/ast"
	"github.com/pacstl/pacstl/cmd/internal/report"
	"github.com/pacstl/pacstl/grammar"
	"github.com/pacstl/pacstl/internal/source"
)

// An origin is a text that statements come from: a file, or lines that were typed.
type origin struct {
	source.File
	loaded bool
	line   int // how many lines of the script come before it
	indent int // how many bytes of Text, on its first line, are a command's name
}

// errorAt returns e as an error at an offset of o.
func (o *origin) errorAt(offset int, e ast.Error) *ast.Error {
	before := o.Text[:min(offset, len(o.Text))]
	return o.Errorf(ast.Pos{
		Offset: len(before),
		Line:   o.line + strings.Count(before, "\n") + 1,
		Column: utf8.RuneCountInString(before[strings.LastIndexByte(before, '\n')+1:]) + 1,
	}, "%s", e.Message)
}

// relocate returns err with move applied to each mistake that has a place in a
// text, and with the options that those mention called by their flags.
func relocate(err error, move func(ast.Error) *ast.Error) error {
	list, ok := errors.AsType[ast.Errors](err)
	if one, isOne := errors.AsType[*ast.Error](err); !ok && isOne {
		list = ast.Errors{one}
	} else if !ok {
		return err
	}
	moved := make(ast.Errors, len(list))
	for i, e := range list {
		worded := *e
		if e.Cause != nil {
			worded.Message, worded.Cause = strings.Replace(e.Message, e.Cause.Error(), report.Message(e.Cause), 1), nil
		}
		moved[i] = move(worded)
	}
	return moved
}

// A statement is one statement of an origin, with the comments around it.
type statement struct {
	tree        ast.Statement // its positions leave out the origin's indent
	origin      *origin
	names       []string // those that it defines, and no later statement has taken
	lead, trail string
}

func (st *statement) text() string {
	span := st.tree.Extent()
	return st.origin.Text[st.origin.indent:][span.From.Offset:span.To.Offset]
}

// query returns the formula or the expression that st consists of, or nil if
// it is a definition.
func (st *statement) query() ast.Expr {
	if spec, ok := st.tree.(*ast.Spec); ok && st.names == nil {
		return spec.Value
	}
	return nil
}

// parse cuts o into statements.
func parse(o *origin) ([]*statement, error) {
	file, err := grammar.Parse(o.Name, []byte(o.Text[o.indent:]))
	if err != nil && o.loaded {
		return nil, err
	} else if err != nil {
		return nil, relocate(err, func(e ast.Error) *ast.Error {
			if e.Pos.Line == 0 {
				return &ast.Error{Message: e.Message}
			}
			return o.errorAt(o.indent+e.Pos.Offset, e)
		})
	}
	o.Text = o.Text[:o.indent] + file.Text

	var list []*statement
	comments, taken := file.Comments, 0
	for i, tree := range file.Statements {
		span, next := tree.Extent(), len(file.Text)
		st := &statement{tree: tree, origin: o, lead: file.Text[taken:span.From.Offset]}
		if i > 0 {
			st.lead = strings.TrimPrefix(strings.TrimLeft(st.lead, "; \t"), "\n")
		}
		if st.lead = strings.TrimRight(st.lead, "; \t"); st.lead != "" && !strings.HasSuffix(st.lead, "\n") {
			st.lead += "\n"
		}
		last := i == len(file.Statements)-1
		if taken = span.To.Offset; !last {
			next = file.Statements[i+1].Extent().From.Offset
		}
		for ; len(comments) > 0 && comments[0].From.Offset < next && (last || comments[0].From.Line <= span.To.Line); comments = comments[1:] {
			taken = max(taken, comments[0].To.Offset)
		}
		st.trail = file.Text[span.To.Offset:taken]
		for _, name := range namesOf(tree) {
			st.names = append(st.names, name.Text)
		}
		list = append(list, st)
	}
	return list, nil
}

// namesOf returns the names that a statement defines.
func namesOf(tree ast.Statement) (names []*ast.Name) {
	switch s := tree.(type) {
	case *ast.Declare:
		return s.Names
	case *ast.Params:
		for _, b := range s.Bindings {
			names = append(names, b.Name)
		}
	case *ast.Let:
		return []*ast.Name{s.Name}
	case *ast.Assign:
		return []*ast.Name{s.Name}
	case *ast.Spec:
		if s.Name != nil {
			return []*ast.Name{s.Name}
		}
	}
	return names
}

// announces reports whether a is RTAMT's `output float x` and b its `x = …`,
// which define x together.
func announces(a, b *statement) bool {
	declared, ok := a.tree.(*ast.Declare)
	_, assigned := b.tree.(*ast.Assign)
	return ok && declared.Typed && assigned
}

// checkRepeats refuses statements that define a name twice among themselves.
func checkRepeats(list []*statement) error {
	first := map[string]*statement{}
	for _, st := range list {
		for _, name := range namesOf(st.tree) {
			if other := first[name.Text]; other != nil && !announces(other, st) && !announces(st, other) {
				message := fmt.Sprintf("%q is already defined, on line %d", name.Text, other.origin.line+other.tree.Extent().From.Line)
				return st.origin.errorAt(name.From.Offset, ast.Error{Message: message})
			} else if other == nil || announces(other, st) {
				first[name.Text] = st
			}
		}
	}
	return nil
}

// nameFormulas gives a file's bare formulas the names that check gives them, so
// that they can be typed, unless the sheet has those names already.
func nameFormulas(list []*statement, sh sheet) {
	name, n := "", 0
	bare := slices.DeleteFunc(slices.Clone(list), func(st *statement) bool { return st.query() == nil })
	for _, st := range list {
		if title, ok := st.tree.(*ast.Title); ok && len(bare) == 1 {
			name = title.Name.Text
		}
	}
	for _, st := range bare {
		for name == "" || sh.defines(name) || (sheet{statements: list}).defines(name) {
			n++
			name = fmt.Sprint("spec", n)
		}
		st.names = []string{name}
	}
}

// spell returns a name as it must be typed.
func spell(name string) string {
	file, err := grammar.Parse("", []byte(name))
	if err == nil && len(file.Statements) == 1 {
		if spec, ok := file.Statements[0].(*ast.Spec); ok {
			if n, ok := spec.Value.(*ast.Name); ok && n.Text == name {
				return name
			}
		}
	}
	return "`" + name + "`"
}

// reference returns the query that consists of a name.
func reference(name string) *statement {
	o := &origin{File: source.File{Text: spell(name)}}
	span := ast.Span{From: ast.Pos{Line: 1, Column: 1}, To: ast.Pos{Offset: len(o.Text)}}
	return &statement{origin: o, tree: &ast.Spec{Span: span, Value: &ast.Name{Span: span, Text: name}}}
}
