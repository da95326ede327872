// Package grammar turns the text of a spec into its syntax tree.
//
// [Parse] takes time linear in the text, never panics, and may be called from
// several goroutines at once. It reads pacSTL's own spellings and those of RTAMT
// and Breach; docs/reference/language.md describes them.
//
// Text goes through four passes: scan.go cuts it into tokens, split.go groups
// them into statements and settles which words are names, match.go has participle
// match each statement against rules.go, and build.go applies precedence.
// explain.go words the errors.
package grammar

import (
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/pacstl/pacstl/ast"
	"github.com/pacstl/pacstl/internal/source"
	"github.com/pacstl/pacstl/internal/source/spelling"
	"github.com/pacstl/pacstl/internal/text"
)

const (
	maxSize    = 1 << 20 // bytes: a tree takes some hundred times the memory of its text
	maxTokens  = 400_000 // about 1 MB as people write; more would take over a second to refuse
	maxNesting = 200     // brackets: each costs participle a few dozen stack frames
	maxHeight  = 20_000  // nodes from root to leaf: later passes recurse on the tree
	maxErrors  = 20      // more than a screenful helps nobody
)

// ErrIncomplete matches, with [errors.Is], an error from [Parse] whose only
// cause is that the text ends too early, so that more lines could mend it.
var ErrIncomplete = errors.New("the text ends too early")

// Parse returns the tree of src, which messages call name. The text may be
// UTF-8, UTF-16, UTF-32 or Windows-1252, with any kind of line end. An error is
// an [ast.Errors], with the first mistake of each faulty statement.
func Parse(name string, src []byte) (*ast.File, error) {
	content, err := decode(src)
	if err != nil {
		return nil, ast.Errors{{File: name, Message: err.Error()}}
	}
	in := source.File{Name: name, Text: content}
	tokens, comments, m := scan(content)
	if m != nil {
		return nil, ast.Errors{in.Errorf(m.pos, "%s", m.message)}
	}
	file := &ast.File{Name: name, Text: content, Comments: comments}

	var errs ast.Errors
	for statements := newSplitter(tokens); statements.more(); {
		if len(errs) == maxErrors {
			errs = append(errs, &ast.Error{File: name, Message: "too many errors; the rest is not checked"})
			break
		}
		statement, m := parseStatement(statements)
		if m == nil {
			file.Statements = append(file.Statements, statement)
			continue
		}
		e := in.Errorf(m.pos, "%s", m.message)
		if m.incomplete && len(errs) == 0 {
			e.Cause = ErrIncomplete
		}
		if errs = append(errs, e); m.fatal {
			break
		}
	}
	if errs != nil {
		return nil, errs
	}
	return file, nil
}

func decode(src []byte) (string, error) {
	if len(src) > maxSize {
		return "", errors.New("the spec is larger than the limit of 1 MB")
	}
	content, err := text.Decode(src)
	content = strings.ReplaceAll(content, "\r\n", "\n")
	content = strings.ReplaceAll(content, "\r", "\n")
	return strings.TrimSuffix(content, "\x1a"), err // DOS's end-of-file mark
}

// parseStatement takes the next statement through the passes after scanning.
func parseStatement(statements *splitter) (ast.Statement, *mistake) {
	tokens, m := statements.next()
	if m != nil {
		return nil, m
	}
	matched, unexpected := match(tokens)
	if matched == nil {
		return nil, explain(tokens, unexpected)
	}
	b := builder{tokens: tokens}
	return b.statement(matched), b.mistake
}

// Keywords returns the language's words in alphabetical order, for completion.
// It leaves out one-letter operators, other tools' spellings and the names of
// built-in functions and constants.
func Keywords() []string {
	words := slices.DeleteFunc(slices.Collect(maps.Keys(spelling.Operators)), func(s string) bool {
		return s[0] < 'a' || s[0] > 'z'
	})
	words = append(words, "state", "input", "param", "const", "let", "spec", "true", "false")
	slices.Sort(words)
	return words
}
