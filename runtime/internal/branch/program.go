package branch

import "github.com/pacstl/pacstl/internal/expr"

// Operations that only this package's instructions have.
const (
	opKnown = expr.NumOps + iota // the Problem's known value number A
	opLeaf                       // affine instruction number A
	opHypot                      // √(A² + B²)
)

// none stands for a missing instruction.
const none expr.Ref = -1

// instr is an instruction of a program. An operand that it lacks is none.
type instr struct {
	op   expr.Op
	a, b expr.Ref // earlier instructions of the same list
	arg  int32    // what a known, state or leaf reads; else the plain instruction that must keep to its domain
}

// program is a function of the unknowns, in two forms: as it was written, for
// its value at a point, and as a nonlinear function of affine leaves, for its
// range. The last instruction of plain and of nodes is the function.
type program struct {
	plain  []instr
	grades []grade    // of the plain instructions
	affine []instr    // sums and known multiples of the unknowns
	leaves []expr.Ref // the affine instructions that nodes read
	nodes  []instr    // a leaf's arg is its place in leaves
	states []int32    // the state variables in use; a State's arg is its place here
	timed  bool       // whether t is an unknown, numbered after the states
}

// extract returns the instructions that root needs, in order, with those that
// use nothing in unknown cut down to known values.
func extract(tape expr.Tape, root expr.Ref, unknown expr.Uses) *program {
	uses := tape[:root+1].Uses()
	p := &program{timed: uses[root]&unknown&expr.UsesTime != 0}
	all := make([]instr, root+1)
	for i, in := range tape[:root+1] {
		switch {
		case uses[i]&unknown == 0:
			all[i] = instr{opKnown, none, none, int32(i)}
		case in.Op.Arity() == 0:
			all[i] = instr{in.Op, none, none, in.A}
		case in.Op.Arity() == 1:
			all[i] = instr{in.Op, in.A, none, 0}
		default:
			all[i] = instr{in.Op, in.A, in.B, 0}
		}
	}
	p.plain = prune(all, root)
	places := map[int32]int32{}
	for i, in := range p.plain {
		if in.op == expr.State {
			p.plain[i].arg = number(in.arg, places, &p.states)
		}
	}
	p.lower(tape)
	return p
}

// number returns key's place in list, where it is added if it is new.
func number(key int32, places map[int32]int32, list *[]int32) int32 {
	place, ok := places[key]
	if !ok {
		place = int32(len(*list))
		places[key] = place
		*list = append(*list, key)
	}
	return place
}

// prune returns the instructions of list that root needs, renumbered.
func prune(list []instr, root expr.Ref) []instr {
	needed := make([]bool, root+1)
	needed[root] = true
	for i := root; i >= 0; i-- {
		for _, operand := range [...]expr.Ref{list[i].a, list[i].b} {
			if needed[i] && operand != none {
				needed[operand] = true
			}
		}
	}
	var kept []instr
	places := make([]expr.Ref, root+1)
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
	return kept
}

// linearLeaf returns the leaf that is added last to make the result, or -1.
func (p *program) linearLeaf() int {
	if last := p.nodes[len(p.nodes)-1]; last.op == expr.Add && p.nodes[last.b].op == opLeaf {
		return int(p.nodes[last.b].arg)
	}
	return -1
}
