package tailor

import (
	"context"
	"slices"
	"strconv"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime"
	"github.com/pacstl/pacstl/runtime/internal/program"
)

// The skeleton is the specs with their atoms replaced by facts. A fact is that one
// bound holds at one step. Each bound becomes an input, which is 1 where it is a
// fact and −1 where nothing is known, and each atom becomes the least favourable
// verdict that the facts allow. So the ordinary evaluator tells whether some facts
// prove the specs, and more facts never prove less.

// newSkeleton returns the program whose input number k is bound k. Its one spec is
// true if the facts prove the wanted verdict of every spec. Undefined asks for none.
func (s *bounds) newSkeleton(specs *code.Program, wanted []runtime.Verdict) *code.Program {
	p := *specs
	p.Tape, p.Atoms = slices.Clone(p.Tape), slices.Clone(p.Atoms)
	p.Inputs, p.Instrs = nil, nil
	compute := func(in expr.Instr) expr.Ref {
		p.Tape = append(p.Tape, in)
		return expr.Ref(len(p.Tape) - 1)
	}
	emit := func(in code.Instr) int32 {
		p.Instrs = append(p.Instrs, in)
		return int32(len(p.Instrs) - 1)
	}
	zero, one := compute(expr.Instr{}), compute(expr.Instr{Value: 1})
	for k := range s.list { // instruction k reads input k
		input := compute(expr.Instr{Op: expr.Input, A: int32(k)})
		p.Inputs = append(p.Inputs, code.Variable{Name: strconv.Itoa(k)})
		p.Atoms = append(p.Atoms, code.Atom{Value: input, Threshold: zero, Plan: code.Plan{
			Form: code.None, Inner: code.Affine{Offset: input, Scale: zero}, Outer: code.Affine{Offset: zero, Scale: one},
		}})
		emit(code.Instr{Op: code.Bound, A: int32(len(p.Atoms) - 1)})
	}

	// By verdict and old instruction: the new one, which has that verdict only if the old one must.
	number := map[use]int32{}
	for i, old := range specs.Instrs {
		for _, truth := range []bool{true, false} {
			in, at := old, int32(i)
			switch c, split := s.ofAtom[use{old.A, truth}]; {
			case old.Op == code.Bound && split:
				at = int32(c.bounds[0])
				for _, k := range c.bounds[1:] {
					at = emit(code.Instr{Op: c.join, A: at, B: int32(k)})
				}
				if !truth {
					at = emit(code.Instr{Op: code.Not, A: at})
				}
			case old.Op == code.Bound && !truth:
				at = number[use{at, true}] // it reads no state, so it stays as it is
			default:
				inner := truth != (old.Op == code.Not)
				if old.Op.Arity() > 0 {
					in.A = number[use{old.A, inner}]
				}
				if old.Op.Arity() > 1 {
					in.B = number[use{old.B, inner}]
				}
				at = emit(in)
			}
			number[use{int32(i), truth}] = at
		}
	}
	root := emit(code.Instr{Op: code.True})
	for i, verdict := range wanted {
		proof := number[use{specs.Root(i), verdict == runtime.True}]
		if verdict == runtime.False {
			proof = emit(code.Instr{Op: code.Not, A: proof})
		}
		if verdict != runtime.Undefined {
			root = emit(code.Instr{Op: code.And, A: root, B: proof})
		}
	}
	p.Outline = []code.Node{{Instr: root}}
	return p.Extract(code.Spec{Name: "skeleton"})
}

// A prover tells whether facts prove some verdicts.
type prover struct {
	evaluator *runtime.Evaluator
	clock     *reach.Tube
	bounds    []int           // those that it reads
	inputs    []runtime.Input // for each of these
	relevant  facts           // all that are about them
	values    []float64       // scratch, by step
}

func (j *job) newProver(wanted []runtime.Verdict) (*prover, error) {
	skeleton, o, steps := j.newSkeleton(j.specs, wanted), j.options.Options, len(j.times)
	o.Spec = ""
	e, err := (*runtime.Program)(program.Seal(skeleton)).NewEvaluator(o)
	if err != nil {
		return nil, err
	}
	p := &prover{evaluator: e, clock: j.clock, relevant: newFacts(len(j.list) * steps), values: make([]float64, steps)}
	for _, in := range skeleton.Tape {
		if in.Op != expr.Input {
			continue
		}
		input, _ := e.Input(skeleton.Inputs[in.A].Name)
		p.bounds, p.inputs = append(p.bounds, int(in.A)), append(p.inputs, input)
		for step := range steps {
			p.relevant.add(int(in.A)*steps + step)
		}
	}
	return p, nil
}

func (p *prover) proves(ctx context.Context, known facts) (bool, error) {
	for i, k := range p.bounds {
		for step := range p.values {
			p.values[step] = float64(2*known.bit(k*len(p.values)+step) - 1)
		}
		p.inputs[i].Set(p.values...)
	}
	r, err := p.evaluator.Eval(ctx, p.clock)
	return r.Verdict == runtime.True, err
}
