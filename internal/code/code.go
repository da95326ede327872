// Package code is the bytecode: what package compile emits, a .stlc file
// stores and package runtime runs.
//
// A program has three layers, each of which reads only the one before. The tape
// does arithmetic. Forms and atoms say how to bound a result of the tape over a
// set. The formula's instructions combine whole columns of such bounds.
package code

import (
	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/internal/source"
)

// MaxInstrs limits each list of a program. The largest specs that people
// generate have some thousands of atoms; this many still compile in a second.
const MaxInstrs = 200_000

// None stands for an index that does not apply.
const None = -1

// Program is a compiled file of specs.
type Program struct {
	Source   source.File
	States   []Variable
	Declared int // the first so many States come from state lines, in their order
	Inputs   []Variable
	Params   []Param

	Tape    expr.Tape
	Forms   []Form
	Atoms   []Atom
	Instrs  []Instr
	Outline []Node
	Specs   []Spec
}

// Variable is a state variable or an input, and where it is first used.
type Variable struct {
	Name string
	Pos  source.Pos
}

// Param is a number that can be set without compiling again.
type Param struct {
	Name    string
	Default float64
}

// Spec names the root of a formula in the outline.
type Spec struct {
	Name string
	Node int32
}

// Node is a formula as it was written, before it was lowered to instructions.
type Node struct {
	Text     string // an atom, or an operator with its window
	Name     string // of the let or spec that it stands for, if any
	Instr    int32
	Children []int32 // earlier nodes
}

// Op is what a formula instruction computes. The numbers are stored in .stlc
// files: add new ones before NumStored.
type Op uint8

// The operations. A and B are earlier instructions, except where said otherwise.
const (
	True         Op = iota // +∞
	Bound                  // the range of atom number A over each step's set
	Not                    // [−upper A, −lower A]
	And                    // min(A, B)
	Or                     // max(A, B)
	Next                   // A a step later; +∞ if there is none
	Prev                   // A a step earlier; +∞ if there is none
	Always                 // min A over the window ahead
	Eventually             // max A over the window ahead
	Historically           // min A over the window behind
	Once                   // max A over the window behind
	Until                  // max over the window ahead of min(B there, A up to there)
	Since                  // max over the window behind of min(B there, A after there)

	NumStored // the operations after this arise only from Tighten and Densify

	Meet      // the intersection of the intervals A and B
	OnGrid    // +∞ at an instant of a continuous tube's grid, −∞ between two
	Immediate // +∞ if the window starts at 0, else −∞
)

// Instr is one formula instruction. A field that its Op does not use is zero.
type Instr struct {
	Op     Op
	A, B   int32
	Lo, Hi expr.Ref   // the window
	Pos    source.Pos // of a temporal operator
}

// Arity returns how many earlier instructions op reads: none, A, or A and B.
func (op Op) Arity() int {
	switch op {
	case True, Bound, OnGrid, Immediate:
		return 0
	case And, Or, Until, Since, Meet:
		return 2
	}
	return 1
}

// Windowed reports whether op has a window.
func (op Op) Windowed() bool { return op.Future() || op.Past() || op == Immediate }

// Future reports whether op has a window ahead.
func (op Op) Future() bool { return op == Always || op == Eventually || op == Until }

// Past reports whether op has a window behind.
func (op Op) Past() bool { return op == Historically || op == Once || op == Since }

// Operands returns the instructions that in reads, as the first n of an array.
func (in *Instr) Operands() (operands [2]int32, n int) {
	return [2]int32{in.A, in.B}, in.Op.Arity()
}

// Root returns the instruction that computes spec number i.
func (p *Program) Root(i int) int32 { return p.Outline[p.Specs[i].Node].Instr }
