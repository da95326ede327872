package grammar_test

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/pacstl/pacstl/ast"
	"github.com/pacstl/pacstl/grammar"
)

// shape writes an expression in prefix form without the printer's help, so that
// only its grouping shows and parentheses do not.
func shape(e ast.Expr) string {
	list := func(head string, w *ast.Window, items ...ast.Expr) string {
		if w != nil {
			head += "[" + shape(w.Lo) + " " + shape(w.Hi) + "]"
		}
		for _, item := range items {
			head += " " + shape(item)
		}
		return "(" + head + ")"
	}
	switch e := e.(type) {
	case *ast.Number:
		return fmt.Sprint(e.Value)
	case *ast.Bool:
		return fmt.Sprint("#", e.Value)
	case *ast.Name:
		if e.Quoted {
			return "`" + e.Text + "`"
		}
		return e.Text
	case *ast.Paren:
		return shape(e.X)
	case *ast.List:
		return list("list", nil, e.Items...)
	case *ast.Index:
		return list("index "+shape(e.X), nil, e.Indices...)
	case *ast.Call:
		return list("call "+shape(e.Func), nil, e.Args...)
	case *ast.Unary:
		return list(string(e.Op), e.Window, e.X)
	case *ast.Binary:
		return list(string(e.Op), e.Window, e.X, e.Y)
	case *ast.Compare:
		return list(strings.Trim(fmt.Sprint(e.Ops), "[]"), nil, e.Operands...)
	}
	panic(fmt.Sprintf("%T", e))
}

func fileShape(f *ast.File) string {
	names := func(names ...*ast.Name) (s string) {
		for _, n := range names {
			s += " " + shape(n)
		}
		return s
	}
	var parts []string
	for _, s := range f.Statements {
		var part string
		switch s := s.(type) {
		case *ast.Declare:
			part = map[[2]bool]string{{}: "state", {true, false}: "input", {false, true}: "typed"}[[2]bool{s.Input, s.Typed}] + names(s.Names...)
		case *ast.Params:
			part = map[bool]string{false: "param", true: "const"}[s.Const]
			for _, b := range s.Bindings {
				part += names(b.Name) + " " + shape(b.Value)
			}
		case *ast.Let:
			part = "let" + names(s.Name) + names(s.Args...) + " " + shape(s.Value)
		case *ast.Spec:
			if part = shape(s.Value); s.Name != nil {
				part = "spec" + names(s.Name) + " " + part
			}
		case *ast.Assign:
			part = "assign" + names(s.Name) + " " + shape(s.Value)
		case *ast.Title:
			part = "title" + names(s.Name)
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, "; ")
}

func parse(t testing.TB, src string) *ast.File {
	t.Helper()
	f, err := grammar.Parse("test.stl", []byte(src))
	if err != nil {
		t.Fatalf("%q: %v", src, err)
	}
	return f
}

var readings = [][2]string{
	{"", ""},
	{" ;; # nothing", ""},

	// Precedence.
	{"-x^2", "(- (^ x 2))"},
	{"2^3**4", "(^ 2 (^ 3 4))"},
	{"2^-x*y", "(* (^ 2 (- x)) y)"},
	{"2^-x^3", "(^ 2 (- (^ x 3)))"},
	{"a - b - c/d/e", "(- (- a b) (/ (/ c d) e))"},
	{"-a*-b + +c", "(+ (* (- a) (- b)) (+ c))"},
	{"x >= - 2", "(>= x (- 2))"},
	{"x<-1", "(< x (- 1))"},
	{"0 <= x < 1 + y", "(<= < 0 x (+ 1 y))"},
	{"not x > 0 and G y > 0", "(and (not (> x 0)) (G (> y 0)))"},
	{"not a U G b and c", "(and (until (not a) (G b)) c)"},
	{"a or b and c -> d iff e xor f", "(xor (<-> (-> (or a (and b c)) d) e) f)"},
	{"a U b and c S d", "(and (until a b) (since c d))"},
	{"a -> b <-> c -> d", "(<-> (-> a b) (-> c d))"},
	{"a and b => c", "(-> (and a b) c)"},
	{"F[0, 4*dt] G (pz >= floor)", "(F[0 (* 4 dt)] (G (>= pz floor)))"},
	{"-m[0, 1][2]^f(x, [1, 2])", "(- (^ (index (index m 0 1) 2) (call f x (list 1 2))))"},

	// Spellings.
	{"¬a ∧ □b ∨ ◇c → x ≤ y ≥ z", "(-> (or (and (not a) (G b)) (F c)) (<= >= x y z))"},
	{"!a && b & c || d | e implies f", "(-> (or (or (and (and (not a) b) c) d) e) f)"},
	{"always eventually historically once next prev true", "(G (F (H (O (next (prev #true))))))"},
	{"G F H O X Y s_next s_prev sX sY false", "(G (F (H (O (next (prev (s_next (s_prev (s_next (s_prev #false))))))))))"},
	{"(a until b) since[1:2] (c unless (d W e))", "(since[1 2] (until a b) (unless c (unless d e)))"},
	{"x !== y != z == w", "(!= != == x y z w)"},
	{"alw_[0,1] ev (x[t] > 0) until_[2,3] hist_[0,1] alw b", "(until[2 3] (G[0 1] (F (> (index x t) 0))) (H[0 1] (G b)))"},
	{"[100ms, 5us, 2min, 3s, 1.e1, .5, 2E-1]", "(list 0.1 5e-06 120 3 10 0.5 0.2)"},
	{"G[1 s, 2 min] a", "(G[1 120] a)"},
	{"G[0:10ms] a", "(G[0 0.01] a)"},
	{"pose.x + ψ₁ + `speed (m/s)` + `and` + `(`", "(+ (+ (+ (+ pose.x ψ₁) `speed (m/s)`) `and`) `(`)"},

	// Letters as names.
	{"G (X >= 0 and F < 3)", "(G (and (>= X 0) (< F 3)))"},
	{"X X X > 0", "(next (next (> X 0)))"},
	{"U U U", "(until U U)"},
	{"F U G", "(until F G)"},
	{"G S > 0", "(G (> S 0))"},
	{"0 <= X - 1", "(<= 0 (- X 1))"},
	{"`X` - 1", "(- `X` 1)"},
	{"F[0] > H[0, 1] and H[0, 1] > Y[t]", "(and (> (index F 0) (index H 0 1)) (> (index H 0 1) (index Y t)))"},
	{"G[0, 1] -x > 0", "(G[0 1] (> (- x) 0))"},
	{"G [x, y] <= 1", "(G (<= (list x y) 1))"},
	{"F[0, 1] [x, y] <= 1", "(F[0 1] (<= (list x y) 1))"},
	{"not [x, y] - c <= 1", "(not (<= (- (list x y) c) 1))"},
	{"state > 0 and input U signal", "(and (> state 0) (until input signal))"},

	// Statements.
	{"state X, G\nG X > 0", "state X G; (G (> X 0))"},
	{"input a,\n  b\n(a > b)", "input a b; (> a b)"},
	{"param a=1,\nb=2 spec s = a < b", "param a 1 b 2; spec s (< a b)"},
	{"let f(a, U) = a; let F = 2", "let f a U a; let F 2"},
	{"signal x, y\nphi := x[t] > 0", "state x y; assign phi (> (index x t) 0)"},
	{"specification S\ninput float x\noutput int y\nfloat z\nconst float c = 5\nspec = x;",
		"title S; typed x; typed y; typed z; const c 5; assign spec x"},

	{"input signal x, y\noutput signal z\ninput signal\nstate q[0], q[12]", "typed x y; typed z; input signal; state `q[0]` `q[12]`"},
	{"specification S float x const float c = 5 always[0:2](x <= c);", "title S; typed x; const c 5; (G[0 2] (<= x c))"},
	{"input float x output float y y = x > 1; float z (z > 0)", "typed x; typed y; assign y (> x 1); typed z; (> z 0)"},
	{"const float c = f(2) x > c; float y G (y > 0)", "const c (call f 2); (> x c); typed y; (G (> y 0))"},

	// prev and next as numbers.
	{"x - prev(x) < 3", "(< (- x (call prev x)) 3)"},
	{"abs(next(x) - x)", "(call abs (- (call next x) x))"},
	{"prev(v)[0]; -prev(x)^2", "(index (call prev v) 0); (- (^ (call prev x) 2))"},
	{"(prev(x) - x) > 0", "(> (- (call prev x) x) 0)"},
	{"prev(x) - x > 0", "(prev (> (- x x) 0))"},
	{"prev(a) and x > 0", "(and (prev a) (> x 0))"},

	// Lines.
	{"a\nand b\nc", "(and a b); c"},
	{"a and\nb\nnot c", "(and a b); (not c)"},
	{"a -\nb\n+ c", "(+ (- a b) c)"},
	{"(a\n- b\n[0])", "(- a (index b 0))"},
	{"a;\n-b", "a; (- b)"},
	{"a /* one\ntwo */ b // three", "a; b"},
	{"a\nU[0, 1] b", "(until[0 1] a b)"},
	{"a\nS > 0\nW = 1", "a; (> S 0); assign W 1"},
	{"x > F\ny > 0", "(> x F); (> y 0)"},
	{"let a = F\nb = 1", "let a F; assign b 1"},
	{"spec a = G\n  x > 0", "spec a (G (> x 0))"},
	{"x > input\ny > 0", "(> x input); (> y 0)"},
}

func TestReadings(t *testing.T) {
	for _, c := range readings {
		if got := fileShape(parse(t, c[0])); got != c[1] {
			t.Errorf("%q reads as %s, want %s", c[0], got, c[1])
		}
	}
}

func TestAngles(t *testing.T) {
	for src, want := range map[string]float64{"180deg": math.Pi, "90°": math.Pi / 2, "45 deg": math.Pi / 4, "2rad": 2} {
		if got := parse(t, src).Statements[0].(*ast.Spec).Value.(*ast.Number).Value; got != want {
			t.Errorf("%s = %v, want %v", src, got, want)
		}
	}
}

func TestSpans(t *testing.T) {
	f := parse(t, "# é\nspec é = G[0, 1 s] (f(ψ)[0] <= -2) U [a] > b;")
	var got []string
	value := f.Statements[0].(*ast.Spec).Value
	ast.Inspect(value, func(e ast.Expr) bool {
		got = append(got, f.Text[e.Extent().From.Offset:e.Extent().To.Offset])
		return true
	})
	want := []string{
		"G[0, 1 s] (f(ψ)[0] <= -2) U [a] > b", "G[0, 1 s] (f(ψ)[0] <= -2)", "0", "1 s", "(f(ψ)[0] <= -2)",
		"f(ψ)[0] <= -2", "f(ψ)[0]", "f(ψ)", "ψ", "0", "-2", "2", "[a] > b", "[a]", "a", "b",
	}
	if !slices.Equal(got, want) {
		t.Errorf("spans are %q, want %q", got, want)
	}
	if got, want := value.(*ast.Binary).OpPos, (ast.Pos{Offset: 42, Line: 2, Column: 36}); got != want {
		t.Errorf("the operator is at %v, want %v", got, want)
	}
}

func TestEncodings(t *testing.T) {
	const src = "# café\nlet é = 1\nx > é\n"
	wide := "\xff\xfe"
	for _, u := range utf16.Encode([]rune(src)) {
		wide += string([]byte{byte(u), byte(u >> 8)})
	}
	want := parse(t, src)
	for _, variant := range []string{
		"\ufeff" + src, wide, src + "\x1a", strings.ReplaceAll(src, "é", "\xe9"),
		strings.ReplaceAll(src, "\n", "\r\n"), strings.ReplaceAll(src, "\n", "\r"),
	} {
		if got := parse(t, variant); !reflect.DeepEqual(got, want) {
			t.Errorf("%q reads as %s", variant, fileShape(got))
		}
	}
}

func TestIncomplete(t *testing.T) {
	for src, want := range map[string]bool{
		"G (x > 0": true, "x > 0 and": true, "G[0,": true, "G[0, 1]": true, "let": true, "let a =": true,
		"state x,": true, "x /* a": true, "a U": true, "(a\n- b": true, "a; f(": true, "G (a and\n  b\n": true,
		"x > )": false, "x >;": false, "x y (": false, "x y\nz >": false, "`a": false,
	} {
		_, err := grammar.Parse("", []byte(src))
		if err == nil || errors.Is(err, grammar.ErrIncomplete) != want {
			t.Errorf("%q: got %v, want incomplete = %v", src, err, want)
		}
	}
}

func TestLimits(t *testing.T) {
	nested := func(n int) string { return strings.Repeat("(", n) + "x" + strings.Repeat(")", n) }
	sum := func(n int) string { return "x" + strings.Repeat("+x", n-1) }
	parse(t, nested(200))
	checkFormat(t, sum(20_000))
	for _, c := range [][2]string{
		{nested(201), "limit of 200"},
		{strings.Repeat("[", 100_000), "limit of 200"},
		{sum(20_001), "limit of 20000"},
		{"(" + sum(10_001) + ")+" + sum(10_000), "limit of 20000"},
		{strings.Repeat("not ", 30_000) + "x", "limit of 20000"},
		{strings.Repeat("x^-", 30_000) + "x", "limit of 20000"},
		{"x" + strings.Repeat("[0]", 30_000), "limit of 20000"},
		{strings.Repeat("$", 100_000), "no meaning"},
		{strings.Repeat(" ", 1<<20+1), "limit of 1 MB"},
		{strings.Repeat("x;", 200_001), "limit of 400000"},
		{strings.Repeat("x y\n", 1000), "too many errors"},
		{"x\x00\x01\x02\x03\x00\x00y\x00", "binary"},
	} {
		_, err := grammar.Parse("", []byte(c[0]))
		if err == nil || !strings.Contains(err.Error(), c[1]) || len(err.Error()) > 2000 {
			t.Errorf("%.20q…: got %.300v, want %q", c[0], err, c[1])
		}
	}
}

func TestEveryNodeSpansItsOwnText(t *testing.T) {
	var terms []string
	for i := range 30 {
		terms = append(terms, fmt.Sprintf("G[%d, %d ms] (f(a%[1]d, [-b%[1]d, %[2]d])[%[1]d] + c%[1]d >= (%[2]d) U[0, %[1]d] d%[1]d)", i, 1000*i))
	}
	text := strings.Join(terms, " or ") + ";\n" + strings.Join(terms, ";\n")
	for _, statement := range parse(t, text).Statements {
		ast.Inspect(statement.(*ast.Spec).Value, func(e ast.Expr) bool {
			written := text[e.Extent().From.Offset:e.Extent().To.Offset]
			if want := strings.NewReplacer(" ms", "ms", " U[", " until[").Replace(written); ast.String(e) != want {
				t.Fatalf("the tree of %q is %q", written, ast.String(e))
			}
			return true
		})
	}
}

func TestKeywords(t *testing.T) {
	words := grammar.Keywords()
	if !slices.IsSorted(words) || !slices.Contains(words, "always") || !slices.Contains(words, "let") || slices.Contains(words, "<=") {
		t.Errorf("got %q", words)
	}
}

func BenchmarkParse(b *testing.B) {
	const line = "spec safe = F[0, 4*dt] G (pz >= floor) and G (pz <= ceiling) and G (slow([vn, ve, vz]) or slow([p, q, r]))\n"
	for _, lines := range []int{1, 600, 6000} {
		src := []byte(strings.Repeat(line, lines))
		b.Run(fmt.Sprint(lines, "lines"), func(b *testing.B) {
			b.SetBytes(int64(len(src)))
			for b.Loop() {
				if _, err := grammar.Parse("", src); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func ExampleParse() {
	_, err := grammar.Parse("speed.stl", []byte("spec slow = alwyas v < 3"))
	if mistake, ok := errors.AsType[*ast.Error](err); ok {
		fmt.Println(mistake.Detail())
	}
	// Output:
	// speed.stl:1:13: "alwyas" is not a keyword; did you mean "always"?
	//     spec slow = alwyas v < 3
	//                 ^
}
