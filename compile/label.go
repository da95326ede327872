package compile

import (
	"slices"

	"github.com/pacstl/pacstl/ast"
	"github.com/pacstl/pacstl/compile/internal/check"
)

const (
	// These keep the text of an atom to a few lines, however its lets multiply.
	maxLabelNodes = 120
	maxLabel      = 400 // bytes

)

// label returns e as text, with the arguments of s written in.
func (c *compiler) label(e ast.Expr, s scope) string {
	const nodeSteps = 2 // to copy it and to print it
	w := substitution{room: maxLabelNodes}
	text := ast.String(w.copy(e, s))
	c.Steps += nodeSteps*(maxLabelNodes-w.room) + len(text)/bytesPerStep
	return check.Shorten(text, maxLabel)
}

// A substitution copies an expression with the arguments of a scope written in,
// and an ellipsis for the nodes that it has no room for.
type substitution struct{ room int }

func (w *substitution) copy(e ast.Expr, s scope) ast.Expr {
	if w.room--; w.room < 0 {
		return &ast.Number{Text: "…"}
	}
	switch e := e.(type) {
	case *ast.Name:
		if arg := s.args[e.Text]; arg != nil {
			return w.copy(arg.written, arg.caller)
		}
		return shortName(e)
	case *ast.Number:
		if len(e.Text) > maxLabel {
			return &ast.Number{Text: check.Shorten(e.Text, maxLabel)}
		}
	case *ast.Paren:
		return &ast.Paren{X: w.copy(e.X, s)}
	case *ast.List:
		return &ast.List{Items: w.list(e.Items, s)}
	case *ast.Call:
		return &ast.Call{Func: shortName(e.Func), Args: w.list(e.Args, s)}
	case *ast.Index:
		return &ast.Index{X: w.operand(e.X, s), Indices: w.list(e.Indices, s)}
	case *ast.Unary:
		return &ast.Unary{Op: e.Op, Window: w.window(e.Window, s), X: w.operand(e.X, s)}
	case *ast.Binary:
		return &ast.Binary{Op: e.Op, Window: w.window(e.Window, s), X: w.operand(e.X, s), Y: w.operand(e.Y, s)}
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

func (w *substitution) window(bounds *ast.Window, s scope) *ast.Window {
	if bounds == nil {
		return nil
	}
	return &ast.Window{Lo: w.copy(bounds.Lo, s), Hi: w.copy(bounds.Hi, s)}
}

func shortName(n *ast.Name) *ast.Name {
	if len(n.Text) <= maxLabel {
		return n
	}
	return &ast.Name{Text: check.Shorten(n.Text, maxLabel)}
}

func (w *substitution) list(items []ast.Expr, s scope) []ast.Expr {
	items = slices.Clone(items[:min(len(items), max(w.room, 0)+2)])
	for i := range items {
		items[i] = w.copy(items[i], s)
	}
	return items
}
