// Package adjoint differentiates one result of a tape at one step, with respect
// to every param and to every input at every step, in reverse mode.
//
// A pass forward computes each instruction that the result needs. A pass backward
// computes its adjoint: the rate at which the result changes with it. Most are
// needed at the one step only, and those under an integral or a shift at all.
// The rates guide a search, and no verdict rests on them.
package adjoint

import (
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/expr"
)

// Point is where to differentiate.
type Point struct {
	Times  []float64
	Step   int
	Dt     float64
	Params []float64
	Inputs [][]float64 // by input: a value for each step, or one for all

	// Signal returns the value of a State or a Center instruction at a step.
	Signal func(in expr.Instr, step int) float64
}

// Tape is an expr.Tape with room for the two passes, for one goroutine.
type Tape struct {
	tape           expr.Tape
	chosen         []bool // by Ref: it depends on a param or an input
	needs          []need
	steps          int
	values, slopes []float64 // by Ref, then by step
}

// need says at which steps an instruction is needed.
type need uint8

const (
	nowhere need = iota
	oneStep
	allSteps
)

// New returns a Tape for t.
func New(t expr.Tape) *Tape {
	a := &Tape{tape: t, needs: make([]need, len(t))}
	for _, uses := range t.Uses() {
		a.chosen = append(a.chosen, uses&(expr.UsesParam|expr.UsesInput) != 0)
	}
	return a
}

func (a *Tape) row(all []float64, ref expr.Ref) []float64 { return all[int(ref)*a.steps:][:a.steps] }

// stepsOf returns the steps at which ref is needed.
func (a *Tape) stepsOf(ref int, p *Point) (from, to int) {
	switch a.needs[ref] {
	case oneStep:
		return p.Step, p.Step + 1
	case allSteps:
		return 0, a.steps
	}
	return 0, 0
}

// Add adds weight times the gradient of root at p to params, and to inputs by step.
func (a *Tape) Add(root expr.Ref, weight float64, p *Point, params []float64, inputs [][]float64) {
	a.steps = len(p.Times)
	if size := len(a.tape) * a.steps; size > len(a.values) {
		a.values, a.slopes = make([]float64, size), make([]float64, size)
	}
	a.findNeeds(root)
	a.forward(root, p)
	a.row(a.slopes, root)[p.Step] = weight
	for ref, in := range slices.Backward(a.tape[:root+1]) {
		if !a.chosen[ref] {
			continue
		}
		from, to := a.stepsOf(ref, p)
		if in.Op == expr.Integral && from < to {
			a.backIntegral(in, a.row(a.slopes, expr.Ref(ref)), from, to, p.Times)
			continue
		}
		for k := from; k < to; k++ {
			switch slope := a.slopes[ref*a.steps+k]; {
			case slope == 0 || slope-slope != 0:
			case in.Op == expr.Param:
				params[in.A] += slope
			case in.Op == expr.Input:
				inputs[in.A][k] += slope
			default:
				a.back(in, k, slope)
			}
		}
	}
}

func (a *Tape) findNeeds(root expr.Ref) {
	clear(a.needs)
	a.needs[root] = oneStep
	for ref, in := range slices.Backward(a.tape[:root+1]) {
		if a.needs[ref] != nowhere && in.Op.CrossesSteps() {
			a.needs[ref] = allSteps
		}
		for _, operand := range []expr.Ref{in.A, in.B}[:in.Op.Arity()] {
			a.needs[operand] = max(a.needs[operand], a.needs[ref])
		}
	}
}

func (a *Tape) forward(root expr.Ref, p *Point) {
	for ref, in := range a.tape[:root+1] {
		from, to := a.stepsOf(ref, p)
		out := a.row(a.values, expr.Ref(ref))[from:to]
		switch clear(a.row(a.slopes, expr.Ref(ref))[from:to]); {
		case from == to:
		case in.Op.CrossesSteps():
			expr.Across(in.Op, out, a.row(a.values, in.A), p.Times, a.shift(in), true)
		case in.Op.Arity() > 0:
			expr.ApplyRows(in.Op, out, a.row(a.values, in.A)[from:], a.row(a.values, in.B)[from:])
		default:
			for k := range out {
				out[k] = p.leaf(in, from+k)
			}
		}
	}
}

func (p *Point) leaf(in expr.Instr, step int) float64 {
	switch in.Op {
	case expr.Param:
		return p.Params[in.A]
	case expr.Dt:
		return p.Dt
	case expr.Time:
		return p.Times[step]
	case expr.Input:
		return p.Inputs[in.A][min(step, len(p.Inputs[in.A])-1)]
	case expr.State, expr.Center:
		return p.Signal(in, step)
	}
	return in.Value
}

func (a *Tape) shift(in expr.Instr) (steps int) {
	if in.Op == expr.Shift {
		steps, _ = expr.ShiftSteps(a.row(a.values, in.B)[0]) // the evaluation has checked it
	}
	return steps
}

// back passes an instruction's adjoint at step k on to its operands.
func (a *Tape) back(in expr.Instr, k int, slope float64) {
	first, second := a.row(a.slopes, in.A), a.row(a.slopes, in.B)
	switch in.Op {
	case expr.Initial:
		first[0] += slope
	case expr.Shift:
		first[min(max(k+a.shift(in), 0), a.steps-1)] += slope
	default:
		byA, byB := partials(in.Op, a.row(a.values, in.A)[k], a.row(a.values, in.B)[k])
		if first[k] += slope * byA; in.Op.Arity() > 1 {
			second[k] += slope * byB
		}
	}
}

// backIntegral passes on the adjoints of a trapezoidal integral. A trapezoid
// counts toward the integral at its end and at every step after.
func (a *Tape) backIntegral(in expr.Instr, slopes []float64, from, to int, times []float64) {
	operand, later := a.row(a.slopes, in.A), 0.0
	for k := to - 1; k > from; k-- {
		later += slopes[k]
		half := later * (times[k] - times[k-1]) / 2
		operand[k-1], operand[k] = operand[k-1]+half, operand[k]+half
	}
}

// partials returns the rates at which op changes with a and with b. Beyond plain
// arithmetic they are central differences, so a new function needs nothing here.
func partials(op expr.Op, a, b float64) (byA, byB float64) {
	switch op {
	case expr.Add:
		return 1, 1
	case expr.Sub:
		return 1, -1
	case expr.Mul:
		return b, a
	case expr.Square:
		return 2 * a, 0
	}
	h := stepAt(a)
	byA = (expr.Apply(op, a+h, b) - expr.Apply(op, a-h, b)) / (2 * h)
	if op.Arity() > 1 {
		h = stepAt(b)
		byB = (expr.Apply(op, a, b+h) - expr.Apply(op, a, b-h)) / (2 * h)
	}
	return byA, byB
}

// stepAt is relative to a small x, where a root or a quotient changes fast, and
// grows more slowly than a large one, where a sine still does.
func stepAt(x float64) float64 {
	if x = math.Abs(x); x == 0 {
		return 1e-9
	}
	return 1e-6 * min(x, math.Sqrt(x))
}
