package source

import (
	"strings"
	"testing"
)

func TestDetail(t *testing.T) {
	long := strings.Repeat("a", 200)
	for _, c := range []struct {
		line       string
		column     int
		shown      string
		caretAfter int
	}{
		{"x > y", 5, "x > y", 4},
		{"x >", 4, "x >", 3},
		{"\tx\t?", 4, "    x    ?", 9},
		{"速度 ?", 4, "速度 ?", 5},
		{"e\u0301 ?", 4, "e\u0301 ?", 2},
		{"\x1b[0m ?", 6, `\x1b[0m ?`, 8},
		{long + "?" + long, 201, "…" + long[:60] + "?" + long[:29] + "…", 61},
		{"?" + long, 1, "?" + long[:89] + "…", 0},
		{long + "?", 201, "…" + long[:89] + "?", 90},
	} {
		e := File{"f", "first\n" + c.line + "\nlast"}.Errorf(Pos{Offset: 6, Line: 2, Column: c.column}, "bad")
		want := e.Error() + "\n    " + c.shown + "\n    " + strings.Repeat(" ", c.caretAfter) + "^"
		if got := e.Detail(); got != want {
			t.Errorf("got\n%s\nwant\n%s", got, want)
		}
	}
	if got := (&Error{File: "a\nb", Message: "bad"}).Detail(); got != `a\nb: bad` {
		t.Errorf("with no place, got %q", got)
	}
}

func TestSuggest(t *testing.T) {
	candidates := []string{"always", "and", "px", "ceiling", "ceilings", "größe"}
	for word, want := range map[string]string{
		"alwyas": "always", "allwais": "always", "adn": "and", "PX": "px", "celings": "ceilings",
		"ceilingz": "ceiling", "gröse": "größe", "py": "", "and": "", "floor": "", "": "",
	} {
		if got := Suggest(word, candidates); got != want {
			t.Errorf("Suggest(%q) = %q, want %q", word, got, want)
		}
	}
}
