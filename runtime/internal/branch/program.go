package branch

import (
	"slices"

	"github.com/pacstl/pacstl/internal/expr"
)

// Operations that only this package's instructions have.
const (
	opKnown = expr.NumOps + iota // the Problem's known value number arg
	opFree                       // free unknown number arg
	opLeaf                       // leaf number arg
	opHypot                      // √(a² + b²)
	opStep                       // 1 where a ≥ 0, else 0
	opNear                       // a, but for a few roundings
	opAtom                       // a, or where that is undefined any value in fallbacks[arg]
)

// none stands for a missing instruction.
const none expr.Ref = -1

// instr is an instruction of a program. An operand that it lacks is none.
type instr struct {
	op   expr.Op
	a, b expr.Ref // earlier instructions of the same list
	arg  int32    // what the operation reads; for a node, the plain instruction that must keep to its domain
}

// program is a function of the unknowns, in two forms: as it was written, for
// its value at a point, and as a nonlinear function of affine leaves, for its
// range. The last instruction of plain and of nodes is the function.
//
// The unknowns are the state variables, and then the free ones, each of which
// has a range of its own: t on a continuous tube, and Options.Ranged.
type program struct {
	plain  []instr
	grades []grade    // of the plain instructions
	nodeOf []expr.Ref // for a plain instruction that is not linear, its node or none
	affine []instr    // sums and known multiples of the unknowns
	leaves []leaf
	nodes  []instr

	states    []int32 // the state variables in use; a State's arg is its place here
	free      []int32 // each free unknown's place in Problem.Ranges, or freeTime
	fallbacks []span  // see opAtom
}

// freeTime stands for t among the free unknowns.
const freeTime = -1

// extract returns the instructions that root needs, in order, with those that
// depend on no unknown cut down to known values.
func extract(tape expr.Tape, root expr.Ref, o Options, timed bool) *program {
	p := new(program)
	all := make([]instr, root+1)
	for i, in := range tape[:root+1] {
		all[i] = instr{opKnown, none, none, int32(i)}
		switch arity := in.Op.Arity(); {
		case slices.Contains(o.Ranged, expr.Ref(i)):
			all[i] = instr{opFree, none, none, int32(slices.Index(o.Ranged, expr.Ref(i)))}
		case in.Op == expr.Time && timed:
			all[i] = instr{opFree, none, none, freeTime}
		case in.Op == expr.State:
			all[i] = instr{in.Op, none, none, in.A}
		case arity == 0 || in.Op.CrossesSteps():
		case arity == 1 && all[in.A].op != opKnown:
			all[i] = instr{in.Op, in.A, none, 0}
		case arity == 2 && (all[in.A].op != opKnown || all[in.B].op != opKnown):
			all[i] = instr{in.Op, in.A, in.B, 0}
		}
	}
	if len(o.Atoms) > 0 {
		all, root = p.wrapAtoms(tape, all, o.Atoms)
	}
	p.plain, _ = prune(all, root)
	states, free := map[int32]int32{}, map[int32]int32{}
	for i, in := range p.plain {
		switch in.op {
		case expr.State:
			p.plain[i].arg = number(in.arg, states, &p.states)
		case opFree:
			p.plain[i].arg = number(in.arg, free, &p.free)
		}
	}
	p.lower(tape)
	return p
}

// number returns key's place in list, where it is added if it is new.
func number[K comparable](key K, places map[K]int32, list *[]K) int32 {
	place, ok := places[key]
	if !ok {
		place = int32(len(*list))
		places[key] = place
		*list = append(*list, key)
	}
	return place
}

// prune returns the instructions of list that root needs, renumbered, and each
// instruction's new place or none.
func prune(list []instr, root expr.Ref) (kept []instr, places []expr.Ref) {
	needed := make([]bool, root+1)
	needed[root] = true
	for i := root; i >= 0; i-- {
		for _, operand := range [...]expr.Ref{list[i].a, list[i].b} {
			if needed[i] && operand != none {
				needed[operand] = true
			}
		}
	}
	places = slices.Repeat([]expr.Ref{none}, len(list))
	for i, in := range list[:root+1] {
		if !needed[i] {
			continue
		}
		if in.a != none {
			in.a = places[in.a]
		}
		if in.b != none {
			in.b = places[in.b]
		}
		places[i] = expr.Ref(len(kept))
		kept = append(kept, in)
	}
	return kept, places
}

// linearLeaf returns the leaf that is added last to make the result, or -1.
func (p *program) linearLeaf() int {
	if last := p.nodes[len(p.nodes)-1]; last.op == expr.Add && p.nodes[last.b].op == opLeaf {
		return int(p.nodes[last.b].arg)
	}
	return -1
}
