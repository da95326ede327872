package repl

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/mattn/go-runewidth"

	"github.com/pacstl/pacstl/ast"
	"github.com/pacstl/pacstl/compile"
	"github.com/pacstl/pacstl/grammar"
	"github.com/pacstl/pacstl/internal/text"
)

// complete returns the word that before ends with, and what it could become.
func (s *session) complete(before string) (word string, candidates []string) {
	if !isCommand(before) {
		word, candidates = s.completeName(before)
	} else if name, rest := cutCommand(before); rest == "" && strings.HasSuffix(before, name) {
		word = name
		for _, name := range commandNames() {
			candidates = append(candidates, name+" ")
		}
	} else if c, err := findCommand(name); err == nil && c.complete != nil {
		word, candidates = c.complete(s, rest)
	}
	candidates = slices.DeleteFunc(candidates, func(c string) bool { return !strings.HasPrefix(c, word) || text.Printable(c) != c })
	slices.Sort(candidates)
	return word, slices.Compact(candidates)
}

// inName reports whether r can be part of a name without backquotes.
func inName(r rune) bool {
	return r == '_' || r == '.' || unicode.In(r, unicode.L, unicode.N, unicode.M)
}

func lastName(before string) string {
	if strings.Count(before, "`")%2 == 1 {
		return before[strings.LastIndexByte(before, '`'):]
	}
	return before[len(strings.TrimRightFunc(before, inName)):]
}

func (s *session) completeName(before string) (word string, candidates []string) {
	for _, name := range slices.Concat(s.names(), s.inputs.variables()) {
		spelt := spell(name)
		if st := s.sheet.find(name); st != nil {
			if let, ok := st.tree.(*ast.Let); ok && len(let.Args) > 0 {
				spelt += "("
			}
		}
		candidates = append(candidates, spelt)
	}
	// With nothing to go on, the language's own words would bury the user's.
	if word = lastName(before); word != "" {
		functions, others := compile.Builtins()
		candidates = slices.Concat(candidates, grammar.Keywords(), others)
		for _, name := range functions {
			candidates = append(candidates, name+"(")
		}
	}
	return word, candidates
}

func (s *session) completeParam(before string) (word string, candidates []string) {
	for name := range s.sheet.program.Params() {
		candidates = append(candidates, spell(name))
	}
	return lastName(before), candidates
}

func (s *session) completePath(before string) (word string, candidates []string) {
	folder, word := filepath.Split(strings.TrimLeft(before, `"'`))
	folder = cmp.Or(pathOf(folder), ".")
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		name := entry.Name()
		if !strings.HasPrefix(name, word) || word == "" && name[0] == '.' {
			continue
		}
		if info, err := os.Stat(filepath.Join(folder, name)); err == nil && info.IsDir() {
			name += "/"
		} else if quote := before[:min(len(before), 1)]; quote == `"` || quote == "'" {
			name += quote
		}
		candidates = append(candidates, name)
	}
	return word, candidates
}

func oneOf(words ...string) func(*session, string) (string, []string) {
	return func(_ *session, before string) (string, []string) { return before, words }
}

// A completer answers Tab as a shell does: it adds what all candidates share,
// or else lists them. The editor's own menu divides by zero in a narrow window.
type completer struct {
	session *session
	out     io.Writer
	width   func() int
}

// Do implements readline.AutoCompleter.
func (c *completer) Do(line []rune, pos int) (additions [][]rune, length int) {
	before := string(line[:pos])
	if strings.TrimSpace(before) == "" && (before != "" || c.session.entry.waiting()) {
		return [][]rune{[]rune("    ")}, 0 // indentation, as in pasted text
	}
	word, candidates := c.session.complete(before)
	if len(candidates) == 0 {
		return nil, 0
	}
	shared := []rune(candidates[0])
	for !strings.HasPrefix(candidates[len(candidates)-1], string(shared)) {
		shared = shared[:len(shared)-1]
	}
	if length = len([]rune(word)); len(shared) > length {
		return [][]rune{shared[length:]}, length
	}
	if len(candidates) > 1 {
		io.WriteString(c.out, inColumns(candidates, c.width()))
	}
	return nil, 0
}

func inColumns(words []string, width int) string {
	const mostRows = 12 // half a small window
	cell := 0
	for _, word := range words {
		cell = max(cell, runewidth.StringWidth(word)+2)
	}
	var b strings.Builder
	perRow := max(width/cell, 1)
	shown := words[:min(len(words), perRow*mostRows)]
	for row := range slices.Chunk(shown, perRow) {
		for _, word := range row[:len(row)-1] {
			b.WriteString(runewidth.FillRight(word, cell))
		}
		b.WriteString(row[len(row)-1] + "\n")
	}
	if len(shown) < len(words) {
		fmt.Fprintf(&b, "and %d more\n", len(words)-len(shown))
	}
	return b.String()
}
