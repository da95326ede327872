package ast

// Inspect calls visit on e and then, if it returns true, does the same for each
// expression directly inside e, in the order of the text. Time bounds are among
// them; the name of a called function is not.
func Inspect(e Expr, visit func(Expr) bool) {
	if e == nil || !visit(e) {
		return
	}
	each := func(children ...Expr) {
		for _, child := range children {
			Inspect(child, visit)
		}
	}
	bounds := func(w *Window) {
		if w != nil {
			each(w.Lo, w.Hi)
		}
	}
	switch e := e.(type) {
	case *Paren:
		each(e.X)
	case *List:
		each(e.Items...)
	case *Index:
		each(e.X)
		each(e.Indices...)
	case *Call:
		each(e.Args...)
	case *Unary:
		bounds(e.Window)
		each(e.X)
	case *Binary:
		each(e.X)
		bounds(e.Window)
		each(e.Y)
	case *Compare:
		each(e.Operands...)
	}
}
