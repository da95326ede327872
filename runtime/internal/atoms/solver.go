package atoms

import (
	"context"
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/internal/interval"
	"github.com/pacstl/pacstl/runtime/internal/branch"
)

// Solver bounds the atoms of one program, for one goroutine. Every method that
// takes a step needs it loaded in the Registers.
type Solver struct {
	Registers
	Limits  branch.Limits
	Reports []Report // by atom, since Begin

	program *code.Program
	forms   []form
	moving  []bool  // by atom: more of its mapping than the offset changes from step to step
	shapes  []shape // by step of the block
	work    convex.Workspace
	problem branch.Problem
	probe   probe
	refiner refiner
	corner  []float64
}

// A form is a code.Form with room for its numbers.
type form struct {
	*code.Form
	atoms   []int32
	dims    []int
	coefs   []float64
	varying []int // the coefs that change from step to step
	finite  bool  // all the others are

	quadratic convex.Quadratic
	norm      convex.Norm
	search    *branch.Solver
}

// shape is what can be said about a set before looking at any function.
type shape uint8

const (
	curved  shape = iota
	cornery       // a box or a polytope, whose corners are stored exactly
	point
)

// NewSolver returns a solver for p.
func NewSolver(p *code.Program) *Solver {
	s := &Solver{Registers: newRegisters(p.Tape), program: p, Reports: make([]Report, len(p.Atoms)), forms: make([]form, len(p.Forms))}
	s.refiner = newRefiner(p, s.uses)
	for i := range p.Forms {
		f := &s.forms[i]
		f.Form = &p.Forms[i]
		f.dims, f.coefs = make([]int, len(f.Vars)), make([]float64, len(f.Coefs))
		for j, ref := range f.Coefs {
			if s.uses[ref]&expr.PerStep != 0 {
				f.varying = append(f.varying, j)
			}
		}
		head, rest := f.coefs[:f.Rows()], f.coefs[f.Rows():]
		f.quadratic, f.norm = convex.Quadratic{Vars: f.dims, G: head, P: rest}, convex.Norm{Vars: f.dims, D: head, M: rest}
	}
	for i, a := range p.Atoms {
		s.moving = append(s.moving, (s.uses[a.Inner.Scale]|s.uses[a.Outer.Offset]|s.uses[a.Outer.Scale])&expr.PerStep != 0)
		if a.Form != code.None {
			s.forms[a.Form].atoms = append(s.forms[a.Form].atoms, int32(i))
		}
	}
	return s
}

// Atoms returns the atoms that share a form.
func (s *Solver) Atoms(form int32) []int32 { return s.forms[form].atoms }

// Begin starts an evaluation on f, after Fix.
func (s *Solver) Begin(f *Frame) {
	s.Use(f)
	clear(s.Reports)
	if f.Sets == nil {
		return
	}
	for i := range s.forms {
		form := &s.forms[i]
		for j, v := range form.Vars {
			form.dims[j] = f.Dims[v]
		}
		form.finite = true
		for j, ref := range form.Coefs {
			if s.uses[ref]&expr.PerStep == 0 {
				form.coefs[j] = s.Fixed(ref)
				form.finite = form.finite && finite(form.coefs[j])
			}
		}
	}
}

// Load is Registers.Load that also looks at the block's sets.
func (s *Solver) Load(step int) (end int) {
	if step >= s.from && step < s.to {
		return s.to
	}
	s.load(step)
	if sets := s.frame.Sets; sets != nil {
		s.shapes = s.shapes[:0]
		for _, set := range sets[s.from:s.to] {
			s.shapes = append(s.shapes, shapeOf(set.Description()))
		}
		s.refine()
	}
	return s.to
}

func shapeOf(d convex.Description) shape {
	switch d.Kind {
	case convex.Box, convex.Polytope:
		if len(d.Matrix) > 0 && !slices.Equal(d.Vector, d.Matrix) {
			return cornery
		}
	default:
		for _, x := range d.Matrix {
			if x != 0 {
				return curved
			}
		}
	}
	return point
}

func finite(x float64) bool { return x-x == 0 }

// plain reports whether plain evaluation gives f's atoms at a step.
func (s *Solver) plain(f *form, step int) bool {
	return s.shapes[step-s.from] == point && (f.Class != code.General || s.frame.Spans == nil)
}

// gather reads f's coefficients at a step, and reports whether all are finite.
func (s *Solver) gather(f *form, step int) bool {
	values, sum := s.values[step-s.from:], 0.0
	for _, j := range f.varying {
		x := values[int(f.Coefs[j])*s.stride]
		f.coefs[j] = x
		sum += x - x
	}
	return f.finite && sum == 0
}

// Estimate sets c to a cheap bracket of a form. For a linear form that is the answer.
func (s *Solver) Estimate(ctx context.Context, number int32, step int, c *Cell) {
	f := &s.forms[number]
	c.effort, c.undefined, c.constant = [2]Effort{Full, Full}, false, s.plain(f, step)
	switch {
	case c.constant:
	case f.Class != code.General && !s.gather(f, step):
		c.undefined = true
	case f.Class == code.Linear:
		if s.shapes[step-s.from] == curved {
			c.Outer = s.frame.Sets[step].Linear(f.dims, f.coefs)
			c.constant = c.Outer.Lo == c.Outer.Hi
		}
	default:
		var defined bool
		c.effort = [2]Effort{}
		if c.Bracket, defined = s.bracket(ctx, f, step, convex.Goal{}, s.Limits); !defined {
			c.undefined, c.Outer, c.Inner = true, interval.Entire(), interval.Interval{Lo: math.Inf(1), Hi: math.Inf(-1)}
		} else if c.Outer.Hi-c.Outer.Lo <= narrow*math.Abs(c.Outer.Hi)+tiny && s.flat(f, step, c) {
			c.effort, c.constant = [2]Effort{Full, Full}, true
		}
	}
}

// On a set that is flat in a form's variables, the estimate is no wider than
// narrow times its value plus tiny. Only such an estimate is worth a closer look.
const narrow, tiny = 0x1p-30, 0x1p-1000

// flat reports whether a step's set has no width in anything that f reads.
func (s *Solver) flat(f *form, step int, c *Cell) bool {
	if f.Class == code.General {
		return c.Outer.Lo == c.Outer.Hi
	}
	for i := range f.dims {
		if r := s.frame.Sets[step].Linear(f.dims[i:i+1], one[:]); r.Lo != r.Hi {
			return false
		}
	}
	return true
}

var one = [...]float64{1}

// bracket runs the solver of a form that is not linear, after gather.
func (s *Solver) bracket(ctx context.Context, f *form, step int, goal convex.Goal, limits branch.Limits) (b convex.Bracket, defined bool) {
	set := s.frame.Sets[step]
	switch f.Class {
	case code.Quadratic:
		return set.Quadratic(&f.quadratic, goal, &s.work), true
	case code.Norm:
		return set.Norm(&f.norm, goal, &s.work), true
	}
	if f.search == nil {
		f.search = branch.New(s.tape, f.Coefs[0])
	}
	s.problem = branch.Problem{Set: set, Dims: s.frame.Dims, Known: s.values[step-s.from:], Stride: s.stride}
	if s.frame.Spans != nil {
		s.problem.Time = s.frame.Spans[step]
	}
	return f.search.Bound(ctx, &s.problem, goal, limits)
}
