package ast

// Expr is an expression or a formula: one of the types below, by pointer.
type Expr interface {
	Extent() Span
	expr()
}

type (
	// Number is a literal. Value has the unit applied: seconds or radians.
	Number struct {
		Span
		Value float64
		Text  string // as written, with its unit
	}

	// Bool is `true` or `false`.
	Bool struct {
		Span
		Value bool
	}

	// Name is a name, without its backquotes. `pi`, `inf`, `t` and `dt` are
	// names too; in backquotes they lose their built-in meaning.
	Name struct {
		Span
		Text   string
		Quoted bool
	}

	// Paren is an expression in parentheses.
	Paren struct {
		Span
		X Expr
	}

	// List is `[a, b]`: a vector, or a matrix if its items are vectors.
	List struct {
		Span
		Items []Expr
	}

	// Index is `x[i]`, counting from 0, or `m[i, j]`. A signal at a time, `x[t - dt]`,
	// and a column such as `q[0]` are written as one too.
	Index struct {
		Span
		X       Expr
		Indices []Expr
	}

	// Call is `f(a, b)`. `rise` and `fall` are calls, and so are `prev` and
	// `next` inside arithmetic.
	Call struct {
		Span
		Func *Name
		Args []Expr
	}

	// Unary is a sign, a negation or a prefix temporal operator. `prev (e)` and
	// `next (e)` are numbers if e is one.
	Unary struct {
		Span
		Op     Op
		Window *Window // nil if none is written
		X      Expr
	}

	// Binary is arithmetic, a connective or an infix temporal operator.
	Binary struct {
		Span
		Op     Op
		OpPos  Pos
		Window *Window // nil if none is written
		X, Y   Expr
	}

	// Compare is a comparison, or a chain of them: Ops[i] stands between
	// Operands[i] and Operands[i+1].
	Compare struct {
		Span
		Operands []Expr
		Ops      []Op
	}
)

// Window is a temporal operator's `[Lo, Hi]`.
type Window struct {
	Span
	Lo, Hi Expr
}

func (*Number) expr()  {}
func (*Bool) expr()    {}
func (*Name) expr()    {}
func (*Paren) expr()   {}
func (*List) expr()    {}
func (*Index) expr()   {}
func (*Call) expr()    {}
func (*Unary) expr()   {}
func (*Binary) expr()  {}
func (*Compare) expr() {}

// Op is an operator, in its canonical spelling.
type Op string

// The operators. Plus and Minus are signs in a Unary.
const (
	Plus   Op = "+"
	Minus  Op = "-"
	Times  Op = "*"
	Divide Op = "/"
	Power  Op = "^"

	Less      Op = "<"
	LessEq    Op = "<="
	Greater   Op = ">"
	GreaterEq Op = ">="
	Equal     Op = "=="
	NotEqual  Op = "!="

	Not     Op = "not"
	And     Op = "and"
	Or      Op = "or"
	Implies Op = "->"
	Iff     Op = "<->"
	Xor     Op = "xor"

	Always       Op = "G"
	Eventually   Op = "F"
	Historically Op = "H"
	Once         Op = "O"
	Next         Op = "next"
	Prev         Op = "prev"
	StrongNext   Op = "s_next"
	StrongPrev   Op = "s_prev"
	Until        Op = "until"
	Since        Op = "since"
	Unless       Op = "unless"
)
