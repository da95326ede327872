package branch

import (
	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/internal/interval"
)

// enclose is interval.Apply, with this package's operations too.
func enclose(op expr.Op, a, b span) span {
	switch op {
	case opHypot:
		return interval.Hypot(a, b)
	case opStep:
		return pieces(op, a, b)
	case opNear:
		return interval.Mul(a, span{Lo: 1 - 0x1p-51, Hi: 1 + 0x1p-51})
	case opAtom:
		return a
	}
	return interval.Apply(op, a, b)
}

// operands returns in's operands from list; one that it lacks is zero.
func operands[T float64 | span | bool](in instr, list []T) (a, b T) {
	if in.b != none {
		b = list[in.b]
	}
	return list[in.a], b
}
