package branch

import (
	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/internal/interval"
)

// enclose returns the range of op over a and b, wherever it is defined.
func enclose(op expr.Op, a, b span) span {
	switch op {
	case expr.Neg:
		return interval.Neg(a)
	case expr.Abs:
		return interval.Abs(a)
	case expr.Square:
		return interval.Square(a)
	case expr.Sqrt:
		return interval.Sqrt(a)
	case expr.Exp:
		return interval.Exp(a)
	case expr.Log:
		return interval.Log(a)
	case expr.Sin:
		return interval.Sin(a)
	case expr.Cos:
		return interval.Cos(a)
	case expr.Tan:
		return interval.Tan(a)
	case expr.Tanh:
		return interval.Tanh(a)
	case expr.Wrap:
		return interval.Wrap(a)
	case expr.Add:
		return interval.Add(a, b)
	case expr.Sub:
		return interval.Sub(a, b)
	case expr.Mul:
		return interval.Mul(a, b)
	case expr.Div:
		return interval.Div(a, b)
	case expr.Pow:
		return interval.Pow(a, b)
	case expr.Atan2:
		return interval.Atan2(a, b)
	case expr.Min:
		return interval.Min(a, b)
	case expr.Max:
		return interval.Max(a, b)
	case opHypot:
		return interval.Hypot(a, b)
	}
	return interval.Entire()
}

// operands returns in's operands from list; one that it lacks is zero.
func operands[T float64 | span](in instr, list []T) (a, b T) {
	if in.b != none {
		b = list[in.b]
	}
	return list[in.a], b
}

// total reports whether op is defined all over a and b.
func total(op expr.Op, a, b span) bool {
	switch op {
	case expr.Sqrt:
		return a.Lo >= 0
	case expr.Log:
		return a.Lo > 0
	case expr.Tan:
		return !interval.Cos(a).Contains(0)
	case expr.Div:
		return !b.Contains(0)
	case expr.Pow:
		return a.Lo > 0 || b.Lo >= 0 && (a.Lo == 0 || b.Whole()) || b.Whole() && a.Hi < 0
	}
	return true
}
