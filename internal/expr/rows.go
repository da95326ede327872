package expr

import "math"

// ApplyRows is Apply on whole rows, with a loop of its own for the common operations.
func ApplyRows(op Op, out, a, b []float64) {
	if len(out) >= 32 { // on fewer, the call would cost more than it saves
		done := applyVectors(op, out, a, b)
		out, a, b = out[done:], a[done:len(out)], b[done:len(out)]
	}
	a, b = a[:len(out)], b[:len(out)]
	switch op {
	case Add:
		for k := range out {
			out[k] = a[k] + b[k]
		}
	case Sub:
		for k := range out {
			out[k] = a[k] - b[k]
		}
	case Mul:
		for k := range out {
			out[k] = a[k] * b[k]
		}
	case Square:
		for k := range out {
			out[k] = a[k] * a[k]
		}
	case Neg:
		for k := range out {
			out[k] = -a[k]
		}
	case Abs:
		for k := range out {
			out[k] = math.Abs(a[k])
		}
	case Sqrt:
		for k := range out {
			out[k] = math.Sqrt(a[k])
		}
	case Min:
		for k := range out {
			out[k] = min(a[k], b[k])
		}
	case Max:
		for k := range out {
			out[k] = max(a[k], b[k])
		}
	default:
		for k := range out {
			out[k] = Apply(op, a[k], b[k])
		}
	}
}
