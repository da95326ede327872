package runtime

import (
	"strings"

	"github.com/pacstl/pacstl/internal/source/spelling"
)

// misreadings warns of each prev(x) - x > 0 in the spec, which the compiler has
// marked: it reads like a difference, and is prev (x - x > 0).
func (b *binding) misreadings() (warnings []Warning) {
	for _, n := range b.spec.Outline {
		op, marked := strings.CutSuffix(n.Text, spelling.WholeComparison)
		if !marked || len(n.Children) == 0 {
			continue
		}
		for len(n.Children) > 0 {
			n = b.spec.Outline[n.Children[0]]
		}
		warnings = append(warnings, warning(b.name, "misread: "+op+n.Text,
			"%[1]s%[2]s is read as %[1]s (%[2]s), which shifts the whole comparison; to shift one value write (%[3]s(…)), in brackets of its own",
			op, n.Text, strings.TrimPrefix(op, "s_")))
	}
	return warnings
}
