package source

import (
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"github.com/pacstl/pacstl/internal/text"
)

// How many characters of a long line are shown, and how many of them at least
// follow the caret: with the margin they fit a terminal of 100 columns.
const (
	excerptLength = 90
	excerptAfter  = 30
)

// Detail returns the error, the line that it is on and a caret under the place,
// with no final newline. The result is safe to print on a terminal.
func (e *Error) Detail() string {
	head := text.Printable(e.Error())
	if e == nil || e.Pos.Line == 0 || strings.TrimSpace(e.Source) == "" {
		return head
	}
	line := []rune(e.Source)
	at := min(max(e.Pos.Column-1, 0), len(line))
	from := max(0, min(at+excerptAfter, len(line))-excerptLength)
	to := min(from+excerptLength, len(line))
	before, after := visible(line[from:at]), visible(line[at:to])
	if from > 0 {
		before = "…" + before
	}
	if to < len(line) {
		after += "…"
	}
	const margin = "\n    "
	return head + margin + before + after + margin + strings.Repeat(" ", Width(before)) + "^"
}

// visible spells out tabs, whose width would depend on the terminal.
func visible(line []rune) string {
	return text.Printable(strings.ReplaceAll(string(line), "\t", "    "))
}

// Width returns how many columns of a terminal s takes.
func Width(s string) int {
	columns := 0
	for _, c := range s {
		if c <= unicode.MaxASCII {
			columns++
		} else if kind := width.LookupRune(c).Kind(); unicode.In(c, unicode.Mn, unicode.Me, unicode.Cf) {
			continue
		} else if kind == width.EastAsianWide || kind == width.EastAsianFullwidth {
			columns += 2
		} else {
			columns++
		}
	}
	return columns
}
