package spelling

import (
	"math"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A Unit is a size in seconds or radians, as a fraction: dividing first makes
// 100ms equal 0.1 and 90deg equal pi/2.
type Unit struct {
	Times, Over float64
	OfTime      bool
}

// Units holds what may follow a number.
var Units = map[string]Unit{
	"": {1, 1, false}, "rad": {1, 1, false}, "deg": {math.Pi, 180, false}, "°": {math.Pi, 180, false},
	"s": {1, 1, true}, "min": {60, 1, true}, "ms": {1, 1e3, true}, "ns": {1, 1e9, true},
	"us": {1, 1e6, true}, "µs": {1, 1e6, true}, "μs": {1, 1e6, true},
}

func digits(s string) int {
	n := 0
	for n < len(s) && s[n] >= '0' && s[n] <= '9' {
		n++
	}
	return n
}

// StartsNumber reports whether s starts with a decimal number.
func StartsNumber(s string) bool { return digits(strings.TrimPrefix(s, ".")) > 0 }

// CutNumber splits s after its leading decimal number.
func CutNumber(s string) (number, rest string) {
	n := digits(s)
	if strings.HasPrefix(s[n:], ".") {
		n += 1 + digits(s[n+1:])
	}
	if n < len(s) && (s[n] == 'e' || s[n] == 'E') {
		exponent := n + 1
		if exponent < len(s) && (s[exponent] == '+' || s[exponent] == '-') {
			exponent++
		}
		if d := digits(s[exponent:]); d > 0 {
			n = exponent + d
		}
	}
	return s[:n], s[n:]
}

// NameLength measures the name that s starts with; a dot inside it is part of it.
func NameLength(s string) int {
	for i, c := range s {
		if c == '.' {
			c, _ = utf8.DecodeRuneInString(s[i+1:])
		}
		if c != '_' && !unicode.IsLetter(c) && !unicode.IsDigit(c) && !unicode.IsMark(c) && (c < '₀' || c > '₉') {
			return i
		}
	}
	return len(s)
}

// StatesTimeUnit reports whether a number in the text of a valid spec has a unit
// of time, so that the spec's times are seconds. It needs no parser, so the
// runtime can ask it of the text that any compiled program holds.
func StatesTimeUnit(text string) bool {
	afterNumber := false // the last token, on this line, is a number
	for text != "" {
		c, size := utf8.DecodeRuneInString(text)
		switch name := text[:NameLength(text)]; {
		case c == '#' || strings.HasPrefix(text, "//"):
			_, text, _ = strings.Cut(text, "\n")
			afterNumber = false
		case strings.HasPrefix(text, "/*"):
			comment, rest, _ := strings.Cut(text[2:], "*/")
			text, afterNumber = rest, afterNumber && !strings.Contains(comment, "\n")
		case c == '`':
			_, text, _ = strings.Cut(text[1:], "`")
			afterNumber = false
		case StartsNumber(text):
			_, text = CutNumber(text)
			afterNumber = true
		case name != "":
			if afterNumber && Units[name].OfTime {
				return true
			}
			text, afterNumber = text[len(name):], false
		default:
			text, afterNumber = text[size:], afterNumber && c != '\n' && IsSpace(c)
		}
	}
	return false
}

// IsSpace includes the byte-order marks of joined files and the zero-width
// spaces of web pages.
func IsSpace(c rune) bool { return unicode.IsSpace(c) || c == '\ufeff' || c == '\u200b' }

// IsWhole reports whether s is nothing but digits, as an index in a name is.
func IsWhole(s string) bool { return s != "" && digits(s) == len(s) }
