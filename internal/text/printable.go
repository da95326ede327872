package text

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Printable escapes whatever in s could act on a terminal or reorder a line:
// control characters (newlines and tabs too), bidirectional controls, line
// separators and invalid UTF-8.
func Printable(s string) string {
	if utf8.ValidString(s) && !strings.ContainsFunc(s, isActive) {
		return s
	}
	var b strings.Builder
	for len(s) > 0 {
		c, size := utf8.DecodeRuneInString(s)
		if isActive(c) || c == utf8.RuneError && size == 1 {
			quoted := strconv.QuoteToASCII(s[:size])
			b.WriteString(quoted[1 : len(quoted)-1])
		} else {
			b.WriteString(s[:size])
		}
		s = s[size:]
	}
	return b.String()
}

func isActive(c rune) bool {
	return unicode.IsControl(c) || c == '\u2028' || c == '\u2029' || unicode.Is(unicode.Bidi_Control, c)
}

// Quote returns s in quotes for a message, cut short if it is long.
func Quote(s string) string {
	const longest = 60 // bytes: enough to recognise a value, and a message still fits two lines
	if len(s) <= longest {
		return strconv.Quote(s)
	}
	end := longest
	for end > longest-utf8.UTFMax && !utf8.RuneStart(s[end]) {
		end--
	}
	return strconv.Quote(s[:end] + "…")
}

// List joins names for a message, and cuts a long list short.
func List(names []string) string {
	const most = 16
	var b strings.Builder
	for i, name := range names {
		if i > 0 {
			b.WriteString(", ")
		}
		if i == most {
			fmt.Fprintf(&b, "and %d more", len(names)-most)
			break
		}
		if quoted := Quote(name); name == "" || quoted != `"`+name+`"` || strings.Contains(name, ",") {
			name = quoted
		}
		b.WriteString(name)
	}
	return b.String()
}
