package branch

import (
	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/internal/interval"
)

// enclose is interval.Apply, with this package's operations too.
func enclose(op expr.Op, a, b span) span {
	if op == opHypot {
		return interval.Hypot(a, b)
	}
	return interval.Apply(op, a, b)
}

// operands returns in's operands from list; one that it lacks is zero.
func operands[T float64 | span](in instr, list []T) (a, b T) {
	if in.b != none {
		b = list[in.b]
	}
	return list[in.a], b
}
