package atoms

import (
	"context"
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/internal/interval"
)

// A crossing is a code.Crossing with what it takes to compute it.
type crossing struct {
	code.Crossing
	op    expr.Op
	reads []expr.Ref // what its operand is computed from
	shift int        // of a Shift, in steps

	need   Steps // where it is read
	values bounds
}

// Steps is the steps From up to To.
type Steps struct{ From, To int }

// Empty reports whether s holds no step.
func (s Steps) Empty() bool { return s.From >= s.To }

// Add widens s to cover other.
func (s *Steps) Add(other Steps) {
	if s.Empty() {
		*s = other
	} else if !other.Empty() {
		*s = Steps{min(s.From, other.From), max(s.To, other.To)}
	}
}

func (s *Solver) findCrossings() {
	if len(s.Program.Crossings) > 0 {
		s.Registers.crossings = make([]bounds, len(s.tape))
	}
	for _, c := range s.Program.Crossings {
		own := crossing{Crossing: c, op: s.tape[c.Ref].Op}
		if c.Operand != code.None {
			own.reads = s.Reads(c.Operand)
			s.atoms[c.Operand].reports = c.Reader
		}
		s.crossings = append(s.crossings, own)
	}
}

// readShifts evaluates and checks how far each Shift looks, after Fix.
func (s *Solver) readShifts() (err error) {
	for i := range s.crossings {
		if c := &s.crossings[i]; c.op == expr.Shift {
			if c.shift, err = expr.ShiftSteps(s.Fixed(s.tape[c.Ref].B)); err != nil {
				return s.Program.Source.Errorf(s.Program.Atoms[c.Reader].Pos, "%v", err)
			}
		}
	}
	return nil
}

// crossingAt returns the place in s.crossings of a result that crosses steps.
func (s *Solver) crossingAt(ref expr.Ref) int {
	i, _ := slices.BinarySearchFunc(s.crossings, ref, func(c crossing, ref expr.Ref) int { return int(c.Ref - ref) })
	return i
}

// Reach returns how many steps before and after its own an atom may read, after
// Fix. +Inf is back to the first step.
func (s *Solver) Reach(atom int32) (behind, ahead float64) {
	if s.readShifts() != nil {
		return 0, 0
	}
	reach := make([][2]float64, len(s.crossings)) // the earliest and the latest step, from its own
	over := func(refs []expr.Ref) (r [2]float64) {
		for _, ref := range refs {
			if s.tape[ref].Op.CrossesSteps() {
				c := reach[s.crossingAt(ref)]
				r = [2]float64{min(r[0], c[0]), max(r[1], c[1])}
			}
		}
		return r
	}
	for i, c := range s.crossings {
		reach[i] = over(c.reads)
		switch c.op {
		case expr.Shift:
			reach[i][0], reach[i][1] = reach[i][0]+float64(c.shift), reach[i][1]+float64(c.shift)
		case expr.Integral, expr.Initial:
			reach[i][0] = math.Inf(-1)
		default:
			reach[i][0] = -1
		}
	}
	r := over(s.Reads(atom))
	return math.Abs(r[0]), r[1]
}

// Trace follows what the atoms read at the steps where they are needed, through
// crossings, down to the data. It calls visit, unless that is nil, with each
// State, Center and Input and the steps at which it is read, until that gives an
// error. beyond is how many steps past the last one are asked for.
func (s *Solver) Trace(needed []Steps, visit func(leaf expr.Instr, at Steps, atom int32) error) (beyond int, err error) {
	if err := s.readShifts(); err != nil {
		return 0, err
	}
	for i := range s.crossings {
		s.crossings[i].need = Steps{}
	}
	follow := func(reads []expr.Ref, at Steps, atom int32) {
		for _, ref := range reads {
			switch in := s.tape[ref]; {
			case in.Op.CrossesSteps():
				s.crossings[s.crossingAt(ref)].need.Add(at)
			case visit != nil && err == nil && (in.Op == expr.State || in.Op == expr.Center || in.Op == expr.Input):
				err = visit(in, at, atom)
			}
		}
	}
	for atom, at := range needed {
		if !at.Empty() {
			follow(s.Reads(int32(atom)), at, int32(atom))
		}
	}
	for i := len(s.crossings) - 1; i >= 0; i-- {
		if c := &s.crossings[i]; !c.need.Empty() {
			beyond = max(beyond, c.need.To+c.shift-len(s.frame.Times))
			follow(c.reads, c.operandNeed(len(s.frame.Times)), c.Reader)
		}
	}
	return beyond, err
}

// operandNeed returns where c reads its operand, in a tube of so many steps.
func (c *crossing) operandNeed(steps int) Steps {
	switch c.op {
	case expr.Initial:
		return Steps{0, 1}
	case expr.Shift:
		clamp := func(step int) int { return min(max(step+c.shift, 0), steps-1) }
		return Steps{clamp(c.need.From), clamp(c.need.To-1) + 1}
	}
	return Steps{0, c.need.To}
}

// Cross computes the crossings where Trace has found them to be read.
func (s *Solver) Cross(ctx context.Context, clip bool) error {
	f := s.frame
	for i := range s.crossings {
		c := &s.crossings[i]
		exact := f.Sets == nil || s.uses[c.Ref]&expr.UsesRange == 0
		c.values.resize(len(f.Times), exact)
		s.Registers.crossings[c.Ref] = c.values
		if c.need.Empty() {
			continue
		}
		if c.Operand != code.None {
			s.operand.resize(len(f.Times), exact)
			s.focus(c.reads)
			for at := c.operandNeed(len(f.Times)); !at.Empty(); {
				if err := ctx.Err(); err != nil {
					return err
				}
				end := min(s.Load(at.From), at.To)
				s.boundOperand(ctx, c, at.From, s.operand.lo[at.From:end], s.operand.hi[at.From:end])
				at.From = end
			}
		}
		expr.Across(c.op, c.values.lo, s.operand.lo, f.Times, c.shift, clip)
		if !exact {
			expr.Across(c.op, c.values.hi, s.operand.hi, f.Times, c.shift, clip)
		}
	}
	s.focus(s.all)
	return ctx.Err()
}

// resize makes room for n steps, in one slice if the values are exact.
func (b *bounds) resize(n int, exact bool) {
	size := 2 * n
	if exact {
		size = n
	}
	all := slices.Grow(b.lo[:0], size)[:size]
	b.lo, b.hi = all[:n], all[size-n:]
}

// boundOperand sets lo and hi to the range of c's operand at the loaded steps
// from the step from on, or to NaN where it may have no value.
func (s *Solver) boundOperand(ctx context.Context, c *crossing, from int, lo, hi []float64) {
	a := &s.Program.Atoms[c.Operand]
	for i, x := range s.Row(a.Value, from, from+len(lo)) {
		r := interval.Point(x)
		if s.frame.Sets != nil && a.Form != code.None && !math.IsNaN(x) {
			var cell Cell
			s.Estimate(ctx, a.Form, from+i, &cell)
			if s.Solve(ctx, a.Form, from+i, [2]bool{true, true}, Full, &cell); cell.undefined {
				r = interval.Point(math.NaN())
			} else if !cell.constant {
				r = cell.Outer
			}
		}
		if lo[i], hi[i] = r.Lo, r.Hi; math.IsNaN(r.Lo) {
			s.undefined(c.Operand, from+i)
		}
	}
}
