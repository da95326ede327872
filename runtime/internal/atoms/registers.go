package atoms

import (
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/internal/interval"
)

// Frame is the data that a program runs on. A NaN in it is a value that is not known.
type Frame struct {
	Times   []float64
	Slack   []float64           // by step, or one for all: how near two times must be to count as equal
	Spans   []interval.Interval // the range of t at each step; nil unless time is continuous
	Sets    []convex.Set        // by step; nil for a plain trace
	Columns [][]float64         // of a plain trace, by dimension

	// Unscaled, if not nil, has the sets that Sets were scaled from. Rounding
	// moves a centre in scaling, and center(…) must stay the same number.
	Unscaled []convex.Set

	// Unknown[dim][step] is NaN where a set says nothing of that dimension. Either
	// slice may be nil.
	Unknown [][]float64

	Dims   []int       // by state variable: its dimension
	Inputs [][]float64 // by input: a value for each step, or one for all
	Params []float64
	Dt     float64
}

// A block of this many steps keeps a typical tape's registers in the L1 cache.
// A long tape gets shorter blocks, so that they never take more than 8 MB.
const (
	maxBlock     = 256
	maxRegisters = 1 << 20
)

// Registers holds the results of a tape for one block of steps, with the state
// at the sets' centres and each crossing at the middle of its range.
type Registers struct {
	frame *Frame
	dims  []int // by state variable: the frame's, and then the derived ones
	tape  expr.Tape
	uses  []expr.Uses

	constants []expr.Ref // the results that never change
	fixed     []expr.Ref // those that change only with params and dt
	varying   []expr.Ref // those that load computes at each step

	crossings []bounds // by Ref; nil if the tape has none

	values   []float64 // by Ref, then by step
	stride   int
	from, to int            // the block's steps
	centers  [][]float64    // by step of the block
	shapes   []convex.Shape // likewise

	visited []bool // scratch for reads
}

// bounds is a lower and an upper bound for each step. They are one slice where
// the value is known exactly.
type bounds struct{ lo, hi []float64 }

func newRegisters(tape expr.Tape) Registers {
	r := Registers{tape: tape, uses: tape.Uses(), visited: make([]bool, len(tape))}
	for ref, uses := range r.uses {
		if tape[ref].Op == expr.Const {
			r.constants = append(r.constants, expr.Ref(ref))
		} else if uses&expr.PerStep == 0 {
			r.fixed = append(r.fixed, expr.Ref(ref))
		}
	}
	return r
}

// reads returns the results that change from step to step and that roots are
// computed from at one step, in the tape's order. It stops at crossings.
func (r *Registers) reads(roots []expr.Ref) (refs []expr.Ref) {
	add := func(ref expr.Ref) {
		if r.uses[ref]&expr.PerStep != 0 && !r.visited[ref] {
			r.visited[ref], refs = true, append(refs, ref)
		}
	}
	for _, root := range roots {
		add(root)
	}
	for done := 0; done < len(refs); done++ {
		if in := r.tape[refs[done]]; in.Op.Arity() > 0 && !in.Op.CrossesSteps() {
			if add(in.A); in.Op.Arity() > 1 {
				add(in.B)
			}
		}
	}
	for _, ref := range refs {
		r.visited[ref] = false
	}
	slices.Sort(refs)
	return refs
}

// Fix computes the results that depend only on params and dt, which Fixed returns.
func (r *Registers) Fix(params []float64, dt float64, steps int) {
	if stride := max(1, min(steps, maxBlock, maxRegisters/(len(r.tape)+1))); stride > r.stride {
		r.stride, r.values = stride, make([]float64, stride*len(r.tape))
		r.centers, r.shapes = make([][]float64, stride), make([]convex.Shape, stride)
		for _, ref := range r.constants {
			fill(r.row(ref), r.tape[ref].Value)
		}
	}
	for _, ref := range r.fixed {
		switch in := &r.tape[ref]; in.Op {
		case expr.Param:
			fill(r.row(ref), params[in.A])
		case expr.Dt:
			fill(r.row(ref), dt)
		default:
			fill(r.row(ref), expr.Apply(in.Op, r.Fixed(in.A), r.Fixed(in.B)))
		}
	}
}

// Fixed returns a result that does not change from step to step.
func (r *Registers) Fixed(ref expr.Ref) float64 { return r.at(ref, 0) }

// Uses returns what a result depends on.
func (r *Registers) Uses(ref expr.Ref) expr.Uses { return r.uses[ref] }

// Threshold writes a result as sign·(signal − level), for a signal that has no
// operands and a level that is Fixed. The sign is 0 if it is no such result.
func (r *Registers) Threshold(ref expr.Ref) (signal expr.Ref, level, sign float64) {
	isSignal := func(ref expr.Ref) bool { return r.uses[ref]&expr.PerStep != 0 && r.tape[ref].Op.Arity() == 0 }
	switch in := r.tape[ref]; {
	case isSignal(ref):
		return ref, 0, 1
	case in.Op == expr.Neg && isSignal(in.A):
		return in.A, 0, -1
	case in.Op == expr.Sub && isSignal(in.A) && r.uses[in.B]&expr.PerStep == 0:
		return in.A, r.Fixed(in.B), 1
	case in.Op == expr.Sub && isSignal(in.B) && r.uses[in.A]&expr.PerStep == 0:
		return in.B, r.Fixed(in.A), -1
	}
	return 0, 0, 0
}

func fill(row []float64, x float64) {
	for i := range row {
		row[i] = x
	}
}

func (r *Registers) row(ref expr.Ref) []float64 { return r.values[int(ref)*r.stride:][:r.stride] }

func (r *Registers) at(ref expr.Ref, k int) float64 { return r.values[int(ref)*r.stride+k] }

// Row returns ref's results for the steps from up to to, which must be loaded.
func (r *Registers) Row(ref expr.Ref, from, to int) []float64 {
	return r.values[int(ref)*r.stride+from-r.from:][:to-from]
}

// load computes the block that holds step.
func (r *Registers) load(step int) {
	f := r.frame
	r.from, r.to = step, min(step+r.stride, len(f.Times))
	if len(f.Times) <= r.stride {
		r.from = 0
	}
	if f.Sets != nil {
		convex.Outlines(f.Sets[r.from:r.to], r.centers, r.shapes)
	}
	values, stride, steps := r.values, r.stride, r.to-r.from
	for _, ref := range r.varying {
		in, out := &r.tape[ref], values[int(ref)*stride:][:steps]
		switch op := in.Op; {
		case op == expr.State || op == expr.Center:
			r.loadState(out, r.dims[in.A], op == expr.Center)
		case op == expr.Input:
			r.loadGiven(out, f.Inputs[in.A])
		case op == expr.Time:
			copy(out, f.Times[r.from:])
		case op == expr.Slack:
			r.loadGiven(out, f.Slack)
		case op.CrossesSteps():
			r.loadCrossing(out, ref)
		default:
			expr.ApplyRows(op, out, values[int(in.A)*stride:], values[int(in.B)*stride:])
		}
	}
}

// loadGiven loads values that are given by step, once for all steps, or not at all.
func (r *Registers) loadGiven(out, values []float64) {
	switch len(values) {
	case 0:
		clear(out)
	case 1:
		fill(out, values[0])
	default:
		copy(out, values[r.from:])
	}
}

func (r *Registers) loadState(out []float64, dim int, unscaled bool) {
	switch f := r.frame; {
	case f.Sets == nil:
		copy(out, f.Columns[dim][r.from:])
		return
	case unscaled && f.Unscaled != nil:
		for k, set := range f.Unscaled[r.from:r.to] {
			out[k] = set.Center()[dim]
		}
	default:
		for k, center := range r.centers[:len(out)] {
			out[k] = center[dim]
		}
	}
	if unknown := r.frame.Unknown; dim < len(unknown) && len(unknown[dim]) > 0 {
		for k, x := range unknown[dim][r.from:r.to] {
			if math.IsNaN(x) {
				out[k] = x
			}
		}
	}
}

func (r *Registers) loadCrossing(out []float64, ref expr.Ref) {
	c := r.crossings[ref]
	if copy(out, c.lo[r.from:]); r.frame.Sets == nil {
		return
	}
	for k, hi := range c.hi[r.from:r.to] {
		if lo := out[k]; lo < hi {
			out[k] = interval.Interval{Lo: max(lo, -math.MaxFloat64), Hi: min(hi, math.MaxFloat64)}.Mid()
		}
	}
}

// lacksData reports whether ref, which is NaN at step k of the block, is so because
// the data has no value there, and not because an operation is undefined.
func (r *Registers) lacksData(ref expr.Ref, k int) bool {
	for {
		switch in := r.tape[ref]; {
		case in.Op.Arity() == 0 || in.Op.CrossesSteps():
			return in.Op != expr.Const
		case math.IsNaN(r.at(in.A, k)):
			ref = in.A
		case in.Op.Arity() > 1 && math.IsNaN(r.at(in.B, k)):
			ref = in.B
		default:
			return false
		}
	}
}
