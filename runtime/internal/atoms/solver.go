package atoms

import (
	"context"
	"math"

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
	Program *code.Lowered
	Limits  branch.Limits
	Reports []Report // by atom of the original program, since Begin

	atoms     []atom
	forms     []form
	crossings []crossing
	flags     []int32    // the atoms that are flags
	all       []expr.Ref // what the program's own atoms are computed from
	derived   []int      // the dimensions of the state variables that Lower added

	// Scratch memory.
	work     convex.Workspace
	problem  branch.Problem
	probe    probe
	encloser encloser
	refiner  refiner
	corner   []float64
	operand  bounds
}

// An atom is what a Solver has worked out about a code.Atom.
type atom struct {
	reads   []expr.Ref // what it is computed from; nil until Reads is asked
	varying bool       // more of its mapping than the offset changes from step to step
	reports int32      // the atom whose Report it adds to: itself, unless it is an operand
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

	// Of a general form:
	search   *branch.Solver
	ranged   []expr.Ref // the crossings that it reads as intervals
	states   int        // how many state variables it reads
	readOnce bool       // it reads each of both once, so interval arithmetic is exact over a box
}

// NewSolver returns a solver for p.
func NewSolver(p *code.Program) *Solver { return NewDerivedSolver(p, nil, nil) }

// NewDerivedSolver returns a solver for p, for data whose dimension dims[i] holds
// the results refs[i] of the tape.
func NewDerivedSolver(program *code.Program, refs [][]expr.Ref, dims []int) *Solver {
	p := program.Lower(refs)
	s := &Solver{
		Registers: newRegisters(p.Tape), Program: p, Reports: make([]Report, p.Own), derived: dims,
		atoms: make([]atom, len(p.Atoms)), forms: make([]form, len(p.Forms)),
	}
	s.refiner = newRefiner(p.Program, s.uses)
	for i := range p.Forms {
		s.newForm(i)
	}
	var roots []expr.Ref
	for i, a := range p.Atoms {
		s.atoms[i] = atom{varying: (s.uses[a.Inner.Scale]|s.uses[a.Outer.Offset]|s.uses[a.Outer.Scale])&expr.PerStep != 0, reports: int32(i)}
		if a.Form != code.None {
			s.forms[a.Form].atoms = append(s.forms[a.Form].atoms, int32(i))
		}
		if a.Flag {
			s.flags = append(s.flags, int32(i))
		}
		if i < p.Own {
			roots = p.Roots(&a, roots)
		}
	}
	s.all = s.reads(roots)
	s.findCrossings()
	return s
}

func (s *Solver) newForm(number int) {
	f := &s.forms[number]
	f.Form = &s.Program.Forms[number]
	f.dims, f.coefs = make([]int, len(f.Vars)), make([]float64, len(f.Coefs))
	for j, ref := range f.Coefs {
		if s.uses[ref]&expr.PerStep != 0 {
			f.varying = append(f.varying, j)
		}
	}
	head, rest := f.coefs[:f.Rows()], f.coefs[f.Rows():]
	f.quadratic, f.norm = convex.Quadratic{Vars: f.dims, G: head, P: rest}, convex.Norm{Vars: f.dims, D: head, M: rest}
	if number < s.Program.Replanned {
		return
	}
	// In a tree, each result but the root is read once.
	results, operands := 0, 0
	for _, ref := range s.reads(f.Coefs) {
		in := s.tape[ref]
		if !s.uncertain(ref) {
			continue
		}
		switch results++; {
		case in.Op == expr.State:
			f.states++
		case in.Op.CrossesSteps():
			f.ranged = append(f.ranged, ref)
		case in.Op.Arity() > 1 && s.uncertain(in.A) && s.uncertain(in.B):
			operands += 2
		default:
			operands++
		}
	}
	f.readOnce = operands == results-1
}

// uncertain reports whether ref has a range of values over sets.
func (r *Registers) uncertain(ref expr.Ref) bool {
	return r.uses[ref]&(expr.UsesState|expr.UsesRange) != 0
}

// Reads returns the results of the tape, among those that change from step to
// step, that an atom is computed from.
func (s *Solver) Reads(atom int32) []expr.Ref {
	a := &s.atoms[atom]
	if a.reads == nil {
		a.reads = s.reads(s.Program.Roots(&s.Program.Atoms[atom], nil))
	}
	return a.reads
}

// Atoms returns the atoms that share a form.
func (s *Solver) Atoms(form int32) []int32 { return s.forms[form].atoms }

// Begin starts an evaluation on f, after Fix.
func (s *Solver) Begin(f *Frame) {
	clear(s.Reports)
	s.use(f)
	s.focus(s.all)
}

// use makes f the data that steps refer to.
func (s *Solver) use(f *Frame) {
	if s.frame = f; s.derived == nil {
		s.dims = f.Dims
	} else {
		s.dims = append(append(s.dims[:0], f.Dims...), s.derived...)
	}
	for i := 0; f.Sets != nil && i < len(s.forms); i++ {
		form := &s.forms[i]
		for j, v := range form.Vars {
			form.dims[j] = s.dims[v]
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

// Focus makes Load compute only what one atom reads, or with code.None what any does.
func (s *Solver) Focus(atom int32) {
	if atom == code.None {
		s.focus(s.all)
	} else {
		s.focus(s.Reads(atom))
	}
}

func (s *Solver) focus(refs []expr.Ref) { s.varying, s.from, s.to = refs, 0, 0 }

// Load makes sure that the block holds step, and returns the step after the block.
func (s *Solver) Load(step int) (end int) {
	if step >= s.from && step < s.to {
		return s.to
	}
	s.load(step)
	if s.frame.Sets != nil {
		s.refine()
	}
	return s.to
}

func finite(x float64) bool { return x-x == 0 }

// plain reports whether plain evaluation gives f's atoms at a step.
func (s *Solver) plain(f *form, step int) bool {
	return s.shapes[step-s.from] == convex.OnePoint && f.ranged == nil && (f.Class != code.General || s.frame.Spans == nil)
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
	case (f.readOnce || f.ranged != nil) && s.byIntervals(f, step, c):
	case f.Class != code.General && !s.gather(f, step):
		c.undefined = true
	case f.Class == code.Linear:
		if s.shapes[step-s.from] == convex.Curved {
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

// byIntervals solves a general form by interval arithmetic, if that is exact.
func (s *Solver) byIntervals(f *form, step int, c *Cell) (solved bool) {
	r := s.rangeOf(f.Coefs[0], step, nil, inFloat64)
	c.Outer, c.Inner = r, r
	return r.Lo == r.Hi || r.Lo < r.Hi && f.readOnce && (f.states < 2 || isBox(s.work.Describe(s.frame.Sets[step])))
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
		f.search = branch.New(s.tape, f.Coefs[0], branch.Options{Ranged: f.ranged, Atoms: f.Literals})
	}
	s.problem = branch.Problem{Set: set, Dims: s.dims, Known: s.values[step-s.from:], Stride: s.stride, Ranges: s.problem.Ranges[:0]}
	for _, ref := range f.ranged {
		s.problem.Ranges = append(s.problem.Ranges, s.crossing(ref, step))
	}
	if s.frame.Spans != nil {
		s.problem.Time = s.frame.Spans[step]
	}
	return f.search.Bound(ctx, &s.problem, goal, limits)
}
