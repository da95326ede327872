package compile_test

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/pacstl/pacstl/ast"
	"github.com/pacstl/pacstl/compile"
	"github.com/pacstl/pacstl/grammar"
)

func TestCheckGivesTypesAndDefinitions(t *testing.T) {
	file := must(grammar.Parse("", []byte("param k = 2\nlet twice(u) = k*u\nM = [[1, 2, 3], [4, 5, 6]]\nok = twice(M)[0] > twice(x) + pi")))
	info := must(compile.Check(file))
	var got []string
	ast.Inspect(file.Statements[3].(*ast.Assign).Value, func(e ast.Expr) bool {
		line := ast.String(e) + ": " + info.Types[e].String()
		if d := info.Uses[e]; d != nil {
			line += fmt.Sprint(", role ", d.Role, " on line ", d.Pos.Line)
		} else if call, ok := e.(*ast.Call); ok {
			u := info.Uses[call.Func].Body.(*ast.Binary).Y
			line += ", where u is " + info.Calls[call].Uses[u].Type.String()
		}
		got = append(got, line)
		return true
	})
	for _, d := range info.Definitions {
		got = append(got, fmt.Sprint(d.Name, " ", d.Role, " ", d.Implicit))
	}
	want := []string{
		"twice(M)[0] > twice(x) + pi: a formula",
		"twice(M)[0]: a vector of 3",
		"twice(M): a 2×3 matrix, where u is a 2×3 matrix",
		fmt.Sprint("M: a 2×3 matrix, role ", ast.RoleLet, " on line 3"),
		"0: a number",
		"twice(x) + pi: a number",
		"twice(x): a number, where u is a number",
		fmt.Sprint("x: a number, role ", ast.RoleState, " on line 4"),
		fmt.Sprint("pi: a number, role ", ast.RoleBuiltin, " on line 0"),
		fmt.Sprint("k ", ast.RoleParam, " false"),
		fmt.Sprint("twice ", ast.RoleLet, " false"),
		fmt.Sprint("M ", ast.RoleLet, " false"),
		fmt.Sprint("ok ", ast.RoleSpec, " false"),
		fmt.Sprint("x ", ast.RoleState, " true"),
	}
	if !slices.Equal(got, want) {
		t.Errorf("got\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

// fieldsOf appends every value inside v that a program could change.
func fieldsOf(list []reflect.Value, v reflect.Value) []reflect.Value {
	if v.CanSet() {
		list = append(list, v)
	}
	switch v.Kind() {
	case reflect.Pointer, reflect.Interface:
		if !v.IsNil() {
			list = fieldsOf(list, v.Elem())
		}
	case reflect.Struct:
		for i := range v.NumField() {
			if v.Type() != reflect.TypeFor[ast.Pos]() || i == 0 {
				list = fieldsOf(list, v.Field(i))
			}
		}
	case reflect.Slice:
		for i := range v.Len() {
			list = fieldsOf(list, v.Index(i))
		}
	}
	return list
}

// Fields of a tree are emptied, cut short or given the value of another, which
// also makes nodes that are shared and trees that hold themselves.
func TestADamagedTreeCompilesOrGivesAnError(t *testing.T) {
	const text = "specification S\nstate x, y # c\ninput u\nparam k = 2\nlet f(v, w) = norm(v)^2 <= k*w\nM = [[1, 2], [3, -x]]\n" +
		"spec a = G[0, k] (f(M[0], u) or rise(1 < x[t] <= y) until[0, 1] not true)\nprev (min(x, y) > 0)"
	random, refused := rand.New(rand.NewPCG(1, 2)), 0
	for range 1000 {
		file := must(grammar.Parse("", []byte(text)))
		fields := fieldsOf(nil, reflect.ValueOf(file))
		field := fields[random.IntN(len(fields))]
		others := slices.DeleteFunc(fields, func(v reflect.Value) bool { return v.Type() != field.Type() })
		switch way := random.IntN(3); {
		case way == 0:
			field.SetZero()
		case way == 1 && field.Kind() == reflect.Slice && field.Len() > 0:
			field.SetLen(field.Len() - 1)
		case way == 1 && field.Kind() == reflect.Interface:
			field.Set(reflect.Zero(field.Elem().Type()))
		case way == 1 && field.Kind() == reflect.Int:
			field.SetInt(int64(random.IntN(2000) - 1000))
		default:
			field.Set(others[random.IntN(len(others))])
		}
		formatted := ast.Format(file)
		_, errCheck := compile.Check(file)
		_, err := compile.Tree(file)
		if malformed := file.Validate(); malformed != nil {
			if refused++; err == nil || errCheck == nil || !strings.Contains(formatted, malformed.Error()) {
				t.Fatalf("%v, but got %v, %v and %q", malformed, err, errCheck, formatted)
			}
		} else if errCheck != nil && err == nil || err != nil && strings.HasPrefix(err.Error(), "the compiled spec") {
			t.Fatalf("%s: Check gives %v, and Tree %v", formatted, errCheck, err)
		}
	}
	if refused < 50 {
		t.Errorf("only %d trees were malformed", refused)
	}
}

func TestNilTrees(t *testing.T) {
	if _, err := compile.Tree(nil); err == nil {
		t.Error("Tree(nil) succeeds")
	}
	if _, err := compile.Check(nil); err == nil {
		t.Error("Check(nil) succeeds")
	}
	for _, e := range []ast.Expr{nil, (*ast.Name)(nil), &ast.Compare{}, &ast.Call{}, &ast.Binary{Op: ast.Plus}} {
		ast.Inspect(e, nil)
		ast.Inspect(e, func(e ast.Expr) bool { return e.Extent() == ast.Span{} })
		if got := ast.String(e); got != "" {
			t.Errorf("%#v prints as %q", e, got)
		}
	}
}
