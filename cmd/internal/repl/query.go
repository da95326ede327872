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
	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/internal/source"
	"github.com/pacstl/pacstl/runtime"
)

// A query is a formula or an expression, compiled with the session's definitions.
type query struct {
	*document
	name    string
	value   ast.Expr
	formula *compiled // nil if it is an expression
	states  []string  // the names that it and the definitions take for state variables
}

// compiled is a program with one spec.
type compiled struct {
	*runtime.Program
	constant  bool     // it reads nothing from a tube
	variables []string // the states and inputs that it reads
}

// trivial returns the spec true, on which settings can be tried.
func trivial() *compiled {
	p, _ := compile.Source("", "true")
	return &compiled{Program: p, constant: true}
}

// unnamed is what a query is called in its document. No name can hold a backquote.
const unnamed = "`"

func (s *session) compile(st *statement) (*query, error) {
	d, err := s.sheet.document(st)
	if err != nil {
		return nil, err
	}
	q := &query{document: d, value: d.Statements[0].(*ast.Spec).Value}
	q.name = title(q.value)
	if q.formula, err = q.compile(q.value); err != nil {
		return nil, err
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
	variables := s.tube.variables()
	ast.Inspect(q.value, func(e ast.Expr) bool {
		name, ok := e.(*ast.Name)
		if !ok || variables == nil || !slices.Contains(q.states, name.Text) || slices.Contains(variables, name.Text) || s.sheet.defines(name.Text) {
			return err == nil
		}
		if near := source.Suggest(name.Text, s.names()); err == nil && s.sheet.defines(near) {
			err = q.locate(&ast.Error{Pos: name.From, Message: fmt.Sprintf("unknown name %q; did you mean %q?", name.Text, near)})
		}
		return false
	})
	return err
}

// compile compiles e in the query's place. It returns nil if e is not a formula.
func (q *query) compile(e ast.Expr) (*compiled, error) {
	// Nothing uses this assignment, so it is a spec exactly if it is a formula.
	q.Statements[0] = &ast.Assign{Span: e.Extent(), Name: &ast.Name{Span: e.Extent(), Text: unnamed}, Value: e}
	all, err := compile.Tree(q.File)
	if err != nil {
		return nil, q.locate(err)
	}
	if q.states = all.States(); !slices.Contains(all.Specs(), unnamed) {
		return nil, nil
	}
	p, err := code.Decode(all.Bytes())
	if err != nil {
		return nil, err
	}
	p = p.Extract(p.Specs[slices.Index(all.Specs(), unnamed)])
	p.Specs[0].Name, p.Outline[p.Specs[0].Node].Name = title(e), ""
	if _, named := e.(*ast.Name); named {
		p.Outline[p.Specs[0].Node].Name = title(e)
	}
	return load(p)
}

func load(p *code.Program) (c *compiled, err error) {
	c = &compiled{constant: true}
	for _, in := range p.Tape {
		switch in.Op {
		case expr.State, expr.Center:
			c.variables = append(c.variables, p.States[in.A].Name)
		case expr.Input:
			c.variables = append(c.variables, p.Inputs[in.A].Name)
		case expr.Time, expr.Dt:
			c.constant = false
		}
	}
	for _, form := range p.Forms {
		for _, v := range form.Vars {
			c.variables = append(c.variables, p.States[v].Name)
		}
	}
	c.constant = c.constant && c.variables == nil
	c.Program, err = runtime.Load(code.Encode(p))
	return c, err
}

// A component is one number of an expression. Its program is `number >= 0`, whose
// robustness is that number.
type component struct {
	name string
	*compiled
	opens, closes int // how many vectors start and end with it
}

// mostComponents bounds the work, since each component is compiled by itself.
const mostComponents = 400

// components appends the numbers that e consists of, by rows.
func (q *query) components(ctx context.Context, list []component, e ast.Expr) ([]component, error) {
	if len(list) >= mostComponents {
		return nil, fmt.Errorf("this has more than %d entries: choose one with an index", mostComponents)
	}
	for i, first := 0, len(list); ctx.Err() == nil; i++ {
		item := itemOf(e, i)
		if _, err := q.compile(item); err != nil && i > 0 {
			list[first].opens++
			list[len(list)-1].closes++
			return list, nil
		} else if err != nil { // so e is a number
			p, err := q.compile(&ast.Compare{Span: e.Extent(), Operands: []ast.Expr{e, literal(e, 0)}, Ops: []ast.Op{ast.GreaterEq}})
			return append(list, component{name: ast.String(e), compiled: p}), err
		}
		var err error
		if list, err = q.components(ctx, list, item); err != nil {
			return nil, err
		}
	}
	return nil, ctx.Err()
}

// itemOf returns e[i].
func itemOf(e ast.Expr, i int) ast.Expr {
	if list, ok := e.(*ast.List); ok && i < len(list.Items) {
		return list.Items[i]
	}
	return &ast.Index{Span: e.Extent(), X: e, Indices: []ast.Expr{literal(e, i)}}
}

func literal(at ast.Expr, n int) ast.Expr {
	return &ast.Number{Span: at.Extent(), Value: float64(n), Text: strconv.Itoa(n)}
}

// evaluatorOf returns an evaluator with the session's settings.
func (s *session) evaluatorOf(p *compiled) (*runtime.Evaluator, error) {
	o := s.options
	o.Dt = s.tube.dt
	e, err := p.NewEvaluator(o)
	if err != nil {
		return nil, err
	}
	if e.UseInputs(s.inputs.Tube); s.at != nil {
		e.At(*s.at)
	}
	return e, nil
}

var errNoTube = errors.New("there is no tube yet: read one with :tube FILE, or try :example")

// evaluator returns an evaluator for a formula, on the session's tube.
func (s *session) evaluator(q *query) (*runtime.Evaluator, error) {
	switch {
	case q.formula == nil:
		return nil, fmt.Errorf("%s is not a formula: compare it with something, such as >= 0", q.name)
	case s.tube.Tube == nil:
		return nil, errNoTube
	}
	return s.evaluatorOf(q.formula)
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
