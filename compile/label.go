package compile

import (
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/pacstl/pacstl/ast"
)

// maxLabelNodes keeps the text of an atom to a few lines, however its lets multiply.
const maxLabelNodes = 120

// label returns e as text, with the arguments of s written in.
func (s scope) label(e ast.Expr) string { return shorten(ast.String(s.substitute(e)), 400) }

// substitute returns a copy of e with the arguments of s written in, and an
// ellipsis for what does not fit.
func (s scope) substitute(e ast.Expr) ast.Expr {
	w := substitution{room: maxLabelNodes}
	return w.copy(e, s)
}

type substitution struct{ room int }

func (w *substitution) copy(e ast.Expr, s scope) ast.Expr {
	if w.room--; w.room < 0 {
		return &ast.Number{Text: "…"}
	}
	switch e := e.(type) {
	case *ast.Name:
		if arg := s[e.Text]; arg.written != nil {
			return w.copy(arg.written, arg.caller)
		}
	case *ast.Paren:
		return &ast.Paren{X: w.copy(e.X, s)}
	case *ast.List:
		return &ast.List{Items: w.list(e.Items, s)}
	case *ast.Call:
		return &ast.Call{Func: e.Func, Args: w.list(e.Args, s)}
	case *ast.Index:
		return &ast.Index{X: w.operand(e.X, s), Indices: w.list(e.Indices, s)}
	case *ast.Unary:
		return &ast.Unary{Op: e.Op, Window: e.Window, X: w.operand(e.X, s)}
	case *ast.Binary:
		return &ast.Binary{Op: e.Op, Window: e.Window, X: w.operand(e.X, s), Y: w.operand(e.Y, s)}
	case *ast.Compare:
		operands := w.list(e.Operands, s)
		return &ast.Compare{Operands: operands, Ops: e.Ops[:len(operands)-1]}
	}
	return e
}

// operand is copy where an argument that has an operator needs parentheses.
func (w *substitution) operand(e ast.Expr, s scope) ast.Expr {
	copied := w.copy(e, s)
	if _, isName := e.(*ast.Name); isName {
		switch copied.(type) {
		case *ast.Unary, *ast.Binary, *ast.Compare:
			return &ast.Paren{X: copied}
		}
	}
	return copied
}

func (w *substitution) list(items []ast.Expr, s scope) []ast.Expr {
	items = slices.Clone(items[:min(len(items), max(w.room, 0)+2)])
	for i := range items {
		items[i] = w.copy(items[i], s)
	}
	return items
}

// quote returns e as a message shows it.
func quote(e ast.Expr) string { return `"` + shorten(scope(nil).label(e), 60) + `"` }

func shorten(text string, longest int) string {
	if len(text) <= longest {
		return text
	}
	for !utf8.RuneStart(text[longest]) {
		longest--
	}
	return text[:longest] + "…"
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}
