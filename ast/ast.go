// Package ast is the syntax tree of the pacSTL language, with its errors and
// its canonical layout.
//
// The tree records what was written, with one node for all the spellings of a
// construct. Whether an Expr is a number, a vector, a matrix or a formula is
// settled by compile.Check, whose result is an [Info].
package ast

import "github.com/pacstl/pacstl/internal/source"

// Pos is a place in a spec: its fields are Offset (bytes, from 0), Line and
// Column (characters), both from 1.
type Pos = source.Pos

// Error is one mistake in a spec: its fields are File, Pos, Message and Source,
// the line that Pos is on. Its Detail method shows that line with a caret.
type Error = source.Error

// Errors is a list of *Error, in source order.
type Errors = source.Errors

// Span is the text from From up to, but not including, To.
type Span struct{ From, To Pos }

// Extent returns s. Every node has it, by embedding a Span.
func (s Span) Extent() Span { return s }

// File is a parsed spec file.
type File struct {
	Name       string // what messages call it
	Text       string // decoded to UTF-8, lines ending in \n; offsets refer to this
	Statements []Statement
	Comments   []Comment
}

// Comment is a comment, with its markers.
type Comment struct {
	Span
	Text string
}

// Statement is a *Declare, *Params, *Let, *Spec, *Assign or *Title.
type Statement interface {
	Extent() Span
	statement()
}

type (
	// Declare is `state a, b` or `input a, b`. Breach's `signal a` and
	// `input signal a`, and RTAMT's `input float a`, declare state.
	Declare struct {
		Span
		Input bool
		Typed bool   // RTAMT's spelling or `input signal`, which may also name what another statement defines
		Words string // with Typed, the words before the names: "output float"
		Names []*Name
	}

	// Params is `param a = 1, b = 2`, or with Const RTAMT's `const float a = 1`.
	Params struct {
		Span
		Const    bool
		Bindings []Binding
	}

	// Let is `let name = value`, or with Args `let name(a, b) = value`.
	Let struct {
		Span
		Name  *Name
		Args  []*Name
		Value Expr
	}

	// Spec is `spec name = value`, or with no Name a bare formula.
	Spec struct {
		Span
		Name  *Name
		Value Expr
	}

	// Assign is `name = value` or `name := value`: a spec if it is a formula
	// that no other statement uses, and otherwise a let.
	Assign struct {
		Span
		Name  *Name
		Value Expr
	}

	// Title is RTAMT's `specification name`.
	Title struct {
		Span
		Name *Name
	}
)

// Binding gives a param its default value.
type Binding struct {
	Name  *Name
	Value Expr
}

func (*Declare) statement() {}
func (*Params) statement()  {}
func (*Let) statement()     {}
func (*Spec) statement()    {}
func (*Assign) statement()  {}
func (*Title) statement()   {}
