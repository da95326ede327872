package expr

import (
	"fmt"
	"math"
)

// maxShift is more steps than any trace has, and fits an int on a 32-bit machine.
const maxShift = 1 << 30

// ShiftSteps returns the number of steps that a Shift's operand B stands for.
// That may be a time over dt, so it has the tolerance of a window's bound.
func ShiftSteps(b float64) (int, error) {
	whole := math.Round(b)
	if !(math.Abs(b-whole) <= 1e-6) {
		return 0, fmt.Errorf("a signal is read %.8g steps away, which is not a whole number", b)
	}
	return int(max(min(whole, maxShift), -maxShift)), nil
}

// Trapezoid returns an integral one step on, where the integrand goes from a to
// b in the time elapsed. It never falls as sum, a or b rises, rounding included,
// so it takes bounds to bounds. The conversion forbids fusing.
func Trapezoid(sum, a, b, elapsed float64) float64 { return sum + float64((a+b)/2*elapsed) }

// Across is ApplyRows for an operation that crosses steps: it sets out to op of
// a, both by step from the first. A Shift by so many steps has the first value
// before the first step. Past the last it is NaN, or with clip has the last value.
func Across(op Op, out, a, times []float64, shift int, clip bool) {
	switch op {
	case Later:
		fill(out, 1)
		out[0] = 0
	case Elapsed:
		out[0] = 1
		for k := 1; k < len(out); k++ {
			out[k] = times[k] - times[k-1]
		}
	case Initial:
		fill(out, a[0])
	case Integral:
		out[0] = a[0] - a[0] // 0, unless there is no value
		for k := 1; k < len(out); k++ {
			out[k] = Trapezoid(out[k-1], a[k-1], a[k], times[k]-times[k-1])
		}
	case Shift:
		before := min(max(-shift, 0), len(out))
		fill(out[:before], a[0])
		inside := before + copy(out[before:], a[min(max(shift, 0), len(a)):])
		if clip {
			fill(out[inside:], a[len(a)-1])
		} else {
			fill(out[inside:], math.NaN())
		}
	}
}

func fill(out []float64, x float64) {
	for k := range out {
		out[k] = x
	}
}

// A Tracer evaluates a tape over one trace after another, for one goroutine.
type Tracer struct {
	tape Tape
	rows [][]float64 // by Ref
}

// NewTracer returns a Tracer for t, which must be Standalone.
func NewTracer(t Tape) *Tracer { return &Tracer{tape: t, rows: make([][]float64, len(t))} }

// Eval returns the tape's last result at each of the times, of which there is at
// least one, or NaN where it has none. states[A] is State A by step. The next call
// overwrites the results.
func (e *Tracer) Eval(times []float64, states [][]float64) []float64 {
	for ref, in := range e.tape {
		if cap(e.rows[ref]) < len(times) {
			e.rows[ref] = make([]float64, len(times))
		}
		out := e.rows[ref][:len(times)]
		switch e.rows[ref] = out; {
		case in.Op == Const:
			fill(out, in.Value)
		case in.Op == Time:
			copy(out, times)
		case in.Op == State:
			copy(out, states[in.A])
		case in.Op.CrossesSteps():
			shift, _ := ShiftSteps(e.tape[in.B].Value)
			Across(in.Op, out, e.rows[in.A], times, shift, false)
		default:
			ApplyRows(in.Op, out, e.rows[in.A], e.rows[in.B])
		}
	}
	return e.rows[len(e.tape)-1]
}
