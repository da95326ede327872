package compile_test

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/pacstl/pacstl/ast"
	"github.com/pacstl/pacstl/compile"
)

func TestEveryMistakeIsReportedInOneRun(t *testing.T) {
	data, err := os.ReadFile("testdata/errors.stl")
	if err != nil {
		t.Fatal(err)
	}
	before := ""
	for part := range strings.SplitSeq(strings.ReplaceAll(string(data), "\r", ""), "---") {
		_, err := compile.Source("errors.stl", before+part)
		got, _ := errors.AsType[ast.Errors](err)
		for i, line := range strings.Split(before+part, "\n") {
			if strings.HasPrefix(line, "#") {
				continue
			}
			for _, want := range strings.Split(line, "### ")[1:] {
				column, words, _ := strings.Cut(strings.TrimSpace(want), " ")
				at := slices.IndexFunc(got, func(e *ast.Error) bool {
					return e.Pos.Line == i+1 && fmt.Sprint(e.Pos.Column) == column && strings.Contains(e.Message, words)
				})
				if at < 0 {
					t.Errorf("errors.stl:%d:%s: no error with %q", i+1, column, words)
					continue
				}
				got = slices.Delete(got, at, at+1)
			}
		}
		for _, e := range got {
			t.Errorf("unexpected: %v", e)
		}
		before += strings.Repeat("\n", strings.Count(part, "\n"))
	}
}

func TestLimits(t *testing.T) {
	lets := func(n int, first, next, last string) string {
		var b strings.Builder
		b.WriteString(first + "\n")
		for i := 1; i <= n; i++ {
			fmt.Fprintf(&b, next+"\n", i, i-1)
		}
		return b.String() + fmt.Sprintf(last, n)
	}
	for want, text := range map[string]string{
		"2000000 steps":       lets(60, "let f0(u) = u", "let f%d(u) = f%d(f%[2]d(u))", "f%d(x) >= 0"),
		"200000 instructions": lets(60, "let f0(u) = "+strings.Repeat("F G ", 100)+"u", "let f%d(u) = f%d(f%[2]d(u))", "f%d(x >= 0)"),
		"nests too deeply":    lets(16, "let f0(u) = u", "let f%d(u) = f%d(u)", "f%d(a0) >= 0") + lets(9000, "", "let a%[2]d = -(-(-(a%[1]d)))", "let a%d = x"),
	} {
		if _, err := compile.Source("large.stl", text); err == nil || !strings.Contains(err.Error(), want) || len(err.Error()) > 200 {
			t.Errorf("got %.300v, want a short error with %q", err, want)
		}
	}
	// Work that adds nothing to the program counts too.
	for _, c := range [][2]string{
		{"2000000 steps", lets(60, "let f0(u) = u*x >= 0", "let f%d(u) = f%d(u + 0) and f%[2]d(u + 0)", "f%d(1)")},
		{"2000000 steps", "let a = x >= 0" + strings.Repeat(" and x >= 0", 5000) + lets(1000, "", "spec s%[1]d = a", "# %d")},
		{"unknown function", lets(60, "let f0(u) = foo(u)", "let f%d(u) = [f%d(1), f%[2]d(2)]", "f%d(x) >= 0")},
	} {
		if _, err := compile.Source("large.stl", c[1]); err == nil || !strings.Contains(err.Error(), c[0]) {
			t.Errorf("got %.300v, want %q", err, c[0])
		}
	}
	// Sharing keeps a doubling let small, and its text too.
	p, err := compile.Source("shared.stl", lets(200, "let a0 = x >= 0", "let a%d = F[0,1] a%d or G[0,1] a%[2]d", "a%d"))
	if err != nil || len(p.Bytes()) > 100_000 {
		t.Errorf("a shared formula: %v", err)
	}
}
