package expr

import "math"

// Apply returns op's result for the operands a and b. It defines each
// operation's value at a point, for constant folding and evaluation alike.
func Apply(op Op, a, b float64) float64 {
	switch op {
	case Neg:
		return -a
	case Abs:
		return math.Abs(a)
	case Square:
		return a * a
	case Sqrt:
		return math.Sqrt(a)
	case Exp:
		return math.Exp(a)
	case Log:
		if a > 0 {
			return math.Log(a)
		}
	case Sin:
		return math.Sin(a)
	case Cos:
		return math.Cos(a)
	case Tan:
		return math.Tan(a)
	case Tanh:
		return math.Tanh(a)
	case Wrap:
		r := math.Remainder(a, 2*math.Pi)
		if r == -math.Pi {
			return math.Pi
		}
		return r
	case Asin: // math.Asin and math.Acos lose half their digits near ±1
		return math.Atan2(a, math.Sqrt((1-a)*(1+a)))
	case Acos:
		return math.Atan2(math.Sqrt((1-a)*(1+a)), a)
	case Atan:
		return math.Atan(a)
	case Sign:
		if a > 0 || a < 0 {
			return math.Copysign(1, a)
		}
		return a
	case Snap:
		if math.Abs(a) <= b {
			return 0
		}
		return a
	case Add:
		return a + b
	case Sub:
		return a - b
	case Mul:
		return a * b
	case Div:
		if b != 0 {
			return a / b
		}
	case Pow:
		if !math.IsNaN(a) && !math.IsNaN(b) && (a != 0 || b >= 0) {
			return math.Pow(a, b)
		}
	case Atan2:
		// Adding 0 turns −0 into +0, so that a zero's sign never picks the branch.
		return math.Atan2(a+0, b+0)
	case Min:
		return min(a, b)
	case Max:
		return max(a, b)
	}
	return math.NaN()
}
