package interval

import "github.com/pacstl/pacstl/internal/expr"

// Apply encloses op over a and b, wherever it is defined: both the exact results
// and those of expr.Apply. An operand that op lacks is ignored.
func Apply(op expr.Op, a, b Interval) Interval {
	switch op {
	case expr.Neg:
		return Neg(a)
	case expr.Abs:
		return Abs(a)
	case expr.Square:
		return Square(a)
	case expr.Sqrt:
		return Sqrt(a)
	case expr.Exp:
		return Exp(a)
	case expr.Log:
		return Log(a)
	case expr.Sin:
		return Sin(a)
	case expr.Cos:
		return Cos(a)
	case expr.Tan:
		return Tan(a)
	case expr.Tanh:
		return Tanh(a)
	case expr.Wrap:
		return Wrap(a)
	case expr.Asin:
		return Asin(a)
	case expr.Acos:
		return Acos(a)
	case expr.Atan:
		return Atan(a)
	case expr.Sign, expr.Snap: // exact, and they never fall as a rises
		return Interval{
			min(expr.Apply(op, a.Lo, b.Lo), expr.Apply(op, a.Lo, b.Hi)),
			max(expr.Apply(op, a.Hi, b.Lo), expr.Apply(op, a.Hi, b.Hi)),
		}
	case expr.Add:
		return Add(a, b)
	case expr.Sub:
		return Sub(a, b)
	case expr.Mul:
		return Mul(a, b)
	case expr.Div:
		return Div(a, b)
	case expr.Pow:
		return Pow(a, b)
	case expr.Atan2:
		return Atan2(a, b)
	case expr.Min:
		return Min(a, b)
	case expr.Max:
		return Max(a, b)
	}
	return Entire()
}

// Defined reports whether op is defined all over a and b.
func Defined(op expr.Op, a, b Interval) bool {
	switch op {
	case expr.Sqrt:
		return a.Lo >= 0
	case expr.Log:
		return a.Lo > 0
	case expr.Asin, expr.Acos:
		return a.Magnitude() <= 1
	case expr.Tan:
		return !Cos(a).Contains(0)
	case expr.Div:
		return !b.Contains(0)
	case expr.Pow:
		return a.Lo > 0 || b.Lo >= 0 && (a.Lo == 0 || b.Whole()) || b.Whole() && a.Hi < 0
	}
	return true
}
