package grammar

import (
	"math"

	"github.com/alecthomas/participle/v2/lexer"

	"github.com/pacstl/pacstl/ast"
	"github.com/pacstl/pacstl/internal/source/spelling"
)

// builder turns a matched statement into its tree, and keeps its first mistake.
type builder struct {
	tokens  []token
	mistake *mistake
}

// tree is an expression with its height in nodes.
type tree struct {
	ast.Expr
	height int
}

func (b *builder) fail(m *mistake) {
	if b.mistake == nil {
		b.mistake = m
	}
}

// node returns e as the parent of children whose greatest height is below.
func (b *builder) node(e ast.Expr, below int) tree {
	if below == maxHeight {
		b.fail(tooTall(e.Extent().From))
	}
	return tree{e, below + 1}
}

func (b *builder) token(pos lexer.Position) *token { return &b.tokens[pos.Offset] }

// span returns the text that a rule matched.
func (b *builder) span(r extent) ast.Span {
	return ast.Span{From: b.token(r.Pos).From, To: b.tokens[r.EndPos.Offset-1].To}
}

func (b *builder) statement(r *statementRule) ast.Statement {
	first := &b.tokens[0]
	span := ast.Span{From: first.From, To: b.tokens[len(b.tokens)-2].To}
	switch {
	case r.Names != nil:
		declare := &ast.Declare{Span: span, Input: first.value == "input", Names: b.names(r.Names)}
		if first.value == "typed" {
			declare.Typed, declare.Words = true, first.text
		}
		return declare
	case r.Bindings != nil:
		params := &ast.Params{Span: span, Const: first.value == "const"}
		for _, binding := range r.Bindings {
			params.Bindings = append(params.Bindings,
				ast.Binding{Name: name(b.token(binding.Name.Pos)), Value: b.expr(binding.Value).Expr})
		}
		return params
	case r.Let != nil:
		return &ast.Let{Span: span, Name: name(b.token(r.Let.Name.Pos)), Args: b.names(r.Let.Args), Value: b.expr(r.Let.Value).Expr}
	case r.Spec != nil:
		return &ast.Spec{Span: span, Name: name(b.token(r.Spec.Name.Pos)), Value: b.expr(r.Spec.Value).Expr}
	case r.Title != nil:
		return &ast.Title{Span: span, Name: name(b.token(r.Title.Name.Pos))}
	case r.Assigned != nil:
		return &ast.Assign{Span: span, Name: name(first), Value: b.expr(r.Assigned).Expr}
	}
	return &ast.Spec{Span: span, Value: b.expr(r.Formula).Expr}
}

func name(t *token) *ast.Name {
	return &ast.Name{Span: t.Span, Text: t.value, Quoted: t.text != t.value}
}

func (b *builder) names(rules []nameRule) (names []*ast.Name) {
	for _, r := range rules {
		names = append(names, name(b.token(r.Name.Pos)))
	}
	return names
}

// exprs returns the expressions and their greatest height.
func (b *builder) exprs(rules []exprRule) (exprs []ast.Expr, height int) {
	for _, r := range rules {
		e := b.expr(&r)
		exprs, height = append(exprs, e.Expr), max(height, e.height)
	}
	return exprs, height
}

// indexed returns x with the indices that follow it.
func (b *builder) indexed(x tree, lists []listRule) tree {
	for _, list := range lists {
		indices, height := b.exprs(list.Items)
		span := ast.Span{From: x.Extent().From, To: b.span(list.extent).To}
		x = b.node(&ast.Index{Span: span, X: x.Expr, Indices: indices}, max(height, x.height))
	}
	return x
}

func (b *builder) operand(r *operandRule) tree {
	t := b.token(r.Pos)
	switch {
	case r.Call != nil:
		args, height := b.exprs(r.Call.Args)
		return b.node(&ast.Call{Span: b.span(r.extent), Func: name(t), Args: args}, height)
	case r.Paren != nil:
		x := b.expr(r.Paren)
		return b.node(&ast.Paren{Span: b.span(r.extent), X: x.Expr}, x.height)
	case r.List != nil:
		items, height := b.exprs(r.List.Items)
		return b.node(&ast.List{Span: b.span(r.extent), Items: items}, height)
	case t.kind == kindNumber:
		value := valueOf(t.value)
		if math.IsInf(value, 0) {
			b.fail(mistakef(t.From, "the number %s is too large; the largest is about 1.8e308", t))
		}
		return b.node(&ast.Number{Span: t.Span, Value: value, Text: t.value}, 0)
	case t.kind == kindBool:
		return b.node(&ast.Bool{Span: t.Span, Value: t.value == "true"}, 0)
	}
	return b.node(name(t), 0)
}

// window returns a window, or nil, and the height of its bounds.
func (b *builder) window(r *windowRule) (*ast.Window, int) {
	if r == nil {
		return nil, 0
	}
	lo, hi := b.expr(r.Lo), b.expr(r.Hi)
	if r.Separator == ":" && borrowsUnit(lo.Expr, hi.Expr) {
		b.fail(mistakef(b.token(r.Pos).From, "only the upper bound has a unit, which RTAMT would apply to both; give each its own"))
	}
	return &ast.Window{Span: b.span(r.extent), Lo: lo.Expr, Hi: hi.Expr}, max(lo.height, hi.height)
}

// borrowsUnit reports whether bound is a bare number that would change if it
// took the unit of other.
func borrowsUnit(bound, other ast.Expr) bool {
	bare, isNumber := bound.(*ast.Number)
	lender, lends := other.(*ast.Number)
	if !isNumber || !lends {
		return false
	}
	_, own := spelling.CutNumber(bare.Text)
	_, unit := spelling.CutNumber(lender.Text)
	return own == "" && valueOf(bare.Text+unit) != bare.Value
}
