package grammar

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/pacstl/pacstl/internal/source/spelling"
	"github.com/pacstl/pacstl/internal/text"
)

// numberAt returns the number that s starts with, and its unit, as one token.
func numberAt(s string) token {
	number, rest := spelling.CutNumber(s)
	unit := rest[:spelling.NameLength(rest)]
	if strings.HasPrefix(rest, "°") {
		unit = "°"
	}
	s = s[:len(number)+len(unit)]
	if _, ok := spelling.Units[unit]; ok {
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
	number, unit := spelling.CutNumber(s)
	value, _ := strconv.ParseFloat(number, 64)
	return value / spelling.Units[unit].Over * spelling.Units[unit].Times
}
