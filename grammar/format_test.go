package grammar_test

import (
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/pacstl/pacstl/ast"
	"github.com/pacstl/pacstl/grammar"
)

// checkFormat checks, if src parses, that formatting keeps its meaning and its
// comments and is idempotent, and otherwise that its errors are in order.
func checkFormat(t *testing.T, src string) (parsed bool) {
	t.Helper()
	f, err := grammar.Parse("test.stl", []byte(src))
	if err != nil {
		errs, _ := errors.AsType[ast.Errors](err)
		if len(errs) == 0 {
			t.Fatalf("%q: the error is %#v", src, err)
		}
		for _, e := range errs {
			if detail := e.Detail(); strings.Count(detail, "\n") > 2 || strings.Contains(detail, "\x1b") {
				t.Fatalf("%q: the error is %q", src, detail)
			}
		}
		return false
	}
	once := ast.Format(f)
	again, err := grammar.Parse("formatted.stl", []byte(once))
	if err != nil {
		t.Fatalf("%q became %q: %v", src, once, err)
	}
	if len(src) < 10_000 && fileShape(again) != fileShape(f) { // shape is quadratic
		t.Fatalf("%q became %q: %s, then %s", src, once, fileShape(f), fileShape(again))
	}
	if !slices.EqualFunc(f.Comments, again.Comments, func(a, b ast.Comment) bool { return a.Text == b.Text }) {
		t.Fatalf("%q became %q, with other comments", src, once)
	}
	if twice := ast.Format(again); twice != once {
		t.Fatalf("%q became\n%s\nand then\n%s", src, once, twice)
	}
	return true
}

// TestFormatOnRandomText draws from the words whose meaning depends on their
// place, with comments and line breaks anywhere.
func TestFormatOnRandomText(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	pick := func(choices string) string {
		words := strings.Split(choices, "|")
		word := words[r.IntN(len(words))]
		if r.IntN(12) == 0 {
			return word + []string{"\n", "\n  ", " # c\n", " /* c */ ", "\n\n// c\n ", "/* c\n*/"}[r.IntN(6)]
		}
		return word + " "[r.IntN(8)/7:]
	}
	var expr func(depth int) string
	expr = func(depth int) string {
		if depth == 0 {
			return pick("x|x|a_rather_long_name_for_a_variable|1|2s|true|`G`|G|X|U|S|ev|state|let|min|float")
		}
		sub := func() string { return expr(r.IntN(depth)) }
		switch r.IntN(9) {
		case 0:
			return pick("(|f(|U(") + sub() + pick(")")
		case 1:
			return pick("[|x[|H[|W[") + sub() + pick(",") + sub() + pick("]")
		case 2:
			return pick("-|+|not|always|G|X|next|once|F[0, 1]|□") + sub()
		case 3:
			return sub() + pick("U|until|S[0:1]|->|xor") + sub()
		case 4, 5:
			return sub() + pick("and|or") + sub()
		}
		return sub() + pick("+|-|*|/|^|<|>=") + sub()
	}
	const trials = 10_000
	parsed := 0
	for range trials {
		var src string
		for range 1 + r.IntN(3) {
			src += pick("|||let a =|let f(a, b) =|spec G =|U :=|param a = 1, b =|state x, G;|input float x\n") +
				expr(r.IntN(6)) + pick("\n|\n|;|\n\n")
		}
		if checkFormat(t, src) {
			parsed++
		}
	}
	if parsed < trials/4 {
		t.Errorf("only %d of %d texts parse", parsed, trials)
	}
}

// TestStringAddsParentheses prints random trees that have none.
func TestStringAddsParentheses(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	prefix := []ast.Op{ast.Minus, ast.Not, ast.Always, ast.Next}
	infix := []ast.Op{ast.Plus, ast.Minus, ast.Divide, ast.Power, ast.And, ast.Or, ast.Implies, ast.Iff, ast.Xor, ast.Until}
	var tree func(depth int) ast.Expr
	tree = func(depth int) ast.Expr {
		if depth == 0 {
			return &ast.Name{Text: "x"}
		}
		x, y := tree(r.IntN(depth)), tree(r.IntN(depth))
		switch r.IntN(6) {
		case 0:
			return &ast.Unary{Op: prefix[r.IntN(len(prefix))], X: x}
		case 1:
			return &ast.Compare{Operands: []ast.Expr{x, y}, Ops: []ast.Op{ast.Less}}
		case 2:
			return &ast.Index{X: &ast.List{Items: []ast.Expr{x, x}}, Indices: []ast.Expr{y}}
		}
		return &ast.Binary{Op: infix[r.IntN(len(infix))], X: x, Y: y}
	}
	for range 2000 {
		e := tree(5)
		if got := fileShape(parse(t, ast.String(e))); got != shape(e) {
			t.Fatalf("%s is printed as %s, which reads as %s", shape(e), ast.String(e), got)
		}
	}
}

func TestFormatDropsControlCharactersFromComments(t *testing.T) {
	const src = " ;;;;;;;;;;;;;;;;;; # \x10\x1b\x01"
	if got := ast.Format(parse(t, src)); !checkFormat(t, src) || got != "# \ufffd\ufffd\ufffd\n" {
		t.Errorf("got %q", got)
	}
}

func FuzzParse(f *testing.F) {
	for _, c := range slices.Concat(readings, mistakes) {
		f.Add(strings.ReplaceAll(c[0], "§", ""))
	}
	f.Fuzz(func(t *testing.T, src string) { checkFormat(t, src) })
}
