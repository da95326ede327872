package grammar

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/pacstl/pacstl/internal/text"
)

// units holds each unit's size in seconds or radians, as a fraction: dividing
// first makes 100ms equal 0.1 and 90deg equal pi/2.
var units = map[string]struct{ times, over float64 }{
	"": {1, 1}, "s": {1, 1}, "min": {60, 1},
	"ms": {1, 1e3}, "us": {1, 1e6}, "µs": {1, 1e6}, "μs": {1, 1e6}, "ns": {1, 1e9},
	"rad": {1, 1}, "deg": {math.Pi, 180}, "°": {math.Pi, 180},
}

func digits(s string) int {
	n := 0
	for n < len(s) && s[n] >= '0' && s[n] <= '9' {
		n++
	}
	return n
}

// cutNumber splits s after its leading decimal number.
func cutNumber(s string) (number, rest string) {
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

// numberAt returns the number that s starts with, and its unit, as one token.
func numberAt(s string) token {
	number, rest := cutNumber(s)
	unit := rest[:nameLength(rest)]
	if strings.HasPrefix(rest, "°") {
		unit = "°"
	}
	s = s[:len(number)+len(unit)]
	if _, ok := units[unit]; ok {
		return token{kind: kindNumber, text: s, value: s}
	}
	if unit[0] == '.' || unit[0] == '_' || unit == "e" || unit == "E" {
		return invalid(s, fmt.Sprintf("%s is not a number; numbers look like 1500, 0.25 or 1e-3", text.Quote(s)))
	}
	return invalid(s, fmt.Sprintf("%s is not a unit (s, ms, us, ns, min, deg, rad); for a product write %s",
		text.Quote(unit), text.Quote(number+"*"+unit)))
}

// valueOf returns a number token's value in seconds or radians, infinite if it
// is out of range.
func valueOf(s string) float64 {
	number, unit := cutNumber(s)
	value, _ := strconv.ParseFloat(number, 64)
	return value / units[unit].over * units[unit].times
}
