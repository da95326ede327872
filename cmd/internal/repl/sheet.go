package repl

import (
	"cmp"
	"errors"
	"maps"
	"math"
	"slices"
	"sort"
	"strings"

	"github.com/pacstl/pacstl/ast"
	"github.com/pacstl/pacstl/compile"
	"github.com/pacstl/pacstl/grammar"
	"github.com/pacstl/pacstl/runtime"
)

// A sheet is a session's definitions. Its methods return changed copies, so a
// change that does not compile is simply not kept.
type sheet struct {
	statements []*statement
	values     map[string]value // of params, from :set
	program    *runtime.Program // set by compiled
}

// A value is a number that was typed. A unit of time in it makes the specs' times seconds.
type value struct {
	x         float64
	inSeconds bool
}

func (v value) String() string {
	if v.inSeconds && !math.IsInf(v.x, 0) {
		return exactly(v.x) + "s"
	}
	return exactly(v.x)
}

func statesSeconds(constant string) bool {
	_, inSeconds, _ := compile.Number(constant)
	return inSeconds
}

func (sh sheet) defines(name string) bool { return sh.find(name) != nil }

func (sh sheet) find(name string) *statement {
	for _, st := range slices.Backward(sh.statements) {
		if slices.Contains(st.names, name) {
			return st
		}
	}
	return nil
}

// with adds definitions in place of any of the same names.
func (sh sheet) with(list ...*statement) sheet {
	sh.statements = slices.Clone(sh.statements)
	for _, st := range list {
		if st = sh.undeclared(st); st != nil {
			sh.add(*st)
		}
	}
	return sh
}

// undeclared returns st without the variables that it merely repeats from a longer
// line, or nil if none is left. Their order there may be what binds them to a tube.
func (sh sheet) undeclared(st *statement) *statement {
	again, ok := st.tree.(*ast.Declare)
	var repeated []string
	for _, old := range sh.statements {
		if first, isLine := old.tree.(*ast.Declare); ok && isLine && first.Input == again.Input && old.less(st.names) != nil {
			repeated = append(repeated, old.names...)
		}
	}
	return st.less(repeated)
}

// add changes sh's own statements. One that is typed takes the place and the
// comments of one that it replaces; those of files stay ahead, in their order.
func (sh *sheet) add(st statement) {
	place := len(sh.statements)
	for i, old := range sh.statements {
		if announces(old, &st) || announces(&st, old) || !slices.ContainsFunc(old.names, st.has) {
			continue
		}
		if sh.statements[i] = old.less(st.names); sh.statements[i] == nil && i < place && !st.origin.loaded {
			place, st.lead, st.trail = i, old.lead, cmp.Or(st.trail, old.trail)
		}
	}
	for st.origin.loaded && place > 0 && (sh.statements[place-1] == nil || !sh.statements[place-1].origin.loaded) {
		place--
	}
	sh.statements = slices.DeleteFunc(slices.Insert(sh.statements, place, &st), isNil)
}

func isNil(st *statement) bool { return st == nil }

func (st *statement) has(name string) bool { return slices.Contains(st.names, name) }

// less returns st without those names, or nil if it had no others.
func (st *statement) less(names []string) *statement {
	rest := *st
	rest.names = slices.DeleteFunc(slices.Clone(st.names), func(name string) bool { return slices.Contains(names, name) })
	if len(rest.names) == 0 && len(st.names) > 0 {
		return nil
	}
	return &rest
}

// without drops the definitions of names.
func (sh sheet) without(names ...string) sheet {
	sh.statements = slices.Clone(sh.statements)
	for i, st := range sh.statements {
		sh.statements[i] = st.less(names)
	}
	sh.statements = slices.DeleteFunc(sh.statements, isNil)
	return sh
}

// withoutFile drops what came from a file.
func (sh sheet) withoutFile(name string) sheet {
	sh.statements = slices.DeleteFunc(slices.Clone(sh.statements), func(st *statement) bool {
		return st.origin.loaded && st.origin.Name == name
	})
	return sh
}

// unset puts params back to their defaults.
func (sh sheet) unset(names ...string) sheet {
	sh.values = maps.Clone(sh.values)
	for _, name := range names {
		delete(sh.values, name)
	}
	return sh
}

// compiled returns sh with its program, and with no value left over from a
// param that is gone.
func (sh sheet) compiled() (sheet, error) {
	d, err := sh.document()
	if err != nil {
		return sh, err
	}
	if sh.program, err = compile.Tree(d.File); err != nil {
		return sh, d.locate(err)
	}
	params := sh.program.Params()
	sh.values = maps.Clone(sh.values)
	maps.DeleteFunc(sh.values, func(name string, _ value) bool { _, ok := params[name]; return !ok })
	return sh, nil
}

// A document is statements from many origins, as one file for the compiler.
type document struct {
	*ast.File
	parts  []*statement
	starts []int // of each part in the file's text
}

// document returns the queries, and then sh, as one file. They come first so
// that a variable that the tube lacks is blamed where it has just been typed.
func (sh sheet) document(queries ...*statement) (*document, error) {
	d := &document{parts: slices.Concat(queries, sh.statements)}
	var text strings.Builder
	for i, st := range d.parts {
		if i > 0 && st.origin.loaded && st.origin != d.parts[i-1].origin && st.lead != "" {
			text.WriteString("\n")
		}
		// Where a statement spans lines, its indentation can matter to the parser.
		text.WriteString(st.lead + strings.Repeat(" ", st.tree.Extent().From.Column-1))
		d.starts = append(d.starts, text.Len())
		text.WriteString(st.text() + st.trail + "\n;\n")
	}
	var err error
	if d.File, err = grammar.Parse("", []byte(text.String())); err != nil {
		return nil, d.locate(err)
	}
	if len(d.Statements) != len(d.parts) {
		return nil, errors.New("the definitions cannot be told apart once they are put together")
	}
	for i, st := range d.parts {
		sh.amend(d.Statements[i], st)
	}
	return d, nil
}

// amend brings the tree of st up to date with what was defined and set after it.
func (sh sheet) amend(tree ast.Statement, st *statement) {
	switch s := tree.(type) {
	case *ast.Declare:
		s.Names = slices.DeleteFunc(s.Names, func(n *ast.Name) bool { return !st.has(n.Text) })
	case *ast.Params:
		s.Bindings = slices.DeleteFunc(s.Bindings, func(b ast.Binding) bool { return !st.has(b.Name.Text) })
		for i, b := range s.Bindings {
			if v, ok := sh.values[b.Name.Text]; ok && !s.Const {
				v.inSeconds = v.inSeconds || statesSeconds(ast.String(b.Value))
				s.Bindings[i].Value = &ast.Number{Span: b.Value.Extent(), Value: v.x, Text: v.String()}
			}
		}
	case *ast.Spec:
		if s.Name == nil && st.names != nil {
			s.Name = nameAt(s.Span, st.names[0])
		}
	}
}

func nameAt(span ast.Span, name string) *ast.Name {
	return &ast.Name{Span: span, Text: name, Quoted: spell(name) != name}
}

// locate moves the mistakes in err from d to where they were written.
func (d *document) locate(err error) error {
	return relocate(err, func(e ast.Error) *ast.Error {
		i := sort.SearchInts(d.starts, e.Pos.Offset+1) - 1
		if e.Pos.Line == 0 || i < 0 {
			return &ast.Error{Message: e.Message}
		}
		st := d.parts[i]
		return st.origin.errorAt(st.origin.indent+st.tree.Extent().From.Offset+e.Pos.Offset-d.starts[i], e)
	})
}
