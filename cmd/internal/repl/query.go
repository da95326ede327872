package repl

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/pacstl/pacstl/ast"
	"github.com/pacstl/pacstl/compile"
	"github.com/pacstl/pacstl/internal/source"
	"github.com/pacstl/pacstl/runtime"
)

// A query is a formula or an expression, with the session's definitions.
type query struct {
	*document
	name    string
	value   ast.Expr
	info    *ast.Info
	formula *runtime.Program // nil if it is an expression
}

// unnamed starts the names that the session makes up. No typed name holds a backquote.
const unnamed = "`"

func (s *session) compile(st *statement) (*query, error) {
	d, err := s.sheet.document(st)
	if err != nil {
		return nil, err
	}
	q := &query{document: d, value: d.Statements[0].(*ast.Spec).Value}
	q.name = title(q.value)

	// The query is to be the only spec, so the others become lets.
	for i, statement := range d.Statements {
		switch st := statement.(type) {
		case *ast.Spec:
			d.Statements[i] = &ast.Let{Span: st.Span, Name: cmp.Or(st.Name, &ast.Name{Text: unnamed}), Value: st.Value}
		case *ast.Assign:
			d.Statements = append(d.Statements, &ast.Let{Name: &ast.Name{Text: unnamed + st.Name.Text}, Value: st.Name})
		}
	}
	if q.info, err = compile.Check(d.File); err != nil {
		return nil, q.locate(err)
	}
	if q.info.Types[q.value].Kind == ast.KindFormula {
		if q.formula, err = q.compile(q.value); err != nil {
			return nil, err
		}
	}
	return q, s.checkSpelling(q)
}

// title is what results call e.
func title(e ast.Expr) string {
	if name, ok := e.(*ast.Name); ok {
		return name.Text
	}
	return ast.String(e)
}

// checkSpelling returns an error if q has a name that the tube lacks and that is
// close to a definition's. The runtime, which reports the rest, knows no lets.
func (s *session) checkSpelling(q *query) (err error) {
	variables := s.data().variables()
	ast.Inspect(q.value, func(e ast.Expr) bool {
		d := q.info.Uses[e]
		if d == nil || d.Role != ast.RoleState || !d.Implicit || variables == nil || slices.Contains(variables, d.Name) {
			return err == nil
		}
		if near := source.Suggest(d.Name, s.names()); err == nil && s.sheet.defines(near) {
			err = q.locate(&ast.Error{Pos: e.Extent().From, Message: fmt.Sprintf("unknown name %q; did you mean %q?", d.Name, near)})
		}
		return false
	})
	return err
}

// reads reports whether the query depends on a param, directly or through definitions.
func (q *query) reads(param string) (found bool) {
	seen := map[*ast.Definition]bool{}
	var search func(ast.Expr, *ast.Info)
	search = func(root ast.Expr, info *ast.Info) {
		ast.Inspect(root, func(e ast.Expr) bool {
			if call, ok := e.(*ast.Call); ok && info.Calls[call] != nil {
				search(info.Uses[call.Func].Body, info.Calls[call])
			}
			if d := info.Uses[e]; d != nil && !seen[d] {
				seen[d], found = true, found || d.Role == ast.RoleParam && d.Name == param
				if d.Body != nil && d.Args == nil {
					search(d.Body, q.info)
				}
			}
			return !found
		})
	}
	search(q.value, q.info)
	return found
}

// compile returns a program whose one spec is e, in the query's place.
func (q *query) compile(e ast.Expr) (*runtime.Program, error) {
	file, name := *q.File, ast.String(e)
	if _, taken := e.(*ast.Name); taken {
		name = "(" + name + ")"
	}
	file.Statements = slices.Concat([]ast.Statement{&ast.Spec{Span: e.Extent(), Value: e}}, q.Statements[1:],
		[]ast.Statement{&ast.Title{Name: &ast.Name{Text: name}}})
	p, err := compile.Tree(&file)
	return p, q.locate(err)
}

// A component is one number of an expression. Its program is `number >= 0`, whose
// robustness is that number.
type component struct {
	ast.Expr
	program *runtime.Program
}

// mostComponents bounds the work, since each component is compiled by itself.
const mostComponents = 400

// components returns the numbers that the query consists of, by rows.
func (q *query) components(ctx context.Context) (list []component, err error) {
	t := q.info.Types[q.value]
	if t.Rows*t.Cols > mostComponents {
		return nil, fmt.Errorf("this has more than %d entries: choose one with an index", mostComponents)
	}
	for i := range t.Rows * t.Cols {
		c := component{Expr: q.value}
		if t.Kind != ast.KindNumber {
			c.Expr = itemOf(c.Expr, i/t.Cols)
		}
		if t.Kind == ast.KindMatrix {
			c.Expr = itemOf(c.Expr, i%t.Cols)
		}
		if c.program, err = q.compile(notNegative(c.Expr)); err != nil || ctx.Err() != nil {
			return nil, cmp.Or(err, ctx.Err())
		}
		list = append(list, c)
	}
	return list, nil
}

func notNegative(e ast.Expr) ast.Expr {
	return &ast.Compare{Span: e.Extent(), Operands: []ast.Expr{e, literal(e, 0)}, Ops: []ast.Op{ast.GreaterEq}}
}

// itemOf returns e[i].
func itemOf(e ast.Expr, i int) ast.Expr {
	if list, ok := e.(*ast.List); ok {
		return list.Items[i]
	}
	return &ast.Index{Span: e.Extent(), X: e, Indices: []ast.Expr{literal(e, i)}}
}

func literal(at ast.Expr, n int) ast.Expr {
	return &ast.Number{Span: at.Extent(), Value: float64(n), Text: strconv.Itoa(n)}
}

// evaluation returns the session's settings and data as options.
func (s *session) evaluation() runtime.Options {
	o := s.options
	o.Dt, o.Inputs = s.data().dt, s.inputs.Tube
	if !s.onRuns {
		o.Observed = s.observed.Tube
	}
	for _, v := range s.sheet.values {
		o.Seconds = o.Seconds || v.inSeconds
	}
	return o
}

var errNoTube = errors.New("there is no tube yet: read one with :tube FILE, or runs with :samples FILE, or try :example")

// evaluator returns an evaluator for a formula, once there is data.
func (s *session) evaluator(q *query) (*runtime.Evaluator, error) {
	switch {
	case q.formula == nil:
		return nil, fmt.Errorf("%s is not a formula: compare it with something, such as > 0", q.name)
	case s.data().Tube == nil:
		return nil, errNoTube
	}
	return q.formula.NewEvaluator(s.evaluation())
}

// everySpec returns a query for each spec.
func (s *session) everySpec() (list []*statement) {
	for _, name := range s.sheet.program.Specs() {
		list = append(list, reference(name))
	}
	return list
}

// subjectsOf returns what a command works on: its argument, or else the last
// formula or expression, or else every spec.
func (s *session) subjectsOf(arg argument) ([]*statement, error) {
	list := s.subjects
	if arg.text != "" {
		typed, err := parse(arg.origin)
		if err != nil {
			return nil, err
		}
		if list = typed; slices.ContainsFunc(typed, func(st *statement) bool { return st.query() == nil }) {
			return nil, errors.New("expected a formula, but this is a definition; to compare, write ==")
		}
	}
	if len(list) == 0 {
		list = s.everySpec()
	}
	if len(list) == 0 {
		return nil, errors.New("there is nothing to work on yet: type a formula or an expression first")
	}
	return list, nil
}

// each calls do on each of list, which become the subjects if all goes well.
func (s *session) each(list []*statement, do func(*query) error) error {
	for i, st := range list {
		q, err := s.compile(st)
		if err != nil {
			return err
		}
		s.gap = i > 0
		// With no tube it can still be planned and saved.
		if err = do(q); err != nil && !errors.Is(err, errNoTube) {
			return q.locate(err)
		}
		if s.subjects, s.gap = list, false; q.formula != nil {
			s.formula = st
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// number evaluates a command's argument, such as 0.5, 30deg or 4*dt.
func (s *session) number(ctx context.Context, word string) (float64, error) {
	notNumber := fmt.Errorf("%q is not a number", word)
	list, err := parse(typed(word))
	if err != nil || len(list) != 1 || list[0].query() == nil {
		return 0, notNumber
	}
	q, err := s.compile(list[0])
	if err != nil || q.formula != nil {
		return 0, notNumber
	}
	ranges, err := s.ranges(ctx, q)
	if err != nil || len(ranges) != 1 {
		return 0, cmp.Or(ctx.Err(), notNumber)
	}
	if lower, upper := ranges[0].hull(0, len(ranges[0].lower)); lower == upper {
		return lower, nil
	}
	return 0, notNumber
}
