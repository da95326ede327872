// Package atoms bounds a program's atoms at single steps. It evaluates the tape
// at each set's centre, hands the coefficients to the set's solvers, and maps
// their answers to robustness.
package atoms

import (
	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/internal/interval"
)

// Frame is the data that a program runs on.
type Frame struct {
	Times   []float64
	Spans   []interval.Interval // the range of t at each step; nil unless time is continuous
	Sets    []convex.Set        // by step; nil for a plain trace
	Columns [][]float64         // of a plain trace, by dimension

	// Unscaled, if not nil, has the sets that Sets were scaled from. Rounding
	// moves a centre in scaling, and center(…) must stay the same number.
	Unscaled []convex.Set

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

// Registers holds every result of a tape for one block of steps, with the state
// at the sets' centres.
type Registers struct {
	frame *Frame
	tape  expr.Tape
	uses  []expr.Uses

	constants, fixed, varying []expr.Ref // by how often they change: never, by evaluation, by step

	values   []float64 // by Ref, then by step
	stride   int
	from, to int         // the block's steps
	centers  [][]float64 // by step of the block
}

func newRegisters(tape expr.Tape) Registers {
	r := Registers{tape: tape, uses: tape.Uses()}
	for ref, uses := range r.uses {
		list := &r.fixed
		if uses&expr.PerStep != 0 {
			list = &r.varying
		} else if tape[ref].Op == expr.Const {
			list = &r.constants
		}
		*list = append(*list, expr.Ref(ref))
	}
	return r
}

// Fix computes the results that depend only on params and dt, which Fixed returns.
func (r *Registers) Fix(params []float64, dt float64, steps int) {
	if stride := max(1, min(steps, maxBlock, maxRegisters/(len(r.tape)+1))); stride > r.stride {
		r.stride, r.values, r.centers = stride, make([]float64, stride*len(r.tape)), make([][]float64, stride)
		for _, ref := range r.constants {
			r.fill(ref, r.tape[ref].Value)
		}
	}
	for _, ref := range r.fixed {
		switch in := &r.tape[ref]; in.Op {
		case expr.Param:
			r.fill(ref, params[in.A])
		case expr.Dt:
			r.fill(ref, dt)
		default:
			r.fill(ref, expr.Apply(in.Op, r.Fixed(in.A), r.Fixed(in.B)))
		}
	}
}

// Fixed returns a result that does not change from step to step.
func (r *Registers) Fixed(ref expr.Ref) float64 { return r.at(ref, 0) }

// Uses returns what a result depends on.
func (r *Registers) Uses(ref expr.Ref) expr.Uses { return r.uses[ref] }

// Use makes f the data that steps refer to.
func (r *Registers) Use(f *Frame) { r.frame, r.from, r.to = f, 0, 0 }

func (r *Registers) fill(ref expr.Ref, x float64) {
	row := r.values[int(ref)*r.stride:][:r.stride]
	for i := range row {
		row[i] = x
	}
}

func (r *Registers) at(ref expr.Ref, k int) float64 { return r.values[int(ref)*r.stride+k] }

// Row returns ref's results for the steps from up to to, which must be loaded.
func (r *Registers) Row(ref expr.Ref, from, to int) []float64 {
	return r.values[int(ref)*r.stride+from-r.from:][:to-from]
}

// Load makes sure that the block holds step, and returns the step after the block.
func (r *Registers) Load(step int) (end int) {
	if step < r.from || step >= r.to {
		r.load(step)
	}
	return r.to
}

func (r *Registers) load(step int) {
	f := r.frame
	r.from, r.to = step, min(step+r.stride, len(f.Times))
	if len(f.Times) <= r.stride {
		r.from = 0
	}
	if f.Sets != nil {
		for k, set := range f.Sets[r.from:r.to] {
			r.centers[k] = set.Center()
		}
	}
	if r.stride == 1 && f.Unscaled == nil {
		r.loadOne(step)
		return
	}
	for _, ref := range r.varying {
		in, out := &r.tape[ref], r.Row(ref, r.from, r.to)
		switch {
		case in.Op.Arity() > 0:
			expr.ApplyRows(in.Op, out, r.Row(in.A, r.from, r.to), r.Row(in.B, r.from, r.to))
		case in.Op == expr.Time:
			copy(out, f.Times[r.from:])
		case in.Op == expr.Input && len(f.Inputs[in.A]) == 1:
			r.fill(ref, f.Inputs[in.A][0])
		case in.Op == expr.Input:
			copy(out, f.Inputs[in.A][r.from:])
		case f.Sets == nil:
			copy(out, f.Columns[f.Dims[in.A]][r.from:])
		case in.Op == expr.Center && f.Unscaled != nil:
			for k, set := range f.Unscaled[r.from:r.to] {
				out[k] = set.Center()[f.Dims[in.A]]
			}
		default:
			dim := f.Dims[in.A]
			for k, center := range r.centers[:len(out)] {
				out[k] = center[dim]
			}
		}
	}
}

// loadOne is load for a stream, whose blocks are single steps.
func (r *Registers) loadOne(step int) {
	f, values := r.frame, r.values
	for _, ref := range r.varying {
		switch in := &r.tape[ref]; {
		case in.Op == expr.Sub: // every comparison has one
			values[ref] = values[in.A] - values[in.B]
		case in.Op.Arity() > 0:
			values[ref] = expr.Apply(in.Op, values[in.A], values[in.B])
		case in.Op == expr.Time:
			values[ref] = f.Times[step]
		case in.Op == expr.Input:
			values[ref] = f.Inputs[in.A][min(step, len(f.Inputs[in.A])-1)]
		case f.Sets == nil:
			values[ref] = f.Columns[f.Dims[in.A]][step]
		default:
			values[ref] = r.centers[0][f.Dims[in.A]]
		}
	}
}

// A probe evaluates results of the tape at a state other than the centre.
type probe struct {
	values []float64
	stamps []uint64 // by Ref: the visit that its value is from
	visit  uint64

	moved expr.Uses // UsesTime if t is time, and not the step's
	time  float64

	overflowed bool // in the last visit, finite operands had an infinite result
}

// valueAt returns ref at the state x, at step k of the block.
func (r *Registers) valueAt(p *probe, ref expr.Ref, k int, x []float64) float64 {
	if p.values == nil {
		p.values, p.stamps = make([]float64, len(r.tape)), make([]uint64, len(r.tape))
	}
	p.visit, p.overflowed = p.visit+1, false
	return r.walk(p, ref, k, x)
}

func (r *Registers) walk(p *probe, ref expr.Ref, k int, x []float64) float64 {
	in := &r.tape[ref]
	switch {
	case r.uses[ref]&(expr.UsesState|p.moved) == 0:
		return r.at(ref, k)
	case in.Op == expr.Time:
		return p.time
	case in.Op == expr.State:
		return x[r.frame.Dims[in.A]]
	case p.stamps[ref] != p.visit:
		a, b := r.walk(p, in.A, k, x), 0.0
		if in.Op.Arity() == 2 {
			b = r.walk(p, in.B, k, x)
		}
		p.values[ref], p.stamps[ref] = expr.Apply(in.Op, a, b), p.visit
		p.overflowed = p.overflowed || !finite(p.values[ref]) && finite(a) && finite(b)
	}
	return p.values[ref]
}
