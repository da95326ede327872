package check

import (
	"cmp"
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/pacstl/pacstl/ast"
	"github.com/pacstl/pacstl/internal/source"
)

const (
	// maxSteps limits the numbers and nodes computed while lets are expanded,
	// which can otherwise double with each line. It takes under a second.
	maxSteps = 2_000_000

	// maxDepth limits nesting through lets, and so the stack, to about 50 MB.
	maxDepth = 40_000

	// maxErrors is more than anyone reads.
	maxErrors = 50

	// MaxQuoted is the bytes of an expression that fit in a line beside other words.
	MaxQuoted = 60
)

// A Log collects a file's mistakes, and stops a pass that goes past the limits.
type Log struct {
	Source       source.File
	Steps, Depth int
	Stopped      bool
	errors       ast.Errors
}

// Fail records a mistake, once however often its let is expanded. An argument
// that is an expression is printed in quotes.
func (l *Log) Fail(pos ast.Pos, format string, args ...any) {
	if l.reported(pos) {
		return
	}
	shown := slices.Clone(args)
	for i, arg := range args {
		if e, ok := arg.(ast.Expr); ok {
			shown[i] = quote(e)
		}
	}
	l.errors = append(l.errors, l.Source.Errorf(pos, format, shown...))
	l.Stopped = len(l.errors) >= maxErrors
}

// reported reports whether a mistake at pos would be one too many.
func (l *Log) reported(pos ast.Pos) bool {
	return l.Stopped || slices.ContainsFunc(l.errors, func(e *ast.Error) bool { return e.Pos == pos })
}

// Spend counts n steps of work, and reports whether the limits allow them.
func (l *Log) Spend(pos ast.Pos, n int) bool {
	if l.Steps = min(l.Steps+min(n, maxSteps), maxSteps+1); l.Steps > maxSteps {
		l.Stop(pos, "the spec is too large once its lets are expanded: the limit is %d steps", maxSteps)
	} else if l.Depth > maxDepth {
		l.Stop(pos, "the spec nests too deeply once its lets are expanded: the limit is %d levels", maxDepth)
	}
	return !l.Stopped
}

// Stop records that a limit was passed, unless the pass has stopped already.
func (l *Log) Stop(pos ast.Pos, format string, limit int) {
	if !l.Stopped {
		l.errors, l.Stopped = append(l.errors, l.Source.Errorf(pos, format, limit)), true
	}
}

// Err returns the mistakes in the order of the text, or nil.
func (l *Log) Err() error {
	if l.errors == nil {
		return nil
	}
	slices.SortStableFunc(l.errors, func(a, b *ast.Error) int { return cmp.Compare(a.Pos.Offset, b.Pos.Offset) })
	return l.errors
}

func quote(e ast.Expr) string { return `"` + Shorten(ast.String(e), MaxQuoted) + `"` }

// Shorten cuts text that is longer than that many bytes, and adds an ellipsis.
func Shorten(text string, longest int) string {
	if len(text) <= longest {
		return text
	}
	for longest > 0 && !utf8.RuneStart(text[longest]) {
		longest--
	}
	return text[:longest] + "…"
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}
