// Package vm runs a program over a whole tube. Each instruction computes a
// column of steps, in time linear in their number whatever the windows.
//
// A run has three passes. From the root down, it finds the steps at which each
// instruction is needed. From the atoms up, it computes them. From the root down
// again, it marks the cells that can decide the result: those are the only ones
// worth solving exactly, and the earliest is the characteristic time.
package vm

import (
	"context"
	"fmt"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/runtime/internal/atoms"
	"github.com/pacstl/pacstl/runtime/internal/rho"
)

// maxCells limits instructions times steps. At 16 bytes a cell it is 8 GB, and
// on a 32-bit machine the product must not overflow.
const maxCells = 1 << 29

// Machine holds the columns of one program with one spec, for one goroutine.
type Machine struct {
	Program *code.Program
	Solver  *atoms.Solver
	Root    int32

	// Short says that a needed window or next reached past the tube's end, and
	// Missing how much more tube the windows need.
	Short   bool
	Missing float64

	job   Job
	frame *atoms.Frame
	steps int
	grid  *grid // nil unless time is continuous

	nodes          []node
	bounds         []int32 // by atom: its node
	forms          []formColumn
	searches       bool // some form is general
	hasEmpty       bool // a needed window holds no step
	emptyIsUnknown bool // such a window counts as unknown
	derived        derived

	frugal bool    // see frugal.go
	order  []int32 // in which such a run takes the instructions
	spare  pool
	laid   *node // whose window scratch.window holds

	live    []Link
	scratch struct {
		suffix, part []rho.Value
		window       []int32
		needed       []atoms.Steps
		unknown      [][]float64
		cells        []atoms.Cell
	}
}

// Job is what to run.
type Job struct {
	Tube  *tube.Data
	Frame *atoms.Frame // bound to Tube
	Clip  bool         // ignore what lies past the tube's end
	Scope Scope
	Step  int     // where the spec is evaluated, unless Scope is Everywhere
	Time  float64 // the same, for a continuous tube

	// Hull, if not nil, holds the root's bounds on other modes. A lazy run does not
	// solve for a bound whose estimate lies within it.
	Hull *rho.Range

	// Gaps is nil, or by dimension its missing steps. InputGaps is nil, or returns
	// the error for reading an input where it is NaN, if that is one.
	Gaps      []*tube.Gaps
	InputGaps func(input, step int) error
}

// Scope is how much of a run must be exact.
type Scope uint8

// The scopes.
const (
	RootOnly   Scope = iota // the root at one step, and its characteristic times
	Subtree                 // everything that the root depends on at one step
	Everywhere              // the root at every step
)

// A node is an instruction and its results.
type node struct {
	code.Instr
	from, to int     // the steps at which it is needed
	latest   float64 // the time up to which a longer tube would need it; −∞ if that makes no difference

	// In a lazy run an atom starts with a cheap estimate. outer is sound, and
	// solving can move it inward at most as far as limit.
	rough        bool // some atom below can start so
	outer, limit column

	window window
	marks  marks

	// In a frugal run:
	due     bool  // it is to be computed
	dropped bool  // it was, and outer has been given up
	readers int32 // how many due nodes read it
	summary summary
}

// New returns a machine for p. With continuous, p must come from Densify.
func New(p *code.Program, continuous bool) *Machine {
	m := &Machine{Program: p, Root: p.Root(0), nodes: make([]node, len(p.Instrs)), bounds: make([]int32, len(p.Atoms))}
	if continuous {
		m.grid = new(grid)
	}
	m.useSolver(atoms.NewSolver(p))
	return m
}

// useSolver makes s the solver of the atoms, and notes which nodes it may start with estimates.
func (m *Machine) useSolver(s *atoms.Solver) {
	p := s.Program
	m.Solver, m.forms, m.searches = s, make([]formColumn, len(p.Forms)), false
	for i, in := range p.Instrs {
		n := &m.nodes[i]
		n.Instr, n.rough = in, false
		if in.Op == code.Bound {
			m.bounds[in.A] = int32(i)
			if form := p.Atoms[in.A].Form; form != code.None {
				n.rough = p.Forms[form].Class != code.Linear
				m.searches = m.searches || p.Forms[form].Class == code.General
			}
		}
		operands, count := in.Operands()
		for _, operand := range operands[:count] {
			n.rough = n.rough || m.nodes[operand].rough
		}
	}
}

// Run evaluates the program, and returns the step at which the root was asked for.
func (m *Machine) Run(ctx context.Context, job Job) (step int, err error) {
	m.job, m.emptyIsUnknown = job, false
	m.bindFrame()
	m.Solver.Fix(job.Frame.Params, job.Frame.Dt, len(job.Tube.Times))
	if err := m.readWindows(); err != nil {
		return 0, err
	}
	if m.grid != nil {
		if err := m.useGrid(); err != nil {
			return 0, err
		}
	}
	if err := m.planMemory(); err != nil {
		return 0, err
	}
	m.Solver.Begin(m.frame)
	m.findNeeds()
	if err := m.findReads(); err != nil {
		return 0, err
	}
	if len(m.Solver.Program.Crossings) > 0 {
		if err := m.Solver.Cross(ctx, job.Clip); err != nil {
			return 0, err
		}
	}
	if !m.frugal {
		if err := m.loadAtoms(ctx); err != nil {
			return 0, err
		}
	}
	return m.job.Step, m.settle(ctx)
}

// bindFrame gives the job's frame what the tube says of its clock, its gaps and
// its derived dimensions.
func (m *Machine) bindFrame() {
	f := m.job.Frame
	m.frame, f.Slack, f.Unknown = f, m.job.Tube.Slack, m.scratch.unknown[:0]
	for _, gaps := range m.job.Gaps {
		if f.Unknown = append(f.Unknown, nil); gaps != nil {
			f.Unknown[len(f.Unknown)-1] = gaps.Lo
		}
		m.scratch.unknown = f.Unknown
	}
	if len(m.job.Tube.Derived) > 0 || m.derived.dimensions != nil {
		m.matchDerived()
	}
}

// planMemory decides whether the run is frugal, and refuses one that is too large.
func (m *Machine) planMemory() error {
	m.steps = len(m.frame.Times)
	if m.steps > maxCells/len(m.nodes) {
		return fmt.Errorf("%d instructions on %d steps are more than the limit of %d cells: check fewer steps at a time, or use the stream monitor", len(m.nodes), m.steps, maxCells)
	}
	if m.frugal {
		for i := range m.nodes {
			n := &m.nodes[i]
			if n.dropped = false; n.outer.room > 0 {
				m.release(&n.outer)
			}
		}
	}
	// Explanations read every column, and lazy runs come back to them.
	m.frugal = m.steps*len(m.nodes) >= frugalFrom && m.job.Scope != Subtree && m.grid == nil && (m.frame.Sets == nil || !m.nodes[m.Root].rough)
	return nil
}

// At returns an instruction's bounds at a step where it was needed.
func (m *Machine) At(instr int32, step int) rho.Range {
	c := &m.nodes[instr].outer
	return rho.Range{Lo: c.at(code.Lower, step), Hi: c.at(code.Upper, step)}
}

// Single returns the root's values from the first step on, for as long as its two
// bounds are one. The run's scope must have been Everywhere, on discrete time.
func (m *Machine) Single() []rho.Value {
	c := &m.nodes[m.Root].outer
	return c.side[code.Lower][:min(c.split, m.steps)]
}

// Needed returns the steps at which an instruction was computed.
func (m *Machine) Needed(instr int32) (from, to int) { return m.nodes[instr].from, m.nodes[instr].to }

// Time returns a step's time.
func (m *Machine) Time(step int) float64 { return m.frame.Times[step] }

// Vacuous reports whether the root's verdict would be lost if the windows that
// hold no step were unknown. It spoils the columns.
func (m *Machine) Vacuous(ctx context.Context) (bool, error) {
	if !m.hasEmpty || !decided(m.At(m.Root, m.job.Step)) {
		return false, nil
	}
	m.emptyIsUnknown = true
	err := m.settle(ctx)
	return !decided(m.At(m.Root, m.job.Step)), err
}

func decided(r rho.Range) bool { return r.True() || r.False() }

// sized returns buffer with length n, keeping its memory if that is enough.
func sized[T any](buffer []T, n int) []T {
	if cap(buffer) < n {
		return make([]T, n)
	}
	return buffer[:n]
}
