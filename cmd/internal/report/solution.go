package report

import (
	"fmt"

	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime"
)

// Side says on which side of a solution its spec is true: "above" or "below".
func Side(s runtime.Solution) string {
	if s.Above {
		return "above"
	}
	return "below"
}

// Solution words the value of a param at which a spec stops being true on t.
// The value has every digit, since a rounded one might not work.
func Solution(spec, param string, s runtime.Solution, t *reach.Tube) (lines []string, warning string) {
	lines = []string{
		fmt.Sprintf("%s = %s", text.Printable(param), Float(s.Value).Append(nil)),
		fmt.Sprintf("  %s is true at this value and %s it, as far as was tried", text.Printable(spec), Side(s)),
	}
	if g, ok := t.Guarantee(); ok {
		lines = append(lines, "  "+Promise(g, "a new trajectory satisfies it there"))
	}
	if s.AtLimit {
		warning = spec + " is true at every value tried, so this is only the end of the range"
	} else if s.Vacuous {
		warning = spec + " is true at this value only because a window then holds no step"
	}
	return lines, warning
}
