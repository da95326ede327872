package runtime

import (
	"context"
	"errors"
	"slices"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime/internal/adjoint"
	"github.com/pacstl/pacstl/runtime/internal/vm"
)

// Gradient is how fast a spec's lower bound changes with its params and inputs.
// The zero Gradient is ready for [Evaluator.Gradient], which reuses its memory.
type Gradient struct {
	spec   *code.Program
	sizes  [2]int
	tape   *adjoint.Tape
	params []float64
	inputs [][]float64          // by input, then by step
	byName map[string][]float64 // parts of those two
}

// Of returns the rate for the param called name, or for that input at each step.
// It returns nil if the spec reads no such thing.
func (g *Gradient) Of(name string) []float64 {
	if g == nil {
		return nil
	}
	return g.byName[name]
}

// Gradient checks the spec against a tube as Eval does, and sets g. The lower
// bound is one atom's robustness at its witness, so g is that atom's gradient
// with the witness held still. Where several atoms tie, it is that of one. It is
// 0 for a param that only bounds a window, and where no atom gives the bound.
// A signal at another step counts as at the centre of that step's set.
func (e *Evaluator) Gradient(ctx context.Context, t *reach.Tube, g *Gradient) (p Point, err error) {
	if ctx, err = e.begin(ctx, t); err != nil {
		return p, err
	}
	if g == nil {
		return p, errors.New("the gradient is nil")
	}
	worst := 0
	if len(e.modes) > 1 {
		var r Result
		if err := e.evaluate(ctx, &r); err != nil {
			return p, err
		}
		p, worst = r.Point, r.LowerCause.Mode
	}
	step, err := e.run(ctx, e.modes[worst], vm.RootOnly)
	if err != nil {
		return Point{}, err
	}
	m := e.machine
	g.reset(m.Solver.Program.Program, len(e.source.Times), len(e.data.Times)) // which reads the derived dimensions
	if len(e.modes) == 1 {
		p.set(m.Time(step), m.At(m.Root, step))
	}
	if link, ok := m.Cause(vm.Link{Instr: m.Root, Step: step, Side: code.Lower}); ok {
		e.differentiate(ctx, link, worst, g)
	}
	return p, nil
}

// reset clears g, for a tube of so many steps of which the caller sees shown.
func (g *Gradient) reset(spec *code.Program, shown, steps int) {
	if sizes := [2]int{shown, steps}; g.spec != spec || g.sizes != sizes {
		*g = Gradient{spec, sizes, adjoint.New(spec.Tape), make([]float64, len(spec.Params)), nil, map[string][]float64{}}
		g.inputs = slices.Collect(slices.Chunk(make([]float64, steps*len(spec.Inputs)), steps))
		for _, in := range spec.Tape {
			switch in.Op {
			case expr.Param:
				g.byName[spec.Params[in.A].Name] = g.params[in.A:][:1]
			case expr.Input:
				g.byName[spec.Inputs[in.A].Name] = g.inputs[in.A][:shown]
			}
		}
	}
	clear(g.params)
	for _, rates := range g.inputs {
		clear(rates)
	}
}

// differentiate sets g from the bound of an atom that gives the spec's lower bound.
func (e *Evaluator) differentiate(ctx context.Context, link vm.Link, mode int, g *Gradient) {
	m := e.machine
	atom := m.Program.Instrs[link.Instr].A
	witness, _, _ := m.Solver.Witness(ctx, atom, link.Step, link.Side)
	if witness == nil {
		return
	}
	f, sets, weight := &e.frame, e.modes[mode], 1.0
	if link.Side == code.Upper { // it counts under a not
		weight = -1
	}
	at := m.Origin(link.Step)
	signal := func(in expr.Instr, step int) float64 {
		switch dim := m.Solver.Dimension(in.A); {
		case sets == nil:
			return f.Columns[dim][step]
		case in.Op == expr.State && step == at:
			return witness[dim]
		default:
			return sets[step].Center()[dim]
		}
	}
	g.tape.Add(g.spec.Atoms[atom].Value, weight, &adjoint.Point{Times: f.Times, Step: at, Dt: f.Dt, Params: f.Params, Inputs: f.Inputs, Signal: signal}, g.params, g.inputs)
	if origin := e.origin(at); origin != at { // a row of the inputs has split the caller's step
		for _, rates := range g.inputs {
			rates[origin], rates[at] = rates[at], 0
		}
	}
}
